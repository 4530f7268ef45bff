namespace Porekin.Core.Quadrature;

/// <summary>Gauss quadrature for any weight function, computed from the recurrence of its orthogonal polynomials.</summary>
internal sealed record GaussRule(double[] Nodes, double[] Weights)
{
    private const double FastestSpeed = 14;
    private const int SamplesPerPanel = 24,
        Panels = 8;

    /// <summary>For the weight c^power · exp(-c²) on c ≥ 0, with weights that add up to 1. Power 0 is half-range Gauss-Hermite.</summary>
    public static GaussRule Maxwellian(int count, int power)
    {
        var panel = Legendre(SamplesPerPanel + count, FastestSpeed / Panels);
        var x = new double[Panels * panel.Nodes.Length];
        var w = new double[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = i / panel.Nodes.Length * FastestSpeed / Panels + panel.Nodes[i % panel.Nodes.Length];
            w[i] = panel.Weights[i % panel.Nodes.Length] * Math.Pow(x[i], power) * Math.Exp(-x[i] * x[i]);
        }

        return Stieltjes(x, w, count);
    }

    /// <summary>Gauss-Legendre on 0..length, with weights that add up to 1.</summary>
    public static GaussRule Legendre(int count, double length)
    {
        double[] centres = new double[count],
            couplings = new double[count];
        for (int k = 0; k < count; k++)
            (centres[k], couplings[k]) = (length / 2, k == 0 ? 0 : length / 2 * k / Math.Sqrt(4.0 * k * k - 1));
        return FromJacobiMatrix(centres, couplings, length);
    }

    private static GaussRule Stieltjes(double[] x, double[] w, int count)
    {
        double[] centres = new double[count],
            couplings = new double[count + 1];
        double[] older = new double[x.Length],
            current = new double[x.Length];
        Array.Fill(current, 1 / Math.Sqrt(w.Sum()));
        for (int k = 0; k < count; k++)
        {
            double norm = 0;
            for (int i = 0; i < x.Length; i++)
                centres[k] += w[i] * x[i] * current[i] * current[i];
            for (int i = 0; i < x.Length; i++)
            {
                older[i] = (x[i] - centres[k]) * current[i] - couplings[k] * older[i];
                norm += w[i] * older[i] * older[i];
            }

            couplings[k + 1] = Math.Sqrt(norm);
            for (int i = 0; i < x.Length; i++)
                older[i] /= couplings[k + 1];
            (older, current) = (current, older);
        }

        return FromJacobiMatrix(centres, couplings, FastestSpeed);
    }

    /// <summary>
    /// Golub-Welsch. Eigenvalues come from Sturm bisection and weights from the Christoffel sum, which keeps the
    /// relative accuracy of the tiny weights in the Maxwellian's tail.
    /// </summary>
    private static GaussRule FromJacobiMatrix(double[] centres, double[] couplings, double upperBound)
    {
        int count = centres.Length;
        double[] nodes = new double[count],
            weights = new double[count];
        for (int i = 0; i < count; i++)
        {
            double low = 0,
                high = upperBound;
            for (int halving = 0; halving < 60; halving++)
            {
                double middle = (low + high) / 2,
                    pivot = 1;
                int below = 0;
                for (int k = 0; k < count; k++)
                {
                    pivot = centres[k] - middle - couplings[k] * couplings[k] / pivot;
                    below += pivot < 0 ? 1 : 0;
                }

                (low, high) = below > i ? (low, middle) : (middle, high);
            }

            nodes[i] = (low + high) / 2;
            double older = 0,
                current = 1,
                squares = 1;
            for (int k = 0; k + 1 < count; k++)
            {
                (older, current) = (current, ((nodes[i] - centres[k]) * current - couplings[k] * older) / couplings[k + 1]);
                squares += current * current;
            }

            weights[i] = 1 / squares;
        }

        return new GaussRule(nodes, weights);
    }
}

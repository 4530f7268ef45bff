namespace Porekin.Core.Scans;

/// <summary>A linear least-squares problem with few unknowns, gathered row by row.</summary>
internal sealed class NormalEquations(int count)
{
    /// <summary>Keeps an unknown that the rows say nothing of at zero.</summary>
    private const double Ridge = 1e-5;

    private readonly double[][] rows = [.. Enumerable.Range(0, count).Select(_ => new double[count + 1])];

    /// <summary>The last of the <paramref name="terms"/> is what the others are to sum to.</summary>
    public void Add(ReadOnlySpan<double> terms, double weight)
    {
        for (int i = 0; i < count && weight > 0; i++)
            Blas1.Blend(rows[i], 1, terms, weight * terms[i]);
    }

    public double[] Solve()
    {
        double ridge = Ridge * Enumerable.Range(0, count).Max(i => rows[i][i]) + double.Epsilon;
        for (int i = 0; i < count; i++)
            rows[i][i] += ridge;
        for (int i = 0; i < count; i++)
        {
            foreach (double[] other in rows.Where(row => row != rows[i]))
                Blas1.Blend<double>(other, 1, rows[i], -other[i] / rows[i][i]);
        }

        return [.. rows.Select((row, i) => row[count] / row[i])];
    }
}

namespace Porekin.Core.Quadrature;

/// <summary>The velocities of the positive octant, in units of √(2RT). Over all octants the weights add up to 1.</summary>
internal sealed class VelocityGrid
{
    /// <summary>Smaller weights would change nothing, and would underflow in single precision.</summary>
    private const double Negligible = 1e-18;

    public VelocityGrid(Velocities kind, int dimensions)
    {
        (Kind, Dimensions, Count) = (kind, dimensions, kind.PerOctant(dimensions));
        Weights = new double[Count];
        Speeds = [new double[Count], new double[Count], new double[Count]];
        if (kind.HasOneSpeed)
            FillDirections(GaussRule.Legendre(kind.Angles, Math.PI / 2));
        else if (kind.Angles == 0)
            FillTensor(GaussRule.Maxwellian(kind.Points / 2, 0));
        else
            FillPolar(GaussRule.Maxwellian(kind.Points, dimensions - 1), GaussRule.Legendre(kind.Angles, Math.PI / 2));
        Normalise();
    }

    public Velocities Kind { get; }

    public int Dimensions { get; }

    public int Octants => 1 << Dimensions;

    /// <summary>Velocities in one octant.</summary>
    public int Count { get; }

    public double[] Weights { get; }

    /// <summary>By axis, then velocity. All are positive, except that z is zero in 2D.</summary>
    public double[][] Speeds { get; }

    /// <summary>The mass flux that unit density sends one way along an axis.</summary>
    public double HalfFlux(int axis) => Moment(axis, 1) / 2;

    private double Moment(int axis, int power)
    {
        double sum = 0;
        for (int i = 0; i < Count; i++)
            sum += Weights[i] * Math.Pow(Speeds[axis][i], power);
        return Octants * sum;
    }

    private void FillTensor(GaussRule rule)
    {
        for (int i = 0, n = rule.Nodes.Length; i < Count; i++)
        {
            Weights[i] = 1;
            for (int axis = 0, rest = i; axis < Dimensions; axis++, rest /= n)
            {
                Speeds[axis][i] = rule.Nodes[rest % n];
                Weights[i] *= rule.Weights[rest % n];
            }
        }
    }

    /// <summary>Gauss angles crowd towards the axes, which is where straight corridors let molecules fly far.</summary>
    private void FillPolar(GaussRule speeds, GaussRule angles)
    {
        for (int i = 0, s = speeds.Nodes.Length, n = angles.Nodes.Length; i < Count; i++)
        {
            int polar = i / s % n,
                azimuth = i / s / n;
            var (across, along) = Math.SinCos(angles.Nodes[polar]);
            var (z, y) = Dimensions == 3 ? Math.SinCos(angles.Nodes[azimuth]) : (0, 1);
            double speed = speeds.Nodes[i % s];
            (Speeds[0][i], Speeds[1][i], Speeds[2][i]) = (speed * along, speed * across * y, speed * across * z);
            Weights[i] = speeds.Weights[i % s] * angles.Weights[polar] * (Dimensions == 3 ? across * angles.Weights[azimuth] : 1);
        }
    }

    /// <summary>Every molecule has the mean speed. Ring i about the x axis has i + 1 azimuths, so none are wasted at the pole.</summary>
    private void FillDirections(GaussRule angles)
    {
        double speed = Dimensions == 3 ? 2 / Math.Sqrt(Math.PI) : Math.Sqrt(Math.PI) / 2;
        for (int polar = 0, i = 0; polar < angles.Nodes.Length; polar++)
        {
            var azimuths = GaussRule.Legendre(Dimensions == 3 ? polar + 1 : 1, Math.PI / 2);
            var (across, along) = Math.SinCos(angles.Nodes[polar]);
            for (int azimuth = 0; azimuth < azimuths.Nodes.Length; azimuth++, i++)
            {
                var (z, y) = Dimensions == 3 ? Math.SinCos(azimuths.Nodes[azimuth]) : (0, 1);
                (Speeds[0][i], Speeds[1][i], Speeds[2][i]) = (speed * along, speed * across * y, speed * across * z);
                Weights[i] = angles.Weights[polar] * (Dimensions == 3 ? across * azimuths.Weights[azimuth] : 1);
            }
        }
    }

    /// <summary>Collisions conserve mass and momentum only if the zeroth and second moments are exact. One speed keeps the first instead.</summary>
    private void Normalise()
    {
        double total = Octants * Weights.Sum();
        foreach (ref double weight in Weights.AsSpan())
            weight = Math.Max(weight / total, Negligible);
        for (int axis = 0; axis < Dimensions && !Kind.HasOneSpeed; axis++)
        {
            double stretch = Math.Sqrt(0.5 / Moment(axis, 2));
            foreach (ref double speed in Speeds[axis].AsSpan())
                speed *= stretch;
        }
    }
}

namespace Porekin.Core.Scans;

/// <summary>The products of powers of an image's coordinates, up to a total degree, each coordinate running from −1 to 1.</summary>
internal sealed class Monomials
{
    private readonly Int3 shape;
    private readonly Int3[] powers;

    public Monomials(Int3 shape, int degree)
    {
        this.shape = shape;

        // A short axis has too few places to tell a drift from the pores.
        var most = Int3.From(axis => Math.Min(degree, shape[axis] / 6) + 1);
        powers =
        [
            .. new Box(default, most).Voxels().Where(power => power.X + power.Y + power.Z is var sum && sum > 0 && sum <= degree),
        ];
    }

    public int Count => powers.Length;

    public double[] At(Int3 at) =>
        Array.ConvertAll(powers, power => Power(0, at, power) * Power(1, at, power) * Power(2, at, power));

    /// <summary>A sum of them along a row of voxels.</summary>
    [MethodImpl(Hot.Loop)]
    public void Along(Int3 first, double[] factors, Span<double> values)
    {
        var ofX = new double[powers.Select(power => power.X).DefaultIfEmpty().Max() + 1];
        for (int i = 0; i < powers.Length; i++)
            ofX[powers[i].X] += factors[i] * Power(1, first, powers[i]) * Power(2, first, powers[i]);
        for (int i = 0; i < values.Length; i++)
        {
            double x = Coordinate(0, first.X + i),
                sum = 0;
            for (int power = ofX.Length - 1; power >= 0; power--)
                sum = sum * x + ofX[power];
            values[i] = sum;
        }
    }

    private double Coordinate(int axis, int at) => (2 * at + 1.0) / shape[axis] - 1;

    private double Power(int axis, Int3 at, Int3 power) => Math.Pow(Coordinate(axis, at[axis]), power[axis]);
}

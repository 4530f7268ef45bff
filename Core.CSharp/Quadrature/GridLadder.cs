namespace Porekin.Core.Quadrature;

/// <summary>A grid, and by what share its k may be wrong, if that could be measured and is not small.</summary>
internal readonly record struct MeasuredGrid(Velocities Grid, double? Doubt = null);

/// <summary>
/// Measures how many angles a medium needs, by rough solves on more and more. The error is erratic in a regular medium, whose
/// corridors a grid may hit or miss, so it takes three in a row to agree.
/// </summary>
internal static class GridLadder
{
    /// <summary>Of those solves. Their k are corrected to a tenth of this or so.</summary>
    public const double Tolerance = 1e-2;

    /// <summary>Where three k were this close, the last was within 0.6 % of a fine grid's on cracks, fibres, foams and fractures.</summary>
    private const double Close = 0.015;

    /// <summary>For one speed, and for several.</summary>
    private static readonly int[] Rings = [6, 7, 10, 15, 22, 31],
        Angles = [5, 6, 7, 10, 14, 20, 28];

    /// <summary>With several speeds, it goes no further than this or the foreseen grid.</summary>
    private const int MostUnforeseen = 20;

    /// <param name="foreseen">The grid that the shape of the pores suggests.</param>
    /// <param name="solve">Gives k on a grid, or null if it cannot.</param>
    /// <returns>Null if a solve gave no k.</returns>
    public static MeasuredGrid? Climb(Velocities foreseen, Func<Velocities, double?> solve)
    {
        int[] rungs = foreseen.HasOneSpeed
            ? Rings
            : Array.FindAll(Angles, angles => angles <= Math.Max(MostUnforeseen, foreseen.Angles));
        Velocities GridOf(int angles) => Velocities.Polar(foreseen.Points, angles);
        var found = new List<double>();
        foreach (int angles in rungs)
        {
            // The angles' error hardly depends on the speeds.
            if (solve(Velocities.Polar(Math.Min(2, foreseen.Points), angles)) is not { } k)
                return null;
            found.Add(k);
            if (found.Count >= 3 && Spread(found[^3..]) <= Close)
                return new MeasuredGrid(GridOf(angles));
        }

        double step = Spread(found[^2..]);
        return new MeasuredGrid(GridOf(Math.Max(rungs[^1], foreseen.Angles)), step > 0.01 ? step : null);
    }

    private static double Spread(List<double> values) => (values.Max() - values.Min()) / Math.Abs(values[^1]);
}

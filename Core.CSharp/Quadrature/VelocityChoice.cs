namespace Porekin.Core.Quadrature;

/// <summary>
/// Foresees a velocity grid. The error comes from molecules that fly almost along a pore, so the angles needed grow with
/// the length of a flight over the width of the pore. The constants are fitted to the comparisons in docs/validation.md.
/// Smooth walls that share a <see cref="Staircase.Tilt"/> are corridors too, which no row of voxels shows.
/// </summary>
internal sealed class VelocityChoice(PoreSpace space)
{
    private const double Growth = 0.4;

    /// <summary>Straight tubes call for many angles, but carry little more for them.</summary>
    private const int MostInTubes = 12;

    /// <summary>In an octant. A smaller grid costs less than measuring would.</summary>
    private const int FewestToMeasure = 120;

    private readonly int dimensions = space.Frame.Dimensions;
    private readonly double poreLength = space.Counts.PoreLength;
    private readonly Sightlines sightlines = space.Sightlines;

    private bool IsTilted => space.WallTilt > 0.25;

    private bool IsSmall => space.Counts.Voxels < 50_000;

    /// <summary>Gas flies so far among its grains that a thin slit or some corridors add little.</summary>
    private bool IsOpenPack => dimensions == 3 && !IsSmall && space.Counts.Voxels > 0.8 * space.Frame.Size.Volume;

    private bool HasSlit => space.HasSlit && !(IsOpenPack && space.SlitSize < 0.002 * poreLength);

    private bool HasThinTubes => dimensions == 3 && !HasSlit && !IsTilted && sightlines.CorridorShare < (IsOpenPack ? 0.75 : 0.6);

    private int MostAngles => dimensions == 2 ? 128 : 32;

    /// <summary>Beyond this many pore lengths, and without a slit, molecules meet too seldom for their speeds to matter.</summary>
    public bool SuitsOneSpeed(double meanFreePath) => !HasSlit && meanFreePath >= 100 * poreLength;

    /// <summary><paramref name="mayHaveOneSpeed"/> is false where something needs the true mean square speed.</summary>
    public Velocities Choose(double meanFreePath, bool mayHaveOneSpeed)
    {
        var grid = ForFlights(meanFreePath);
        if (mayHaveOneSpeed && SuitsOneSpeed(meanFreePath) && (!IsTilted || OutlastsTiltedFlights(meanFreePath)))
            return Velocities.Polar(1, dimensions == 2 ? (int)Arena.RoundUp(Math.Max(16, grid.Angles), 16) : Rings(grid.Angles));
        return HasThinTubes && grid.Angles > MostInTubes ? Velocities.Polar(grid.Points, MostInTubes) : grid;
    }

    /// <summary>
    /// Whether a grid had better be measured. Corridors may or may not need the many angles that they seem to. A slit always does, and
    /// in 2D angles are cheap.
    /// </summary>
    public bool IsDoubtful(Velocities foreseen, double meanFreePath) =>
        dimensions == 3
        && !HasSlit
        && foreseen.Angles > 0
        && foreseen.PerOctant(dimensions) >= FewestToMeasure
        && AnglesNeeded(meanFreePath) is var (inPores, inCorridors)
        && inCorridors > inPores;

    /// <summary>A tilted corridor ends at a mirror, unless the sample is a cell.</summary>
    private bool OutlastsTiltedFlights(double meanFreePath) =>
        dimensions == 3
        && !space.Frame.IsCell
        && meanFreePath >= 100 * Math.Cbrt(space.Frame.Size.Volume) * space.Frame.Spacing.Coarsest;

    /// <summary>
    /// The fewest that do as well as so many angles each way, of those that fill whole vectors. A small sample repeats through its
    /// mirrors like a lattice, whose few corridors need more.
    /// </summary>
    private int Rings(int angles) =>
        angles <= 8 && sightlines.CorridorShare == 0 ? 7
        : angles <= 12 ? 10
        : HasThinTubes && !IsSmall ? 15
        : HasThinTubes || angles <= 24 ? 22
        : 31;

    private Velocities ForFlights(double meanFreePath)
    {
        var (inPores, inCorridors) = AnglesNeeded(meanFreePath);
        double angles = Math.Max(inPores, inCorridors),
            rarefaction = meanFreePath / poreLength;

        // A tensor grid has velocities exactly along the diagonals, which would never meet a wall at 45°.
        bool suitsTensor = !IsTilted || rarefaction < 0.1;
        if (suitsTensor && dimensions == 2 && inPores <= 10.5 && inCorridors <= 14)
            return Velocities.Tensor(8);
        if (suitsTensor && dimensions == 3 && inCorridors <= 3.1 && inPores <= 5.5 && rarefaction <= 3)
            return Velocities.Tensor(6);
        if (suitsTensor && dimensions == 3 && inCorridors <= 4.4 && inPores <= 6.5 && rarefaction <= 6)
            return Velocities.Tensor(8);

        // Without collisions the flow does not depend on the speeds.
        int speeds = rarefaction > 10 ? 2 : 3;
        int count = (int)Math.Ceiling(Math.Min(angles, MostAngles));

        // In 2D, angles that fill the last vector come free.
        int rounded = dimensions == 2 ? (int)Arena.RoundUp(speeds * count, 16) / speeds : count;
        return Velocities.Polar(speeds, Math.Clamp(rounded, speeds == 2 ? 8 : 6, MostAngles));
    }

    /// <summary>False where the finest grid on offer has fewer angles than the flights call for.</summary>
    public bool CanPromise(double meanFreePath)
    {
        var (inPores, inCorridors) = AnglesNeeded(meanFreePath);
        return HasThinTubes || Math.Max(inPores, inCorridors) <= MostAngles;
    }

    private (double InPores, double InCorridors) AnglesNeeded(double meanFreePath)
    {
        // A few thin corridors carry little of the flow, and the error falls with the square of the angles.
        double importance = Math.Min(1, 20 * sightlines.CorridorShare * sightlines.CorridorWidth / poreLength);

        // In 3D those are tubes, whose flow stops growing with the flight. Only that of a slit grows without end.
        double flight = Math.Min(
            meanFreePath / sightlines.CorridorWidth,
            dimensions == 3 && importance < 1 ? 3000 * importance : double.MaxValue
        );
        double corridors = Math.Sqrt(importance) * Math.Pow(flight, Growth);

        // Angles crowd round the x axis, so a tilted corridor needs more. It ends where it meets a mirror.
        if (IsTilted)
            corridors = Math.Max(
                corridors,
                (dimensions == 3 ? 2.2 : 1)
                    * Math.Pow(Math.Min(meanFreePath / (poreLength / 2), space.Frame.IsCell ? double.MaxValue : 30), Growth)
            );
        return dimensions == 2
            ? (12 * Math.Pow(Math.Min(meanFreePath, 3 * sightlines.MeanRun) / (poreLength / 2), Growth), 16 * corridors)
            : (2.5 * Math.Pow(Math.Min(meanFreePath, sightlines.MeanRun) / (poreLength / 2), Growth), 4.4 * corridors);
    }
}

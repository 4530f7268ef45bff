using Porekin.Core.Geometry;
using Porekin.Core.Memory;

namespace Porekin.Core.Quadrature;

/// <summary>
/// Picks a velocity grid. The error comes from molecules that fly almost along a pore, so the angles needed grow with
/// the length of a flight over the width of the pore. The constants are fitted to the comparisons in docs/validation.md.
/// </summary>
internal sealed class VelocityChoice(int dimensions, double poreLength, Sightlines sightlines)
{
    private const double Growth = 0.4;

    private int MostAngles => dimensions == 2 ? 128 : 32;

    public Velocities Choose(double meanFreePath)
    {
        var (inPores, inCorridors) = AnglesNeeded(meanFreePath);
        double angles = Math.Max(inPores, inCorridors),
            rarefaction = meanFreePath / poreLength;
        if (dimensions == 2 && inPores <= 10.5 && inCorridors <= 14)
            return Velocities.Tensor(8);
        if (dimensions == 3 && inCorridors <= 3.1 && inPores <= 5.5 && rarefaction <= 1.5)
            return Velocities.Tensor(6);
        if (dimensions == 3 && inCorridors <= 4.4 && inPores <= 6.5 && rarefaction <= 6)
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
        return Math.Max(inPores, inCorridors) <= MostAngles;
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
        return dimensions == 2
            ? (12 * Math.Pow(Math.Min(meanFreePath, 3 * sightlines.MeanRun) / (poreLength / 2), Growth), 16 * corridors)
            : (2.5 * Math.Pow(Math.Min(meanFreePath, sightlines.MeanRun) / (poreLength / 2), Growth), 4.4 * corridors);
    }
}

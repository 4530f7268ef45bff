using Porekin.Core.Quadrature;

namespace Porekin.Core.Physics;

/// <summary>How a <see cref="Problem"/> becomes a finite set of equations.</summary>
/// <param name="Scheme">The differences in space.</param>
/// <param name="Grid">The velocities.</param>
/// <param name="Theta">The diamond scheme's weight: outflow = (1+θ) h − θ inflow.</param>
/// <param name="ExtrapolatesToWalls">Whether the paper's scheme extrapolates h to a wall, or copies it.</param>
internal sealed record Discretisation(Scheme Scheme, VelocityGrid Grid, double Theta, bool ExtrapolatesToWalls)
{
    public SchemeTraits Traits => SchemeTraits.Of(Scheme);

    public static Discretisation Of(SolverOptions options, VelocityGrid grid, double meanFreePath) =>
        new(options.Scheme, grid, options.Theta ?? 1 - Damping(meanFreePath), options.WallOrder == 2);

    /// <summary>
    /// At θ = 1 some face modes have no voxel mean, never collide, and circulate for ever in open media. A little
    /// damping ends that. Up to 0.8 voxel, where k∞ of voxel walls is fitted, it is in proportion to λ, as the gas's viscosity is. It then
    /// lowers every k there by the same 0.05 %, and does not pass for slip.
    /// </summary>
    private static double Damping(double path) =>
        path >= 1 ? 0.02 / (1 + 1 / (path * path)) : Math.Max(0.002 * path, double.Lerp(0.0016, 0.01, (path - 0.8) / 0.2));
}

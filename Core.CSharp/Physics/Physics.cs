namespace Porekin.Core;

/// <summary>The discrete model at one mean free path. Lengths are in voxels and speeds in √(2RT).</summary>
internal sealed class Physics(double meanFreePath, VelocityGrid grid, SolverOptions options)
{
    public double MeanFreePath { get; } = meanFreePath;

    public VelocityGrid Grid { get; } = grid;

    public Scheme Scheme { get; } = options.Scheme;

    public double Accommodation { get; } = options.Accommodation;

    public bool ExtrapolatesToWalls { get; } = options.WallOrder == 2;

    /// <summary>The collision frequency ν.</summary>
    public double CollisionFrequency { get; } = CollisionFrequencyAt(meanFreePath);

    public static double CollisionFrequencyAt(double meanFreePath) => Math.Sqrt(Math.PI) / (2 * meanFreePath);

    /// <summary>
    /// At θ = 1 some face modes have no voxel mean, never collide, and circulate for ever in open media. A little
    /// damping ends that, and fades out at short mean free paths before it adds viscosity.
    /// </summary>
    public double Theta { get; } = options.Theta ?? 1 - Damping(meanFreePath);

    /// <summary>The paper's nodes lie on the surface of the domain, so N of them span N − 1.</summary>
    public static int Span(int voxels, Scheme scheme) => scheme == Scheme.Upwind2 ? voxels - 1 : voxels;

    /// <summary>The imposed fall of density per voxel. The state holds only the departure from this straight line.</summary>
    public double Gradient(Frame frame) => 1.0 / Span(frame.Size.X, Scheme);

    /// <summary>
    /// Where k∞ is fitted, up to 0.8 voxel, the damping is in proportion to λ, as the gas's viscosity is. It then lowers
    /// every k there by the same 0.05 %, and does not pass for slip.
    /// </summary>
    private static double Damping(double path) =>
        path >= 1 ? 0.02 / (1 + 1 / (path * path)) : Math.Max(0.002 * path, double.Lerp(0.0016, 0.01, (path - 0.8) / 0.2));
}

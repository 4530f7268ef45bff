namespace Porekin.Core.Physics;

/// <summary>All that the code outside a scheme needs to know of it.</summary>
/// <param name="NodesOnSurface">Whether the outermost unknowns lie in the surface of the domain, or half a voxel inside.</param>
/// <param name="ConservesMass">Whether the flux is the same through every section.</param>
/// <param name="IsSelfAdjoint">Whether it is its own adjoint with velocities reversed, which the error estimate relies on.</param>
/// <param name="FewestVoxels">The shortest sample that it can solve.</param>
/// <param name="ViscousBelow">The mean free path, in voxels, under which its numerical viscosity lowers k.</param>
internal sealed record SchemeTraits(
    bool NodesOnSurface,
    bool ConservesMass,
    bool IsSelfAdjoint,
    int FewestVoxels,
    double ViscousBelow
)
{
    private static readonly SchemeTraits Diamond = new(
        NodesOnSurface: false,
        ConservesMass: true,
        IsSelfAdjoint: true,
        FewestVoxels: 1,
        ViscousBelow: 0
    );
    private static readonly SchemeTraits Upwind2 = new(
        NodesOnSurface: true,
        ConservesMass: false,
        IsSelfAdjoint: false,
        FewestVoxels: 3,
        ViscousBelow: 1
    );

    /// <summary>From the surface of the domain to the first unknown.</summary>
    public double FirstNode => NodesOnSurface ? 0 : 0.5;

    public static SchemeTraits Of(Scheme scheme) => scheme == Scheme.Diamond ? Diamond : Upwind2;

    /// <summary>Why the scheme cannot solve in a frame, or null if it can.</summary>
    public Advice? ObjectionTo(Frame frame)
    {
        if (NodesOnSurface && frame.Sides == Sides.Periodic)
            return new Advice($"The paper's scheme has only mirror sides. Use {SettingName.Diamond}.");
        return frame.Length < FewestVoxels
            ? new Advice($"This scheme needs at least {FewestVoxels} voxels along the flow. Use a longer image, or {SettingName.Diamond}.")
            : null;
    }

    /// <summary>The length that a row of unknowns stands for.</summary>
    public int Span(int voxels) => NodesOnSurface ? voxels - 1 : voxels;
}

namespace Porekin.Core.Physics;

/// <summary>How molecules that leave through a face of the domain come back.</summary>
internal enum BoundaryCondition
{
    /// <summary>A mirror about which the solution is even.</summary>
    Specular,

    /// <summary>A mirror about which it is odd, as it is along the drive: specular, with the sign of h changed.</summary>
    Antisymmetric,

    Periodic,
}

/// <summary>
/// A wall takes up the share <paramref name="Accommodation"/> of the tangential momentum that reaches it. A voxel's face does so
/// as Maxwell's wall, which mirrors the other molecules. A smooth wall emits them all as a drifting Maxwellian.
/// </summary>
internal readonly record struct WallLaw(double Accommodation)
{
    public double SpecularShare => 1 - Accommodation;

    public bool IsDiffuse => Accommodation == 1;
}

/// <summary>The equation to be solved, with nothing of how: model × drive × a boundary for each axis × spacing × walls.</summary>
/// <param name="Model">The collisions.</param>
/// <param name="Gradient">The drive: how far the density falls in a voxel of flow. A state holds only the departure from it.</param>
/// <param name="Boundaries">By axis.</param>
/// <param name="Spacing">The shape of a voxel.</param>
/// <param name="Walls">What the solid does to molecules.</param>
internal sealed record Problem(
    KineticModel Model,
    double Gradient,
    BoundaryCondition[] Boundaries,
    Spacing Spacing,
    WallLaw Walls
)
{
    /// <summary>A gas or a tracer whose density falls by 1 over the whole domain, padding included.</summary>
    public static Problem Of(Frame frame, KineticModel model, SolverOptions options)
    {
        BoundaryCondition Along(int axis) =>
            frame.IsPeriodic(axis) ? BoundaryCondition.Periodic
            : axis == Frame.FlowAxis ? BoundaryCondition.Antisymmetric
            : BoundaryCondition.Specular;
        return new Problem(
            model,
            1.0 / SchemeTraits.Of(options.Scheme).Span(frame.Size.X),
            [Along(0), Along(1), Along(2)],
            frame.Spacing,
            new WallLaw(options.Accommodation)
        );
    }
}

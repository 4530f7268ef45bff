namespace Porekin.Core;

/// <summary>The state of a solve after a sweep.</summary>
/// <param name="Sweeps">Sweeps so far.</param>
/// <param name="Residual">The residual, relative to the flow that the imposed gradient would drive by diffusion.</param>
public readonly record struct SolveProgress(int Sweeps, double Residual);

/// <summary>The outcome of one solve.</summary>
public sealed record KineticSolution
{
    internal KineticSolution() { }

    /// <summary>The mean free path over the length of the sample.</summary>
    public double Kn { get; internal init; }

    /// <summary>The apparent permeability in units of that length squared; null unless the solve converged.</summary>
    public double? K { get; internal init; }

    /// <summary>The apparent permeability in voxels squared; null unless the solve converged.</summary>
    public double? KVoxel2 { get; internal init; }

    /// <summary>
    /// The permeability tensor's column for this axis: the mean flow along the image's x, y and z, in voxels squared. Null unless
    /// the ends and the sides are periodic, since mirrors allow no mean flow across the drive.
    /// </summary>
    public IReadOnlyList<double>? FlowVoxel2 { get; internal init; }

    /// <summary>A tracer's effective diffusivity over the whole section, in mean molecular speeds times voxels. Null for a gas flow.</summary>
    public double? Diffusivity { get; internal init; }

    /// <summary>Whether the tolerance was met.</summary>
    public bool Converged => K is not null || Diffusivity is not null;

    /// <summary>The grid that was used.</summary>
    public Velocities Velocities { get; internal init; } = Velocities.Auto;

    /// <summary>The number of velocities over all octants.</summary>
    public int VelocityCount { get; internal init; }

    /// <summary>Transport sweeps, in any precision.</summary>
    public int Sweeps { get; internal init; }

    /// <summary>The last residual; see <see cref="SolveProgress.Residual"/>.</summary>
    public double Residual { get; internal init; }

    /// <summary>The largest difference between the flux through two sections that the iteration leaves, over the flux.</summary>
    public double FluxImbalance { get; internal init; }

    /// <summary>The relative iteration error in k, estimated by weighting the residual with the adjoint solution.</summary>
    public double ErrorEstimate { get; internal init; }

    /// <summary>The residual after each sweep.</summary>
    public IReadOnlyList<SolveProgress> History { get; internal init; } = [];

    /// <summary>What the user should know before trusting the number.</summary>
    public IReadOnlyList<string> Warnings => [.. Cautions.Select(caution => caution.ToString())];

    /// <summary>Why there is no k, and what would help; null if the solve converged.</summary>
    public string? Failure => Fault?.ToString();

    /// <summary>Wall-clock time of the solve, its set-up included.</summary>
    public double Seconds { get; internal init; }

    /// <summary>The part of <see cref="Seconds"/> spent in transport sweeps.</summary>
    public double SweepSeconds { get; internal init; }

    /// <summary>The part spent in the preconditioner.</summary>
    public double PreconditionerSeconds { get; internal init; }

    /// <summary>The part spent building the mesh and the multigrid levels.</summary>
    public double SetupSeconds { get; internal init; }

    /// <summary>Pore voxels times velocities times sweeps.</summary>
    public double Updates { get; internal init; }

    internal IReadOnlyList<Advice> Cautions { get; init; } = [];

    /// <summary>Null for a kinetic solve.</summary>
    internal Solving.Dissipation? Dissipation { get; init; }

    /// <summary>For each phase of a porous matrix, the share of the work that is spent in it along each of the image's axes.</summary>
    internal IReadOnlyList<double[]> MatrixAxisShares { get; init; } = [];

    /// <summary>Each phase's whole share. It is also d ln k / d ln k_m.</summary>
    internal IReadOnlyList<double> MatrixShares => [.. MatrixAxisShares.Select(along => Math.Min(1, along.Sum()))];

    internal Advice? Fault { get; init; }
}

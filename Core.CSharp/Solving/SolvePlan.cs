using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Physics;

namespace Porekin.Core.Solving;

/// <summary>
/// One problem on one pore space, and the choices made for solving it. It gives the <see cref="Driver"/> its system and its
/// preconditioner, turns the flux into an answer, and knows beforehand what memory it will take. Every rank makes the same plan.
/// </summary>
internal abstract record SolvePlan
{
    protected SolvePlan(PoreSpace space, SolverOptions options)
    {
        if (options.Problems() is [var first, ..])
            throw new InputException(first);
        (Space, Options, Walls, Blocks) = (space, options, WallTraits.Of(space), space.Partition.Grid);
    }

    public PoreSpace Space { get; }

    public SolverOptions Options { get; protected init; }

    /// <summary>What it took to settle this plan.</summary>
    public double SecondsSpent { get; init; }

    public WallTraits Walls { get; }

    /// <summary>Null if only the pores conduct.</summary>
    public MatrixPlan? Matrix { get; protected init; }

    /// <summary>Those of its pore space, unless it stands for a solve on others.</summary>
    public BlockGrid Blocks { get; init; }

    public Frame Frame => Space.Frame;

    /// <summary>Single precision serves unless the tolerance is tight, the problem is stiff, or it has been tried.</summary>
    public int ValueBytes =>
        NeedsDouble || Options.Tolerance < 5e-6 || !SuitsSingle || Matrix is { SuitsSingle: false }
            ? sizeof(double)
            : sizeof(float);

    /// <summary>The estimate corrects only the flow along the drive, so a cell, whose flow across it is wanted too, needs its field.</summary>
    public virtual StoppingRule Stop => Frame.IsCell ? StoppingRule.Field : Options.Stop;

    public GmresLimits Limits => FullLimits.AtMost(MostRemembered);

    /// <summary>A slower way to the same answer in less memory, if there is one.</summary>
    public virtual SolvePlan? Leaner =>
        Limits.Planned > GmresLimits.Shortest ? this with { MostRemembered = Limits.Planned - 1 } : null;

    /// <summary>Whether it is not the plan that would be taken with memory to spare.</summary>
    public virtual bool IsLean => MostRemembered < int.MaxValue;

    /// <summary>Whether its set-up needs the surface itself, and not only the cells that it cut.</summary>
    public virtual bool ReadsSurface => false;

    /// <summary>The settings with which it may take less memory.</summary>
    public virtual Advice Cheaper => new($"A looser {SettingName.Tolerance} or {SettingName.VoxelWalls}");

    /// <summary>What to check if its numbers overflow.</summary>
    public virtual Advice Suspect => new($"{SettingName.VoxelSize}");

    protected abstract bool SuitsSingle { get; }

    protected abstract GmresLimits FullLimits { get; }

    protected int MostRemembered { get; init; } = int.MaxValue;

    private bool NeedsDouble { get; init; }

    /// <summary>The plan with any choice made that takes other solves. <paramref name="solve"/> gives their k, if it can.</summary>
    public virtual SolvePlan Settle(Func<SolvePlan, double?> solve) => this;

    /// <summary>Builds the system and the preconditioner in an arena, and has the driver iterate them.</summary>
    public abstract SolveOutcome Attempt(Driver driver, Arena arena);

    /// <summary>The plan to carry on with after a verdict, or null if that was final.</summary>
    public virtual SolvePlan? Escalate(Verdict verdict) =>
        verdict is Verdict.Stalled or Verdict.NotFinite && ValueBytes == sizeof(float) ? this with { NeedsDouble = true } : null;

    /// <summary>The solution that has these measures. Without any, it has not converged.</summary>
    public abstract KineticSolution Answer(ErrorMeasures? errors);

    /// <summary>What bears on a converged answer.</summary>
    public virtual IEnumerable<Advice> Cautions(ErrorMeasures errors, SolveSession session) => [];

    /// <summary>The most that a rank with these counts will hold, unless convergence proves slow or single precision too coarse.</summary>
    public double Bytes(PoreCounts part, int threads = 1) =>
        Math.Max(
            Walls.FitBytes(part),
            MeshBytes(part)
                + WorkBytes(part)
                + (Matrix?.WorkBytes(part, Walls.Cells(part), ValueBytes) ?? 0)
                + ParcelBytes(part, threads)
                + Limits.Planned * StepBytes(part)
        );

    /// <summary>What is under way between tiles and between ranks.</summary>
    public virtual double ParcelBytes(PoreCounts part, int threads) => 0;

    public SolvePlan On(BlockGrid blocks) => this with { Blocks = blocks };

    /// <summary>What its session holds afterwards: the mesh, a multigrid and any solution.</summary>
    public double HeldBytes(PoreCounts part) =>
        MeshBytes(part) + ModelBytes.Pressure(Frame) * Walls.Cells(part) + KeptBytes(part);

    /// <summary>What is kept of the solution afterwards.</summary>
    public virtual double KeptBytes(PoreCounts part) => 0;

    /// <summary>What GMRES and the preconditioner remember of each step.</summary>
    public abstract double StepBytes(PoreCounts part);

    /// <summary>That where the pores' residual and their correction have so many values.</summary>
    public double StepOf(PoreCounts part, double residual, double correction) =>
        Matrix?.StepBytes(part, residual, correction, ValueBytes)
        ?? Basis.OfResidual(residual, ValueBytes) + Basis.OfCorrection(correction);

    /// <summary>The system, the preconditioner, the iterate and its residual, which may be in the basis too.</summary>
    protected abstract double WorkBytes(PoreCounts part);

    /// <summary>Has the driver iterate a system of the pores, with a preconditioner that is built around a solver for its pressure.</summary>
    protected SolveOutcome Iterate<T>(
        Driver driver,
        IPoreSide<T> pores,
        Arena arena,
        Func<IPressureSolver, IPreconditioner<T>> precondition
    )
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var session = driver.Session;
        if (Matrix is null)
            return driver.Iterate(
                pores.System,
                precondition(new PoreSolver(session.Graph, () => session.Laplacian, arena)),
                arena
            );
        var network = new DarcyNetwork(session.Matrix, Matrix.Conductivities, Matrix.GasResistivity);
        var solver = new JointSolver(network, Matrix.PoreCorrectionBytes, arena);
        var system = new MatrixSystem<T>(this, pores, network, solver, arena);
        return driver.Iterate(
            system,
            new MatrixPreconditioner<T>(system, precondition(solver), solver, Matrix.MatrixCorrectionBytes, driver.Log, arena),
            arena
        );
    }

    /// <summary>Refuses what no flow can be solved for.</summary>
    protected void RequireFlow(Advice? objection)
    {
        if (Space.Percolates && Space.Counts is { WallFaces: 0, Voxels: > 0 })
            objection = new Advice(
                $"The image has no solid, so nothing resists the flow. Check {SettingName.Pore()}, {SettingName.Threshold()} and {SettingName.Crop}."
            );
        if (objection is not null)
            throw new InputException(objection);
    }

    /// <summary>A solution with k, given in units of <paramref name="length"/> squared, and with the mean flow along the image's axes.</summary>
    protected KineticSolution WithK(double? k, double length, ErrorMeasures? errors)
    {
        double? kVoxel2 = k * (length * Frame.Unit) * (length * Frame.Unit);
        var flow = new double[3];
        for (int axis = 0; errors?.MeanFlow is { } mean && axis < mean.Length; axis++)
            flow[Frame.Axes[axis]] = kVoxel2 * (axis == Frame.FlowAxis ? 1 : mean[axis] / mean[Frame.FlowAxis]) ?? 0;
        return new KineticSolution { K = k, KVoxel2 = kVoxel2, FlowVoxel2 = Frame.IsCell && k is not null ? flow : null };
    }

    private double MeshBytes(PoreCounts part) => Walls.MeshBytes(part) + MatrixPlan.MeshBytes(part);
}

using System.Numerics;
using Porekin.Core.Geometry;
using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Memory;
using Porekin.Core.Mesh;
using Porekin.Core.Parallel;
using Porekin.Core.Physics;
using Porekin.Core.Quadrature;
using Porekin.Core.Surface;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>How a solve ended, and by which plan.</summary>
internal sealed record SolveOutcome(SolvePlan Plan, Verdict Verdict, ErrorMeasures Errors);

/// <summary>Runs solves on one pore space. It keeps what they share: the threads, the mesh and the last solution.</summary>
internal sealed class SolveSession : IDisposable
{
    private readonly PoreSpace space;
    private readonly Team team;

    private readonly PoreMesh mesh;
    private readonly Arena shared = new();
    private Arena? stateArena;
    private PoreGraph? graph;
    private (PressureLaplacian Laplacian, Arena Arena)? diffusion;
    private double lastConductance;

    public SolveSession(PoreSpace space, int threads)
    {
        this.space = space;
        team = new Team(threads);
        Surface = space.Surface is { } source ? new SmoothSurface(space, source, team) : null;
        mesh = new PoreMesh(space, Surface, team);
    }

    public PoreMesh Mesh => mesh;

    public PoreGraph Graph => graph ??= new PoreGraph(mesh, shared);

    /// <summary>Of diffusion along the pores. It is kept until a solve needs the room.</summary>
    public PressureLaplacian Laplacian
    {
        get
        {
            if (diffusion is null)
            {
                var own = new Arena();
                diffusion = (DiffusionModel.BuildLaplacian(Graph, own), own);
            }

            return diffusion.Value.Laplacian;
        }
    }

    /// <summary>Null with voxel walls.</summary>
    public SmoothSurface? Surface { get; }

    /// <summary>The latest solution, which also starts the next solve.</summary>
    public StateVector? State { get; private set; }

    /// <summary>The flow of that solution through a section.</summary>
    public double Flux { get; private set; }

    /// <summary>Periodic ends fix the density only up to a constant. This is the mean of its departure from the linear one.</summary>
    public double DensityOffset { get; private set; }

    /// <summary>Its sum of u in each section.</summary>
    public double[] Sections { get; private set; } = [];

    /// <summary>Solves by a plan, and by stronger ones if that proves too weak. Only a converged state is kept.</summary>
    public SolveOutcome Solve(SolvePlan plan, SolveLog log)
    {
        try
        {
            var outcome = Attempt(plan, log, log.Checkpoint);
            while (outcome.Plan.Escalate(outcome.Verdict) is { } stronger)
            {
                MemoryCheck.Require(stronger, space);
                outcome = Attempt(stronger, log, resumeFrom: null);
            }

            if (outcome.Verdict == Verdict.Converged)
                return outcome;
            if (State is not null)
                log.Checkpoint?.Save(State.Values);
            Forget();
            return outcome;
        }
        catch
        {
            Forget();
            throw;
        }
    }

    /// <summary>Makes the next solve start from nothing.</summary>
    public void Forget()
    {
        stateArena?.Dispose();
        State = null;
    }

    public void Dispose()
    {
        Forget();
        diffusion?.Arena.Dispose();
        shared.Dispose();
        mesh.Dispose();
        Surface?.Dispose();
        team.Dispose();
    }

    private SolveOutcome Attempt(SolvePlan plan, SolveLog log, ICheckpoint? resumeFrom)
    {
        var outcome =
            plan.ValueBytes == sizeof(float) ? Attempt<float>(plan, log, resumeFrom) : Attempt<double>(plan, log, resumeFrom);
        if (outcome.Verdict == Verdict.NotFinite)
            Forget();
        return outcome;
    }

    private SolveOutcome Attempt<T>(SolvePlan plan, SolveLog log, ICheckpoint? resumeFrom)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var arena = new Arena();
        log.SettingUp.Start();
        var grid = new VelocityGrid(plan.Velocities, mesh.Dimensions);
        var layout = new StateLayout(mesh, plan.Problem, Discretisation.Of(plan.Options, grid, plan.PathInCells), plan.Chunks);
        var paths = !plan.Scheme.ConservesMass && mesh.Frame.IsPeriodic(Frame.FlowAxis) ? FlowPaths.Of(space, mesh) : null;
        var system = new KineticSystem<T>(layout, plan, paths, log, arena);
        var x = FirstGuess(system, plan, resumeFrom);
        var model = plan.Options.Solver == Solver.Krylov ? LowOrderModel(plan, arena) : null;
        log.SettingUp.Stop();

        var verdict = model is null
            ? SourceIteration.Solve(system, x, plan.Options.Tolerance, log, arena)
            : new Gmres<T>(
                system,
                new LowOrderPreconditioner<T>(system, model, log.Preconditioning, arena),
                new GmresLimits(plan.FirstRestart, plan.Restart, log.SweepsLeft, plan.Patience - log.Sweeps),
                (residual, current) => log.Record(residual, () => StateVector.Of(layout, current()).Values),
                arena
            ).Solve(x);
        (Flux, Sections) = (system.Errors.Flux, system.ErrorEstimator.Sections(x));
        DensityOffset = mesh.Frame.IsPeriodic(Frame.FlowAxis)
            ? SectionSums.Of(mesh, x, KineticModel.MomentCount, KineticModel.Density).Sum() / space.World.Sum(mesh.Count)
            : 0;

        // No residual shows the error that rounded coefficients cause.
        bool tooCoarse = plan.ValueBytes == sizeof(float) && !(system.Errors.Rounding < plan.Options.Tolerance / 2);
        return new SolveOutcome(plan, verdict == Verdict.Converged && tooCoarse ? Verdict.Stalled : verdict, system.Errors);
    }

    private NativeSpan<T> FirstGuess<T>(KineticSystem<T> system, SolvePlan plan, ICheckpoint? resumeFrom)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var previousArena = stateArena;
        var previous = State;
        stateArena = new Arena();
        var x = stateArena.Take<T>(system.Layout.Length);
        State = StateVector.Of(system.Layout, x);
        if (resumeFrom?.TryLoad(State.Values) != true && previous is not null)
            WarmStart.Fill(State, x, previous, plan.Conductance / lastConductance, system.RestrictProlong);
        lastConductance = plan.Conductance;
        return x;
    }

    private ILowOrder LowOrderModel(SolvePlan plan, Arena arena)
    {
        if (plan.UsesStokes)
        {
            diffusion?.Arena.Dispose();
            diffusion = null;
            return new StokesModel(Graph, plan.Problem, plan.Diffusivity, plan.Counts.PoreLength, arena);
        }

        return new DiffusionModel(Graph, Laplacian, plan.Conductance, arena);
    }
}

using System.Numerics;

namespace Porekin.Core;

/// <summary>Runs solves on one pore space. It keeps what they share: the threads, the mesh and the last solution.</summary>
internal sealed class SolveSession : IDisposable
{
    private readonly PoreSpace space;
    private readonly Team team;
    private readonly PoreMesh mesh;
    private readonly Arena shared = new();
    private PoreGraph? graph;
    private (PressureLaplacian Laplacian, Arena Arena)? diffusion;
    private double lastConductance;

    public SolveSession(PoreSpace space, int threads)
    {
        this.space = space;
        team = new Team(threads);
        mesh = new PoreMesh(space.Mask, space.Frame, space.Partition, space.World, team);
    }

    /// <summary>The latest solution, which also starts the next solve.</summary>
    public StateVector? State { get; private set; }

    /// <summary>The flow through each section of that solution.</summary>
    public double[] Sections { get; private set; } = [];

    public (Verdict Verdict, ErrorMeasures ErrorMeasures) Solve(SolvePlan plan, SolveLog log, Checkpoint? checkpoint)
    {
        try
        {
            return plan.ValueBytes == sizeof(float) ? Solve<float>(plan, log, checkpoint) : Solve<double>(plan, log, checkpoint);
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
        State?.Dispose();
        State = null;
    }

    public void Dispose()
    {
        Forget();
        diffusion?.Arena.Dispose();
        shared.Dispose();
        mesh.Dispose();
        team.Dispose();
    }

    private (Verdict, ErrorMeasures) Solve<T>(SolvePlan plan, SolveLog log, Checkpoint? checkpoint)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var arena = new Arena();
        log.SettingUp.Start();
        var grid = new VelocityGrid(plan.Velocities, mesh.Dimensions);
        var layout = new StateLayout(mesh, plan.Problem, Discretisation.Of(plan.Options, grid, plan.MeanFreePath), plan.Chunks);
        var paths = !plan.Scheme.ConservesMass && mesh.Frame.IsPeriodic(Frame.FlowAxis) ? FlowPaths.Of(space, mesh) : null;
        var system = new KineticSystem<T>(layout, plan.Counts, plan.Diffusivity * plan.Problem.Gradient, paths, log, arena);

        var x = new StateVector<T>(layout);
        using (var previous = State)
        {
            State = x;
            if (checkpoint?.TryLoad(x) != true && previous is not null)
                WarmStart.Fill(x, previous, plan.Conductance / lastConductance, system.RestrictProlong);
        }

        lastConductance = plan.Conductance;
        var model = plan.Options.Solver == Solver.Krylov ? LowOrderModel(plan, arena) : null;
        log.SettingUp.Stop();

        using var gmres = model is null ? null : new Gmres<T>(system, model, plan, log, arena);
        var outcome = gmres?.Solve(x) ?? SourceIteration.Solve(system, x, plan.Options.Tolerance, log, arena);
        Sections = system.ErrorEstimator.Sections(x.Values);
        return outcome;
    }

    private ILowOrder LowOrderModel(SolvePlan plan, Arena arena)
    {
        graph ??= new PoreGraph(mesh, shared);
        if (plan.UsesStokes)
        {
            diffusion?.Arena.Dispose();
            diffusion = null;
            return new StokesModel(graph, plan.Problem, plan.Diffusivity, plan.Counts.PoreLength, arena);
        }

        if (diffusion is null)
        {
            var own = new Arena();
            diffusion = (DiffusionModel.BuildLaplacian(graph, own), own);
        }

        return new DiffusionModel(graph, diffusion.Value.Laplacian, plan.Conductance, arena);
    }
}

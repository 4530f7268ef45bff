using System.Diagnostics;
using Porekin.Core.Krylov;
using Porekin.Core.Physics;
using Porekin.Core.Quadrature;
using Porekin.Core.Solving;
using Porekin.Core.State;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>
/// The linear system (I − T) x = b, where one sweep is the map x → T x + b. It is its own adjoint once velocities are reversed,
/// so the residual weighted by the reversed solution is the error in k, up to a term that is quadratic in the residual.
/// </summary>
internal sealed class KineticSystem<T> : DiscreteSystem<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly KineticPlan plan;
    private readonly PoreMesh mesh;
    private readonly SolveLog log;
    private readonly Sweeper<T> sweeper;
    private readonly FluxGauge<T> gauge;
    private readonly MassDriftProjection<T>? drift;

    public KineticSystem(KineticPlan plan, PoreMesh mesh, SolveLog log, Arena arena)
        : base(plan.Stop, plan.Options.Tolerance)
    {
        (this.plan, this.mesh, this.log) = (plan, mesh, log);
        var grid = new VelocityGrid(plan.Velocities, mesh.Dimensions);
        var discretisation = Discretisation.Of(plan.Options, grid, plan.PathInCells);
        var layout = new StateLayout(mesh, plan.Problem, discretisation, plan.Chunks, plan.Reflections);
        Space = new VectorSpace<T>(layout.Length, mesh.Team, mesh.World);
        sweeper = Sweeper<T>.Create(layout, arena);
        State = new KineticState<T>(layout, WallSections.Of(layout, sweeper.Emission, arena));
        Scaling = new StateScaling<T>(State);
        gauge = new FluxGauge<T>(State, margin: plan.Matrix is null ? mesh.Frame.Padding : 0);
        Mass = sweeper.Scratch.As<float>().Slice(0, mesh.Count + mesh.GhostCount);
        HotLoops.Compile(mesh.Team, [.. sweeper.LoopTypes, .. KineticState<T>.LoopTypes]);

        if (!plan.Scheme.ConservesMass && mesh.Frame.IsPeriodic(Frame.FlowAxis))
            drift = new MassDriftProjection<T>(State, FlowPaths.Of(plan.Space, mesh));
        var counts = plan.Space.Counts;
        double drivenFlow = plan.Diffusivity * plan.Problem.Gradient;
        Reference = drivenFlow * Math.Sqrt(2 * counts.Voxels + layout.WallScale * layout.WallScale * counts.WallFaces);
        UnitResidual = counts.Voxels > 0 ? Reference / plan.Problem.Gradient / Math.Sqrt(counts.Voxels) : plan.Diffusivity;
    }

    public override VectorSpace<T> Space { get; }

    public KineticState<T> State { get; }

    public StateScaling<T> Scaling { get; }

    /// <summary>Scratch for one mass source per voxel, which a sweep overwrites.</summary>
    public NativeSpan<float> Mass { get; }

    /// <summary>Close to the norm of b, and known without a sweep.</summary>
    public override double Reference { get; }

    /// <summary>That for each voxel and a unit gradient.</summary>
    public double UnitResidual { get; }

    /// <summary>What is lagged by choice is left out, so that other blocks can read the rest.</summary>
    public override Placement[] Saved => Places[..^LaggedByChoice.Length];

    /// <summary>Without the adjoint, the residual must do.</summary>
    public override double ResidualTarget => plan.Scheme.IsSelfAdjoint ? base.ResidualTarget : plan.Options.Tolerance;

    private Placement[] Places => Array.ConvertAll(State.Sections, section => section.Place);

    private StateLayout.Inflow[] LaggedByChoice => Array.FindAll(State.Layout.Lagged, inflow => inflow.IsLaggedByChoice);

    /// <summary>The scaled T x + b − x.</summary>
    public override void Residual(NativeSpan<T> x, NativeSpan<T> residual)
    {
        Scaling.Prepare(residual);
        long started = Stopwatch.GetTimestamp();
        sweeper.Sweep(x, plan.Problem.Gradient, residual);
        log.CountSweep(Stopwatch.GetElapsedTime(started));
        Scaling.ToResidual(residual, x);
        drift?.Remove(residual);
    }

    /// <summary>Each sweep carries the inflows that were saved through one more reflection.</summary>
    public override void Restore(NativeSpan<T> x)
    {
        if (LaggedByChoice.Length == 0)
            return;
        using var room = new Arena();
        var swept = Space.NewVector(room);
        for (int reflection = 0; reflection < mesh.Dimensions; reflection++)
        {
            Scaling.Prepare(swept);
            sweeper.Sweep(x, plan.Problem.Gradient, swept);
            foreach (var inflow in LaggedByChoice)
            {
                for (long i = inflow.Offset; i < inflow.Offset + inflow.Length; i++)
                    x[i] = swept[i];
            }
        }
    }

    public override bool TryGuess(NativeSpan<T> x, KeptFlow earlier)
    {
        State.Guess(x, earlier.State, plan.DrivenFlow / earlier.Conductance);
        return true;
    }

    public override KeptFlow Keep(NativeSpan<T> x)
    {
        double densityOffset = mesh.Frame.IsPeriodic(Frame.FlowAxis)
            ? SectionSums.Of(mesh, x, KineticModel.MomentCount, KineticModel.Density).Sum() / mesh.World.Sum(mesh.Count)
            : 0;
        var state = new StateVector(State.Layout, new StoredState<T>(mesh, Places, x));
        return new KeptFlow(state, plan.DrivenFlow, Errors.Flux, gauge.Sections(x), densityOffset);
    }

    public override ErrorMeasures Read(NativeSpan<T> x, NativeSpan<T> residual, double relativeResidual)
    {
        State.Restrict(residual, Mass, force: default);
        var frame = mesh.Frame;
        double[] defects = SectionSums.Of(mesh, Mass, 1, 0);
        var (flux, error) = WallSections.Flux(gauge, x, residual, defects);

        // A wrap's values are wanted on the rank that they left.
        sweeper.Wraps.Swap(x);
        error += State.WeightedResidual(x, residual);
        sweeper.Wraps.Swap(x);

        double MeanFlow(int axis) =>
            gauge.Through(axis, x, residual, SectionSums.Of(mesh, Mass, 1, 0, axis: axis))
            * (frame.Spacing[axis] * frame.Size[axis] / frame.Size.X);
        double conductance =
            mesh.Sum((start, end) => SquaredFlow(x, start, end)) / Math.Abs(flux * frame.Size.X) / plan.Problem.Gradient;
        return new ErrorMeasures(flux, error, relativeResidual, SectionSums.Imbalance(defects) / Math.Abs(flux))
        {
            Rounding = plan.Problem.Model.Rounding(conductance, plan.ValueBytes),
            MeanFlow = frame.InCell(MeanFlow),
        };
    }

    [MethodImpl(Hot.Loop)]
    private static double SquaredFlow(NativeSpan<T> state, int start, int end)
    {
        T sum = T.Zero;
        for (int cell = start; cell < end; cell++)
        {
            T flow = state[KineticModel.IndexOf(cell, KineticModel.Flow(Frame.FlowAxis))];
            sum += flow * flow;
        }

        return double.CreateTruncating(sum);
    }
}

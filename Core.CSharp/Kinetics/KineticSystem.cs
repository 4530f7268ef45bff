using System.Diagnostics;
using System.Numerics;
using Porekin.Core.Krylov;
using Porekin.Core.Memory;
using Porekin.Core.Parallel;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>The linear system (I − T) x = b, where one sweep is the map x → T x + b.</summary>
internal sealed class KineticSystem<T> : ILinearSystem<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Sweeper<T> sweeper;
    private readonly MassDriftProjection<T>? drift;
    private readonly SolveLog log;
    private readonly double tolerance;
    private readonly bool wantsOnlyK;

    public KineticSystem(StateLayout layout, SolvePlan plan, FlowPaths? paths, SolveLog log, Arena arena)
    {
        Layout = layout;
        this.log = log;
        tolerance = plan.Options.Tolerance;
        wantsOnlyK = plan.Options.WantsOnlyK && layout.Discretisation.Traits.IsSelfAdjoint && !plan.Frame.IsCell;
        Space = new VectorSpace<T>(layout.Length, layout.Mesh.Team, layout.Mesh.World);
        Scaling = new StateScaling<T>(layout);
        sweeper = Sweeper<T>.Create(layout, arena);
        RestrictProlong = new RestrictProlong<T>(layout, Scaling, sweeper.Emission);
        Mass = sweeper.Scratch.As<float>().Slice(0, layout.Mesh.Count);
        ErrorEstimator = new ErrorEstimator<T>(layout, Scaling, RestrictProlong, sweeper.Wraps, Mass);

        HotLoops.Compile(layout.Mesh.Team, [.. sweeper.LoopTypes, typeof(RestrictProlong<T>), typeof(ErrorEstimator<T>)]);
        drift = paths is null ? null : new MassDriftProjection<T>(layout, Scaling, RestrictProlong, paths);
        double drivenFlow = plan.Diffusivity * plan.Problem.Gradient;
        Reference =
            drivenFlow * Math.Sqrt(2 * plan.Counts.Voxels + Scaling.WallScale * Scaling.WallScale * plan.Counts.WallFaces);
    }

    public StateLayout Layout { get; }

    public VectorSpace<T> Space { get; }

    public StateScaling<T> Scaling { get; }

    public RestrictProlong<T> RestrictProlong { get; }

    public ErrorEstimator<T> ErrorEstimator { get; }

    /// <summary>Scratch for one mass source per voxel, which a sweep overwrites.</summary>
    public NativeSpan<float> Mass { get; }

    /// <summary>Close to the norm of b, and known without a sweep. Residuals are relative to it.</summary>
    public double Reference { get; }

    /// <summary>The error estimate holds to second order in the residual. Without that adjoint, the residual must do.</summary>
    public double ResidualTarget =>
        Layout.Discretisation.Traits.IsSelfAdjoint ? ErrorMeasures.ResidualTarget(tolerance, wantsOnlyK) : tolerance;

    /// <summary>Of the state that was last measured.</summary>
    public ErrorMeasures Errors { get; private set; }

    public double Measure(NativeSpan<T> x, NativeSpan<T> residual, double relativeResidual)
    {
        Errors = ErrorEstimator.Read(x, residual, relativeResidual);
        Errors = wantsOnlyK ? Errors.Corrected() : Errors;
        return Errors.Excess(ResidualTarget, tolerance);
    }

    /// <summary>The scaled T x + b − x.</summary>
    public void Residual(NativeSpan<T> x, NativeSpan<T> residual) => Sweep(x, Layout.Problem.Gradient, residual, 1);

    /// <summary>The scaled (I − T) x, times a factor.</summary>
    public void Apply(NativeSpan<T> x, NativeSpan<T> result, double factor) => Sweep(x, 0, result, -factor);

    private void Sweep(NativeSpan<T> x, double gradient, NativeSpan<T> result, double factor)
    {
        Scaling.Prepare(result);
        long started = Stopwatch.GetTimestamp();
        sweeper.Sweep(x, gradient, result);
        log.CountSweep(Stopwatch.GetElapsedTime(started));
        Scaling.ToResidual(result, x, factor);
        drift?.Remove(result);
    }
}

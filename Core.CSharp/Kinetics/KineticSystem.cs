using System.Diagnostics;
using System.Numerics;

namespace Porekin.Core;

/// <summary>The linear system (I − T) x = b, where one sweep is the map x → T x + b.</summary>
internal sealed class KineticSystem<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Sweeper<T> sweeper;
    private readonly MassDriftProjection<T>? drift;
    private readonly SolveLog log;

    public KineticSystem(StateLayout layout, PoreCounts counts, double drivenFlow, FlowPaths? paths, SolveLog log, Arena arena)
    {
        (Layout, this.log) = (layout, log);
        Space = new StateSpace<T>(layout);
        RestrictProlong = new RestrictProlong<T>(layout, Space);
        Mass = arena.Take<float>(layout.Mesh.Count);
        ErrorEstimator = new ErrorEstimator<T>(layout, Space, RestrictProlong, Mass);
        sweeper = Sweeper<T>.Create(layout, arena);
        HotLoops.Compile(layout.Mesh.Team, [.. sweeper.LoopTypes, typeof(RestrictProlong<T>), typeof(ErrorEstimator<T>)]);
        drift = paths is null ? null : new MassDriftProjection<T>(layout, Space, RestrictProlong, paths);
        Reference = drivenFlow * Math.Sqrt(2 * counts.Voxels + Space.WallScale * Space.WallScale * counts.WallFaces);
    }

    public StateLayout Layout { get; }

    public StateSpace<T> Space { get; }

    public RestrictProlong<T> RestrictProlong { get; }

    public ErrorEstimator<T> ErrorEstimator { get; }

    /// <summary>Scratch for one mass source per voxel.</summary>
    public NativeSpan<float> Mass { get; }

    /// <summary>Close to the norm of b, and known without a sweep. Residuals are relative to it.</summary>
    public double Reference { get; }

    /// <summary>The scaled T x + b − x.</summary>
    public void Residual(NativeSpan<T> state, NativeSpan<T> residual) => Sweep(state, Layout.Problem.Gradient, residual, 1);

    /// <summary>The scaled (I − T) x, times a factor.</summary>
    public void Apply(NativeSpan<T> state, NativeSpan<T> result, double factor) => Sweep(state, 0, result, -factor);

    private void Sweep(NativeSpan<T> state, double gradient, NativeSpan<T> result, double factor)
    {
        Space.Prepare(result);
        long started = Stopwatch.GetTimestamp();
        sweeper.Sweep(state, gradient, result);
        log.CountSweep(Stopwatch.GetElapsedTime(started));
        Space.ToResidual(result, state, factor);
        drift?.Remove(result);
    }
}

using System.Numerics;
using Porekin.Core.Memory;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>
/// The paper's scheme does not conserve mass, so between periodic ends the density of each flow path creeps at a
/// steady rate and no fixed point exists. Taking that creep out of the residual leaves a system that has a solution.
/// </summary>
internal sealed class MassDriftProjection<T>(
    StateLayout layout,
    StateScaling<T> scaling,
    RestrictProlong<T> transfer,
    FlowPaths paths
)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly T[][] inflowScales = scaling.TypedInflowScales();
    private double[]? capacities;

    /// <summary>Leaves no net mass on any path, which is also what the preconditioner needs.</summary>
    public void Remove(NativeSpan<T> residual)
    {
        capacities ??= Capacities();
        double[] rates = [.. MassOfPaths(residual).Zip(capacities, (net, capacity) => net / capacity)];
        layout.Mesh.Team.For(layout.Mesh.Count, (start, end) => Subtract(residual, rates, start, end));
    }

    /// <summary>The mass behind a residual that raises every density by one.</summary>
    private double[] Capacities()
    {
        using var arena = new Arena();
        var uniform = arena.Take<T>(layout.Length);
        Subtract(uniform, [.. Enumerable.Repeat(-1.0, paths.Count)], 0, layout.Mesh.Count);
        return MassOfPaths(uniform);
    }

    /// <summary>Summed here in full precision: the preconditioner's single-precision sources would leave some behind.</summary>
    [MethodImpl(Hot.Loop)]
    private double[] MassOfPaths(NativeSpan<T> residual)
    {
        var (sums, labels, collisionFrequency) = (new double[paths.Count], paths.Labels, layout.CollisionFrequency);
        for (int i = 0; i < labels.Length; i++)
            sums[labels[i]] += collisionFrequency * double.CreateTruncating(residual[KineticModel.IndexOf(i)]);
        foreach (var walls in layout.Mesh.Walls)
        {
            for (int k = 0; k < walls.Count; k++)
                sums[labels[walls.Voxels[k]]] +=
                    transfer.WallFlux[walls.Face] * double.CreateTruncating(residual[layout.WallOffsets[walls.Face] + k]);
        }

        foreach (var (inflow, scales) in layout.Lagged.Zip(inflowScales))
        {
            for (int k = 0; k < inflow.Boundary.Count; k++)
                sums[labels[inflow.Boundary.Voxels[k]]] +=
                    collisionFrequency * Blas1.Dot<T>(scales, residual.Span(layout.IndexOf(inflow, k, 0), scales.Length));
        }

        layout.Mesh.World.Sum(sums.AsSpan());
        return sums;
    }

    [MethodImpl(Hot.Loop)]
    private void Subtract(NativeSpan<T> residual, double[] rates, int start, int end)
    {
        var (labels, wallScale) = (paths.Labels, scaling.WallScale);
        for (int i = start; i < end; i++)
            residual[KineticModel.IndexOf(i)] -= T.CreateTruncating(rates[labels[i]]);
        foreach (var walls in layout.Mesh.Walls)
        {
            for (int k = walls.IndexFrom(start), last = walls.IndexFrom(end); k < last; k++)
                residual[layout.WallOffsets[walls.Face] + k] -= T.CreateTruncating(wallScale * rates[labels[walls.Voxels[k]]]);
        }

        foreach (var (inflow, scales) in layout.Lagged.Zip(inflowScales))
        {
            for (int k = inflow.Boundary.IndexFrom(start), last = inflow.Boundary.IndexFrom(end); k < last; k++)
                Blas1.Blend<T>(
                    residual.Span(inflow.Offset + (long)k * scales.Length, scales.Length),
                    1,
                    scales,
                    -rates[labels[inflow.Boundary.Voxels[k]]]
                );
        }
    }
}

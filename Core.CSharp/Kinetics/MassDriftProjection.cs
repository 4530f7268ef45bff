using Porekin.Core.State;

namespace Porekin.Core.Kinetics;

/// <summary>
/// The paper's scheme does not conserve mass, so between periodic ends the density of each flow path creeps at a
/// steady rate and no fixed point exists. Taking that creep out of the residual leaves a system that has a solution.
/// That scheme has only whole cells, so the items of a section all weigh alike.
/// </summary>
internal sealed class MassDriftProjection<T>(KineticState<T> state, FlowPaths paths)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly PoreMesh mesh = state.Layout.Mesh;
    private double[]? capacities;

    /// <summary>Leaves no net mass on any path, which is also what the preconditioner needs.</summary>
    public void Remove(NativeSpan<T> residual)
    {
        capacities ??= Capacities();
        double[] rates = [.. MassOfPaths(residual).Zip(capacities, (net, capacity) => net / capacity)];
        mesh.Team.For(mesh.Count, (start, end) => Subtract(residual, rates, start, end));
    }

    /// <summary>The mass behind a residual that raises every density by one.</summary>
    private double[] Capacities()
    {
        using var arena = new Arena();
        var uniform = arena.Take<T>(state.Layout.Length);
        Subtract(uniform, [.. Enumerable.Repeat(-1.0, paths.Count)], 0, mesh.Count);
        return MassOfPaths(uniform);
    }

    /// <summary>Summed here in full precision: the preconditioner's single-precision sources would leave some behind.</summary>
    [MethodImpl(Hot.Loop)]
    private double[] MassOfPaths(NativeSpan<T> residual)
    {
        var sums = new double[paths.Count];
        foreach (var section in state.Sections)
        {
            var (place, fluxes) = (section.Place, section.MassFluxes);
            for (int item = 0; item < section.Count; item++)
            {
                T mass = T.Zero;
                for (int v = 0; v < fluxes.Length; v++)
                    mass += fluxes[v] * residual[place.IndexOf(item) + v];
                sums[paths.Labels[place.CellOf(item)]] += double.CreateTruncating(mass);
            }
        }

        mesh.World.Sum(sums.AsSpan());
        return sums;
    }

    [MethodImpl(Hot.Loop)]
    private void Subtract(NativeSpan<T> residual, double[] rates, int start, int end)
    {
        foreach (var section in state.Sections)
        {
            var (place, scales, densities) = (section.Place, section.Scales, section.MassFluxes.Length);
            var (first, last) = place.ItemsOf(start, end);
            for (int item = first; item < last; item++)
            {
                double rate = rates[paths.Labels[place.CellOf(item)]];
                for (int v = 0; v < densities; v++)
                    residual[place.IndexOf(item) + v] -= T.CreateTruncating(rate * scales[v]);
            }
        }
    }
}

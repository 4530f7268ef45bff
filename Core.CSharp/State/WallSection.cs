using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.State;

/// <summary>
/// What walls emit: a density, and if they give momentum back that way, a drift u_w. At unit density the wall numbered k emits
/// the mass flux <c>fluxes[k * fluxStride]</c>, so with a stride of zero all emit alike.
/// </summary>
internal sealed class WallSection<T>(StateLayout layout, Placement place, NativeSpan<T> fluxes, int fluxStride)
    : Section<T>(place, place.Cells!.Count)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly float scale = (float)layout.WallScale;

    public override double[] Scales { get; } =
        [.. Enumerable.Range(0, place.Stride).Select(moment => layout.WallScale * KineticModel.NormWeight(moment))];

    public override T[] MassFluxes => [T.CreateTruncating(Flux(0))];

    private bool Drifts => Place.Stride > 1;

    public override bool IsReplaced(int value) => false;

    /// <summary>A wall's drift carries about its flux times u_w of momentum.</summary>
    [MethodImpl(Hot.Loop)]
    public override void AddSources(NativeSpan<T> residual, NativeSpan<float> mass, NativeSpan<float> force, int start, int end)
    {
        var (first, last) = Place.ItemsOf(start, end);
        var (cells, walls, moments) = (Place.Cells!.Voxels, ValuesIn(residual), Place.Stride);
        for (int k = first; k < last; k++)
            mass[cells[k]] += Flux(k) * float.CreateTruncating(walls[(long)k * moments]);
        for (int k = first; Drifts && !force.IsEmpty && k < last; k++)
        {
            for (int moment = 1; moment < moments; moment++)
                force[KineticModel.IndexOf(cells[k], moment)] +=
                    Flux(k) / (float)KineticModel.FlowNorm * float.CreateTruncating(walls[(long)k * moments + moment]);
        }
    }

    [MethodImpl(Hot.Loop)]
    public override void AddEquilibrium(NativeSpan<T> state, NativeSpan<T> moments, int start, int end)
    {
        var (first, last) = Place.ItemsOf(start, end);
        var (cells, walls, stride) = (Place.Cells!.Voxels, ValuesIn(state), Place.Stride);
        T drift = T.CreateTruncating(layout.Problem.Walls.SpecularShare);
        for (int k = first; k < last; k++)
        {
            walls[(long)k * stride] += moments[KineticModel.IndexOf(cells[k] - start)];
            for (int moment = 1; moment < stride; moment++)
                walls[(long)k * stride + moment] += drift * moments[KineticModel.IndexOf(cells[k] - start, moment)];
        }
    }

    /// <summary>A drift tells what momentum reached the wall.</summary>
    [MethodImpl(Hot.Loop)]
    public override double WeightedResidual(NativeSpan<T> state, NativeSpan<T> residual, int start, int end)
    {
        var (first, last) = Place.ItemsOf(start, end);
        double driftWeight = KineticModel.FlowNorm / layout.Problem.Walls.SpecularShare,
            sum = 0;
        for (int k = first; k < last; k++)
        {
            long i = Place.IndexOf(k);
            double ofDrift = Drifts ? driftWeight * FlowProduct(state, residual, i) : 0;
            sum +=
                double.CreateTruncating(fluxes[(long)k * fluxStride])
                * (ofDrift - double.CreateTruncating(state[i] * residual[i]));
        }

        return sum / layout.WallScale;
    }

    /// <summary>Of the walls from start to end.</summary>
    [MethodImpl(Hot.Loop)]
    public void ReadDensities(NativeSpan<T> state, NativeSpan<double> densities, int start, int end)
    {
        for (int k = start; k < end; k++)
            densities[k] = double.CreateTruncating(state[Place.IndexOf(k)]);
    }

    /// <summary>Gives those walls a factor times some more mass to emit, in a scaled residual. A wall with no area gets none.</summary>
    [MethodImpl(Hot.Loop)]
    public void AddMass(NativeSpan<T> residual, NativeSpan<double> mass, double factor, int start, int end)
    {
        factor *= layout.WallScale;
        for (int k = start; k < end; k++)
        {
            if (mass[k] != 0)
                residual[Place.IndexOf(k)] += T.CreateTruncating(factor * mass[k]) / fluxes[(long)k * fluxStride];
        }
    }

    /// <summary>The mass flux behind a wall's scaled residual.</summary>
    [MethodImpl(Hot.Inline)]
    private float Flux(int wall) => float.CreateTruncating(fluxes[(long)wall * fluxStride]) / scale;

    private NativeSpan<T> ValuesIn(NativeSpan<T> vector) => vector.Slice(Place.Offset, (long)Count * Place.Stride);
}

using Porekin.Core.Multigrid;
using Porekin.Core.Physics;

namespace Porekin.Core.State;

/// <summary>ρ and u of the gas in each cell. Molecules collide only in the open part of a cell that a wall cuts.</summary>
internal sealed class CellSection<T>(PoreMesh mesh, KineticModel model) : Section<T>(Placement.OfCells, mesh.Count)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public override double[] Scales { get; } = [.. Enumerable.Range(0, KineticModel.MomentCount).Select(KineticModel.NormWeight)];

    public override T[] MassFluxes { get; } = [T.CreateTruncating(model.CollisionFrequency)];

    public override bool IsReplaced(int value) => value != KineticModel.Density;

    /// <summary>This section comes first, so it sets the sources that the others add to.</summary>
    [MethodImpl(Hot.Loop)]
    public override void AddSources(NativeSpan<T> residual, NativeSpan<float> mass, NativeSpan<float> force, int start, int end)
    {
        float collisionFrequency = (float)model.CollisionFrequency,
            drag = collisionFrequency / (float)KineticModel.FlowNorm;
        for (int i = start; i < end; i++)
            mass[i] = collisionFrequency * float.CreateTruncating(residual[KineticModel.IndexOf(i)]);
        if (!force.IsEmpty)
        {
            var forces = force.Span(KineticModel.IndexOf(start), KineticModel.IndexOf(end - start));
            Blas1.Convert<T, float>(residual.Span(KineticModel.IndexOf(start), forces.Length), forces);
            Blas1.Blend<float>(forces, 0, forces, drag);
        }

        var cuts = mesh.Cuts;
        for (int cut = cuts.IndexFrom(start), last = cuts.IndexFrom(end); cut < last; cut++)
        {
            mass[cuts.Voxels[cut]] *= cuts.Shapes[cut].Volume;
            if (!force.IsEmpty)
                force.As<Quad>()[cuts.Voxels[cut]] *= Quad.All(cuts.Shapes[cut].Volume);
        }
    }

    public override void AddEquilibrium(NativeSpan<T> state, NativeSpan<T> moments, int start, int end) =>
        Blas1.Blend<T>(state.Span(KineticModel.IndexOf(start), KineticModel.IndexOf(end - start)), 1, moments.Span(), 1);

    [MethodImpl(Hot.Loop)]
    public override double WeightedResidual(NativeSpan<T> state, NativeSpan<T> residual, int start, int end)
    {
        double densityWeight = AdjointWeight(KineticModel.Density),
            flowWeight = AdjointWeight(KineticModel.Flow(0)),
            sum = 0;
        for (int cell = start; cell < end; cell++)
            sum += OfWhole(KineticModel.IndexOf(cell));

        var cuts = mesh.Cuts;
        for (int cut = cuts.IndexFrom(start), last = cuts.IndexFrom(end); cut < last; cut++)
            sum -= (1 - cuts.Shapes[cut].Volume) * OfWhole(KineticModel.IndexOf(cuts.Voxels[cut]));
        return sum;

        [MethodImpl(Hot.Inline)]
        double OfWhole(long i) =>
            densityWeight * double.CreateTruncating(state[i] * residual[i]) + flowWeight * FlowProduct(state, residual, i);
    }

    /// <summary>What a moment times its scaled residual adds to the error in the flux.</summary>
    private double AdjointWeight(int moment) =>
        -KineticModel.Parity(moment) * model.CollisionFrequency * model.SourceWeight(moment) / KineticModel.NormWeight(moment);
}

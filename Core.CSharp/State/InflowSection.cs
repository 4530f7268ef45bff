using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.State;

/// <summary>h at each velocity that enters through some faces: those of the domain, or walls that mirror a part of the gas.</summary>
internal sealed class InflowSection<T> : Section<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly StateLayout layout;
    private readonly Boundary faces;
    private readonly T[] scales;

    /// <summary>By moment, then by value: the flux behind a scaled value, and the value that a unit of the moment gives.</summary>
    private readonly T[][] fluxes,
        equilibrium;

    public InflowSection(StateLayout layout, StateLayout.Inflow inflow)
        : base(PlacementOf(layout, inflow), inflow.Boundary.Count)
    {
        (this.layout, Inflow, faces) = (layout, inflow, inflow.Boundary);
        var entering = layout.Entering(faces.Face);
        double rate = inflow.Share / layout.Problem.Spacing[faces.Axis] / layout.CollisionFrequency;
        Scales = Array.ConvertAll(entering, value => Math.Sqrt(rate * value.Weight * Math.Abs(value.Velocity[faces.Axis])));
        scales = Array.ConvertAll(Scales, T.CreateTruncating);
        (fluxes, equilibrium) = (new T[layout.Mesh.Dimensions + 1][], new T[layout.Mesh.Dimensions + 1][]);
        for (int moment = 0; moment < fluxes.Length; moment++)
        {
            (fluxes[moment], equilibrium[moment]) = (new T[entering.Length], new T[entering.Length]);
            for (int v = 0; v < entering.Length; v++)
            {
                double polynomial = KineticModel.Polynomial(moment, entering[v].Velocity),
                    norm = KineticModel.NormWeight(moment);
                fluxes[moment][v] = T.CreateTruncating(layout.CollisionFrequency * Scales[v] * polynomial);
                equilibrium[moment][v] = T.CreateTruncating(norm * norm * polynomial);
            }
        }
    }

    public StateLayout.Inflow Inflow { get; }

    /// <summary>Each is √(flux / ν).</summary>
    public override double[] Scales { get; }

    public override T[] MassFluxes => fluxes[KineticModel.Density];

    public override bool IsSummed => false;

    public override bool IsReplaced(int value) => true;

    [MethodImpl(Hot.Loop)]
    public override void AddSources(NativeSpan<T> residual, NativeSpan<float> mass, NativeSpan<float> force, int start, int end)
    {
        var (first, last) = Place.ItemsOf(start, end);
        for (int k = first; k < last; k++)
        {
            var values = Item(residual, k);
            mass[faces.Voxels[k]] += faces.Aperture(k) * (float)Blas1.Dot<T>(values, MassFluxes);
            for (int moment = 1; !force.IsEmpty && moment < fluxes.Length; moment++)
                force[KineticModel.IndexOf(faces.Voxels[k], moment)] +=
                    faces.Aperture(k) * (float)Blas1.Dot<T>(values, fluxes[moment]);
        }
    }

    /// <summary>That is ρ + 2 u·v.</summary>
    [MethodImpl(Hot.Loop)]
    public override void AddEquilibrium(NativeSpan<T> state, NativeSpan<T> moments, int start, int end)
    {
        var (first, last) = Place.ItemsOf(start, end);
        for (int k = first; k < last; k++)
        {
            long cell = KineticModel.IndexOf(faces.Voxels[k] - start);
            for (int moment = 0; moment < equilibrium.Length; moment++)
                Blas1.Blend<T>(Item(state, k), 1, equilibrium[moment], double.CreateTruncating(moments[cell + moment]));
        }
    }

    /// <summary>What leaves with a reversed velocity is what comes back in the opposite half octant.</summary>
    [MethodImpl(Hot.Loop)]
    public override double WeightedResidual(NativeSpan<T> state, NativeSpan<T> residual, int start, int end)
    {
        var (first, last) = Place.ItemsOf(start, end);
        var returned = Inflow.Kind == BoundaryCondition.Periodic ? layout.Outer[layout.Mesh.ReturnFace(faces.Face)] : Inflow;
        int halfOctants = layout.Grid.Octants / 2,
            length = layout.Chunks.PerOctant;
        double sum = 0;
        for (int k = first; k < last; k++)
        {
            for (int half = 0; half < halfOctants; half++)
            {
                var reversed = state.Span(layout.IndexOf(returned, k, halfOctants - 1 - half), length);
                sum += faces.Aperture(k) * Blas1.Dot<T>(residual.Span(layout.IndexOf(Inflow, k, half), length), reversed, scales);
            }
        }

        return layout.CollisionFrequency * (Inflow.Kind == BoundaryCondition.Antisymmetric ? sum : -sum);
    }

    /// <summary>On another grid only the cells can tell.</summary>
    [MethodImpl(Hot.Loop)]
    public override void Guess(NativeSpan<T> state, StateVector known, Placement from, double flowRatio, int start, int end)
    {
        if (known.Layout.Grid.Kind != layout.Grid.Kind)
        {
            Equilibrate(state, start, end);
            return;
        }

        var (first, last) = Place.ItemsOf(start, end);
        for (int k = first; k < last; k++)
        {
            double density = known.Values.Moment(faces.Voxels[k], KineticModel.Density);
            for (int v = 0; v < from.Saved.Length; v++)
                state[Place.IndexOf(k) + Place.Saved[v]] = T.CreateTruncating(
                    density + flowRatio * (known.Values[from.IndexOf(k) + from.Saved[v]] - density)
                );
        }
    }

    /// <summary>The mass that enters through this rank's faces, once the residual has been added to the state.</summary>
    public double Entering(NativeSpan<T> state, NativeSpan<T> residual)
    {
        double sum = 0;
        for (int k = 0; k < Count; k++)
            sum += faces.Aperture(k) * (Blas1.Dot<T>(Item(state, k), scales, scales) + Blas1.Dot<T>(Item(residual, k), scales));
        return layout.CollisionFrequency * sum;
    }

    /// <summary>Padding lanes are not saved, so a checkpoint does not depend on the vector width.</summary>
    private static Placement PlacementOf(StateLayout layout, StateLayout.Inflow inflow) =>
        new(
            inflow.Boundary,
            inflow.Offset,
            layout.FaceLength,
            [.. Enumerable.Range(0, layout.FaceLength).Where(value => value % layout.Chunks.PerOctant < layout.Grid.Count)]
        );

    [MethodImpl(Hot.Inline)]
    private Span<T> Item(NativeSpan<T> vector, int face) => vector.Span(Place.IndexOf(face), Place.Stride);
}

using System.Runtime.InteropServices;
using Porekin.Core.LowOrder;
using Porekin.Core.Multigrid;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.State;

/// <summary>The sections of a kinetic state, and what is done to all of them in one pass over the cells.</summary>
internal sealed class KineticState<T>(StateLayout layout, Section<T>[] walls)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly PoreMesh mesh = layout.Mesh;

    public static Type[] LoopTypes => [typeof(CellSection<T>), typeof(WallSection<T>), typeof(InflowSection<T>)];

    public StateLayout Layout => layout;

    /// <summary>In the order of a checkpoint.</summary>
    public Section<T>[] Sections { get; } =
        [
            new CellSection<T>(layout.Mesh, layout.Problem.Model),
            .. walls,
            .. layout.Lagged.Select(inflow => new InflowSection<T>(layout, inflow)),
        ];

    /// <summary>The mass, and if there is room for it the momentum, that a scaled residual leaves unbalanced in each cell.</summary>
    public void Restrict(NativeSpan<T> residual, NativeSpan<float> mass, NativeSpan<Quad> force) =>
        mesh.Team.For(mesh.Count, (start, end) =>
        {
            foreach (var section in Sections)
                section.AddSources(residual, mass, force.As<float>(), start, end);
        });

    /// <summary>The local equilibrium of a low-order solution.</summary>
    public void Prolong(ILowOrder model, NativeSpan<float> solution, NativeSpan<T> state) =>
        mesh.Team.For(mesh.Count, (start, end) =>
        {
            using var cells = new Rented<Quad>(end - start);
            model.Expand(solution, start, cells.Span);
            var moments = MemoryMarshal.Cast<Quad, float>(cells.Span);
            Blas1.Convert<float, T>(moments, state.Span(KineticModel.IndexOf(start), moments.Length));
            foreach (var section in Sections)
                section.Equilibrate(state, start, end);
        });

    /// <summary>A first guess from the solution at another mean free path, accommodation, grid or precision.</summary>
    public void Guess(NativeSpan<T> state, StateVector known, double flowRatio) =>
        mesh.Team.For(mesh.Count, (start, end) =>
        {
            foreach (var (place, section) in Sections.Index())
            {
                if (known.Values.Sections.ElementAtOrDefault(place) is { } from)
                    section.Guess(state, known, from, flowRatio, start, end);
                else
                    section.Equilibrate(state, start, end);
            }
        });

    /// <summary>The error in the flux that a scaled residual stands for. Every rank calls this.</summary>
    public double WeightedResidual(NativeSpan<T> state, NativeSpan<T> residual) =>
        mesh.Sum((start, end) => Sections.Sum(section => section.WeightedResidual(state, residual, start, end)));
}

using Porekin.Core.LowOrder;
using Porekin.Core.Multigrid;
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

    /// <summary>Adds the local equilibrium of a low-order solution, and of a <paramref name="flow"/> through every open face across x.</summary>
    public void Prolong(ILowOrder model, NativeSpan<float> solution, NativeSpan<T> state, float flow = 0) =>
        model.Graph.ForTiles(tile =>
        {
            var cells = model.Expand(solution, tile).Slice(0, tile.Count).As<float>();
            if (flow != 0)
                AddFlow(tile.Tile, cells, flow);
            var moments = typeof(T) == typeof(float) ? cells.As<T>() : tile.Take<T>(cells.Length);
            if (moments.Address != cells.Address)
                Blas1.Convert<float, T>(cells.Span(), moments.Span());
            foreach (var section in Sections)
                section.AddEquilibrium(state, moments, tile.First, tile.First + tile.Count);
        });

    /// <summary>A first guess from the solution at another mean free path, accommodation, grid or precision.</summary>
    public void Guess(NativeSpan<T> state, StateVector known, double flowRatio) => mesh.Team.For(mesh.Count, (start, end) =>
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

    [MethodImpl(Hot.Loop)]
    private static void AddFlow(Tile tile, NativeSpan<float> cells, float flow)
    {
        for (int i = 0; i < tile.Count; i++)
            cells[Quad.Velocity(i, Frame.FlowAxis)] += flow / 2 * int.PopCount(tile.Joined[i] & 3);
    }
}

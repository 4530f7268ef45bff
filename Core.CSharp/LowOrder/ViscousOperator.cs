using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>−Δu on a staggered grid, where a voxel holds the velocities through its three low faces.</summary>
internal sealed class ViscousOperator
{
    private readonly PoreGraph graph;
    private readonly Triples<float> diagonal;
    private readonly CoarseCorrection<Quad> coarse;

    /// <summary>
    /// Neighbouring velocities are joined with weight 1/Δ². <paramref name="diagonal"/> is the sum of those and of the drag of walls
    /// and boundaries, or zero where there is no unknown.
    /// </summary>
    public ViscousOperator(PoreGraph graph, Triples<float> diagonal, Arena arena)
    {
        (this.graph, this.diagonal) = (graph, diagonal);
        diagonal.Exchange();
        coarse = new VoxelLaplacian<Quad>(graph, Weigh).Coarsen(arena);
    }

    /// <summary>
    /// One multigrid cycle. It stands in for the exact inverse everywhere, so the flow it gives still conserves mass.
    /// <paramref name="force"/> has room for ghosts, and <paramref name="take"/> gets the velocities tile by tile.
    /// </summary>
    public void Invert(NativeSpan<Quad> force, Action<TileGraph, NativeSpan<Quad>> take)
    {
        graph.Halo.Exchange(force);
        graph.ForTiles(tile => Descend(tile, force));
        coarse.Solve();
        coarse.Halo.Exchange(coarse.Values);
        graph.ForTiles(tile => take(tile, Ascend(tile, force)));
    }

    /// <summary>The same into a field, whose ghosts it brings up to date.</summary>
    public void Invert(NativeSpan<Quad> force, NativeSpan<Quad> velocity)
    {
        Invert(force, (tile, found) => found.Span(0, tile.Count).CopyTo(tile.Of(velocity).Span()));
        graph.Halo.Exchange(velocity);
    }

    [MethodImpl(Hot.Inline)]
    private static Quad Step(Quad residual, Quad diagonal) =>
        Quad.Divide(Quad.All(CoarseCorrection<Quad>.Damping) * residual, diagonal);

    /// <summary>The links are summed as they were for the diagonal, so where there is no drag, exactly nothing is left of that.</summary>
    [MethodImpl(Hot.Loop)]
    private void Weigh(TileGraph tile, Segment<Quad> rows)
    {
        Span<Quad> weights = rows.Weights,
            leak = rows.Leak;
        Span<int> columns = rows.Columns;
        Span<float> couplings = stackalloc float[graph.Degree];
        for (int face = 0; face < couplings.Length; face++)
            couplings[face] = graph.Spacing.Coupling(face);
        for (int i = 0, k = 0; i < leak.Length; i++)
        {
            Quad own = diagonal[tile.First + i],
                links = default;
            foreach (float coupling in couplings)
            {
                links += weights[k] = Quad.Existing(Quad.Existing(Quad.All(coupling), own), diagonal[columns[k]]);
                k++;
            }

            leak[i] = own - links;
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Descend(TileGraph tile, NativeSpan<Quad> force)
    {
        var (own, ghosts, beyond, b, d) = (
            tile.Take<Quad>(),
            tile.Take<Quad>(tile.Ghosts.Length),
            tile.Ghosts,
            tile.Of(force),
            diagonal
        );
        for (int i = 0, first = tile.First; i < b.Length; i++)
            own[i] = Step(b[i], d[first + i]);
        for (int i = 0; i < ghosts.Length; i++)
            ghosts[i] = Step(force[beyond[i]], d[beyond[i]]);

        var around = Around(tile, tile.Spread(own, ghosts));
        for (int i = 0, first = tile.First; i < b.Length; i++)
            own[i] = Quad.Existing(Quad.All(1 - CoarseCorrection<Quad>.Damping) * b[i] + around[i], d[first + i]);
        VoxelLaplacian<Quad>.Restrict(tile, own, coarse);
    }

    [MethodImpl(Hot.Loop)]
    private NativeSpan<Quad> Ascend(TileGraph tile, NativeSpan<Quad> force)
    {
        var (own, ghosts, beyond, b, d) = (
            tile.Take<Quad>(),
            tile.Take<Quad>(tile.Ghosts.Length),
            tile.Ghosts,
            tile.Of(force),
            diagonal
        );
        var (map, values, factor) = (coarse.Map, coarse.Values, Quad.All(coarse.Factor));
        for (int i = 0, voxel = tile.First; i < b.Length; i++, voxel++)
            own[i] = Step(b[i], d[voxel]) + Quad.Existing(factor * values[map[voxel]], d[voxel]);
        for (int i = 0; i < ghosts.Length; i++)
            ghosts[i] = Step(force[beyond[i]], d[beyond[i]]) + Quad.Existing(factor * values[map[beyond[i]]], d[beyond[i]]);

        var around = Around(tile, tile.Spread(own, ghosts));
        for (int i = 0, first = tile.First; i < b.Length; i++)
            own[i] = Quad.All(1 - CoarseCorrection<Quad>.Damping) * own[i] + Step(b[i] + around[i], d[first + i]);
        return own;
    }

    /// <summary>The sum of each cell's neighbours, with their weights.</summary>
    [MethodImpl(Hot.Loop)]
    private NativeSpan<Quad> Around(TileGraph tile, NativeSpan<Quad> spread)
    {
        var (sums, across, is3D) = (tile.Take<Quad>(), tile.Across, graph.Degree == Faces.Count);
        NativeSpan<ushort> lowX = across.Of(0),
            highX = across.Of(1),
            lowY = across.Of(2),
            highY = across.Of(3),
            lowZ = across.Of(graph.Degree - 2),
            highZ = across.Of(graph.Degree - 1);
        Quad alongY = Quad.All(graph.Spacing.Coupling(Faces.Of(1, false))),
            alongZ = Quad.All(is3D ? graph.Spacing.Coupling(Faces.Of(2, false)) : 0);
        for (nint i = 0, count = tile.Count; i < count; i++)
            sums[i] =
                spread[lowX[i]]
                + spread[highX[i]]
                + alongY * (spread[lowY[i]] + spread[highY[i]])
                + alongZ * (spread[lowZ[i]] + spread[highZ[i]]);
        return sums;
    }
}

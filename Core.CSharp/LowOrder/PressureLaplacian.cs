using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>−∇·(c∇p) + s·p on the pore voxels, with its multigrid. Mirror ends hold p at zero, half a voxel out.</summary>
internal sealed class PressureLaplacian : IPressureLaplacian
{
    private readonly PoreGraph graph;
    private readonly float sink;
    private readonly CoarseCorrection<Scalar> coarse;

    /// <summary>
    /// <paramref name="ofFaces"/> gives a tile's conductances, which are zero where there is no neighbour, except in a mirror end.
    /// </summary>
    public PressureLaplacian(PoreGraph graph, Func<TileGraph, ByFace<float>> ofFaces, float sink, Arena arena)
    {
        (this.graph, this.sink, Pores) = (graph, sink, new FineLevel(graph, arena));
        graph.ForTiles(tile => Pores.SetSteps(tile, Pores.Keep(tile, ofFaces(tile), sink)));
        graph.Halo.Exchange(Pores.Steps);
        coarse = new VoxelLaplacian<Scalar>(graph, Weigh).Coarsen(arena);
    }

    public FineLevel Pores { get; }

    public void Apply(NativeSpan<float> pressure, NativeSpan<float> result) =>
        graph.ForTiles(tile => Pores.Outflow(tile, pressure, sink).Span(0, tile.Count).CopyTo(tile.Of(result).Span()));

    /// <summary>One cycle. <paramref name="residual"/> has room for ghosts.</summary>
    public void Precondition(NativeSpan<float> residual, NativeSpan<float> result)
    {
        graph.Halo.Exchange(residual);
        graph.ForTiles(tile => Descend(tile, residual));
        coarse.Solve();
        coarse.Halo.Exchange(coarse.Values);
        graph.ForTiles(tile => Ascend(tile, residual, result));
    }

    public void Accept(float step) { }

    [MethodImpl(Hot.Loop)]
    private void Weigh(TileGraph tile, Segment<Scalar> rows)
    {
        Span<Scalar> weights = rows.Weights,
            leak = rows.Leak;
        leak.Fill(new Scalar(sink));
        var conductances = Pores.Rounded(tile);
        for (int face = 0, degree = graph.Degree; face < degree; face++)
        {
            var values = conductances.Of(face);
            for (int i = 0; i < leak.Length; i++)
                weights[degree * i + face] = new Scalar(values[i]);
        }

        foreach (var (end, cell, _) in tile.MirrorEnds())
        {
            leak[cell] += weights[graph.Degree * cell + end.Face];
            weights[graph.Degree * cell + end.Face] = default;
        }
    }

    private void Descend(TileGraph tile, NativeSpan<float> field)
    {
        var b = tile.Copy(tile.Of(field));
        Blas1.Blend<float>(b.Span(), 1, Pores.Outflow(tile, Pores.Guess(tile, b, field), sink).Span(), -1);
        VoxelLaplacian<Scalar>.Restrict(tile, b.As<Scalar>(), coarse);
    }

    private void Ascend(TileGraph tile, NativeSpan<float> field, NativeSpan<float> result)
    {
        var b = tile.Copy(tile.Of(field));
        var guess = Pores.Guess(tile, b, field);
        guess.Correct(tile, coarse.Map, coarse.Values.As<float>(), coarse.Factor);
        Blas1.Blend<float>(b.Span(), 1, Pores.Outflow(tile, guess, sink).Span(), -1);
        guess.Finish(tile, b, result);
    }
}

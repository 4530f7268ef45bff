using System.Runtime.Intrinsics;
using Porekin.Core.Krylov;
using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>
/// −∇·(c∇p) + s·p on the pore voxels, with its multigrid. Mirror ends hold p at zero, half a voxel out. c is rounded by up to 6 %,
/// so this is for preconditioners only.
/// </summary>
internal sealed class PressureLaplacian : ISymmetricSystem
{
    private readonly PoreGraph graph;
    private readonly float sink;

    /// <summary>By tile and face.</summary>
    private readonly Conductances[][] conductances;

    /// <summary>A Jacobi step's factor for each voxel.</summary>
    private readonly NativeSpan<ShortFloat> steps;
    private readonly CoarseCorrection<Scalar> coarse;

    /// <summary>
    /// <paramref name="ofFaces"/> gives a tile's conductances, which are zero where there is no neighbour, except in a mirror end.
    /// </summary>
    public PressureLaplacian(PoreGraph graph, Func<TileGraph, ByFace<float>> ofFaces, float sink, Arena arena)
    {
        (this.graph, this.sink) = (graph, sink);
        conductances = new Conductances[graph.Mesh.Tiles.Length][];
        steps = arena.Take<ShortFloat>(graph.Halo.FieldLength);
        graph.ForTiles(tile => Keep(tile, ofFaces(tile), arena));
        graph.Halo.Exchange(steps);
        coarse = new VoxelLaplacian<Scalar>(graph, Weigh).Coarsen(arena);
    }

    /// <summary>As it was rounded.</summary>
    public float Conductance(TileGraph tile, int cell, int face) => conductances[tile.Index][face][cell];

    /// <summary>−∇·(c∇p) in a tile, for a field whose ghosts are current.</summary>
    public NativeSpan<float> Outflow(TileGraph tile, NativeSpan<float> pressure) =>
        Outflow(tile, tile.Copy(tile.Of(pressure)), tile.Spread(pressure), sink: 0);

    public void Apply(NativeSpan<float> pressure, NativeSpan<float> result) =>
        graph.ForTiles(tile =>
            Outflow(tile, tile.Copy(tile.Of(pressure)), tile.Spread(pressure), sink)
                .Span(0, tile.Count)
                .CopyTo(tile.Of(result).Span())
        );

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
    private void Keep(TileGraph tile, ByFace<float> ofFaces, Arena arena)
    {
        var own = conductances[tile.Index] = new Conductances[graph.Degree];
        var diagonal = tile.Take<float>();
        diagonal.Span().Fill(sink);
        var sums = diagonal.As<Vector256<float>>();
        for (int face = 0; face < own.Length; face++)
        {
            own[face] = new Conductances(ofFaces.Of(face), arena);
            for (int i = 0; i < sums.Length; i++)
                sums[i] += own[face].At(i);
        }

        for (int i = 0; i < tile.Count; i++)
            steps[tile.First + i] = new ShortFloat(diagonal[i] > 0 ? CoarseCorrection<Scalar>.Damping / diagonal[i] : 0);
    }

    [MethodImpl(Hot.Loop)]
    private void Weigh(TileGraph tile, Segment<Scalar> rows)
    {
        Span<Scalar> weights = rows.Weights,
            leak = rows.Leak;
        leak.Fill(new Scalar(sink));
        var values = tile.Take<float>();
        for (int face = 0, degree = graph.Degree; face < degree && tile.Count > 0; face++)
        {
            var (own, vectors) = (conductances[tile.Index][face], values.As<Vector256<float>>());
            for (int i = 0; i < vectors.Length; i++)
                vectors[i] = own.At(i);
            for (int i = 0; i < leak.Length; i++)
                weights[degree * i + face] = new Scalar(values[i]);
        }

        foreach (var (end, cell, _) in tile.MirrorEnds())
        {
            leak[cell] += weights[graph.Degree * cell + end.Face];
            weights[graph.Degree * cell + end.Face] = default;
        }
    }

    [MethodImpl(Hot.Loop)]
    private NativeSpan<float> Outflow(TileGraph tile, NativeSpan<float> own, NativeSpan<float> spread, float sink)
    {
        var result = tile.Take<float>();
        var (x, sums) = (own.As<Vector256<float>>(), result.As<Vector256<float>>());
        for (int i = 0; i < sums.Length; i++)
            sums[i] = sink * x[i];
        for (int face = 0; face < graph.Degree; face++)
        {
            var (weights, across) = (conductances[tile.Index][face], tile.Across.Of(face));
            for (nint i = 0; i < sums.Length; i++)
                sums[i] += weights.At(i) * (x[i] - TileGraph.Gather(spread, across, Vector256<float>.Count * i));
        }

        return result;
    }

    /// <summary>The factors of a Jacobi step, and that step from zero.</summary>
    [MethodImpl(Hot.Loop)]
    private (NativeSpan<float> Factors, NativeSpan<float> Own, NativeSpan<float> Ghosts) Guess(
        TileGraph tile,
        NativeSpan<float> b,
        NativeSpan<float> field
    )
    {
        var (factors, own, ghosts, beyond) = (
            tile.Take<float>(),
            tile.Take<float>(),
            tile.Take<float>(tile.Ghosts.Length),
            tile.Ghosts
        );
        var (highs, f, x, sources) = (
            tile.Copy(tile.Of(steps)).As<Vector128<ushort>>(),
            factors.As<Vector256<float>>(),
            own.As<Vector256<float>>(),
            b.As<Vector256<float>>()
        );
        for (int i = 0; i < x.Length; i++)
        {
            f[i] = ShortFloat.Widen(highs[i]);
            x[i] = f[i] * sources[i];
        }

        var all = steps;
        for (int i = 0; i < ghosts.Length; i++)
            ghosts[i] = all[beyond[i]].Value * field[beyond[i]];
        return (factors, own, ghosts);
    }

    private void Descend(TileGraph tile, NativeSpan<float> field)
    {
        var b = tile.Copy(tile.Of(field));
        var (_, own, ghosts) = Guess(tile, b, field);
        Blas1.Blend<float>(b.Span(), 1, Outflow(tile, own, tile.Spread(own, ghosts), sink).Span(), -1);
        VoxelLaplacian<Scalar>.Restrict(tile, b.As<Scalar>(), coarse);
    }

    [MethodImpl(Hot.Loop)]
    private void Ascend(TileGraph tile, NativeSpan<float> field, NativeSpan<float> result)
    {
        var b = tile.Copy(tile.Of(field));
        var (factors, own, ghosts) = Guess(tile, b, field);
        var (map, groups, beyond, values, factor) = (
            coarse.Map,
            tile.Of(coarse.Map),
            tile.Ghosts,
            coarse.Values.As<float>(),
            coarse.Factor
        );
        for (int i = 0; i < groups.Length; i++)
            own[i] += factor * values[groups[i]];
        for (int i = 0; i < ghosts.Length; i++)
            ghosts[i] += factor * values[map[beyond[i]]];
        Blas1.Blend<float>(b.Span(), 1, Outflow(tile, own, tile.Spread(own, ghosts), sink).Span(), -1);
        Blas1.BlendWeighted<float>(own.Span(), 1, b.Span(), 1, factors.Span());
        own.Span(0, tile.Count).CopyTo(tile.Of(result).Span());
    }
}

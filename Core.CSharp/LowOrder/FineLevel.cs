using System.Runtime.Intrinsics;
using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>
/// The finest level of a pressure's multigrid: −∇·(c∇p) on the cells of a graph, with its Jacobi steps, tile by tile. c is rounded by
/// up to 6 %, so this is for preconditioners only.
/// </summary>
internal sealed class FineLevel(PoreGraph graph, Arena arena)
{
    /// <summary>By tile and face.</summary>
    private readonly Conductances[][] conductances = new Conductances[graph.Mesh.Tiles.Length][];

    /// <summary>A Jacobi step's factor for each cell. Its ghosts must be exchanged once all are set.</summary>
    public NativeSpan<ShortFloat> Steps { get; } = arena.Take<ShortFloat>(graph.Halo.FieldLength);

    /// <summary>As it was rounded.</summary>
    public float Conductance(TileGraph tile, int cell, int face) => conductances[tile.Index][face][cell];

    /// <summary>Takes a tile's conductances, and returns their sum around each cell, on top of a sink.</summary>
    [MethodImpl(Hot.Loop)]
    public NativeSpan<float> Keep(TileGraph tile, ByFace<float> ofFaces, float sink)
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

        return diagonal;
    }

    [MethodImpl(Hot.Loop)]
    public void SetSteps(TileGraph tile, NativeSpan<float> diagonal)
    {
        var steps = tile.Of(Steps);
        for (int i = 0; i < steps.Length; i++)
            steps[i] = new ShortFloat(diagonal[i] > 0 ? CoarseCorrection<Scalar>.Damping / diagonal[i] : 0);
    }

    /// <summary>A tile's conductances, as they were rounded.</summary>
    [MethodImpl(Hot.Loop)]
    public ByFace<float> Rounded(TileGraph tile)
    {
        var values = tile.TakeByFace<float>();
        for (int face = 0; face < graph.Degree && tile.Count > 0; face++)
        {
            var (own, vectors) = (conductances[tile.Index][face], values.Of(face).As<Vector256<float>>());
            for (int i = 0; i < vectors.Length; i++)
                vectors[i] = own.At(i);
        }

        return values;
    }

    /// <summary>−∇·(c∇p) + s·p in a tile, for a field whose ghosts are current.</summary>
    public NativeSpan<float> Outflow(TileGraph tile, NativeSpan<float> pressure, float sink = 0) =>
        Outflow(tile, tile.Copy(tile.Of(pressure)), tile.Spread(pressure), sink);

    public NativeSpan<float> Outflow(TileGraph tile, Iterate guess, float sink = 0) =>
        Outflow(tile, guess.Own, tile.Spread(guess.Own, guess.Ghosts), sink);

    /// <summary>A Jacobi step from zero. <paramref name="b"/> is the tile's padded part of the <paramref name="field"/> of sources.</summary>
    [MethodImpl(Hot.Loop)]
    public Iterate Guess(TileGraph tile, NativeSpan<float> b, NativeSpan<float> field)
    {
        var (factors, own, ghosts, beyond) = (
            tile.Take<float>(),
            tile.Take<float>(),
            tile.Take<float>(tile.Ghosts.Length),
            tile.Ghosts
        );
        var (highs, f, x, sources) = (
            tile.Copy(tile.Of(Steps)).As<Vector128<ushort>>(),
            factors.As<Vector256<float>>(),
            own.As<Vector256<float>>(),
            b.As<Vector256<float>>()
        );
        for (int i = 0; i < x.Length; i++)
        {
            f[i] = ShortFloat.Widen(highs[i]);
            x[i] = f[i] * sources[i];
        }

        var all = Steps;
        for (int i = 0; i < ghosts.Length; i++)
            ghosts[i] = all[beyond[i]].Value * field[beyond[i]];
        return new Iterate(factors, own, ghosts);
    }

    [MethodImpl(Hot.Loop)]
    private NativeSpan<float> Outflow(TileGraph tile, NativeSpan<float> own, NativeSpan<float> spread, float sink)
    {
        var result = tile.Take<float>();
        var (x, sums) = (own.As<Vector256<float>>(), result.As<Vector256<float>>());
        for (int i = 0; i < sums.Length; i++)
            sums[i] = sink * x[i];
        for (int face = 0; face < graph.Degree && tile.Count > 0; face++)
        {
            var (weights, across) = (conductances[tile.Index][face], tile.Across.Of(face));
            for (nint i = 0; i < sums.Length; i++)
                sums[i] += weights.At(i) * (x[i] - TileGraph.Gather(spread, across, Vector256<float>.Count * i));
        }

        return result;
    }

    /// <summary>The pressures of a tile's cells and of those around it, with the factors of the cells' Jacobi steps.</summary>
    public readonly record struct Iterate(NativeSpan<float> Factors, NativeSpan<float> Own, NativeSpan<float> Ghosts)
    {
        /// <summary>Adds a factor times the value of each cell's aggregate.</summary>
        [MethodImpl(Hot.Loop)]
        public void Correct(TileGraph tile, NativeSpan<int> map, NativeSpan<float> values, float factor)
        {
            var (own, ghosts, groups, beyond) = (Own, Ghosts, tile.Of(map), tile.Ghosts);
            for (int i = 0; i < groups.Length; i++)
                own[i] += factor * values[groups[i]];
            for (int i = 0; i < ghosts.Length; i++)
                ghosts[i] += factor * values[map[beyond[i]]];
        }

        /// <summary>Takes a Jacobi step, and writes the tile's part of a field.</summary>
        public void Finish(TileGraph tile, NativeSpan<float> residual, NativeSpan<float> result)
        {
            Blas1.BlendWeighted<float>(Own.Span(), 1, residual.Span(), 1, Factors.Span());
            Own.Span(0, tile.Count).CopyTo(tile.Of(result).Span());
        }
    }
}

namespace Porekin.Core;

/// <summary>
/// The rows of a graph Laplacian. On voxels, rows have a fixed <paramref name="degree"/> and may leave their
/// weights out when all are 1. Coarser levels have <paramref name="starts"/> instead.
/// </summary>
internal readonly struct Rows<V>(int degree, Slab<long> starts, Slab<int> columns, Slab<V> weights, Slab<V> diagonal)
    where V : unmanaged, IComponents<V>
{
    public readonly Slab<int> Columns = columns;

    /// <summary>With unit weights it has ghosts too, since an edge exists only where both ends do.</summary>
    public readonly Slab<V> Diagonal = diagonal;

    public bool HasUnitWeights => weights.IsEmpty;

    [MethodImpl(Hot.Inline)]
    public long Start(int row) => degree > 0 ? (long)row * degree : starts[row];

    [MethodImpl(Hot.Inline)]
    public V Weight(int row, long entry) =>
        weights.IsEmpty ? V.Existing(V.Existing(V.All(1), Diagonal[row]), Diagonal[Columns[entry]]) : weights[entry];

    /// <summary>One row of the matrix times <paramref name="x"/>, which must be zero wherever a component does not exist.</summary>
    [MethodImpl(Hot.Inline)]
    public V Times(int row, Slab<V> x)
    {
        V sum = default;
        if (weights.IsEmpty && degree > 0)
        {
            long k = (long)row * degree;
            sum = (x[Columns[k]] + x[Columns[k + 1]]) + (x[Columns[k + 2]] + x[Columns[k + 3]]);
            if (degree == 6)
                sum += x[Columns[k + 4]] + x[Columns[k + 5]];
        }
        else
        {
            for (long k = Start(row), end = Start(row + 1); k < end; k++)
                sum += weights[k] * x[Columns[k]];
        }

        return Diagonal[row] * x[row] - sum;
    }
}

/// <summary>One rank's part of a graph Laplacian, with what coarsening needs to know. It is used during set-up only.</summary>
/// <param name="Rows">The matrix.</param>
/// <param name="Halo">Its ghosts.</param>
/// <param name="Leak">The part of the diagonal that no edge explains, kept apart so that no subtraction can lose it.</param>
/// <param name="Places">The low ten bits of each coordinate of a voxel in each node.</param>
/// <param name="Segments">Bounds of ranges of nodes that are coarsened independently.</param>
internal sealed record Laplacian<V>(Rows<V> Rows, Halo Halo, Slab<V> Leak, Slab<int> Places, int[] Segments)
    where V : unmanaged, IComponents<V>
{
    public int Count => Halo.Owned;

    /// <summary>A Laplacian on the pore voxels. <paramref name="weights"/> is by voxel, then face, or empty for ones.</summary>
    public static Laplacian<V> OnVoxels(PoreGraph graph, Slab<V> diagonal, Slab<V> leak, Slab<V> weights, Arena scratch)
    {
        var mesh = graph.Mesh;
        var places = scratch.Take<int>(graph.Count);
        mesh.Team.Each(mesh.Tiles.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var tile = mesh.Tiles[t];
            for (int i = 0; i < tile.Count; i++)
            {
                var at = tile.PositionOf(i).Minus(mesh.Box.Start);
                places[tile.First + i] = (at.X & 1023) | (at.Y & 1023) << 10 | (at.Z & 1023) << 20;
            }
        });
        graph.Halo.Exchange(diagonal);
        var rows = new Rows<V>(graph.Degree, default, graph.Neighbours, weights, diagonal);
        return new Laplacian<V>(rows, graph.Halo, leak, places, [.. mesh.Tiles.Select(tile => tile.First), graph.Count]);
    }
}

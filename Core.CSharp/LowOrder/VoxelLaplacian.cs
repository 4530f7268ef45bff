using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>Hands a matrix on the pore voxels to the multigrid, which knows only graphs. Each tile is a segment.</summary>
/// <param name="Graph">The voxels.</param>
/// <param name="Weigh">Sets the weights and the leak of a tile's rows, which have an entry for each face.</param>
internal sealed record VoxelLaplacian<V>(PoreGraph Graph, Action<TileGraph, Segment<V>> Weigh)
    : Laplacian<V>(Graph.Halo, [.. Graph.Mesh.Tiles.Select(tile => tile.First), Graph.Count])
    where V : unmanaged, IComponents<V>
{
    private readonly Int3 stretch = VoxelPlaces.Stretch(Graph.Spacing);

    public CoarseCorrection<V> Coarsen(Arena arena)
    {
        using var scratch = new Arena();
        return new CoarseCorrection<V>(this, Graph.Mesh.Team, arena, scratch, depth: 0);
    }

    /// <summary>Sums a tile's residuals over each of its aggregates.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Restrict(TileGraph tile, NativeSpan<V> residuals, CoarseCorrection<V> coarse)
    {
        int first = coarse.Segments[tile.Index],
            count = coarse.Segments[tile.Index + 1] - first;
        var (sums, groups) = (tile.Take<V>(count + 1), tile.Of(coarse.Map));
        sums.Span().Clear();

        // The last sum takes the cells that are dropped. They are too irregular for a branch.
        for (int i = 0; i < groups.Length; i++)
        {
            int beyond = groups[i] - first - count;
            sums[count + (beyond & beyond >> 31)] += residuals[i];
        }

        sums.Span(0, count).CopyTo(coarse.Sources.Span(first, count));
    }

    [MethodImpl(Hot.Loop)]
    public override Segment<V> Read(int segment, int thread)
    {
        var (view, degree) = (Graph.View(segment, thread), Graph.Degree);
        var (tile, rows, neighbours) = (view.Tile, new Segment<V>(view.First, view.Count, degree * view.Count), view.Neighbours());
        Span<int> starts = rows.Starts,
            columns = rows.Columns,
            places = rows.Places;
        starts[0] = 0;
        for (int i = 0; i < places.Length; i++)
        {
            (starts[i + 1], places[i]) = (degree * (i + 1), VoxelPlaces.Of(tile.PositionOf(i), stretch));
            for (int face = 0; face < degree; face++)
                columns[degree * i + face] = neighbours[i, face];
        }

        Weigh(view, rows);
        return rows;
    }
}

/// <summary>Where the multigrid takes voxels to be.</summary>
internal static class VoxelPlaces
{
    /// <summary>Aggregates are to be cubes in space, so a long edge counts as several.</summary>
    public static Int3 Stretch(Spacing spacing) =>
        Int3.From(axis => 1 << (int)Math.Min(8, Math.Round(Math.Log2(spacing[axis] / spacing.Finest))));

    /// <summary>As <see cref="Segment{V}.Places"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public static int Of(Int3 voxel, Int3 stretch)
    {
        var at = voxel.Times(stretch);
        return (at.X & 1023) | (at.Y & 1023) << 10 | (at.Z & 1023) << 20;
    }
}

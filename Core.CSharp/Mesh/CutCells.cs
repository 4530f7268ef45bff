using Porekin.Core.Surface;

namespace Porekin.Core.Mesh;

/// <summary>A rank's voxels that smooth walls cut, with their shapes. There are none with voxel walls.</summary>
internal sealed class CutCells(NativeSpan<int> voxels, NativeSpan<CellShape> shapes) : VoxelList(voxels)
{
    public NativeSpan<CellShape> Shapes { get; } = shapes;

    /// <summary>Gathers the tiles' shapes in one place, and leaves each tile a view of its own.</summary>
    public static CutCells Collect(Tile[] tiles, Arena arena, Team team)
    {
        int count = 0;
        foreach (var tile in tiles)
        {
            tile.FirstCut = count;
            count += (int)tile.Shapes.Length;
        }

        var (voxels, shapes) = (arena.Take<int>(count), arena.Take<CellShape>(count));
        team.Each(tiles.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var tile = tiles[t];
            var own = shapes.Slice(tile.FirstCut, tile.Shapes.Length);
            tile.Shapes.Span().CopyTo(own.Span());
            tile.Shapes = own;
            for (int i = 0; i < tile.CutOf.Length; i++)
            {
                if (tile.CutOf[i] != Tile.Whole)
                    voxels[tile.FirstCut + tile.CutOf[i]] = tile.First + i;
            }
        });
        return new CutCells(voxels, shapes);
    }

    /// <summary>The open share of each of a boundary's faces.</summary>
    public NativeSpan<float> AperturesOf(Boundary boundary, Arena arena)
    {
        var apertures = arena.Take<float>(boundary.Count);
        for (int k = 0; k < boundary.Count; k++)
            apertures[k] = Voxels.Span().BinarySearch(boundary.Voxels[k]) is >= 0 and int cut
                ? Shapes[cut].Aperture(boundary.Face)
                : 1;
        return apertures;
    }
}

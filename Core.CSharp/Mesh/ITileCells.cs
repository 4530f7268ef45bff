using Porekin.Core.Surface;

namespace Porekin.Core.Mesh;

/// <summary>A row of a tile along x, at one bit a voxel.</summary>
internal struct CellRow
{
    /// <summary>The voxels that hold gas.</summary>
    public ulong Cells;

    /// <summary>By face, the cells that are open there. The bits of other voxels mean nothing.</summary>
    public InlineArray6<ulong> Open;
}

/// <summary>The cells of one tile after another, and the order in which a sweep visits them. One serves one thread.</summary>
internal interface ITileCells
{
    /// <summary>Above every sort key.</summary>
    const int SortKeyLimit = 4 * 16 * 24;

    /// <summary>If not, the cells need no order.</summary>
    bool IsSwept { get; }

    /// <summary>Whether lines end at closed faces. If not, they are the <see cref="Tracks"/>.</summary>
    bool HasWallFaces { get; }

    /// <summary>As <see cref="Tile.CutOf"/> and <see cref="Tile.Shapes"/>.</summary>
    ReadOnlySpan<ushort> CutOf { get; }

    ReadOnlySpan<CellShape> Shapes { get; }

    void MoveTo(Box tile);

    CellRow Row(int y, int z);

    /// <summary>Gives each cell a key that is greater than those of the cells upwind of it.</summary>
    void SortKeys(ReadOnlySpan<ushort> positions, UpwindCorner corner, Span<ushort> keys);
}

/// <summary>Where an octant that moves up the last axis enters the largest tile, of 32 × 16 × 16 or 64 × 64.</summary>
internal readonly struct UpwindCorner(int octant, int dimensions)
{
    private readonly int position = Pack(
        Faces.Direction(octant, 0) > 0 ? 0 : dimensions == 3 ? 31 : 63,
        Faces.Direction(octant, 1) > 0 ? 0 : 15,
        0
    );

    /// <summary>As in <see cref="Tile.Positions"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public static ushort Pack(int x, int y, int z) => (ushort)(x | y << 6 | z << 12);

    /// <summary>The corner's coordinates are all zeros or all ones, so a distance from it is an exclusive or.</summary>
    [MethodImpl(Hot.Inline)]
    public (int X, int Y, int Z) DistanceTo(ushort voxel)
    {
        int packed = voxel ^ position;
        return (packed & 63, packed >> 6 & 63, packed >> 12);
    }
}

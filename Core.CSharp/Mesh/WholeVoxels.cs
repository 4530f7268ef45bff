using Porekin.Core.Surface;

namespace Porekin.Core.Mesh;

/// <summary>With voxel walls, a tile's cells are the pores of the mask.</summary>
internal sealed class WholeVoxels(PoreMask mask, int dimensions) : ITileCells
{
    private Box box;

    public bool IsSwept { get; init; } = true;

    public bool HasWallFaces => IsSwept;

    public ReadOnlySpan<ushort> CutOf => [];

    public ReadOnlySpan<CellShape> Shapes => [];

    public void MoveTo(Box tile) => box = tile;

    [MethodImpl(Hot.Loop)]
    public CellRow Row(int y, int z)
    {
        int x = box.Start.X;
        var row = new CellRow { Cells = mask.Window(x, y, z) & BitRow.Lowest(box.End.X - x) };
        if (row.Cells == 0)
            return row;
        (row.Open[0], row.Open[1]) = (mask.Window(x - 1, y, z), mask.Window(x + 1, y, z));
        (row.Open[2], row.Open[3]) = (mask.Window(x, y - 1, z), mask.Window(x, y + 1, z));
        if (dimensions == 3)
            (row.Open[4], row.Open[5]) = (mask.Window(x, y, z - 1), mask.Window(x, y, z + 1));
        return row;
    }

    /// <summary>By block of 8 rows, page and diagonal. In 3D a block is 16 long, so that its lines fit the L1 cache.</summary>
    [MethodImpl(Hot.Loop)]
    public void SortKeys(ReadOnlySpan<ushort> positions, UpwindCorner corner, Span<ushort> keys)
    {
        const int Pages = 16,
            Diagonals = 16 + 8,
            FlatDiagonals = 64 + 8;
        for (int cell = 0; cell < positions.Length; cell++)
        {
            var (x, y, z) = corner.DistanceTo(positions[cell]);
            keys[cell] = (ushort)(
                dimensions == 3
                    ? ((y / 8 * 2 + x / 16) * Pages + z) * Diagonals + x % 16 + y % 8
                    : y / 8 * FlatDiagonals + x + y % 8
            );
        }
    }
}

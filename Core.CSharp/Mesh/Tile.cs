using Porekin.Core.Surface;

namespace Porekin.Core.Mesh;

/// <summary>Some ends of a tile's lines: the line and the voxel at each, both numbered within the tile.</summary>
internal struct LineEnds
{
    public NativeSpan<ushort> Lines;
    public NativeSpan<ushort> Voxels;

    /// <summary>Where these ends start in their <see cref="Boundary"/>, if they belong to one.</summary>
    public int First;

    public readonly int Count => (int)Lines.Length;
}

/// <summary>
/// A block of voxels small enough to sweep in cache. Its pores lie on lines, the unbroken runs along each axis. A line
/// carries the molecules' state from voxel to voxel, and ends either at a wall or at a port in the tile's surface.
/// </summary>
internal sealed class Tile(Box box)
{
    /// <summary>A sweep prefetches this many voxels ahead, so <see cref="Orders"/> has more zeros than this at either end.</summary>
    public const int Lookahead = 16;

    public const ushort Whole = ushort.MaxValue;

    public Box Box { get; } = box;

    /// <summary>The rank's number for the tile's first pore voxel. The rest follow, x fastest.</summary>
    public int First { get; set; }

    public int Count => (int)Positions.Length;

    public int LineCount { get; init; }

    /// <summary>The line through each voxel along each axis. With smooth walls it is empty, and the lines are the <see cref="Tracks"/>.</summary>
    public NativeSpan<ushort> Lines { get; init; }

    /// <summary>
    /// An upwind order of the voxels for each octant that moves up the last axis; the others run one backwards. It goes
    /// plane by plane, in diagonals, so that no voxel has to wait for the one just before it.
    /// </summary>
    public NativeSpan<ushort> Orders { get; init; }

    /// <summary>Each voxel's offset from the tile's corner: 6 bits of x, 6 of y, 4 of z.</summary>
    public NativeSpan<ushort> Positions { get; init; }

    /// <summary>For each voxel, a bit for each face that leads to another: one that is no wall and no mirror.</summary>
    public NativeSpan<byte> Joined { get; init; }

    /// <summary>With smooth walls, each voxel's place in <see cref="Shapes"/>, or <see cref="Whole"/>.</summary>
    public NativeSpan<ushort> CutOf { get; init; }

    public NativeSpan<CellShape> Shapes { get; set; }

    /// <summary>The rank's number for the tile's first cut cell.</summary>
    public int FirstCut { get; set; }

    /// <summary>By face, the ends at closed faces. With smooth walls there are none, since the wall is inside the cell.</summary>
    public LineEnds[] Walls { get; } = new LineEnds[Faces.Count];

    /// <summary>By face, in voxel order, which is the order of the facing tile's ports too.</summary>
    public LineEnds[] Ports { get; } = new LineEnds[Faces.Count];

    [MethodImpl(Hot.Inline)]
    public bool IsCut(int voxel) => !CutOf.IsEmpty && CutOf[voxel] != Whole;

    /// <summary>False for a solid voxel that a smooth wall has partly opened.</summary>
    [MethodImpl(Hot.Inline)]
    public bool IsPore(int voxel) => !IsCut(voxel) || Shapes[CutOf[voxel]].IsPore;

    /// <summary>The open share of a voxel's volume.</summary>
    [MethodImpl(Hot.Inline)]
    public float VolumeOf(int voxel) => IsCut(voxel) ? Shapes[CutOf[voxel]].Volume : 1;

    /// <summary>The share of a voxel's face that no smooth wall covers.</summary>
    [MethodImpl(Hot.Inline)]
    public float ApertureOf(int voxel, int face) => IsCut(voxel) ? Shapes[CutOf[voxel]].Aperture(face) : 1;

    /// <summary>For a place in its box. Negative if no gas is there.</summary>
    public int VoxelAt(Int3 at)
    {
        var (x, y, z) = at.Minus(Box.Start);
        return Positions.Span().BinarySearch((ushort)(x | y << 6 | z << 12));
    }

    [MethodImpl(Hot.Inline)]
    public Int3 PositionOf(int voxel)
    {
        int packed = Positions[voxel];
        return Box.Start.Plus(new Int3(packed & 63, packed >> 6 & 63, packed >> 12));
    }
}

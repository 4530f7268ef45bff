using System.Runtime.Intrinsics.X86;
using Porekin.Core.Physics;
using Porekin.Core.Surface;

namespace Porekin.Core.Sweep;

/// <summary>One pass's way through a tile's order of voxels, and the tile's arrays.</summary>
internal unsafe struct Traversal<T>
    where T : unmanaged
{
    /// <summary>1 or −1.</summary>
    public nint Step;

    public ushort* Start,
        End,
        CutOf;

    /// <summary>What tells the lines through each voxel: <see cref="Tile.Lines"/>, or among cut cells, its position.</summary>
    public ushort* Through;

    public CellShape* Shapes;
    public LineTable<T> Lines;

    /// <summary>The moments that are read, and those that are added to.</summary>
    public T* Cells,
        Moments;

    /// <summary>The order jumps about too much for the processor to fetch ahead by itself.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly void Prefetch<D, W>(ushort* order)
        where D : struct, IDimensions
        where W : struct, IWallKind
    {
        if (!Sse.IsSupported)
            return;
        nint ahead = order[Tile.Lookahead * Step];
        Sse.Prefetch0(Cells + KineticModel.MomentCount * ahead);
        Sse.Prefetch0(Moments + KineticModel.MomentCount * ahead);
        if (W.CutsCells)
            Sse.Prefetch0(Shapes + (short)CutOf[ahead]);
        else
            Sse.Prefetch0(Through + D.Count * ahead);
    }
}

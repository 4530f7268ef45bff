using System.Runtime.Intrinsics;

namespace Porekin.Core.Scans;

/// <summary>
/// The nodes of a piece of a scan, half a voxel apart. Rows are padded to whole vectors and fields have a guard at both ends, so
/// loops run straight through, and what they write in the outermost nodes means nothing. An axis one voxel long has one node.
/// </summary>
internal sealed class NodeGrid
{
    /// <summary>Two vectors. The width is fixed, so that every machine gives the same bits.</summary>
    public const int Stride = 16;

    /// <summary>No blur reaches further along a row.</summary>
    private const int RowGuard = 128;

    public NodeGrid(Int3 voxels)
    {
        Voxels = voxels;
        Nodes = Int3.From(axis => voxels[axis] == 1 ? 1 : 2 * voxels[axis] + 1);
        Row = (int)Arena.RoundUp(Nodes.X, Stride);
        Page = Row * Nodes.Y;
        Steps = Int3.From(axis => voxels[axis] == 1 ? 0 : new Int3(1, Row, Page)[axis]);
    }

    public Int3 Voxels { get; }

    public Int3 Nodes { get; }

    public int Row { get; }

    public int Page { get; }

    /// <summary>From a node to the next along each axis, or zero if there is none.</summary>
    public Int3 Steps { get; }

    public int Count => Page * Nodes.Z;

    /// <summary>A value for each voxel stands where its centre does in a row of nodes.</summary>
    public int VoxelCount => Row * Voxels.Y * Voxels.Z;

    public int Dimensions => Math.Sign(Steps.X) + Math.Sign(Steps.Y) + Math.Sign(Steps.Z);

    private int Guard => 2 * Math.Max(Steps.Y, Steps.Z) + RowGuard;

    [MethodImpl(Hot.Inline)]
    public int NodeIndex(Int3 node) => node.X + node.Y * Row + node.Z * Page;

    [MethodImpl(Hot.Inline)]
    public int VoxelIndex(int x, int y, int z) => (z * Voxels.Y + y) * Row + (2 * x + 1) * Steps.X;

    public Field Take(Arena arena, int count) => new(arena.Take<float>(count + 2 * Guard), Guard, count);

    /// <summary>Values that may be read some way beyond both ends.</summary>
    public readonly struct Field(NativeSpan<float> room, int guard, int count)
    {
        public Span<float> Span => room.Span(guard, count);

        public unsafe Vector256<float> this[int index]
        {
            [MethodImpl(Hot.Inline)]
            get => Vector256.Load(room.Pointer(guard + index, Vector256<float>.Count));
            [MethodImpl(Hot.Inline)]
            set => value.Store(room.Pointer(guard + index, Vector256<float>.Count));
        }
    }
}

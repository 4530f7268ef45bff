using Porekin.Core.Physics;

namespace Porekin.Core.State;

/// <summary>Where a section lies in a vector.</summary>
/// <param name="Cells">The cell that owns each item. Null if there is an item for every cell.</param>
/// <param name="Offset">Of the first item.</param>
/// <param name="Stride">The values in an item.</param>
/// <param name="Saved">Those of them that a checkpoint holds.</param>
internal sealed record Placement(VoxelList? Cells, long Offset, int Stride, int[] Saved)
{
    public Placement(VoxelList? cells, long offset, int stride)
        : this(cells, offset, stride, [.. Enumerable.Range(0, stride)]) { }

    /// <summary>That whose cells own the items, if it is not the pores'.</summary>
    public PoreMesh? Mesh { get; init; }

    /// <summary>Every vector starts with the moments of the cells.</summary>
    public static Placement OfCells { get; } = new(null, 0, KineticModel.MomentCount);

    [MethodImpl(Hot.Inline)]
    public long IndexOf(int item) => Offset + (long)item * Stride;

    [MethodImpl(Hot.Inline)]
    public int CellOf(int item) => Cells is null ? item : Cells.Voxels[item];

    /// <summary>The items that a range of cells owns.</summary>
    public (int First, int End) ItemsOf(int start, int end) =>
        Cells is null ? (start, end) : (Cells.IndexFrom(start), Cells.IndexFrom(end));
}

/// <summary>A view of an iterate in either precision, with each value tied to a voxel so that any ranks can read it back.</summary>
internal abstract class StoredState(PoreMesh mesh, Placement[] sections)
{
    public PoreMesh Mesh => mesh;

    public Placement[] Sections => sections;

    public abstract long Length { get; }

    public abstract int ValueBytes { get; }

    public abstract double this[long index] { get; set; }

    public PoreMesh MeshOf(Placement section) => section.Mesh ?? mesh;

    public int CountOf(Placement section) => section.Cells?.Count ?? MeshOf(section).Count;

    public double Moment(int voxel, int moment) => this[KineticModel.IndexOf(voxel, moment)];

    public bool IsFinite()
    {
        for (long i = 0; i < Length; i++)
        {
            if (!double.IsFinite(this[i]))
                return false;
        }

        return true;
    }
}

internal sealed class StoredState<T>(PoreMesh mesh, Placement[] sections, NativeSpan<T> values) : StoredState(mesh, sections)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public override long Length => values.Length;

    public override int ValueBytes => Unsafe.SizeOf<T>();

    public override double this[long index]
    {
        get => double.CreateTruncating(values[index]);
        set => values[index] = T.CreateTruncating(value);
    }
}

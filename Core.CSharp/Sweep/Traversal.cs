namespace Porekin.Core.Sweep;

/// <summary>One pass's way through a tile's order of voxels, and the tile's arrays.</summary>
internal unsafe struct Traversal<T>
    where T : unmanaged
{
    /// <summary>1 or −1.</summary>
    public nint Step;

    public ushort* Start,
        End,
        Through,
        CutOf;
    public Line<T>* Lines;

    /// <summary>The moments that are read, and those that are added to.</summary>
    public T* Cells,
        Moments;
}

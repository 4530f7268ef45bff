namespace Porekin.Core.Mesh;

/// <summary>Some of a rank's voxels, in rising order, so that those of any range are found by bisection.</summary>
internal class VoxelList(NativeSpan<int> voxels)
{
    public NativeSpan<int> Voxels { get; } = voxels;

    public int Count => (int)Voxels.Length;

    /// <summary>The first entry that is not below <paramref name="voxel"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public int IndexFrom(int voxel)
    {
        int found = Voxels.Span().BinarySearch(voxel);
        return found < 0 ? ~found : found;
    }

    /// <summary>Those of <see cref="Voxels"/> that lie in start..end.</summary>
    public ReadOnlySpan<int> Within(int start, int end) => Voxels.Span()[IndexFrom(start)..IndexFrom(end)];
}

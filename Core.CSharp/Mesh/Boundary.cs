using Porekin.Core.Memory;
using Porekin.Core.Parallel;

namespace Porekin.Core.Mesh;

/// <summary>All of a rank's wall faces, or all of its faces in the surface of the domain, that point one way.</summary>
internal sealed class Boundary(int face, NativeSpan<int> voxels)
{
    public int Face { get; } = face;

    /// <summary>The pore voxel beside each face, in rising order.</summary>
    public NativeSpan<int> Voxels { get; } = voxels;

    public int Axis => Faces.Axis(Face);

    public int Count => (int)Voxels.Length;

    /// <summary>The first face whose voxel is not below <paramref name="voxel"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public int IndexFrom(int voxel)
    {
        int found = Voxels.Span().BinarySearch(voxel);
        return found < 0 ? ~found : found;
    }

    /// <summary>Those of <see cref="Voxels"/> that lie in start..end.</summary>
    public ReadOnlySpan<int> Within(int start, int end) => Voxels.Span()[IndexFrom(start)..IndexFrom(end)];

    public static Boundary Collect(Tile[] members, int face, bool isWall, Arena arena, Team team)
    {
        LineEnds[] EndsOf(Tile tile) => isWall ? tile.Walls : tile.Ports;
        int count = 0;
        foreach (var tile in members)
        {
            EndsOf(tile)[face].First = count;
            count += EndsOf(tile)[face].Count;
        }

        var voxels = arena.Take<int>(count);
        team.Each(members.Length, t =>
        {
            var ends = EndsOf(members[t])[face];
            for (int i = 0, first = members[t].First; i < ends.Count; i++)
                voxels[ends.First + i] = first + ends.Voxels[i];
        });
        return new Boundary(face, voxels);
    }
}

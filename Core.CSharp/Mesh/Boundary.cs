namespace Porekin.Core.Mesh;

/// <summary>All of a rank's wall faces, or all of its faces in the surface of the domain, that point one way, by the voxel beside each.</summary>
internal sealed class Boundary(int face, NativeSpan<int> voxels) : VoxelList(voxels)
{
    public int Face { get; } = face;

    /// <summary>The open share of each face. Empty when all are whole.</summary>
    public NativeSpan<float> Apertures { get; set; }

    public int Axis => Faces.Axis(Face);

    [MethodImpl(Hot.Inline)]
    public float Aperture(long index) => Apertures.IsEmpty ? 1 : Apertures[index];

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

using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>Hands a matrix on the pore voxels to the multigrid, which knows only graphs.</summary>
internal static class VoxelLaplacian
{
    /// <summary><paramref name="weights"/> is by voxel, then face, or empty for ones.</summary>
    public static Laplacian<V> Of<V>(
        PoreGraph graph,
        NativeSpan<V> diagonal,
        NativeSpan<V> leak,
        NativeSpan<V> weights,
        Arena scratch
    )
        where V : unmanaged, IComponents<V>
    {
        var mesh = graph.Mesh;
        // Aggregates are to be cubes in space, so a long edge counts as several.
        var stretch = Int3.From(axis => 1 << (int)Math.Min(8, Math.Round(Math.Log2(graph.Spacing[axis] / graph.Spacing.Finest))));
        var places = scratch.Take<int>(graph.Count);
        mesh.Team.Each(mesh.Tiles.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var tile = mesh.Tiles[t];
            for (int i = 0; i < tile.Count; i++)
            {
                var at = tile.PositionOf(i).Minus(mesh.Box.Start).Times(stretch);
                places[tile.First + i] = (at.X & 1023) | (at.Y & 1023) << 10 | (at.Z & 1023) << 20;
            }
        });
        graph.Halo.Exchange(diagonal);
        var rows = new Rows<V>(graph.Degree, default, graph.Neighbours, weights, diagonal);
        return new Laplacian<V>(rows, graph.Halo, leak, places, [.. mesh.Tiles.Select(tile => tile.First), graph.Count]);
    }
}

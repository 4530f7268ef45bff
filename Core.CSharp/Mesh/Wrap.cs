namespace Porekin.Core.Mesh;

/// <summary>Where a periodic face joins this rank to another.</summary>
/// <param name="Rank">The other.</param>
/// <param name="Face">Of the domain.</param>
/// <param name="Ports">Places in that face's <see cref="Boundary"/>, x fastest, which is how the other rank lists its own.</param>
internal sealed record Wrap(int Rank, int Face, int[] Ports)
{
    /// <summary><paramref name="tiles"/> are those that touch the face.</summary>
    public static Wrap Of(Partition.Contact contact, Tile[] tiles)
    {
        var ports =
            from tile in tiles
            let ends = tile.Ports[contact.Face]
            from port in Enumerable.Range(0, ends.Count)
            let at = tile.PositionOf(ends.Voxels[port])
            where contact.Layer.Contains(at)
            orderby contact.Layer.IndexOf(at)
            select ends.First + port;
        return new Wrap(contact.Rank, contact.Face, [.. ports]);
    }
}

namespace Porekin.Core;

/// <summary>A row of tiles from inlet to outlet. It is the unit that threads and ranks work on in a pipeline.</summary>
internal sealed class Pencil(int index, Box box, Tile[] tiles)
{
    public int Index { get; } = index;

    public Box Box { get; } = box;

    public Tile[] Tiles { get; } = tiles;

    public List<Link> Links { get; } = [];
}

/// <summary>One pencil's side of the surface that it shares with another, on this rank or on another one.</summary>
internal sealed class Link
{
    /// <summary>The link covers the ports of a face whose y lies in <paramref name="yStart"/>..<paramref name="yEnd"/>.</summary>
    public Link(int index, Pencil owner, int face, int yStart, int yEnd)
    {
        (Index, Owner, Face) = (index, owner, face);
        Ports = new (int, int)[owner.Tiles.Length];
        for (int t = 0; t < Ports.Length; t++)
        {
            var tile = owner.Tiles[t];
            var ends = tile.Ports[face];
            int first = 0,
                end = ends.Count;
            while (first < end && tile.PositionOf(ends.Voxels[first]).Y < yStart)
                first++;
            while (first < end && tile.PositionOf(ends.Voxels[end - 1]).Y >= yEnd)
                end--;
            Ports[t] = (first, end - first);
        }
    }

    public int Index { get; }

    public Pencil Owner { get; }

    public int Face { get; }

    /// <summary>The range of each tile's ports that the link covers.</summary>
    public (int First, int Count)[] Ports { get; }

    /// <summary>The other side, when it is on this rank.</summary>
    public Link? Twin { get; set; }

    /// <summary>The other side's rank, when there is no <see cref="Twin"/>.</summary>
    public int Rank { get; init; }

    public int Tag { get; init; }
}

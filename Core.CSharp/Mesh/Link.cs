namespace Porekin.Core.Mesh;

/// <summary>How lines get from one side of a link to the other.</summary>
internal enum LinkKind
{
    /// <summary>In a parcel, to a tile of this rank.</summary>
    Local,

    /// <summary>In a parcel that becomes a message to another rank.</summary>
    Remote,

    /// <summary>Through the surface of the domain. They are stored, and come back in a later octant or the next sweep.</summary>
    Lagged,
}

/// <summary>One side of a surface that lines cross: some ports in one face of each of a pencil's tiles.</summary>
internal sealed class Link
{
    private readonly NativeSpan<ushort>[] lines;

    /// <summary>The link covers the ports of a face whose voxels lie in <paramref name="extent"/>.</summary>
    public Link(Pencil owner, int face, LinkKind kind, Box extent, Arena arena)
    {
        (Place, Owner, Face, Kind, Extent) = (owner.Links.Count, owner, face, kind, extent);
        lines = new NativeSpan<ushort>[owner.Tiles.Length];
        foreach (var (step, tile) in owner.Tiles.Index())
        {
            var (layer, all) = (tile.Box.Layer(face), tile.Ports[face].Lines);
            if (layer.Intersect(extent) == layer)
                lines[step] = all;
            else if (!layer.Intersect(extent).IsEmpty)
                lines[step] = arena.Copy<ushort>([.. PortsAt(step).Select(port => all[port])]);
        }
    }

    /// <summary>Among its owner's links.</summary>
    public int Place { get; }

    public Pencil Owner { get; }

    public int Face { get; }

    public LinkKind Kind { get; }

    public Box Extent { get; }

    /// <summary>The other side of a local link, or of a lagged one across a periodic face.</summary>
    public Link? Twin { get; private set; }

    /// <summary>The other side's rank, for a remote link.</summary>
    public int Rank { get; init; } = -1;

    public static void Pair(Link one, Link other)
    {
        one.Twin = other;
        other.Twin = one;
    }

    public bool HasParcelAt(int tile) => Kind != LinkKind.Lagged && !lines[tile].IsEmpty;

    [MethodImpl(Hot.Inline)]
    public NativeSpan<ushort> LinesAt(int tile) => lines[tile];

    /// <summary>The places of those lines among the ports of the tile's face.</summary>
    public IEnumerable<int> PortsAt(int step)
    {
        var tile = Owner.Tiles[step];
        var voxels = tile.Ports[Face].Voxels;
        return Enumerable.Range(0, (int)voxels.Length).Where(port => Extent.Contains(tile.PositionOf(voxels[port])));
    }

    /// <summary>The twin's tile that faces one of the owner's. Along a pencil, that is the next one.</summary>
    public Tile Facing(int tile) => Twin!.Owner.Tiles[FacingStep(tile)];

    public int FacingStep(int tile) => (tile + (Faces.Axis(Face) == 0 ? Faces.Sign(Face) : 0) + lines.Length) % lines.Length;
}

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
    /// <summary>The link covers the ports of a face whose voxels lie in <paramref name="extent"/>.</summary>
    public Link(Pencil owner, int face, LinkKind kind, Box extent)
    {
        (Place, Owner, Face, Kind) = (owner.Links.Count, owner, face, kind);
        Ports = new (int, int)[owner.Tiles.Length];
        for (int t = 0; t < Ports.Length; t++)
        {
            var tile = owner.Tiles[t];
            var ends = tile.Ports[face];
            int first = 0,
                end = ends.Count;
            while (first < end && !extent.Contains(tile.PositionOf(ends.Voxels[first])))
                first++;
            while (first < end && !extent.Contains(tile.PositionOf(ends.Voxels[end - 1])))
                end--;
            Ports[t] = (first, end - first);
        }
    }

    /// <summary>Among its owner's links.</summary>
    public int Place { get; }

    public Pencil Owner { get; }

    public int Face { get; }

    public LinkKind Kind { get; }

    /// <summary>The range of each tile's ports that the link covers.</summary>
    public (int First, int Count)[] Ports { get; }

    /// <summary>The other side of a local link, or of a lagged one across a periodic face.</summary>
    public Link? Twin { get; private set; }

    /// <summary>The other side's rank, for a remote link.</summary>
    public int Rank { get; init; }

    public int Tag { get; init; }

    public static void Pair(Link one, Link other)
    {
        one.Twin = other;
        other.Twin = one;
    }

    [MethodImpl(Hot.Inline)]
    public bool HasParcelAt(int tile) => Kind != LinkKind.Lagged && Ports[tile].Count > 0;

    [MethodImpl(Hot.Inline)]
    public NativeSpan<ushort> LinesAt(int tile) =>
        Owner.Tiles[tile].Ports[Face].Lines.Slice(Ports[tile].First, Ports[tile].Count);

    /// <summary>The twin's tile that faces one of the owner's. Along a pencil, that is the next one.</summary>
    public Tile Facing(int tile) => Twin!.Owner.Tiles[FacingStep(tile)];

    public int FacingStep(int tile) => (tile + (Faces.Axis(Face) == 0 ? Faces.Sign(Face) : 0) + Ports.Length) % Ports.Length;
}

namespace Porekin.Core.Mesh;

/// <summary>
/// Each cell's neighbour across each face, for the low-order solvers. Only those in other tiles are stored. A
/// <see cref="TileGraph"/> finds the rest from the cells' positions, which is faster than reading them from memory.
/// </summary>
internal sealed class PoreGraph
{
    /// <summary>By tile and face, the cell beyond each port. A mirror has none.</summary>
    private readonly NativeSpan<int>[][] beyond;

    /// <summary>By thread.</summary>
    private readonly TileGraph[] views;

    public PoreGraph(PoreMesh mesh, Arena arena)
    {
        Mesh = mesh;
        Degree = 2 * mesh.Dimensions;
        views = [.. Enumerable.Range(0, mesh.Team.Size).Select(_ => new TileGraph(this, arena))];
        NativeSpan<int> Room(Tile tile, int face) =>
            arena.Take<int>(mesh.Frame.IsMirrored(tile.Box.Layer(face).Start, face) ? 0 : tile.Ports[face].Count);
        beyond = Array.ConvertAll(mesh.Tiles, tile => Enumerable.Range(0, Degree).Select(face => Room(tile, face)).ToArray());
        mesh.Team.Each(mesh.Pencils.Length, p => ConnectTiles(mesh.Pencils[p]));

        var remote = mesh
            .Links.Where(link => link.Kind == LinkKind.Remote)
            .Select(link => (link.Rank, link.Face, Ports: PortsOf(link)))
            .Concat(mesh.Wraps.Select(wrap => (wrap.Rank, wrap.Face, Ports: PortsOf(wrap))))
            .GroupBy(border => border.Rank);
        var (peers, ghost) = (new List<Halo.Peer>(), mesh.Count);
        foreach (var peer in remote)
        {
            var sent = new List<int>();
            foreach (var (face, (tile, port)) in peer.SelectMany(border => border.Ports, (border, port) => (border.Face, port)))
            {
                beyond[tile][face][port] = ghost++;
                sent.Add(mesh.Tiles[tile].First + mesh.Tiles[tile].Ports[face].Voxels[port]);
            }

            peers.Add(new Halo.Peer(peer.Key, [.. sent], sent.Count));
        }

        Halo = new Halo(mesh.World, mesh.Count, [.. peers], arena);
    }

    public PoreMesh Mesh { get; }

    public Halo Halo { get; }

    /// <summary>Faces per voxel.</summary>
    public int Degree { get; }

    public Spacing Spacing => Mesh.Frame.Spacing;

    public int Count => Mesh.Count;

    /// <summary>Shares the tiles that hold gas among the threads.</summary>
    public void ForTiles(Action<TileGraph> work) =>
        Mesh.Team.EachOnThread(Mesh.Tiles.Length, (tile, thread) =>
        {
            if (Mesh.Tiles[tile].Count > 0)
                work(View(tile, thread));
        });

    /// <summary>The total over all ranks of what each tile gives, in a fixed order.</summary>
    public double Sum(Func<TileGraph, double> ofTile)
    {
        var parts = new double[Mesh.Tiles.Length];
        ForTiles(tile => parts[tile.Index] = ofTile(tile));
        return Mesh.World.Sum(parts.Sum());
    }

    /// <summary>It is valid until that thread asks for another.</summary>
    public TileGraph View(int tile, int thread) => views[thread].MoveTo(tile, beyond[tile]);

    /// <summary>For each voxel, ghosts too, a bit for each face that is closed.</summary>
    public NativeSpan<byte> WallBits(Arena arena)
    {
        var bits = arena.Take<byte>(Halo.FieldLength);
        Mesh.Team.Each(Mesh.Tiles.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var tile = Mesh.Tiles[t];
            for (int i = 0; i < tile.Count; i++)
                bits[tile.First + i] = (byte)(~tile.Joined[i] & ((1 << Degree) - 1));
        });
        foreach (var outer in Mesh.Outer)
        {
            foreach (int voxel in outer.Voxels.Span())
                bits[voxel] &= (byte)~(1 << outer.Face);
        }

        Halo.Exchange(bits);
        return bits;
    }

    private IEnumerable<(int Tile, int Port)> PortsOf(Link link) =>
        from step in Enumerable.Range(0, Mesh.Grid.X)
        where link.HasParcelAt(step)
        from port in link.PortsAt(step)
        select (link.Owner.Index * Mesh.Grid.X + step, port);

    private IEnumerable<(int Tile, int Port)> PortsOf(Wrap wrap)
    {
        (int Tile, int Port)[] outer =
        [
            .. from at in Mesh.Tiles.Index()
            where Mesh.Frame.IsOutermost(at.Item.Box.Layer(wrap.Face).Start, wrap.Face)
            from port in Enumerable.Range(0, at.Item.Ports[wrap.Face].Count)
            select (at.Index, port),
        ];
        return wrap.Ports.Select(place => outer[place]);
    }

    private void ConnectTiles(Pencil pencil)
    {
        foreach (var link in pencil.Links.Where(link => link.Twin is not null))
        {
            for (int t = 0; t < pencil.Tiles.Length; t++)
            {
                if (!link.LinesAt(t).IsEmpty)
                    Connect(beyond[pencil.Index * pencil.Tiles.Length + t][link.Face], link.Facing(t), Faces.Opposite(link.Face));
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Connect(NativeSpan<int> cells, Tile facing, int face)
    {
        var theirs = facing.Ports[face].Voxels;
        for (int port = 0; port < cells.Length; port++)
            cells[port] = facing.First + theirs[port];
    }
}

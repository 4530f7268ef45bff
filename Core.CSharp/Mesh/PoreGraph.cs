namespace Porekin.Core.Mesh;

/// <summary>Each pore voxel's neighbour across each face, for the low-order solvers.</summary>
internal sealed class PoreGraph
{
    public PoreGraph(PoreMesh mesh, Arena arena)
    {
        Mesh = mesh;
        Degree = 2 * mesh.Dimensions;
        Neighbours = arena.Take<int>((long)mesh.Count * Degree);
        var remote = mesh
            .Links.Where(link => link.Kind == LinkKind.Remote)
            .Select(link => (link.Rank, link.Face, Voxels: VoxelsOf(link)))
            .Concat(
                mesh.Wraps.Select(wrap => (wrap.Rank, wrap.Face, Voxels: wrap.Ports.Select(k => mesh.Outer[wrap.Face].Voxels[k])))
            )
            .GroupBy(border => border.Rank)
            .ToArray();
        Halo = new Halo(
            mesh.World,
            mesh.Count,
            [.. remote.Select(peer => PeerOf(peer.Key, [.. peer.SelectMany(border => border.Voxels)]))],
            arena
        );
        mesh.Team.Each(mesh.Tiles.Length, t => ConnectWithin(mesh.Tiles[t]));
        mesh.Team.Each(mesh.Pencils.Length, p => ConnectTiles(mesh.Pencils[p]));

        int ghost = mesh.Count;
        foreach (var (_, face, voxels) in remote.SelectMany(peer => peer))
        {
            foreach (int voxel in voxels)
                Neighbours[(long)voxel * Degree + face] = ghost++;
        }

        if (mesh.Cuts.Count > 0 || !Spacing.IsCubes)
        {
            Apertures = arena.Take<float>(Neighbours.Length);
            Couplings = Spacing.IsCubes ? Apertures : arena.Take<float>(Neighbours.Length);
            mesh.Team.For(Count, SetApertures);
        }
    }

    public PoreMesh Mesh { get; }

    public Halo Halo { get; }

    /// <summary>Faces per voxel.</summary>
    public int Degree { get; }

    /// <summary>By voxel, then face. <see cref="Halo.Missing"/> stands for a wall or the outside.</summary>
    public NativeSpan<int> Neighbours { get; }

    /// <summary>By voxel, then face: the open share where there is a neighbour, else zero. Empty for whole cubes.</summary>
    public NativeSpan<float> Apertures { get; }

    /// <summary>The same over Δ²: the weights of the Laplacian.</summary>
    public NativeSpan<float> Couplings { get; }

    public Spacing Spacing => Mesh.Frame.Spacing;

    public int Count => Mesh.Count;

    [MethodImpl(Hot.Inline)]
    public int Across(int voxel, int face) => Neighbours[(long)voxel * Degree + face];

    /// <summary>That of the walls in and around a tile's cell, in faces.</summary>
    [MethodImpl(Hot.Inline)]
    public float WallArea(Tile tile, int cell)
    {
        if (!tile.CutOf.IsEmpty)
            return tile.IsCut(cell) ? tile.Shapes[tile.CutOf[cell]].WallArea(Spacing.Cubes) : 0;
        int closed = 0;
        for (int face = 0; face < Degree; face++)
            closed += Across(tile.First + cell, face) == Halo.Missing && !Mesh.Frame.IsOutermost(tile.PositionOf(cell), face) ? 1 : 0;
        return closed;
    }

    /// <summary>For each voxel, ghosts too, a bit for each face that is closed.</summary>
    public NativeSpan<byte> WallBits(Arena arena)
    {
        var bits = arena.Take<byte>(Halo.FieldLength);
        foreach (var walls in Mesh.Walls)
        {
            foreach (int voxel in walls.Voxels.Span())
                bits[voxel] |= (byte)(1 << walls.Face);
        }

        var cuts = Mesh.Cuts;
        for (int cut = 0; cut < cuts.Count; cut++)
        {
            for (int face = 0; face < Degree; face++)
                bits[cuts.Voxels[cut]] |= (byte)((cuts.Shapes[cut].Aperture(face) > 0 ? 0 : 1) << face);
        }

        Halo.Exchange(bits);
        return bits;
    }

    private static Halo.Peer PeerOf(int rank, int[] voxels) => new(rank, voxels, voxels.Length);

    private static IEnumerable<int> VoxelsOf(Link link)
    {
        foreach (var (tile, ports) in link.Owner.Tiles.Zip(link.Ports))
        {
            for (int port = ports.First; port < ports.First + ports.Count; port++)
                yield return tile.First + tile.Ports[link.Face].Voxels[port];
        }
    }

    [MethodImpl(Hot.Loop)]
    private void SetApertures(int start, int end)
    {
        var (cuts, missing) = (Mesh.Cuts, Halo.Missing);
        for (long k = (long)start * Degree; k < (long)end * Degree; k++)
            Apertures[k] = Neighbours[k] == missing ? 0 : 1;
        for (int cut = cuts.IndexFrom(start), last = cuts.IndexFrom(end); cut < last; cut++)
        {
            for (int face = 0; face < Degree; face++)
                Apertures[(long)cuts.Voxels[cut] * Degree + face] *= cuts.Shapes[cut].Aperture(face);
        }

        for (long k = (long)start * Degree; !Spacing.IsCubes && k < (long)end * Degree; k++)
            Couplings[k] = Apertures[k] * Spacing.Coupling((int)(k % Degree));
    }

    [MethodImpl(Hot.Loop)]
    private void ConnectWithin(Tile tile)
    {
        int dimensions = Degree / 2;
        var neighbours = Neighbours.Slice((long)tile.First * Degree, tile.Count * Degree);
        Span<int> latest = stackalloc int[Tracks.Count(dimensions)];

        // Walking forwards, the latest voxel on a track is the low neighbour; walking backwards, the high one.
        for (int high = 0; high < 2; high++)
        {
            latest.Fill(Halo.Missing);
            for (int step = 0; step < tile.Count; step++)
            {
                int voxel = high == 0 ? step : tile.Count - 1 - step;
                for (int axis = 0, face = high; axis < dimensions; axis++, face += 2)
                {
                    ref int last = ref latest[(int)Tracks.Along(axis, tile.Positions[voxel], dimensions)];
                    neighbours[voxel * Degree + face] = (tile.Open[voxel] >> face & 1) != 0 ? last : Halo.Missing;
                    last = tile.First + voxel;
                }
            }
        }
    }

    private void ConnectTiles(Pencil pencil)
    {
        foreach (var link in pencil.Links.Where(link => link.Twin is not null))
        {
            for (int t = 0; t < pencil.Tiles.Length; t++)
            {
                if (link.Ports[t].Count > 0)
                    Connect(pencil.Tiles[t], link.Face, link.Facing(t));
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Connect(Tile tile, int face, Tile facing)
    {
        var (own, theirs) = (tile.Ports[face].Voxels, facing.Ports[Faces.Opposite(face)].Voxels);
        for (int port = 0; port < own.Length; port++)
            Neighbours[(long)(tile.First + own[port]) * Degree + face] = facing.First + theirs[port];
    }
}

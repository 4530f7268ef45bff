using Porekin.Core.Surface;

namespace Porekin.Core.Mesh;

/// <summary>One rank's pore voxels, cut into tiles and pencils, with their walls and their links to other ranks.</summary>
internal sealed class PoreMesh : IDisposable
{
    private readonly Arena arena = new();

    /// <summary>Fits the space's surface, if it has one, and cuts the voxels with it. Every rank does this.</summary>
    public PoreMesh(PoreSpace space, Team team, Tiling? tiling = null)
        : this(space, team, tiling, space.Surface is { } source ? SmoothSurface.Of(space, source, team) : null, null) { }

    private PoreMesh(PoreSpace space, Team team, Tiling? tiling, SmoothSurface? surface, PoreMask? unswept)
    {
        using var scratch = new Arena();
        var (frame, partition, world) = (space.Frame, space.Partition, space.World);
        Frame = frame;
        Partition = partition;
        World = world;
        Team = team;
        Surface = surface;
        Box = space.Own;
        Tiling = tiling ?? Tiling.For(frame, partition.Grid, (int)world.Max(team.Size));
        Grid = Tiling.Grid(Box);
        Tiles = BuildTiles(space, unswept, scratch);
        Surface?.ForgetPhases();
        foreach (var tile in Tiles)
        {
            tile.First = Count;
            Count = checked(Count + tile.Count);
        }

        Pencils = new Pencil[Grid.Y * Grid.Z];
        for (int p = 0; p < Pencils.Length; p++)
        {
            var row = Tiles[(p * Grid.X)..((p + 1) * Grid.X)];
            Pencils[p] = new Pencil(p, row[0].Box.Union(row[^1].Box), row);
        }

        foreach (var pencil in Pencils)
        {
            LinkAlong(pencil);
            LinkAcross(pencil);
            LinkToSurface(pencil);
        }

        PairPeriodicFaces();

        foreach (var contact in partition.Contacts(world.Rank))
            LinkToRank(contact);

        Cuts = CutCells.Collect(Tiles, arena, team);
        Walls = Surface is not null
            ? []
            : [.. Enumerable.Range(0, 2 * frame.Dimensions).Select(face => Boundary.Collect(Tiles, face, true, arena, team))];
        Tile[] Touching(int face) => Array.FindAll(Tiles, tile => !tile.Box.Intersect(frame.Bounds.Layer(face)).IsEmpty);
        Outer =
        [
            .. Enumerable
                .Range(0, 2 * frame.Dimensions)
                .Select(face => Boundary.Collect(Touching(face), face, false, arena, team)),
        ];
        foreach (var boundary in Cuts.Count > 0 ? Outer : [])
            boundary.Apertures = Cuts.AperturesOf(boundary, arena);
        Wraps =
        [
            .. partition
                .Wraps(world.Rank, frame.IsPeriodic)
                .Where(wrap => wrap.Rank != world.Rank)
                .Select(wrap => Wrap.Of(wrap, Touching(wrap.Face))),
        ];
    }

    public Frame Frame { get; }

    public Partition Partition { get; }

    public World World { get; }

    public Team Team { get; }

    public Box Box { get; }

    public Tiling Tiling { get; }

    /// <summary>The number of tiles along each axis.</summary>
    public Int3 Grid { get; }

    public Tile[] Tiles { get; }

    public Pencil[] Pencils { get; }

    /// <summary>Those to other ranks come last, grouped by rank, in the order that the other rank has them.</summary>
    public List<Link> Links { get; } = [];

    /// <summary>Null if walls are the faces of the voxels.</summary>
    public SmoothSurface? Surface { get; }

    public CutCells Cuts { get; }

    /// <summary>By face. Empty with smooth walls.</summary>
    public Boundary[] Walls { get; }

    /// <summary>By face.</summary>
    public Boundary[] Outer { get; }

    /// <summary>In rank order.</summary>
    public Wrap[] Wraps { get; }

    public Boundary[] MirrorEnds => Frame.IsPeriodic(Frame.FlowAxis) ? [] : Outer[..2];

    /// <summary>This rank's voxels that hold gas.</summary>
    public int Count { get; }

    /// <summary>How many times a cell of another rank lies across a face of one of these.</summary>
    public int GhostCount =>
        Links
            .Where(link => link.Kind == LinkKind.Remote)
            .Sum(link => Enumerable.Range(0, Grid.X).Sum(step => (int)link.LinesAt(step).Length))
        + Wraps.Sum(wrap => wrap.Ports.Length);

    public int Dimensions => Frame.Dimensions;

    /// <summary>The voxels of another mask on the same tiles, for a <see cref="PoreGraph"/>. It cannot be swept.</summary>
    public PoreMesh Alongside(PoreSpace space, PoreMask mask) => new(space, Team, Tiling, null, mask);

    /// <summary>Where a sweep stores what leaves through a face of the domain. In a <see cref="Wrap"/> it waits there to be swapped.</summary>
    [MethodImpl(Hot.Inline)]
    public int ReturnFace(int face) => WrapsWithin(Faces.Axis(face)) ? Faces.Opposite(face) : face;

    /// <summary>The total over all ranks of what each range of cells gives.</summary>
    public double Sum(Func<int, int, double> ofCells) => World.Sum(Team.Sum(Count, ofCells));

    public void Dispose()
    {
        arena.Dispose();
        Surface?.Dispose();
    }

    private bool WrapsWithin(int axis) => Frame.IsPeriodic(axis) && Box.Size[axis] == Frame.Size[axis];

    private Tile[] BuildTiles(PoreSpace space, PoreMask? unswept, Arena scratch)
    {
        ITileCells Cells() =>
            Surface is null
                ? new WholeVoxels(unswept ?? space.Mask, Dimensions) { IsSwept = unswept is null }
                : new TileCutter(Surface, Tiling.Size);
        var tiles = new Tile[Grid.Volume];
        var builders = new TileBuilder?[Team.Size];
        Team.EachOnThread(tiles.Length, (t, thread) =>
            tiles[t] = (builders[thread] ??= new TileBuilder(Frame, Cells(), Tiling.Size, arena, scratch)).Build(
                Tiling.Tile(Box, t)
            )
        );
        return tiles;
    }

    /// <summary>A pencil is its own neighbour along x, where each tile hands its lines to the next.</summary>
    private void LinkAlong(Pencil pencil)
    {
        var box = pencil.Box;
        Link.Pair(
            AddLink(pencil, Faces.Of(0, true), LinkKind.Local, box.With(0, box.Start.X, box.End.X - 1)),
            AddLink(pencil, Faces.Of(0, false), LinkKind.Local, box.With(0, box.Start.X + 1, box.End.X))
        );
    }

    private void LinkAcross(Pencil low)
    {
        for (int axis = 1; axis < Dimensions; axis++)
        {
            if (low.Box.End[axis] == Box.End[axis])
                continue;
            var high = Pencils[low.Index + (axis == 1 ? 1 : Grid.Y)];
            Link.Pair(
                AddLink(low, Faces.Of(axis, true), LinkKind.Local, low.Box),
                AddLink(high, Faces.Of(axis, false), LinkKind.Local, high.Box)
            );
        }
    }

    private void LinkToSurface(Pencil pencil)
    {
        for (int face = 0; face < 2 * Dimensions; face++)
        {
            if (pencil.Box.Intersect(Frame.Bounds.Layer(face)) is { IsEmpty: false } layer)
                AddLink(pencil, face, LinkKind.Lagged, layer);
        }
    }

    /// <summary>The links of opposite faces were added in the same order of pencils.</summary>
    private void PairPeriodicFaces()
    {
        IEnumerable<Link> In(int face) => Links.Where(link => link.Kind == LinkKind.Lagged && link.Face == face);
        foreach (int axis in Enumerable.Range(0, Dimensions).Where(WrapsWithin))
        {
            foreach (var (low, high) in In(Faces.Of(axis, false)).Zip(In(Faces.Of(axis, true))))
                Link.Pair(low, high);
        }
    }

    private Link AddLink(Pencil pencil, int face, LinkKind kind, Box extent) =>
        Register(new Link(pencil, face, kind, extent, arena));

    /// <summary>The ranks share one grid of tiles, so each of these tiles faces one of theirs.</summary>
    private void LinkToRank(Partition.Contact contact)
    {
        foreach (var pencil in Pencils)
        {
            if (pencil.Box.Intersect(contact.Layer) is { IsEmpty: false } shared)
                Register(new Link(pencil, contact.Face, LinkKind.Remote, shared, arena) { Rank = contact.Rank });
        }
    }

    private Link Register(Link link)
    {
        Links.Add(link);
        link.Owner.Links.Add(link);
        return link;
    }
}

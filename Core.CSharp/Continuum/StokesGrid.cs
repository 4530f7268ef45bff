using Porekin.Core.LowOrder;
using Porekin.Core.Surface;

namespace Porekin.Core.Continuum;

/// <summary>
/// A staggered grid for Stokes flow past a smooth surface, or with none, between the voxels' faces. A voxel holds the velocities through its three low faces, where
/// they are passages. A link between two velocities that meets the wall at the fraction t of its length pulls towards
/// rest with the weight 1/t. The faces in a mirror end stand for half a voxel, and those of the outlet are kept apart.
/// </summary>
internal sealed class StokesGrid
{
    /// <summary>
    /// How much of the volume that a cut link loses is taken from its velocity's weight. With none, narrow pores read high, and
    /// with all of it, low. The first suits walls that are placed to a part of a voxel, and the second those through the voxels.
    /// </summary>
    private const float ExactShrinkage = 0.45f,
        VoxelShrinkage = 0.55f;

    /// <summary>The bit for a cell's face in the outlet, after those for its low faces.</summary>
    private const int AtOutlet = 3;

    private readonly SmoothSurface? surface;
    private readonly Frame frame;
    private readonly NativeSpan<byte> unknowns;
    private readonly bool hasEnds;
    private readonly float shrinkage;

    public StokesGrid(PoreGraph graph, SmoothSurface? surface, Arena arena)
    {
        Graph = graph;
        this.surface = surface;
        shrinkage = surface is ScanSurface ? ExactShrinkage : VoxelShrinkage;
        var mesh = graph.Mesh;
        frame = mesh.Frame;
        hasEnds = mesh.MirrorEnds.Length > 0;
        Inlet = hasEnds ? mesh.MirrorEnds[0] : new VoxelList(default);
        Outlet = hasEnds ? mesh.MirrorEnds[1] : new VoxelList(default);
        unknowns = arena.Take<byte>(graph.Halo.FieldLength);
        (Shares, Diagonal) = (new Triples<ushort>(graph.Halo, arena), new Triples<float>(graph.Halo, arena));
        OutletFaces = new Node[Outlet.Count];

        mesh.Team.Each(mesh.Tiles.Length, t => FindUnknowns(mesh.Tiles[t]));
        graph.Halo.Exchange(unknowns);
        graph.ForTiles(Assemble);
        Shares.Exchange();
        Viscous = new ViscousOperator(graph, Diagonal, arena);
    }

    public PoreGraph Graph { get; }

    public VoxelList Inlet { get; }

    public VoxelList Outlet { get; }

    /// <summary>What each velocity counts for in the divergence, the force and the flux alike. Over Δ it is the velocity's weight. Zero where there is none.</summary>
    public Triples<ushort> Shares { get; }

    /// <summary>Of −Δ as the multigrid has it: with whole links in the inlet, and each outlet face tied to the one before it.</summary>
    public Triples<float> Diagonal { get; }

    public ViscousOperator Viscous { get; }

    /// <summary>In the order of <see cref="Outlet"/>.</summary>
    public Node[] OutletFaces { get; }

    [MethodImpl(Hot.Inline)]
    public bool HasVelocity(int voxel, int axis) => (unknowns[voxel] >> axis & 1) != 0;

    [MethodImpl(Hot.Inline)]
    public bool HasOutflow(int voxel) => HasVelocity(voxel, AtOutlet);

    private void Assemble(TileGraph view)
    {
        var tile = view.Tile;
        var around = surface?.Lattice.Around(tile.Box, 1) ?? default;
        var block = surface?.NodesOf(around) ?? default;
        using var levels = new Rented<float>((int)block.Size.Volume);
        if (!block.IsEmpty)
            surface?.ReadNodes(around, levels.Span);
        Assemble(tile, view.Neighbours(), block, levels.Span);
    }

    [MethodImpl(Hot.Loop)]
    private void FindUnknowns(Tile tile)
    {
        for (int i = 0; i < tile.Count; i++)
        {
            var at = tile.PositionOf(i);
            int passages = tile.IsCut(i) ? tile.Shapes[tile.CutOf[i]].Passages : ~0,
                outlet = Faces.Of(Frame.FlowAxis, true),
                bits = hasEnds && frame.IsOutermost(at, outlet) ? (passages >> outlet & 1) << AtOutlet : 0;
            for (int axis = 0; axis < Graph.Degree / 2; axis++)
            {
                int low = Faces.Of(axis, false);
                bool leadsOn =
                    (tile.Joined[i] >> low & 1) != 0 || (axis == Frame.FlowAxis && hasEnds && frame.IsOutermost(at, low));
                bits |= leadsOn ? (passages >> low & 1) << axis : 0;
            }

            unknowns[tile.First + i] = (byte)bits;
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Assemble(Tile tile, ByFace<int> neighbours, Box block, ReadOnlySpan<float> levels)
    {
        var around = default(InlineArray6<int>);
        for (int i = 0, voxel = tile.First; i < tile.Count; i++, voxel++)
        {
            var at = tile.PositionOf(i);
            for (int face = 0; face < Graph.Degree; face++)
                around[face] = neighbours[i, face];
            float outletDrag = 0;
            if (HasOutflow(voxel))
            {
                var outlet = NodeAt(voxel, around, at, AtOutlet, GeometryOf(tile, i, around, AtOutlet, block, levels));
                outletDrag = (OutletFaces[Outlet.IndexFrom(voxel)] = outlet).Drag;
            }

            for (int axis = 0; axis < Graph.Degree / 2; axis++)
            {
                if (!HasVelocity(voxel, axis))
                    continue;
                var node = NodeAt(voxel, around, at, axis, GeometryOf(tile, i, around, axis, block, levels));
                Shares.Set(voxel, axis, node.Share);
                Diagonal.Set(voxel, axis, node.Drag + (axis == Frame.FlowAxis ? outletDrag : 0) + node.Neighbours);
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private FaceGeometry GeometryOf(
        Tile tile,
        int cell,
        ReadOnlySpan<int> around,
        int unknown,
        Box block,
        ReadOnlySpan<float> levels
    )
    {
        var at = tile.PositionOf(cell);
        int axis = unknown == AtOutlet ? Frame.FlowAxis : unknown,
            own = Faces.Of(axis, unknown == AtOutlet),
            closed = 0;
        if (surface is not null)
        {
            var strides = new Int3(1, block.Stride(1), block.Stride(2));
            int centre = block.IndexOf(surface.CentreOf(at)) + Faces.Sign(own) * strides[axis];
            return FaceGeometry.OnSurface(levels, centre, strides, axis, Graph.Degree, tile.ApertureOf(cell, own));
        }

        for (int face = 0; face < Graph.Degree; face++)
        {
            bool isOpen = Faces.Axis(face) == axis || frame.IsMirrored(at, face) || HasVelocity(around[face], unknown);
            closed |= (isOpen ? 0 : 1) << face;
        }

        return FaceGeometry.BetweenVoxels(closed);
    }

    /// <summary>The velocity in a cell's low face along an axis, or in its outlet face.</summary>
    [MethodImpl(Hot.Loop)]
    private Node NodeAt(int voxel, ReadOnlySpan<int> around, Int3 at, int unknown, FaceGeometry geometry)
    {
        int axis = unknown == AtOutlet ? Frame.FlowAxis : unknown;
        bool inEnd = unknown == AtOutlet || (hasEnds && axis == Frame.FlowAxis && at.X == 0);
        var throat = surface?.KeepsThroats == false ? Throat.None : Throat.In(geometry, axis, Graph.Degree / 2, Graph.Spacing);
        float drag = (inEnd ? 0.5f : 1) * throat.Drag,
            neighbours = 0,
            share = throat.Share;
        for (int face = 0; face < Graph.Degree; face++)
        {
            int along = Faces.Axis(face);
            float coupling = (inEnd && along != axis ? 0.5f : 1) * Graph.Spacing.Coupling(face);
            if (HasVelocity(around[face], unknown) && !(unknown == AtOutlet && along == axis))
            {
                // A thin wall between two velocities drags as any other. The link stands for a part of that.
                neighbours += Graph.Spacing.Coupling(face);
                drag += along == axis || throat.Spans(along) ? 0 : coupling * (1 / (geometry.WallTowards(face) ?? 1) - 1);
                continue;
            }

            // The flow is its own reflection in a mirror. Across a side it is even, and across an end only the flow along x is.
            bool isMirrored = frame.IsMirrored(at, face);
            if (along != axis && (isMirrored || throat.Spans(along)))
            {
                drag += isMirrored && along == Frame.FlowAxis ? 2 : 0;
                continue;
            }

            // The link between the outlet's face and the one before it is the system's own, and none leads out of an end.
            bool isHigh = Faces.IsHigh(face);
            if (
                along == Frame.FlowAxis
                && (unknown == AtOutlet ? isHigh || HasVelocity(voxel, axis) : isMirrored && (!isHigh || HasOutflow(voxel)))
            )
                continue;

            // Where there is gas beyond but no velocity, a face is closed in between.
            float reach = geometry.WallTowards(face) ?? (along == axis ? 1 : 0.5f);
            drag += coupling / reach;
            share *= 1 - shrinkage * (1 - reach) / 2;
        }

        return new Node(share, drag, neighbours);
    }

    /// <summary>A velocity's share, the drag of the walls on it, and its links to others of its kind.</summary>
    public readonly record struct Node(float Share, float Drag, float Neighbours);
}

using Porekin.Core.LowOrder;
using Porekin.Core.Multigrid;
using Porekin.Core.Surface;

namespace Porekin.Core.Continuum;

/// <summary>
/// A staggered grid for Stokes flow past a smooth surface. A voxel holds the velocities through its three low faces, where a
/// face's centre is in the gas. A link between two velocities that meets the wall at the fraction t of its length pulls towards
/// rest with the weight 1/t. The faces in a mirror end stand for half a voxel, and those of the outlet are kept apart.
/// </summary>
internal sealed class StokesGrid
{
    /// <summary>
    /// How much of the volume that a cut link loses is taken from its velocity's weight. With none, narrow pores read high, and
    /// with all of it, low.
    /// </summary>
    private const float Shrinkage = 0.55f;

    private const float NearestWall = 0.01f;

    /// <summary>The bit for a cell's face in the outlet, after those for its low faces.</summary>
    private const int AtOutlet = 3;

    private readonly SmoothSurface surface;
    private readonly NativeSpan<byte> unknowns;
    private readonly NativeSpan<Quad> leak;
    private readonly bool hasEnds;

    public StokesGrid(PoreGraph graph, SmoothSurface surface, Arena arena)
    {
        using var scratch = new Arena();
        Graph = graph;
        this.surface = surface;
        var mesh = graph.Mesh;
        hasEnds = mesh.MirrorEnds.Length > 0;
        Inlet = hasEnds ? mesh.MirrorEnds[0] : new VoxelList(default);
        Outlet = hasEnds ? mesh.MirrorEnds[1] : new VoxelList(default);
        unknowns = arena.Take<byte>(graph.Halo.FieldLength);
        Weights = arena.Take<Quad>(graph.Halo.FieldLength);
        Diagonal = arena.Take<Quad>(graph.Halo.FieldLength);
        leak = scratch.Take<Quad>(graph.Count);
        OutletFaces = new Node[Outlet.Count];

        ForTiles(FindUnknowns);
        graph.Halo.Exchange(unknowns);
        ForTiles(Assemble);
        graph.Halo.Exchange(Weights);
        Viscous = new ViscousOperator(graph, Diagonal, leak, arena);
    }

    private delegate void TileWork(Tile tile, Box block, ReadOnlySpan<float> levels);

    public PoreGraph Graph { get; }

    public VoxelList Inlet { get; }

    public VoxelList Outlet { get; }

    /// <summary>What each velocity counts for in the divergence, the force and the flux alike, over Δ . Zero where there is none.</summary>
    public NativeSpan<Quad> Weights { get; }

    /// <summary>Of −Δ as the multigrid has it: with whole links in the inlet, and each outlet face tied to the one before it.</summary>
    public NativeSpan<Quad> Diagonal { get; }

    public ViscousOperator Viscous { get; }

    /// <summary>In the order of <see cref="Outlet"/>.</summary>
    public Node[] OutletFaces { get; }

    [MethodImpl(Hot.Inline)]
    public bool HasVelocity(int voxel, int axis) => (unknowns[voxel] >> axis & 1) != 0;

    [MethodImpl(Hot.Inline)]
    public bool HasOutflow(int voxel) => HasVelocity(voxel, AtOutlet);

    private void ForTiles(TileWork work) => Graph.Mesh.Team.Each(Graph.Mesh.Tiles.Length, t =>
        {
            var tile = Graph.Mesh.Tiles[t];
            if (tile.Count == 0)
                return;
            var block = surface.Lattice.Around(tile.Box, 2);
            using var levels = new Rented<float>((int)block.Size.Volume);
            surface.Read(block, levels.Span);
            work(tile, block, levels.Span);
        });

    [MethodImpl(Hot.Loop)]
    private void FindUnknowns(Tile tile, Box block, ReadOnlySpan<float> levels)
    {
        ReadOnlySpan<int> strides = [1, block.Stride(1), block.Stride(2)];
        for (int i = 0; i < tile.Count; i++)
        {
            var at = tile.PositionOf(i);
            int centre = block.IndexOf(at),
                bits = 0;
            for (int axis = 0; axis < Graph.Degree / 2; axis++)
            {
                int low = Faces.Of(axis, false);
                bool isOpen =
                    Graph.Across(tile.First + i, low) != Graph.Halo.Missing
                    || (axis == Frame.FlowAxis && IsOpenEnd(tile, i, at, low));
                bits |= (isOpen && levels[centre] + levels[centre - strides[axis]] > 0 ? 1 : 0) << axis;
            }

            bits |=
                (levels[centre] + levels[centre + 1] > 0 && IsOpenEnd(tile, i, at, Faces.Of(Frame.FlowAxis, true)) ? 1 : 0)
                << AtOutlet;
            unknowns[tile.First + i] = (byte)bits;
        }
    }

    [MethodImpl(Hot.Inline)]
    private bool IsOpenEnd(Tile tile, int voxel, Int3 at, int face) =>
        hasEnds && IsOutermost(at, face) && (!tile.IsCut(voxel) || tile.Shapes[tile.CutOf[voxel]].Aperture(face) > 0);

    [MethodImpl(Hot.Inline)]
    private bool IsOutermost(Int3 at, int face) =>
        at[Faces.Axis(face)] == (Faces.IsHigh(face) ? Graph.Mesh.Frame.Size[Faces.Axis(face)] - 1 : 0);

    [MethodImpl(Hot.Loop)]
    private void Assemble(Tile tile, Box block, ReadOnlySpan<float> levels)
    {
        var strides = new Int3(1, block.Stride(1), block.Stride(2));
        for (int i = 0, voxel = tile.First; i < tile.Count; i++, voxel++)
        {
            var at = tile.PositionOf(i);
            float outletDrag = 0;
            if (HasOutflow(voxel))
            {
                var outlet = OutletFaces[Outlet.IndexFrom(voxel)] = NodeAt(
                    voxel,
                    at,
                    AtOutlet,
                    levels,
                    block.IndexOf(at) + 1,
                    strides
                );
                outletDrag = outlet.Drag;
            }

            for (int axis = 0; axis < Graph.Degree / 2; axis++)
            {
                if (!HasVelocity(voxel, axis))
                    continue;
                var node = NodeAt(voxel, at, axis, levels, block.IndexOf(at), strides);
                float drag = node.Drag + (axis == Frame.FlowAxis ? outletDrag : 0);
                Weights.As<float>()[Quad.Velocity(voxel, axis)] = node.Weight;
                leak.As<float>()[Quad.Velocity(voxel, axis)] = drag;
                Diagonal.As<float>()[Quad.Velocity(voxel, axis)] = drag + node.Neighbours;
            }
        }
    }

    /// <summary>The velocity in a cell's low face along an axis, or in its outlet face. The level there is between two centres.</summary>
    [MethodImpl(Hot.Inline)]
    private Node NodeAt(int voxel, Int3 at, int unknown, ReadOnlySpan<float> levels, int centre, Int3 strides)
    {
        int axis = unknown == AtOutlet ? Frame.FlowAxis : unknown,
            behind = centre - strides[axis];
        bool inEnd = unknown == AtOutlet || (hasEnds && axis == Frame.FlowAxis && at.X == 0);
        float level = levels[centre] + levels[behind],
            drag = 0,
            neighbours = 0,
            weight = Graph.Spacing.Rate(axis);
        for (int face = 0; face < Graph.Degree; face++)
        {
            int along = Faces.Axis(face),
                step = Faces.Sign(face) * strides[along];
            if (HasVelocity(Graph.Across(voxel, face), unknown) && !(unknown == AtOutlet && along == axis))
            {
                neighbours += Graph.Spacing.Coupling(face);
                continue;
            }

            // The flow is its own reflection in a mirror. Across a side it is even, and across an end only the flow along x is.
            bool isMirrored = IsOutermost(at, face) && !Graph.Mesh.Frame.IsPeriodic(along);
            if (along != axis && isMirrored)
            {
                drag += along == Frame.FlowAxis ? 2 : 0;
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
            float beyond = levels[centre + step] + levels[behind + step],
                reach = beyond <= 0 ? Math.Max(level / (level - beyond), NearestWall)
                : along == axis ? 1
                : 0.5f;
            drag += (inEnd && along != axis ? 0.5f : 1) * Graph.Spacing.Coupling(face) / reach;
            weight *= 1 - Shrinkage * (1 - reach) / 2;
        }

        return new Node(weight, drag, neighbours);
    }

    /// <summary>A velocity's weight, the drag of the walls on it, and its links to others of its kind.</summary>
    public readonly record struct Node(float Weight, float Drag, float Neighbours);
}

using Porekin.Core.Multigrid;
using Porekin.Core.Physics;

namespace Porekin.Core.LowOrder;

/// <summary>The viscous operator of the low-order model. A face that is closed, or lies in a side or a mirror end, has no unknown.</summary>
internal sealed class SlipWalls
{
    private readonly PoreGraph graph;
    private readonly NativeSpan<byte> open,
        walls;
    private readonly NativeSpan<float> cutDrag;
    private readonly float slipLength;

    private SlipWalls(PoreGraph graph, NativeSpan<byte> walls, float slipLength, Arena scratch)
    {
        this.graph = graph;
        this.walls = walls;
        this.slipLength = slipLength;
        open = scratch.Take<byte>(graph.Halo.FieldLength);
        cutDrag = scratch.Take<float>(graph.Halo.FieldLength);
        graph.Mesh.Team.For(graph.Count, Survey);
        graph.Halo.Exchange(open);
        graph.Halo.Exchange(cutDrag);
    }

    /// <summary><paramref name="walls"/> has a bit for each closed face of each voxel.</summary>
    public static ViscousOperator Operator(PoreGraph graph, NativeSpan<byte> walls, WallTraits kind, float slip, Arena arena)
    {
        using var scratch = new Arena();
        var assembly = new SlipWalls(graph, walls, slip, scratch);
        var (diagonal, leak) = (arena.Take<Quad>(graph.Halo.FieldLength), scratch.Take<Quad>(graph.Count));
        graph.Mesh.Team.For(graph.Count, (from, to) => assembly.Assemble(kind, diagonal.As<float>(), leak.As<float>(), from, to));
        return new ViscousOperator(graph, diagonal, leak, arena);
    }

    [MethodImpl(Hot.Inline)]
    private static bool Has(int bits, int face) => (bits >> face & 1) != 0;

    [MethodImpl(Hot.Loop)]
    private void Survey(int start, int end)
    {
        for (int i = start; i < end; i++)
        {
            for (int face = 0; face < graph.Degree; face++)
                open[i] |= (byte)((graph.Across(i, face) == graph.Halo.Missing ? 0 : 1) << face);
        }

        var cuts = graph.Mesh.Cuts;
        for (int cut = cuts.IndexFrom(start), last = cuts.IndexFrom(end); cut < last; cut++)
        {
            ref var shape = ref cuts.Shapes[cut];
            float area = shape.WallArea(graph.Spacing),
                thickness = area > 0 ? shape.WallArea(Spacing.Cubes) / area : 1;
            cutDrag[cuts.Voxels[cut]] = area / (thickness * shape.Volume / 2 + slipLength);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Assemble(WallTraits kind, NativeSpan<float> diagonal, NativeSpan<float> leak, int start, int end)
    {
        float ofStep = kind.StepDrag;
        Span<float> couplings = stackalloc float[Faces.Count],
            ofWall = stackalloc float[Faces.Count];
        for (int face = 0; face < Faces.Count; face++)
        {
            couplings[face] = graph.Spacing.Coupling(face);
            ofWall[face] = kind.FaceDrag / (0.5f + slipLength * graph.Spacing.Rate(Faces.Axis(face)));
        }

        for (int i = start; i < end; i++)
        {
            for (int axis = 0; axis < graph.Degree / 2; axis++)
            {
                int low = Faces.Of(axis, false),
                    behind = graph.Across(i, low);
                if (!Has(open[i], low))
                    continue;

                // At a side or a mirror end the flow is its own reflection: even components feel no drag, odd ones vanish.
                float drag = (cutDrag[i] + cutDrag[behind]) / 2,
                    edges = 0;
                for (int face = 0; face < graph.Degree; face++)
                {
                    if (Has(open[graph.Across(i, face)], low))
                        edges += couplings[face];
                    else if (Faces.Axis(face) == axis)
                        drag += couplings[face] * (
                            Has(walls[face == low ? behind : i], face) ? ofStep
                            : axis == Frame.FlowAxis ? 0
                            : 1);
                    else if (Has(walls[i] | walls[behind], face))
                        drag += couplings[face] * (Has(walls[i] & walls[behind], face) ? ofWall[face] : ofStep);
                    else if (Faces.Axis(face) == Frame.FlowAxis)
                        drag += 2;
                }

                leak[Quad.Velocity(i, axis)] = drag;
                diagonal[Quad.Velocity(i, axis)] = drag + edges;
            }
        }
    }
}

using Porekin.Core.Geometry;
using Porekin.Core.Memory;
using Porekin.Core.Mesh;
using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>
/// −Δu with slip at walls, on a staggered grid: a voxel holds the velocities through its three low faces. A face that
/// is a wall, or lies in a side or a mirror end, has no unknown.
/// </summary>
internal sealed class ViscousOperator
{
    private readonly PoreGraph graph;
    private readonly Multigrid<Quad> multigrid;

    /// <summary><paramref name="friction"/> is the drag of a wall half a voxel away, over the viscosity.</summary>
    public ViscousOperator(PoreGraph graph, NativeSpan<byte> walls, float friction, Arena arena)
    {
        this.graph = graph;
        using var scratch = new Arena();
        var open = scratch.Take<byte>(graph.Halo.FieldLength);
        var mesh = graph.Mesh;
        mesh.Team.For(graph.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                for (int face = 0; face < graph.Degree; face++)
                    open[i] |= (byte)((graph.Across(i, face) == graph.Halo.Missing ? 0 : 1) << face);
            }
        });
        graph.Halo.Exchange(open);

        var (diagonal, leak) = (arena.Take<Quad>(graph.Halo.FieldLength), scratch.Take<Quad>(graph.Count));
        mesh.Team.For(graph.Count, (start, end) =>
            Assemble(open, walls, friction, diagonal.As<float>(), leak.As<float>(), start, end)
        );
        multigrid = Multigrid<Quad>.Build(VoxelLaplacian.Of(graph, diagonal, leak, default, scratch), mesh.Team, arena, scratch);
    }

    /// <summary>One multigrid cycle. It stands in for the exact inverse everywhere, so the flow it gives still conserves mass.</summary>
    public void Invert(NativeSpan<Quad> force, NativeSpan<Quad> velocity)
    {
        multigrid.Solve(force, velocity, 1);
        graph.Halo.Exchange(velocity);
    }

    [MethodImpl(Hot.Loop)]
    private void Assemble(
        NativeSpan<byte> open,
        NativeSpan<byte> walls,
        float friction,
        NativeSpan<float> diagonal,
        NativeSpan<float> leak,
        int start,
        int end
    )
    {
        for (int i = start; i < end; i++)
        {
            for (int axis = 0; axis < graph.Degree / 2; axis++)
            {
                int low = Faces.Of(axis, false),
                    behind = graph.Across(i, low),
                    edges = 0;
                if (!Has(open[i], low))
                    continue;

                // At a side or a mirror end the flow is its own reflection: even components feel no drag, odd ones vanish.
                float drag = 0;
                for (int face = 0; face < graph.Degree; face++)
                {
                    if (Has(open[graph.Across(i, face)], low))
                        edges++;
                    else if (Faces.Axis(face) == axis)
                        drag += axis == Frame.FlowAxis && !Has(walls[face == low ? behind : i], face) ? 0 : 1;
                    else if (Has(walls[i] | walls[behind], face))
                        drag += Has(walls[i] & walls[behind], face) ? friction : 1;
                    else if (Faces.Axis(face) == Frame.FlowAxis)
                        drag += 2;
                }

                (leak[Quad.Velocity(i, axis)], diagonal[Quad.Velocity(i, axis)]) = (drag, drag + edges);
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static bool Has(int bits, int face) => (bits >> face & 1) != 0;
}

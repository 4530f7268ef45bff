using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>
/// Damps what zigzags across the flow from voxel to voxel. In thick gas the diamond scheme resists such a pattern far
/// more than a staggered grid does, so without this the Stokes correction overshoots it by a factor of about ν².
/// </summary>
internal sealed class TransverseFilter(PoreGraph graph, NativeSpan<byte> walls)
{
    private const float Strength = 0.85f;

    /// <summary>Smooths each velocity component along the other axes. Returns whichever of the two fields has the result.</summary>
    public NativeSpan<Quad> Apply(NativeSpan<Quad> field, NativeSpan<Quad> spare)
    {
        for (int axis = 0; axis < graph.Degree / 2; axis++)
        {
            graph.Halo.Exchange(field);
            graph.Mesh.Team.For(graph.Count, (start, end) => Smooth(field, spare, axis, start, end));
            (field, spare) = (spare, field);
        }

        return field;
    }

    [MethodImpl(Hot.Loop)]
    private void Smooth(NativeSpan<Quad> from, NativeSpan<Quad> to, int axis, int start, int end)
    {
        var weight = Quad.All(Strength / 4) * new Quad(0, axis == 0 ? 0 : 1, axis == 1 ? 0 : 1, axis == 2 ? 0 : 1);
        var (neighbours, degree, missing) = (graph.Neighbours, graph.Degree, graph.Halo.Missing);
        float surfaceReflection = axis == Frame.FlowAxis ? -1 : 1;
        for (int i = start; i < end; i++)
        {
            int low = neighbours[(long)i * degree + 2 * axis],
                high = neighbours[(long)i * degree + 2 * axis + 1];
            int closed = (low == missing ? 1 : 0) + (high == missing ? 1 : 0),
                solid = int.PopCount(walls[i] >> 2 * axis & 3);
            float own = (closed - solid) * surfaceReflection - 2;
            to[i] = from[i] + weight * (from[low] + from[high] + Quad.All(own) * from[i]);
        }
    }
}

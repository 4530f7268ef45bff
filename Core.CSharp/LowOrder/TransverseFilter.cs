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
            graph.ForTiles(tile => Smooth(tile, field, tile.Of(spare), axis));
            (field, spare) = (spare, field);
        }

        return field;
    }

    [MethodImpl(Hot.Loop)]
    private void Smooth(TileGraph tile, NativeSpan<Quad> field, NativeSpan<Quad> to, int axis)
    {
        var weight = Quad.All(Strength / 4) * new Quad(0, axis == 0 ? 0 : 1, axis == 1 ? 0 : 1, axis == 2 ? 0 : 1);
        var (from, spread, joined, closed) = (tile.Of(field), tile.Spread(field), tile.Tile.Joined, tile.Of(walls));
        var (low, high) = (tile.Across.Of(Faces.Of(axis, false)), tile.Across.Of(Faces.Of(axis, true)));
        float surfaceReflection = axis == Frame.FlowAxis ? -1 : 1;
        for (int i = 0; i < to.Length; i++)
        {
            float own = int.PopCount(~(joined[i] | closed[i]) >> 2 * axis & 3) * surfaceReflection - 2;
            to[i] = from[i] + weight * (spread[low[i]] + spread[high[i]] + Quad.All(own) * from[i]);
        }
    }
}

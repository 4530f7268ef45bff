using System.Runtime.Intrinsics;
using static Porekin.Core.Scans.NodeGrid;

namespace Porekin.Core.Scans;

/// <summary>The arithmetic of the fit at the nodes. Levels are positive in the pores, and near a wall about the distance from it in nodes.</summary>
internal static class LevelFlow
{
    public const float Far = 3;

    /// <summary>The greys pull only on levels under this, so that noise makes no new walls.</summary>
    private const float Band = 2;

    /// <summary>A step stays stable while the first is under (1 + the second) / 8.</summary>
    private const float Flattening = 0.15f,
        Momentum = 0.8f;

    /// <summary>A second difference above this is a crease, or the ridge in a thin wall. It is flattened no harder.</summary>
    private const float SharpestBend = 0.15f;

    private static int Width => Vector256<float>.Count;

    /// <summary>The open share of each node's own cell, where the level's slope is taken to be no less than <paramref name="leastSlope"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Shares(NodeGrid grid, Field levels, float leastSlope, Field shares)
    {
        var (x, y, z) = grid.Steps;
        Vector256<float> least = Vector256.Create(4 * leastSlope * leastSlope),
            half = Vector256.Create(0.5f);
        for (int i = 0, count = grid.Count; i < count; i += Width)
        {
            Vector256<float> dx = levels[i + x] - levels[i - x],
                dy = levels[i + y] - levels[i - y],
                dz = levels[i + z] - levels[i - z];
            var depth = 2 * levels[i] / Vector256.Sqrt(Vector256.MaxNative(dx * dx + dy * dy + dz * dz, least));
            shares[i] = half + Limit(depth, half);
        }
    }

    /// <summary>A step of projected descent on the shares themselves. <paramref name="ahead"/> is where the next step starts.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Sharpen(NodeGrid grid, Field shares, Field ahead, Field lack, float momentum)
    {
        for (int i = 0, count = grid.Count; i < count; i += Width)
        {
            var next = Vector256.ClampNative(ahead[i] + lack[i], Vector256<float>.Zero, Vector256<float>.One);
            (ahead[i], shares[i]) = (next + momentum * (next - shares[i]), next);
        }
    }

    /// <summary>A step with momentum, which flattens the levels and raises them where gas is lacking. It overwrites the step before.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Step(NodeGrid grid, Field levels, Field before, Field lack, float pull)
    {
        var (x, y, z) = grid.Steps;
        float flattening = Flattening / grid.Dimensions;
        Vector256<float> far = Vector256.Create(Far),
            band = Vector256.Create(Band),
            crease = Vector256.Create(SharpestBend);
        for (int i = 0, count = grid.Count; i < count; i += Width)
        {
            var own = levels[i];
            var fourth =
                Fourth(levels, i, x, own, crease) + Fourth(levels, i, y, own, crease) + Fourth(levels, i, z, own, crease);
            var rise = pull * lack[i] & Vector256.LessThan(Vector256.Abs(own), band);
            before[i] = Limit(own + Momentum * (own - before[i]) - flattening * fourth + rise, far);
        }
    }

    [MethodImpl(Hot.Inline)]
    private static Vector256<float> Fourth(Field levels, int i, int step, Vector256<float> own, Vector256<float> crease)
    {
        Vector256<float> low = levels[i - step] - own,
            high = levels[i + step] - own,
            bend = Limit(low + high, crease);
        return Limit(levels[i - 2 * step] - own - low - low, crease)
            + Limit(levels[i + 2 * step] - own - high - high, crease)
            - bend
            - bend;
    }

    [MethodImpl(Hot.Inline)]
    private static Vector256<float> Limit(Vector256<float> value, Vector256<float> most) =>
        Vector256.ClampNative(value, -most, most);
}

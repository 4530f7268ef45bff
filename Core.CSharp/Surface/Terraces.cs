using static Porekin.Core.Surface.Stencils;

namespace Porekin.Core.Surface;

/// <summary>
/// Where a wall is nearly square to the long edge of its voxels, its steps are terraces, too wide for <see cref="Stencils"/>. These
/// stencils run along a short axis with the stride of a long edge. They leave alone the walls that cross that axis.
/// </summary>
internal static class Terraces
{
    /// <summary>Gives the fourth differences of the levels, and the shortfall of pore volume spread along the terraces.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Smooth(float[] levels, float[] shortfall, int count, int stride, float[] fourth, float[] spread)
    {
        for (int i = Lattice.Reach * stride; i < count - Lattice.Reach * stride; i += Vector<float>.Count)
        {
            Vector<float> near =
                    Bend(levels, i - stride, stride) + Bend(levels, i + stride, stride) - 2 * Bend(levels, i, stride),
                far =
                    WideBend(levels, i - 2 * stride, stride)
                    + WideBend(levels, i + 2 * stride, stride)
                    - 2 * WideBend(levels, i, stride),
                own = At(shortfall, i);
            (near + far / 2).CopyTo(fourth, i);
            (own + Flatness(levels, i, stride, 2, 1) * (Binomial(shortfall, i, stride) - own)).CopyTo(spread, i);
        }
    }

    [MethodImpl(Hot.Inline)]
    private static Vector<float> Bend(float[] levels, int i, int stride) =>
        Flatness(levels, i, stride, 2, 1) * Limit(Second(levels, i, stride));

    /// <summary>Over twice the stride, for the widest terraces alone, such as the cap of a grain. Elsewhere it would close pores.</summary>
    [MethodImpl(Hot.Inline)]
    private static Vector<float> WideBend(float[] levels, int i, int stride) =>
        Flatness(levels, i, 2 * stride, 1.5f, 0.5f)
        * Flatness(levels, i, stride, 0.75f, 0.25f)
        * 8
        * Limit(Second(levels, i, 2 * stride) / 8);

    [MethodImpl(Hot.Inline)]
    private static Vector<float> Second(float[] levels, int i, int stride) =>
        At(levels, i - stride) + At(levels, i + stride) - 2 * At(levels, i);

    /// <summary>Falls from 1 to 0, over a <paramref name="ramp"/>, as the level's change within a stride nears the <paramref name="most"/>.</summary>
    [MethodImpl(Hot.Inline)]
    private static Vector<float> Flatness(float[] levels, int i, int stride, float most, float ramp)
    {
        var change = Vector.MaxNative(
            Vector.Abs(At(levels, i - stride) - At(levels, i)),
            Vector.Abs(At(levels, i + stride) - At(levels, i))
        );
        return Vector.ClampNative((new Vector<float>(most) - change) / ramp, Vector<float>.Zero, Vector<float>.One);
    }
}

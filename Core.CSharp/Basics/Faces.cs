namespace Porekin.Core.Basics;

/// <summary>The six faces of a box are numbered 2·axis, plus 1 for the high one.</summary>
internal static class Faces
{
    public const int Count = 6;

    public static int Of(int axis, bool high) => 2 * axis + (high ? 1 : 0);

    public static int Axis(int face) => face >> 1;

    public static bool IsHigh(int face) => (face & 1) != 0;

    /// <summary>The direction of the face's outward normal along its axis.</summary>
    public static int Sign(int face) => IsHigh(face) ? 1 : -1;

    public static int Opposite(int face) => face ^ 1;

    /// <summary>Where an octant comes in. Bit a of an octant is set when it moves backwards along axis a.</summary>
    public static int Inflow(int octant, int axis) => 2 * axis + ((octant >> axis) & 1);

    [MethodImpl(Hot.Inline)]
    public static bool IsInflow(int face, int octant) => face == Inflow(octant, Axis(face));

    /// <summary>1 if an octant moves forwards along an axis, and −1 if backwards.</summary>
    public static int Direction(int octant, int axis) => -Sign(Inflow(octant, axis));
}

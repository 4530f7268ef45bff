namespace Porekin.Core.Sweep;

/// <summary>
/// The axes whose high faces send molecules back within a sweep. An octant that moves down such an axis must wait for its mirror
/// image. Along any other, it starts at once from the inflow of the sweep before.
/// </summary>
internal readonly record struct Reflections(bool X, bool Y, bool Z)
{
    public bool this[int axis] =>
        axis == 0 ? X
        : axis == 1 ? Y
        : Z;

    /// <summary>Wall faces that mirror a part of the gas are too many to store both ways.</summary>
    public static Reflections Of(Frame frame, BlockGrid blocks, bool atWalls)
    {
        bool Along(int axis) => atWalls || !blocks.StartsAtBothEnds(frame, axis);
        return new Reflections(Along(0), Along(1), Along(2));
    }

    /// <summary>The faces of a part that send molecules back within a sweep.</summary>
    public long Reflecting(PoreCounts part) => (X ? part.High.X : 0) + (Y ? part.High.Y : 0) + (Z ? part.High.Z : 0);

    /// <summary>Those whose inflow is kept from the sweep before.</summary>
    public long Lagged(PoreCounts part) => part.Low.Total + part.High.Total - Reflecting(part);
}

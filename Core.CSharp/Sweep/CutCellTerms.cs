namespace Porekin.Core.Sweep;

/// <summary>
/// What all the velocities of a pass share in one cut cell. Each term has a value of the cell's own, and then one for each axis.
/// There are too many for the registers, so they wait in memory, from where they are broadcast for free.
/// </summary>
internal unsafe struct CutCellTerms<T>
    where T : unmanaged
{
    /// <summary>The collisions, φν/(1+θ); then the apertures that the octant enters by.</summary>
    public Moments<T> Entry;

    /// <summary>How much of those is not open at the other end.</summary>
    public Moments<T> Unmatched;

    /// <summary>The exit's aperture less the entry's.</summary>
    public Moments<T> Net;

    public Moments<T> Facing;

    /// <summary>The collisions times S, as a polynomial in the crossing rates.</summary>
    public Moments<T> Source;

    /// <summary>−θ times the share of each exit that is open at the other end.</summary>
    public Moments<T> Back;

    /// <summary>Each line's level above the wall's.</summary>
    public Moments<T> Shift;

    /// <summary>What a drifting wall emits, as a polynomial in the crossing rates.</summary>
    public Moments<T> Drift;

    /// <summary>The values of the cell's lines, and where its sums and its wall's go.</summary>
    public T* AlongX,
        AlongY,
        AlongZ,
        Sums,
        WallSums;
}

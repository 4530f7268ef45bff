namespace Porekin.Core.Sweep;

/// <summary>The kind of wall as a type, so that a sweep is compiled without the code for the others.</summary>
internal interface IWallKind
{
    static abstract bool CutsCells { get; }

    /// <summary>Whether a cut cell's wall has a velocity beside its density.</summary>
    static abstract bool Drifts { get; }
}

internal readonly struct VoxelWalls : IWallKind
{
    public static bool CutsCells => false;

    public static bool Drifts => false;
}

internal readonly struct DiffuseCuts : IWallKind
{
    public static bool CutsCells => true;

    public static bool Drifts => false;
}

internal readonly struct DriftingCuts : IWallKind
{
    public static bool CutsCells => true;

    public static bool Drifts => true;
}

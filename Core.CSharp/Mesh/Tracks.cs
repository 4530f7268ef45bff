namespace Porekin.Core.Mesh;

/// <summary>
/// Numbers the rows of a tile along each axis. Nothing enters a cut cell through a closed face, so with smooth walls all of a
/// row's cells can share one line, whose number need not be stored.
/// </summary>
internal static class Tracks
{
    /// <summary>Above every number.</summary>
    public static int Count(int dimensions) => dimensions == 3 ? 2048 : 128;

    /// <summary>The row along x, for one of <see cref="Tile.Positions"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public static nint AlongX(nint position) => position >> 6;

    /// <summary>In 3D these fill the gaps between those along x.</summary>
    [MethodImpl(Hot.Inline)]
    public static nint AlongY(nint position, int dimensions) =>
        dimensions == 3 ? 32 + (position & 63) + (position >> 6 & ~63) : 64 + (position & 63);

    [MethodImpl(Hot.Inline)]
    public static nint AlongZ(nint position) => 1024 + (position & 1023);

    [MethodImpl(Hot.Inline)]
    public static nint Along(int axis, nint position, int dimensions) =>
        axis == 0 ? AlongX(position)
        : axis == 1 ? AlongY(position, dimensions)
        : AlongZ(position);
}

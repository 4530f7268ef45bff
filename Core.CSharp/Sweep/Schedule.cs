namespace Porekin.Core.Sweep;

/// <summary>One tile, for one chunk of an octant's velocities.</summary>
internal readonly record struct Job(int Tile, int Octant, int Chunk);

/// <summary>
/// Gives each of a rank's jobs a turn. A job's turn is not before that of any that it needs, on any rank: its neighbours
/// upstream, and the octants that reflect into its own. So tiles that keep to their turns never wait in a circle.
/// </summary>
internal sealed class Schedule(Frame frame, Box box, Tiling tiling, int chunks, Reflections reflections)
{
    /// <summary>One pass may start while the one before drains.</summary>
    public const int PassesInTurn = 2;

    private readonly Box cells = tiling.Cells(box);
    private readonly Int3 whole = tiling.Grid(frame.Bounds);

    /// <summary>Slowest first. A block crosses the axes on which it has neighbours soonest, to hand the wave on.</summary>
    private readonly int[] axes = [.. ((int[])[0, 2, 1]).OrderBy(axis => box.Size[axis] < frame.Size[axis])];

    public int Tiles => (int)cells.Size.Volume;

    public int Dimensions => frame.Dimensions;

    public int Octants => 1 << frame.Dimensions;

    public int Chunks => chunks;

    public int Passes => Octants * chunks;

    /// <summary>How many passes a rank may have under way, which bounds its parcels.</summary>
    public int PassesAtOnce => tiling.Unfolds ? Passes : PassesInTurn;

    /// <summary>How much later each chunk's turn is than that of the one before.</summary>
    public long ChunkDelay => tiling.Unfolds ? tiling.ChunkDelay : Tiles;

    /// <summary>Jobs are numbered by tile, then by octant and chunk.</summary>
    [MethodImpl(Hot.Inline)]
    public long IndexOf(Job job) => (((long)job.Tile << frame.Dimensions) + job.Octant) * chunks + job.Chunk;

    [MethodImpl(Hot.Inline)]
    public int PassOf(Job job) => job.Octant * chunks + job.Chunk;

    /// <summary>The turn of a tile's first chunk.</summary>
    public long Turn(int tile, int octant)
    {
        var cell = tiling.CellOf(tiling.Tile(box, tile).Start);
        return tiling.Unfolds ? Unfolded(cell, octant) : InOrder(cell, octant);
    }

    /// <summary>One pass after another, and plane by plane, which keeps the fewest parcels under way.</summary>
    private long InOrder(Int3 cell, int octant) =>
        axes.Aggregate((long)octant * chunks, (turn, axis) => turn * cells.Size[axis] + Upwind(cells, cell, octant, axis));

    /// <summary>
    /// All octants as one wave, each from its own corner. Where a high face reflects, going backwards is going on through the image
    /// beyond it. That crosses the sample six times at most, where one octant after another takes fourteen.
    /// </summary>
    private long Unfolded(Int3 cell, int octant) =>
        Enumerable.Range(0, Dimensions).Sum(axis =>
        {
            int before = Faces.Direction(octant, axis) < 0 && reflections[axis] ? whole[axis] : 0;
            return tiling.Pace[axis] * (before + Upwind(new Box(default, whole), cell, octant, axis));
        });

    /// <summary>How many of some cells lie upwind of one.</summary>
    private static int Upwind(Box cells, Int3 cell, int octant, int axis) =>
        Faces.Direction(octant, axis) > 0 ? cell[axis] - cells.Start[axis] : cells.End[axis] - 1 - cell[axis];
}

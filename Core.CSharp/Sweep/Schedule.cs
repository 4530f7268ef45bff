namespace Porekin.Core.Sweep;

/// <summary>One tile, for one chunk of an octant's velocities.</summary>
internal readonly record struct Job(int Tile, int Octant, int Chunk);

/// <summary>
/// Gives each of a rank's jobs a turn. A job's turn is later than those of all that it needs, on any rank: its neighbours
/// upstream, and the octants that reflect into its own. So tiles that keep to their turns never wait in a circle.
/// </summary>
internal sealed class Schedule(Frame frame, Partition partition, int rank, Tiling tiling, int chunks)
{
    private readonly Box box = partition.Boxes[rank];
    private readonly int slab = partition.SlabOf(rank);

    public int Tiles { get; } = (int)tiling.Grid(partition.Boxes[rank]).Volume;

    public int Dimensions => frame.Dimensions;

    public int Octants => 1 << frame.Dimensions;

    public int Chunks => chunks;

    /// <summary>How much later each chunk's turn is than that of the one before.</summary>
    public long ChunkDelay => tiling.Unfolds ? tiling.Size.X : Tiles;

    /// <summary>Jobs are numbered by tile, then by octant and chunk.</summary>
    [MethodImpl(Hot.Inline)]
    public long IndexOf(Job job) => (((long)job.Tile << frame.Dimensions) + job.Octant) * chunks + job.Chunk;

    /// <summary>The turn of a tile's first chunk.</summary>
    public long Turn(int tile, int octant) => tiling.Unfolds ? Unfolded(tiling.Tile(box, tile), octant) : InOrder(tile, octant);

    /// <summary>One pass after another, and plane by plane from the inlet or the outlet, which keeps the fewest parcels under way.</summary>
    private long InOrder(int tile, int octant)
    {
        var grid = tiling.Grid(box);
        int Upwind(int axis, int place) => Faces.Direction(octant, axis) > 0 ? place : grid[axis] - 1 - place;
        int x = Upwind(0, tile % grid.X),
            y = Upwind(1, tile / grid.X % grid.Y),
            z = Upwind(2, tile / grid.X / grid.Y);
        long earlierPasses = (long)octant * chunks;
        return earlierPasses * Tiles + (x * grid.Z + z) * grid.Y + y;
    }

    /// <summary>
    /// The octants as one wave through the sample and its images in its high faces. That crosses the sample six times where one
    /// octant after another takes fourteen. Slabs are cut along y in different places, so each counts a tile further.
    /// </summary>
    private long Unfolded(Box tile, int octant)
    {
        // Going backwards along an axis is going on through the image beyond the high face.
        long Distance(int axis) => Faces.Direction(octant, axis) > 0 ? tile.Start[axis] : 2 * frame.Size[axis] - tile.End[axis];
        long slabsBefore = Faces.Direction(octant, 2) > 0 ? slab : 2 * partition.Slabs - slab;

        // In 3D, holding the wave back along the columns gets it across to the other ranks sooner.
        int slowness = frame.Dimensions == 3 ? 2 : 1;
        return slowness * Distance(0) + Distance(1) + Distance(2) + slabsBefore * tiling.Size.Y;
    }
}

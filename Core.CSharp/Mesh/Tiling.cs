namespace Porekin.Core.Mesh;

/// <summary>How the sample is cut into tiles. The grid is the same on every rank, and a block's faces cut it further.</summary>
/// <param name="Size">Of a tile.</param>
/// <param name="Unfolds">Set for so many cores that several octants must be under way at once.</param>
internal readonly record struct Tiling(Int3 Size, bool Unfolds)
{
    /// <summary>What a job costs whatever its size, in voxels of rock, which cost less in 2D. A face costs a little for each voxel in it.</summary>
    private const double JobVoxels = 100,
        FlatJobVoxels = 300,
        FaceVoxels = 0.25;

    /// <summary>The longest chain of jobs runs through the most open tiles, which cost about so many times the mean.</summary>
    private const double Heaviest = 1.5;

    private const int FewCores = 4;

    /// <summary>The turns that an unfolded wave takes from one tile to the next along each axis.</summary>
    public Int3 Pace { get; private init; } = new(1, 1, 1);

    /// <summary>
    /// The turns by which each chunk of velocities follows the one before: it starts when that has half crossed a block.
    /// </summary>
    public int ChunkDelay { get; private init; } = 1;

    /// <summary>Large tiles cost less for each voxel, and small ones fill a long pipeline sooner. This takes the best balance.</summary>
    public static Tiling For(Frame frame, BlockGrid blocks, int threads)
    {
        var (size, cores, is3D) = (frame.Size, blocks.Ranks * threads, frame.Dimensions == 3);
        int[] axes = [.. Enumerable.Range(0, frame.Dimensions)],
            lengths = is3D ? [32, 16, 8] : [64, 32, 16, 8],
            widths = is3D ? [16, 8] : lengths;
        double Time(Int3 tile)
        {
            var part = Int3.From(axis => Math.Min(tile[axis], size[axis]));
            double faces = 2.0 * (part.X * part.Y * (is3D ? 1 : 0) + (part.X + part.Y) * part.Z),
                job = (is3D ? JobVoxels : FlatJobVoxels) + part.Volume + FaceVoxels * faces,
                jobs = (double)size.Volume / part.Volume * (blocks.Passes << frame.Dimensions),
                chain = axes.Sum(axis => (blocks.StartsAtBothEnds(frame, axis) ? 1 : 2) * ((size[axis] - 1) / tile[axis]));
            return job * (jobs + Heaviest * chain * (cores - 1)) / cores;
        }

        var best = (from x in lengths from y in widths from z in is3D ? widths : [1] select new Int3(x, y, z)).MinBy(Time);

        // One octant after another keeps the ranks busy only along an axis that is not cut.
        bool isCutEveryWay = axes.All(axis => blocks.Counts[axis] > 1);

        // A wave that is too slow leaves fewer tiles in its front than there are threads.
        double Tiles(int axis) => blocks.Length(frame, axis) / best[axis];
        double forEachThread = axes.Aggregate(1.0 / threads, (tiles, axis) => tiles * Tiles(axis));
        var pace = Int3.From(axis => Math.Clamp((int)Math.Round(forEachThread / Tiles(axis)), 1, blocks.Pace(frame, axis)));
        return new Tiling(best, Unfolds: cores > FewCores || isCutEveryWay)
        {
            Pace = pace,
            ChunkDelay = 1 + (int)(axes.Sum(axis => pace[axis] * Tiles(axis)) / 2),
        };
    }

    /// <summary>The places in the grid of a block's tiles.</summary>
    public Box Cells(Box box)
    {
        var one = new Int3(1, 1, 1);
        return box.IsEmpty ? default : new Box(CellOf(box.Start), CellOf(box.End.Minus(one)).Plus(one));
    }

    public Int3 CellOf(Int3 voxel) => new(voxel.X / Size.X, voxel.Y / Size.Y, voxel.Z / Size.Z);

    public Int3 Grid(Box box) => Cells(box).Size;

    public int TileAt(Box box, Int3 voxel) => Cells(box).IndexOf(CellOf(voxel));

    /// <summary>Tiles are numbered with x fastest.</summary>
    public Box Tile(Box box, int index)
    {
        var (first, grid) = (CellOf(box.Start), Grid(box));
        var corner = first.Plus(new Int3(index % grid.X, index / grid.X % grid.Y, index / grid.X / grid.Y)).Times(Size);
        return new Box(corner, corner.Plus(Size)).Intersect(box);
    }
}

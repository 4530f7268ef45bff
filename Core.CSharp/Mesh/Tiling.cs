namespace Porekin.Core.Mesh;

/// <summary>How every rank cuts its column into tiles.</summary>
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

    /// <summary>Large tiles cost less for each voxel, and small ones fill a long pipeline sooner. This takes the best balance.</summary>
    public static Tiling For(Frame frame, int ranks, int threads)
    {
        var (size, cores, is3D) = (frame.Size, ranks * threads, frame.Dimensions == 3);
        int[] lengths = is3D ? [32, 16, 8] : [64, 32, 16, 8],
            widths = is3D ? [16, 8] : lengths;
        double Time(Int3 tile)
        {
            var part = Int3.From(axis => Math.Min(tile[axis], size[axis]));
            double faces = 2.0 * (part.X * part.Y * (is3D ? 1 : 0) + (part.X + part.Y) * part.Z),
                job = (is3D ? JobVoxels : FlatJobVoxels) + part.Volume + FaceVoxels * faces,
                jobs = (double)size.Volume / part.Volume * (1 << frame.Dimensions),
                chain = 2.0 * Enumerable.Range(0, frame.Dimensions).Sum(axis => (size[axis] - 1) / tile[axis]);
            return job * (jobs + Heaviest * chain * (cores - 1)) / cores;
        }

        var best = (from x in lengths from y in widths from z in is3D ? widths : [1] select new Int3(x, y, z)).MinBy(Time);
        return new Tiling(best, Unfolds: cores > FewCores);
    }

    public Int3 Grid(Box box)
    {
        var size = Size;
        return box.IsEmpty ? default : Int3.From(axis => (box.Size[axis] - 1) / size[axis] + 1);
    }

    public int TileAt(Box box, Int3 voxel)
    {
        var (grid, offset) = (Grid(box), voxel.Minus(box.Start));
        return (offset.Z / Size.Z * grid.Y + offset.Y / Size.Y) * grid.X + offset.X / Size.X;
    }

    /// <summary>Tiles are numbered with x fastest.</summary>
    public Box Tile(Box box, int index)
    {
        var grid = Grid(box);
        var corner = box.Start.Plus(new Int3(index % grid.X, index / grid.X % grid.Y, index / grid.X / grid.Y).Times(Size));
        return new Box(corner, corner.Plus(Size)).Intersect(box);
    }
}

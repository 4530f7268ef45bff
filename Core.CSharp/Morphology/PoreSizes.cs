namespace Porekin.Core.Morphology;

/// <summary>The sizes of an image's pores, as diameters in its voxels along x.</summary>
/// <param name="Counts">How many pore voxels have each local thickness, in steps of <paramref name="Quantum"/> from zero.</param>
/// <param name="Quantum">That step.</param>
/// <param name="Critical">By axis, the largest ball that passes from end to end, or zero.</param>
internal sealed record PoreSizes(long[] Counts, double Quantum, double[] Critical)
{
    /// <summary>Every rank calls this, and measures a part. <paramref name="flow"/> says which faces are periodic.</summary>
    public static PoreSizes Of(PoreImage image, Frame flow, World world, int threads, CancellationToken cancellation = default)
    {
        var (extent, frame) = (new Extent(image, flow), new Frame(image.Shape, Axis.X, Ends.Mirror, sides: flow.Sides));
        var partition = Partition.Even(frame.Bounds, BlockGrid.Columns(frame.Size, world.Size));
        Box[] boxes = Array.ConvertAll(partition.Boxes, frame.ToImage);
        using var team = new Team(threads);
        using var balls = new InscribedBalls(image, extent, boxes[world.Rank], team, cancellation);
        if (world.Any(cancellation.IsCancellationRequested))
            throw new OperationCanceledException(cancellation);
        long[] counts = LocalThickness.Count(balls, extent, boxes, world, team);
        var critical = new CriticalSizes(balls, image.Shape, frame, partition, world);
        return new PoreSizes(
            counts,
            extent.Quantum,
            [.. Enumerable.Range(0, 3).Select(axis => critical.Along(axis, counts.Length) * (double)extent.Quantum)]
        );
    }

    /// <summary>About what that takes on one rank: a size for each voxel, a slab of distances, and the balls of rock.</summary>
    public static double Bytes(Int3 shape, double poreVoxels, int ranks) =>
        (sizeof(ushort) * (double)shape.Volume + 12 * poreVoxels) / ranks
        + 3 * sizeof(short) * (double)shape.Volume * Math.Min(1, shape.Z > 1 ? 128.0 / shape.Z : 1024.0 / shape.Y) / ranks;

    /// <summary>The local thickness that a share of the pore volume does not exceed.</summary>
    public double Quantile(double share)
    {
        double left = share * Counts.Sum();
        return Quantum * Math.Max(0, Array.FindIndex(Counts, count => count > 0 && (left -= count) <= 0));
    }

    /// <summary>The middles of equal bins that are half a voxel wide or more, each with its share of the pore volume.</summary>
    public (double Diameter, double Share)[] Histogram(int mostBins)
    {
        int width = (int)Math.Max(8, BitOperations.RoundUpToPowerOf2((uint)(Counts.Length / mostBins + 1)));
        var bins = new long[(Counts.Length + width / 2) / width + 1];
        foreach (var (size, count) in Counts.Index())
            bins[Math.Max(1, (size + width / 2) / width)] += count;
        double total = Math.Max(1, Counts.Sum());
        int last = bins.AsSpan().LastIndexOfAnyExcept(0);
        return [.. bins.Index().Take(1..(last + 1)).Select(bin => (bin.Index * width * Quantum, bin.Item / total))];
    }
}

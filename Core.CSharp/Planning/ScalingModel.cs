using Porekin.Core.Geometry;
using Porekin.Core.Kinetics;
using Porekin.Core.Mesh;
using Porekin.Core.Multigrid;
using Porekin.Core.Parallel;

namespace Porekin.Core.Planning;

/// <summary>What one rank of a partition would hold and send. <paramref name="Box"/> is in the image's axes.</summary>
internal sealed record RankLoad(Box Box, long PoreVoxels, double MemoryBytes, double SentBytesPerSweep);

/// <summary>
/// A forecast for ranks that need not exist. <paramref name="Imbalance"/> is the largest part over the mean, less one.
/// The efficiencies compare with the same cores working without any loss, for the sweep and for a whole iteration.
/// </summary>
internal sealed record ScalingModel(RankLoad[] Ranks, double Imbalance, double SweepEfficiency, double Efficiency)
{
    // The machine that is assumed. docs/cluster.md gives the formulas.
    private const double UpdatesPerSecond = 1.5e9,
        OtherSecondsPerVoxel = 200e-9,
        CoarseSecondsPerNode = 100e-9;
    private const double Latency = 2e-6,
        BytesPerSecond = 5e9;
    private const int CyclesPerIteration = 2,
        ExchangesPerVisit = 3,
        SumsPerIteration = 10;

    /// <summary><paramref name="space"/> is the whole sample on one rank. <paramref name="memory"/> gives a part's bytes.</summary>
    public static ScalingModel Of(
        PoreImage image,
        PoreSpace space,
        SolvePlan plan,
        Func<PoreCounts, double> memory,
        int ranks,
        int threads
    )
    {
        var frame = space.Frame;
        var partition = Partition.Balance(image, frame, ranks, World.Single);
        var loads = new RankLoad[ranks];
        for (int rank = 0; rank < ranks; rank++)
        {
            var counts = PoreCounts.Of(space.Mask, frame, partition.Boxes[rank]);
            double sent =
                partition.Contacts(rank).Sum(contact => OpenFaces(space.Mask, contact))
                * (plan.VelocityCount / 2.0)
                * plan.ValueBytes;
            var box = frame.ToImage(partition.Boxes[rank].With(0, frame.Sample.Start.X, frame.Sample.End.X));
            loads[rank] = new RankLoad(box, counts.Voxels, memory(counts), sent);
        }

        double mean = Math.Max(1.0, space.Counts.Voxels) / ranks,
            balance = Math.Max(1, loads.Max(load => load.PoreVoxels) / mean);
        double idealSweep = mean * plan.VelocityCount / UpdatesPerSecond / threads,
            idealRest = mean * OtherSecondsPerVoxel / threads;
        double sweep = SweepSeconds(
            frame,
            partition,
            plan.Chunks.Count,
            threads,
            idealSweep * balance,
            loads.Max(load => load.SentBytesPerSweep)
        );
        double rest = idealRest * balance + (ranks > 1 ? MultigridOverhead(frame.Dimensions, space.Counts.Voxels, ranks) : 0);
        return new ScalingModel(loads, balance - 1, idealSweep / sweep, (idealSweep + idealRest) / (sweep + rest));
    }

    /// <summary>The slowest rank's work, plus the time that the wavefront takes to cross the ranks at each reversal.</summary>
    private static double SweepSeconds(Frame frame, Partition partition, int chunks, int threads, double work, double sentBytes)
    {
        var tile = PoreMesh.ChooseTileSize(frame, partition, threads);
        double alongZ = partition.Slabs,
            alongY = partition.Boxes.Length / alongZ;
        double pencilsY = Math.Ceiling(frame.Size.Y / alongY / tile.Y),
            pencilsZ = Math.Ceiling(frame.Size.Z / alongZ / tile.Z);
        double stages = (chunks << frame.Dimensions) * Math.Ceiling((double)frame.Size.X / tile.X);
        double perTile = work * threads / (stages * pencilsY * pencilsZ);
        double stage = Math.Max(Math.Max(work / stages, perTile), sentBytes / stages / BytesPerSecond);
        double Crossing(double ranks, double pencils) =>
            (ranks - 1) * (Math.Max(stage, pencils * perTile) + Latency + sentBytes / stages / BytesPerSecond)
            + (threads > 1 ? Math.Min(pencils, threads) - 1 : 0) * perTile;
        return stages * stage
            + (
                frame.Dimensions == 3
                    ? 4 * Crossing(alongY, pencilsY) + 2 * Crossing(alongZ, pencilsZ)
                    : 2 * Crossing(alongY, pencilsY)
            );
    }

    /// <summary>Messages on each level of the W-cycle, and the level that every rank solves in full.</summary>
    private static double MultigridOverhead(int dimensions, double nodes, int ranks)
    {
        double shrink = dimensions == 3 ? 6 : 3.7,
            tree = 2 * Math.Ceiling(Math.Log2(ranks)),
            visits = 1,
            seconds = 0;
        for (; nodes > Multigrid<Scalar>.ReplicatedBelow(ranks); nodes /= shrink, visits *= 2)
            seconds += visits * ExchangesPerVisit * Latency;
        seconds += visits / 2 * tree * (Latency + 4 * nodes / BytesPerSecond) + visits * nodes * CoarseSecondsPerNode;
        return CyclesPerIteration * seconds + SumsPerIteration * tree * Latency;
    }

    private static long OpenFaces(PoreMask mask, Partition.Contact contact)
    {
        var (layer, beyond) = (contact.Layer, default(Int3).With(Faces.Axis(contact.Face), Faces.IsHigh(contact.Face) ? 1 : -1));
        long open = 0;
        for (int z = layer.Start.Z; z < layer.End.Z; z++)
        {
            for (int y = layer.Start.Y; y < layer.End.Y; y++)
            {
                for (int x = 0; x < layer.End.X; x += 64)
                    open += (long)
                        ulong.PopCount(
                            mask.Window(x, y, z) & mask.Window(x, y + beyond.Y, z + beyond.Z) & BitRow.Lowest(layer.End.X - x)
                        );
            }
        }

        return open;
    }
}

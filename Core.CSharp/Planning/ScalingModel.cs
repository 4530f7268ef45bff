using Porekin.Core.Kinetics;
using Porekin.Core.Multigrid;
using Porekin.Core.Sweep;

namespace Porekin.Core.Planning;

/// <summary>What one rank of a partition would hold, and send in a sweep. <paramref name="Box"/> is in the image's axes.</summary>
internal sealed record RankLoad(Box Box, PoreCounts Counts, long Messages, double SentBytes);

/// <summary>The seconds of a sweep, and of the rest of an iteration.</summary>
internal readonly record struct Iteration(double Sweep, double Rest)
{
    public double Seconds => Sweep + Rest;
}

/// <summary>
/// A forecast for ranks that need not exist. <paramref name="Imbalance"/> is the largest part over the mean, less one.
/// <paramref name="Shared"/> is an iteration on all the cores, and <paramref name="Ideal"/> that on one core over their number.
/// </summary>
internal sealed record ScalingModel(Partition Partition, RankLoad[] Ranks, double Imbalance, Iteration Shared, Iteration Ideal)
{
    private const int ForksPerIteration = 12,
        SumsPerIteration = 4;

    /// <summary>Each visit to a multigrid level has so many loops, and exchanges its ghosts between them.</summary>
    private const double ForksPerVisit = 4,
        ExchangesPerVisit = 2.5;

    public double SweepEfficiency => Ideal.Sweep / Shared.Sweep;

    public double Efficiency => Ideal.Seconds / Shared.Seconds;

    /// <summary><paramref name="plan"/> and <paramref name="passages"/> are for the whole sample on one rank.</summary>
    public static ScalingModel Of(KineticPlan plan, Passages passages, BlockGrid blocks, int threads, Costs costs)
    {
        var (space, frame, ranks) = (plan.Space, plan.Frame, blocks.Ranks);
        var partition = Partition.Balance(frame.Bounds, blocks, [(space.Mask, 1)], frame.Bounds, World.Single);
        var (divided, tiling) = (plan with { Blocks = blocks }, Tiling.For(frame, blocks, threads));
        var parts = BlockTiles.All(space, passages, partition, tiling);
        RankLoad[] loads = [.. parts.Select((part, rank) => LoadOf(plan, part, rank, partition.Boxes[rank]))];

        var whole = new BlockTiles(space, passages, space.Partition, 0, Tiling.For(frame, space.Partition.Grid, 1));
        double pass = whole.Counts.Zip(whole.Ports, (counts, ports) => costs.Job(plan, counts, ports)).Sum();
        var ideal = new Iteration(
            pass * (plan.Chunks.Count << frame.Dimensions) / ranks / threads,
            costs.BesideSweep(plan, space.Counts) / ranks / threads
        );

        double largest = loads.Max(load => load.Counts.Voxels),
            balance = Math.Max(1, largest * ranks / Math.Max(1, space.Counts.Voxels));

        // Periodic faces are swapped after the sweep, and twice more to measure its error.
        double wrapped = parts.Max(part => part.Wraps.Sum()) * (double)plan.FaceValues * plan.ValueBytes,
            swap = wrapped > 0 ? costs.Latency + wrapped / costs.BytesPerSecond : 0;
        double sweep = new SweepReplay(parts, partition, divided, tiling, threads, costs).Seconds() + swap,
            busiest = loads.Max(load => costs.BesideSweep(divided, load.Counts)) / threads,
            rest = busiest + 2 * swap + Overhead(plan, largest, ranks, threads, costs);
        return new ScalingModel(partition, loads, balance - 1, new Iteration(sweep, rest), ideal);
    }

    private static RankLoad LoadOf(KineticPlan plan, BlockTiles part, int rank, Box box)
    {
        var frame = plan.Frame;
        long passes = plan.Chunks.Count << (frame.Dimensions - 1);
        BlockTiles.Exit[] remote = [.. part.Exits.SelectMany(exits => exits).Where(exit => exit.Rank != rank)];
        double parcels = passes * remote.Sum(exit => (double)exit.Lines * plan.LineBytes + ParcelPool.LabelBytes);
        return new RankLoad(
            frame.ToImage(box.Intersect(frame.Sample)),
            PoreCounts.Of(plan.Space.Mask, frame, box),
            passes * remote.Length + part.Wraps.Length,
            parcels + (double)part.Wraps.Sum() * plan.FaceValues * plan.ValueBytes
        );
    }

    /// <summary>
    /// What the rest of an iteration loses to messages, to waiting for threads, and to multigrid levels that are too small to
    /// divide. The largest rank has <paramref name="nodes"/> voxels.
    /// </summary>
    private static double Overhead(KineticPlan plan, double nodes, int ranks, int threads, Costs costs)
    {
        int dimensions = plan.Frame.Dimensions;
        double shrink = dimensions == 3 ? 6 : 3.7,
            rounds = Math.Ceiling(Math.Log2(ranks)),
            fork = threads > 1 ? costs.Fork : 0,
            hop = costs.Latency + 2 * costs.Message,
            exchange = ranks > 1 ? costs.Latency + 2 * costs.Message * Math.Min(ranks - 1, dimensions == 3 ? 6 : 2) : 0;
        const int Grain = SmoothedLevel<Scalar>.LeastGrain;
        double Lost(double count) =>
            costs.Node * Math.Max(0, Math.Min(count, Grain) - count / threads) + (count > Grain ? ForksPerVisit * fork : 0);

        double cycle = 0,
            visits = 1;
        for (; nodes * ranks > Multigrid<Scalar>.ReplicatedBelow(ranks); nodes /= shrink, visits *= 2)
            cycle += visits * (Lost(nodes) + ExchangesPerVisit * exchange);

        // The last of those levels calls the replicated one once a visit. A table costs a hundredth of a visit for each entry.
        double total = nodes * ranks,
            gather = ranks > 1 ? rounds * hop + sizeof(float) * total / costs.BytesPerSecond : 0,
            repeated = costs.Node * total * (ranks > 1 && nodes <= ReplicatedLevel<Scalar>.MostTabulated ? nodes / 100 : 3);
        cycle += visits / 2 * (gather + repeated * (1 - 1.0 / ranks / threads));

        return plan.Walls.DiffusionSteps * (cycle + 2 * exchange)
            + ForksPerIteration * fork
            + SumsPerIteration * 2 * rounds * hop;
    }
}

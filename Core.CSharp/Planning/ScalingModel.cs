using Porekin.Core.Kinetics;
using Porekin.Core.Multigrid;

namespace Porekin.Core.Planning;

/// <summary>What one rank of a partition would hold and send. <paramref name="Box"/> is in the image's axes.</summary>
internal sealed record RankLoad(Box Box, long PoreVoxels, double MemoryBytes, double SentBytesPerSweep);

/// <summary>The seconds of a sweep, and of the rest of an iteration.</summary>
internal readonly record struct Iteration(double Sweep, double Rest)
{
    public double Seconds => Sweep + Rest;
}

/// <summary>
/// A forecast for ranks that need not exist. <paramref name="Imbalance"/> is the largest part over the mean, less one.
/// <paramref name="Shared"/> is an iteration on all the cores, and <paramref name="Ideal"/> that on one core over their number.
/// </summary>
internal sealed record ScalingModel(RankLoad[] Ranks, double Imbalance, Iteration Shared, Iteration Ideal)
{
    private const int ForksPerIteration = 12,
        SumsPerIteration = 4;

    /// <summary>Each visit to a multigrid level has so many loops, and exchanges its ghosts between them.</summary>
    private const double ForksPerVisit = 4,
        ExchangesPerVisit = 2.5;

    public double SweepEfficiency => Ideal.Sweep / Shared.Sweep;

    public double Efficiency => Ideal.Seconds / Shared.Seconds;

    /// <summary><paramref name="space"/> is the whole sample on one rank. <paramref name="memory"/> gives a part's bytes.</summary>
    public static ScalingModel Of(
        PoreImage image,
        PoreSpace space,
        KineticPlan plan,
        Func<PoreCounts, double> memory,
        int ranks,
        int threads,
        Costs costs
    )
    {
        var (frame, cores) = (space.Frame, ranks * threads);
        var partition = Partition.Balance(image, frame, ranks, World.Single);
        var parts = Array.ConvertAll(partition.Boxes, box => PoreCounts.Of(space.Mask, frame, box));
        var loads = new RankLoad[ranks];
        for (int rank = 0; rank < ranks; rank++)
        {
            long open = partition.Contacts(rank).Sum(contact => Column.OpenFaces(space.Mask, contact.Layer, contact.Face));
            var box = frame.ToImage(partition.Boxes[rank].With(0, frame.Sample.Start.X, frame.Sample.End.X));
            loads[rank] = new RankLoad(
                box,
                parts[rank].Voxels,
                memory(parts[rank]),
                open * (plan.VelocityCount / 2.0) * plan.ValueBytes
            );
        }

        var whole = new Column(space, Tiling.For(frame, 1, 1), frame.Bounds);
        double pass = whole.Counts.Zip(whole.Ports, (counts, ports) => costs.Job(plan, counts, ports)).Sum();
        var ideal = new Iteration(
            pass * (plan.Chunks.Count << frame.Dimensions) / cores,
            costs.BesideSweep(plan, space.Counts) / cores
        );

        double largest = parts.Max(part => part.Voxels),
            balance = Math.Max(1, largest * ranks / Math.Max(1, space.Counts.Voxels));
        double sweep = new SweepReplay(space, partition, plan, Tiling.For(frame, ranks, threads), threads, costs).Seconds(),
            rest = parts.Max(part => costs.BesideSweep(plan, part)) / threads + Overhead(plan, largest, ranks, threads, costs);
        return new ScalingModel(loads, balance - 1, new Iteration(sweep, rest), ideal);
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

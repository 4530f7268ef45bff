using Porekin.Core.Kinetics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Planning;

/// <summary>
/// Plays a sweep through on ranks that need not exist. Each has the real <see cref="Wavefront"/> over its real tiles, and only the
/// durations are modelled. As in the pipeline, jobs are handed out one at a time, and messages move when thread 0 is between jobs.
/// </summary>
internal sealed class SweepReplay
{
    private readonly Costs costs;
    private readonly Rank[] ranks;
    private readonly PriorityQueue<Event, double> events = new();
    private readonly int lineBytes;
    private double now;

    public SweepReplay(BlockTiles[] parts, Partition partition, KineticPlan plan, Tiling tiling, int threads, Costs costs)
    {
        this.costs = costs;
        lineBytes = plan.LineBytes;
        Rank NewRank(BlockTiles part, int rank)
        {
            var schedule = new Schedule(plan.Frame, partition.Boxes[rank], tiling, plan.Chunks.Count, plan.Reflections);
            var front = new Wavefront(
                schedule,
                tile => part.IsEmpty[tile],
                (tile, face) => part.Exits[tile].Count(exit => exit.Face == face)
            );
            double[] durations = [.. part.Counts.Zip(part.Ports, (counts, ports) => costs.Job(plan, counts, ports))];
            return new Rank(part, front, durations) { IdleWorkers = threads - 1 };
        }

        ranks = [.. parts.AsParallel().AsOrdered().Select(NewRank)];
    }

    private enum Kind
    {
        WorkerIsDone,
        CourierIsDone,
        ParcelArrives,
    }

    /// <summary>The time until the last rank is done.</summary>
    public double Seconds()
    {
        foreach (var rank in ranks)
        {
            rank.Front.Start();
            Resume(rank, courierFirst: true);
        }

        while (events.TryDequeue(out var next, out double time))
        {
            now = time;
            var (kind, rank, job) = next;
            if (kind == Kind.ParcelArrives)
                rank.Inbox.Add(job);
            else
                Finish(rank, job);
            rank.IsCourierBusy &= kind != Kind.CourierIsDone;
            rank.IdleWorkers += kind == Kind.WorkerIsDone ? 1 : 0;
            Resume(rank, kind == Kind.CourierIsDone);
        }

        return ranks.All(rank => rank.Front.IsDone) ? now : throw new InvalidOperationException("The replayed sweep is stuck.");
    }

    [MethodImpl(Hot.Loop)]
    private void Finish(Rank rank, Job job)
    {
        foreach (var exit in rank.BlockTiles.Exits[job.Tile])
        {
            if (Faces.IsInflow(exit.Face, job.Octant))
                continue;
            if (ranks[exit.Rank] == rank)
                rank.Front.Arrive(job with { Tile = exit.Tile });
            else
                rank.Outbox.Add((exit, job));
        }

        rank.Front.Finish(job);
    }

    /// <summary>Lets a rank's idle threads go on. The one that has just ended a job is the first at the lock.</summary>
    [MethodImpl(Hot.Loop)]
    private void Resume(Rank rank, bool courierFirst)
    {
        if (!rank.IsCourierBusy)
            Trade(rank);
        while ((rank.IdleWorkers > 0 || !rank.IsCourierBusy) && rank.Front.Take() is { } job)
        {
            bool byCourier = !rank.IsCourierBusy && (courierFirst || rank.IdleWorkers == 0);
            double start = Math.Max(now, rank.LockFree),
                end = Math.Max(start, byCourier ? rank.CourierFree : 0) + rank.Durations[job.Tile];
            rank.LockFree = start + costs.Handout;
            rank.IsCourierBusy |= byCourier;
            rank.IdleWorkers -= byCourier ? 0 : 1;
            events.Enqueue(new Event(byCourier ? Kind.CourierIsDone : Kind.WorkerIsDone, rank, job), end);
        }
    }

    /// <summary>What thread 0 does between jobs. A rank's messages leave one after another.</summary>
    [MethodImpl(Hot.Loop)]
    private void Trade(Rank rank)
    {
        rank.CourierFree = Math.Max(now, rank.CourierFree) + costs.Message * rank.Inbox.Count;
        foreach (var job in rank.Inbox)
            rank.Front.Arrive(job);
        foreach (var (exit, job) in rank.Outbox)
        {
            rank.CourierFree += costs.Message;
            rank.LinkFree = Math.Max(rank.CourierFree, rank.LinkFree) + exit.Lines * lineBytes / costs.BytesPerSecond;
            events.Enqueue(
                new Event(Kind.ParcelArrives, ranks[exit.Rank], job with { Tile = exit.Tile }),
                rank.LinkFree + costs.Latency
            );
        }

        rank.Inbox.Clear();
        rank.Outbox.Clear();
    }

    private readonly record struct Event(Kind Kind, Rank Rank, Job Job);

    /// <summary><paramref name="durations"/> are by tile.</summary>
    private sealed class Rank(BlockTiles part, Wavefront front, double[] durations)
    {
        public BlockTiles BlockTiles => part;

        public Wavefront Front => front;

        public double[] Durations => durations;

        public int IdleWorkers { get; set; }

        public bool IsCourierBusy { get; set; }

        public double CourierFree { get; set; }

        public double LockFree { get; set; }

        public double LinkFree { get; set; }

        public List<Job> Inbox { get; } = [];

        public List<(BlockTiles.Exit Exit, Job Job)> Outbox { get; } = [];
    }
}

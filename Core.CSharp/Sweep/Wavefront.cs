namespace Porekin.Core.Sweep;

/// <summary>
/// Says which of a rank's jobs may start, after Koch, Baker and Alcouffe: a tile's next, once its parcels have come from
/// upstream. It knows nothing of threads, time or what parcels hold, so a model can replay it.
/// </summary>
internal sealed class Wavefront
{
    private readonly Schedule schedule;
    private readonly PriorityQueue<int, long> ready;
    private readonly int[] occupied;

    /// <summary>By tile, its passes in turn.</summary>
    private readonly Stage[] stages;

    /// <summary>By tile, how many of them it has made.</summary>
    private readonly int[] done;

    /// <summary>By job, the parcels that have come.</summary>
    private readonly byte[] arrived;

    /// <summary>By pass, the tiles that have yet to make it.</summary>
    private readonly int[] left;
    private int oldestPass;
    private bool hasJob;

    /// <summary><paramref name="parcels"/> gives the number that cross a tile's face in a pass. Empty tiles have no jobs.</summary>
    public Wavefront(Schedule schedule, Func<int, bool> isEmpty, Func<int, int, int> parcels)
    {
        this.schedule = schedule;
        occupied = [.. Enumerable.Range(0, schedule.Tiles).Where(tile => !isEmpty(tile))];
        ready = new PriorityQueue<int, long>(occupied.Length);
        stages = new Stage[schedule.Tiles * schedule.Passes];
        (done, arrived, left) = (new int[schedule.Tiles], new byte[stages.Length], new int[schedule.Passes]);
        foreach (int tile in occupied)
            Plan(tile, parcels);
    }

    /// <summary>This and <see cref="HasJob"/> may be read while another thread makes a change.</summary>
    public bool IsDone => Volatile.Read(ref oldestPass) == left.Length;

    public bool HasJob => Volatile.Read(ref hasJob);

    public void Start()
    {
        Array.Clear(done);
        Array.Clear(arrived);
        Array.Fill(left, occupied.Length);
        oldestPass = occupied.Length > 0 ? 0 : left.Length;
        foreach (int tile in occupied)
            Offer(tile);
    }

    /// <summary>Of those that may start, the job with the earliest turn.</summary>
    [MethodImpl(Hot.Loop)]
    public Job? Take()
    {
        if (!hasJob)
            return null;
        var job = NextOf(ready.Dequeue());
        Review();
        return job;
    }

    [MethodImpl(Hot.Loop)]
    public void Finish(Job job)
    {
        left[schedule.PassOf(job)]--;
        while (oldestPass < left.Length && left[oldestPass] == 0)
            oldestPass++;
        if (++done[job.Tile] < left.Length)
            Offer(job.Tile);
        Review();
    }

    /// <summary>One of a job's parcels has come.</summary>
    [MethodImpl(Hot.Loop)]
    public void Arrive(Job job)
    {
        arrived[schedule.IndexOf(job)]++;
        if (job == NextOf(job.Tile))
            Offer(job.Tile);
    }

    [MethodImpl(Hot.Loop)]
    private void Plan(int tile, Func<int, int, int> parcels)
    {
        var own = stages.AsSpan(tile * schedule.Passes, schedule.Passes);
        for (int octant = 0, pass = 0; octant < schedule.Octants; octant++)
        {
            var (turn, needs) = (schedule.Turn(tile, octant), 0);
            for (int axis = 0; axis < schedule.Dimensions; axis++)
                needs += parcels(tile, Faces.Inflow(octant, axis));
            for (int chunk = 0; chunk < schedule.Chunks; chunk++)
                own[pass++] = new Stage(turn + chunk * schedule.ChunkDelay, chunk, (byte)octant, (byte)needs);
        }

        own.Sort((a, b) => a.Turn != b.Turn ? a.Turn.CompareTo(b.Turn) : a.Octant - b.Octant);
    }

    [MethodImpl(Hot.Inline)]
    private ref Stage StageOf(int tile) => ref stages[tile * left.Length + done[tile]];

    [MethodImpl(Hot.Inline)]
    private Job NextOf(int tile) => new(tile, StageOf(tile).Octant, StageOf(tile).Chunk);

    /// <summary>A rank that waits for another must not run far ahead on its other tiles, or their parcels would pile up.</summary>
    [MethodImpl(Hot.Inline)]
    private void Review() =>
        hasJob = ready.TryPeek(out int tile, out _) && schedule.PassOf(NextOf(tile)) < oldestPass + schedule.PassesAtOnce;

    [MethodImpl(Hot.Loop)]
    private void Offer(int tile)
    {
        if (arrived[schedule.IndexOf(NextOf(tile))] < StageOf(tile).Parcels)
            return;
        ready.Enqueue(tile, StageOf(tile).Turn);
        Review();
    }

    private readonly record struct Stage(long Turn, int Chunk, byte Octant, byte Parcels);
}

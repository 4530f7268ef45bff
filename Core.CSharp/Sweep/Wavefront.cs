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
    private readonly Progress[] tiles;

    /// <summary>By tile, its octants in turn.</summary>
    private readonly Stage[] stages;

    /// <summary>By job, the parcels that have come.</summary>
    private readonly byte[] arrived;
    private int unfinished,
        waiting;

    /// <summary><paramref name="parcels"/> gives the number that cross a tile's face in a pass. Empty tiles have no jobs.</summary>
    public Wavefront(Schedule schedule, Func<int, bool> isEmpty, Func<int, int, int> parcels)
    {
        this.schedule = schedule;
        occupied = [.. Enumerable.Range(0, schedule.Tiles).Where(tile => !isEmpty(tile))];
        ready = new PriorityQueue<int, long>(occupied.Length);
        tiles = new Progress[schedule.Tiles];
        stages = new Stage[schedule.Tiles * schedule.Octants];
        arrived = new byte[stages.Length * schedule.Chunks];
        foreach (int tile in occupied)
        {
            var own = stages.AsSpan(tile * schedule.Octants, schedule.Octants);
            for (int octant = 0; octant < own.Length; octant++)
            {
                int needs = 0;
                for (int axis = 0; axis < schedule.Dimensions; axis++)
                    needs += parcels(tile, Faces.Inflow(octant, axis));
                own[octant] = new Stage(schedule.Turn(tile, octant), octant, needs);
            }

            own.Sort((a, b) => a.Turn != b.Turn ? a.Turn.CompareTo(b.Turn) : a.Octant - b.Octant);
        }
    }

    /// <summary>This and <see cref="HasJob"/> may be read while another thread makes a change.</summary>
    public bool IsDone => Volatile.Read(ref unfinished) == 0;

    public bool HasJob => Volatile.Read(ref waiting) > 0;

    public void Start()
    {
        Array.Clear(tiles);
        Array.Clear(arrived);
        unfinished = occupied.Length;
        foreach (int tile in occupied)
            Offer(tile);
    }

    /// <summary>Of those that may start, the job with the earliest turn.</summary>
    [MethodImpl(Hot.Loop)]
    public Job? Take()
    {
        if (!ready.TryDequeue(out int tile, out _))
            return null;
        waiting--;
        return new Job(tile, StageOf(tile).Octant, tiles[tile].Chunk);
    }

    [MethodImpl(Hot.Loop)]
    public void Finish(Job job)
    {
        ref var progress = ref tiles[job.Tile];
        progress =
            job.Chunk + 1 < schedule.Chunks ? new Progress(progress.Stage, job.Chunk + 1) : new Progress(progress.Stage + 1, 0);
        if (progress.Stage == schedule.Octants)
            unfinished--;
        else
            Offer(job.Tile);
    }

    /// <summary>One of a job's parcels has come.</summary>
    [MethodImpl(Hot.Loop)]
    public void Arrive(Job job)
    {
        arrived[schedule.IndexOf(job)]++;
        if (job.Chunk == tiles[job.Tile].Chunk && job.Octant == StageOf(job.Tile).Octant)
            Offer(job.Tile);
    }

    [MethodImpl(Hot.Inline)]
    private ref Stage StageOf(int tile) => ref stages[tile * schedule.Octants + tiles[tile].Stage];

    [MethodImpl(Hot.Loop)]
    private void Offer(int tile)
    {
        var (stage, chunk) = (StageOf(tile), tiles[tile].Chunk);
        if (arrived[schedule.IndexOf(new Job(tile, stage.Octant, chunk))] < stage.Parcels)
            return;
        ready.Enqueue(tile, stage.Turn + chunk * schedule.ChunkDelay);
        waiting++;
    }

    private readonly record struct Stage(long Turn, int Octant, int Parcels);

    private readonly record struct Progress(int Stage, int Chunk);
}

using Porekin.Core.Memory;
using Porekin.Core.Mesh;
using Porekin.Core.Parallel;

namespace Porekin.Core.Sweep;

/// <summary>
/// Runs a sweep as a wavefront over pencils, after Koch, Baker and Alcouffe. Each pencil takes its passes and tiles in
/// a fixed order, and a tile is swept once the parcels from upstream have come, whether from this rank or another.
/// So the result is the same for any number of threads and ranks.
/// </summary>
internal sealed class Pipeline
{
    private readonly PoreMesh mesh;
    private readonly Mailboxes mail;
    private readonly ITileSweep[] sweepers;
    private readonly Action<int> work;
    private readonly Action<Pencil> offer;
    private readonly PriorityQueue<Pencil, long> ready;
    private readonly int[] stages;
    private readonly bool[] claimed;
    private readonly int chunks,
        stageCount;
    private SpinLock gate = new(enableThreadOwnerTracking: false);
    private int unfinished,
        waiting;

    public Pipeline(PoreMesh mesh, int chunks, int lineBytes, ITileSweep[] sweepers, Arena arena)
    {
        (this.mesh, this.chunks, this.sweepers) = (mesh, chunks, sweepers);
        int passes = chunks << mesh.Dimensions;
        stageCount = passes * mesh.Grid.X;
        mail = new Mailboxes(mesh, lineBytes, passes, arena);
        ready = new PriorityQueue<Pencil, long>(mesh.Pencils.Length);
        stages = new int[mesh.Pencils.Length];
        claimed = new bool[mesh.Pencils.Length];
        (work, offer) = (Work, Offer);
    }

    public void Run()
    {
        Array.Clear(stages);
        unfinished = mesh.Pencils.Length;
        mail.Open();
        foreach (var pencil in mesh.Pencils)
            Offer(pencil);
        mesh.Team.Run(work);
    }

    [MethodImpl(Hot.Loop)]
    private void Work(int thread)
    {
        bool isCommThread = thread == 0 && mail.CrossesRanks;
        Pencil? done = null;
        for (int spins = 0; (Volatile.Read(ref unfinished) > 0 || (isCommThread && mail.IsSending)) && !mesh.Team.HasFailed;)
        {
            done = done is not null || isCommThread || Volatile.Read(ref waiting) > 0 ? NextTask(done, isCommThread) : null;
            if (done is null)
            {
                Team.Pause(spins++);
                continue;
            }

            var (tile, octant, chunk) = StageOf(done);
            sweepers[thread].Sweep(done, tile, octant, chunk, mail.Current);
            spins = 0;
        }
    }

    /// <summary>Hands in a finished tile and takes the next one, if any is ready.</summary>
    [MethodImpl(Hot.Loop)]
    private Pencil? NextTask(Pencil? done, bool isCommThread)
    {
        bool locked = false;
        try
        {
            while (!locked)
                gate.TryEnter(ref locked);
            if (done is not null)
                Finish(done);
            if (isCommThread)
                mail.Poll(offer);
            if (!ready.TryDequeue(out var next, out _))
                return null;
            waiting--;
            Begin(next);
            return next;
        }
        finally
        {
            if (locked)
                gate.Exit(useMemoryBarrier: false);
        }
    }

    [MethodImpl(Hot.Inline)]
    private (int Tile, int Octant, int Chunk) StageOf(Pencil pencil)
    {
        var (pass, step) = Math.DivRem(stages[pencil.Index], pencil.Tiles.Length);
        var (octant, chunk) = Math.DivRem(pass, chunks);
        return ((octant & 1) == 0 ? step : pencil.Tiles.Length - 1 - step, octant, chunk);
    }

    /// <summary>Queues a pencil if it can go on. The earliest stage goes first, which keeps few parcels under way.</summary>
    [MethodImpl(Hot.Loop)]
    private void Offer(Pencil pencil)
    {
        if (claimed[pencil.Index] || stages[pencil.Index] == stageCount)
            return;
        var (tile, octant, _) = StageOf(pencil);
        foreach (var link in pencil.Links)
        {
            if (link.HasParcelAt(tile) && !(link.IsInbound(octant) ? mail.HasParcel(link) : mail.HasRoom(link)))
                return;
        }

        var (z, y) = Math.DivRem(pencil.Index, mesh.Grid.Y);
        int place = ((octant & 4) == 0 ? z : mesh.Grid.Z - 1 - z) * mesh.Grid.Y + ((octant & 2) == 0 ? y : mesh.Grid.Y - 1 - y);
        claimed[pencil.Index] = true;
        ready.Enqueue(pencil, (long)stages[pencil.Index] * stages.Length + place);
        waiting++;
    }

    [MethodImpl(Hot.Loop)]
    private void Begin(Pencil pencil)
    {
        var (tile, octant, _) = StageOf(pencil);
        foreach (var link in pencil.Links)
        {
            if (link.HasParcelAt(tile))
                mail.Take(link, link.IsInbound(octant));
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Finish(Pencil pencil)
    {
        var (tile, octant, _) = StageOf(pencil);
        foreach (var link in pencil.Links)
        {
            if (!link.HasParcelAt(tile))
                continue;
            if (link.IsInbound(octant))
                mail.Discard(link);
            else
                mail.Post(link, link.Ports[tile].Count);
            if (link.Twin is { } twin && twin.Owner != pencil)
                Offer(twin.Owner);
        }

        claimed[pencil.Index] = false;
        if (++stages[pencil.Index] == stageCount)
            unfinished--;
        Offer(pencil);
    }
}

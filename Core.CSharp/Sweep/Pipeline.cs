namespace Porekin.Core.Sweep;

/// <summary>
/// Runs a <see cref="Wavefront"/> on a rank's threads. Each tile takes its passes in a fixed order, once the parcels from
/// upstream have come, whether from this rank or another. So the sweep is the same operator on any number of threads and ranks.
/// </summary>
internal sealed class Pipeline
{
    private readonly PoreMesh mesh;

    private readonly Wavefront front;
    private readonly Mailboxes mail;
    private readonly Courier courier;
    private readonly ITileSweep[] sweepers;
    private readonly Action<int> work;

    private SpinLock gate = new(enableThreadOwnerTracking: false);

    public Pipeline(PoreMesh mesh, Schedule schedule, int lineBytes, ITileSweep[] sweepers, Arena arena)
    {
        (this.mesh, this.sweepers) = (mesh, sweepers);
        mail = new Mailboxes(mesh, schedule, lineBytes, arena);
        (front, courier, work) = (mail.Front, new Courier(mesh, schedule.Chunks, mail), Work);
    }

    /// <summary>The room that parcels have taken so far.</summary>
    public long ParcelBytes => mail.Pool.Bytes;

    public void Run()
    {
        front.Start();
        courier.Start();
        mesh.Team.Run(work);
    }

    [MethodImpl(Hot.Loop)]
    private void Work(int thread)
    {
        bool isCourier = thread == 0 && courier.IsNeeded;
        Job? job = null;
        long idleSince = 0;

        for (int spins = 0; (!front.IsDone || (isCourier && courier.IsSending)) && !mesh.Team.HasFailed;)
        {
            if (isCourier)
                courier.Poll();
            if (job is not null || front.HasJob || (isCourier && courier.HasBusiness))
                job = NextJob(job, isCourier);
            if (isCourier)
                courier.Dispatch();
            if (job is not { } own)
            {
                idleSince = spins == 0 ? Environment.TickCount64 : idleSince;
                if (isCourier)
                    mesh.World.ThrowIfSilent(Math.Max(idleSince, courier.LastHeard));
                Team.Pause(spins++);
                continue;
            }

            var (pencil, step) = Math.DivRem(own.Tile, mesh.Grid.X);
            sweepers[thread].Sweep(mesh.Pencils[pencil], step, own.Octant, own.Chunk, mail.ParcelsOf(own));
            spins = 0;
        }
    }

    /// <summary>Hands in a finished job and takes the next one, if any is ready.</summary>
    [MethodImpl(Hot.Loop)]
    private Job? NextJob(Job? done, bool isCourier)
    {
        bool locked = false;
        try
        {
            gate.TryEnter(ref locked);
            for (int spins = 0; !locked; gate.TryEnter(ref locked))
                Team.Pause(spins++);
            if (done is not null)
            {
                mail.HandOn(done.Value);
                front.Finish(done.Value);
            }
            if (isCourier)
                courier.Trade();
            var next = front.Take();
            if (next is not null)
                mail.Supply(next.Value);
            return next;
        }
        finally
        {
            if (locked)
                gate.Exit(useMemoryBarrier: false);
        }
    }
}

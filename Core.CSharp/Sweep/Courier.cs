namespace Porekin.Core.Sweep;

/// <summary>
/// Carries parcels between ranks as non-blocking messages, which travel while tiles are swept. It is for thread 0, and talks
/// to MPI only outside the pipeline's lock, so that no other thread waits for that.
/// </summary>
internal sealed class Courier
{
    /// <summary>The receives that wait on each link.</summary>
    private const int Depth = 4;

    private readonly World world;
    private readonly Mailboxes mail;
    private readonly Dictionary<Link, RemoteLink> byLink = [];
    private readonly RemoteLink[] remotes;
    private readonly List<Message> toStart = [],
        completed = [];
    private int sending;

    public Courier(PoreMesh mesh, int chunks, int lineBytes, Mailboxes mail)
    {
        (world, this.mail) = (mesh.World, mail);
        int inboundPasses = chunks << (mesh.Dimensions - 1);
        foreach (var link in mesh.Links.Where(link => link.Kind == LinkKind.Remote))
            byLink[link] = new RemoteLink(
                link,
                inboundPasses * link.Ports.Count(ports => ports.Count > 0),
                lineBytes * link.Ports.Max(ports => ports.Count)
            );
        remotes = [.. byLink.Values];
    }

    public bool IsNeeded => remotes.Length > 0;

    /// <summary>The tick at which a message last came or went.</summary>
    public long LastHeard { get; private set; }

    public bool IsSending => sending > 0 || mail.Outbox.Count > 0;

    /// <summary>Whether to call <see cref="Trade"/>. Without the lock this may be late, but it cannot stay wrong.</summary>
    public bool HasBusiness => completed.Count > 0 || mail.Outbox.Count > 0;

    private static int LabelBytes => Unsafe.SizeOf<Job>();

    /// <summary>Before the threads start.</summary>
    public void Start()
    {
        foreach (var remote in remotes)
        {
            remote.StillToCome = remote.ParcelsPerSweep;
            for (int i = 0; i < Depth; i++)
                Expect(remote);
        }
    }

    /// <summary>Under the lock, hands in what has come or gone, and fetches what is to be sent.</summary>
    [MethodImpl(Hot.Loop)]
    public void Trade()
    {
        foreach (var (remote, parcel, _, isSend) in completed)
        {
            if (isSend)
            {
                sending--;
                mail.Discard(parcel);
                continue;
            }

            var (job, pencil) = (Mailboxes.Label(parcel), remote.Link.Owner);
            mail.Deliver(job with { Tile = pencil.Index * pencil.Tiles.Length + job.Tile }, remote.Link.Place, parcel);
            Expect(remote);
        }

        LastHeard = completed.Count > 0 ? Environment.TickCount64 : LastHeard;
        completed.Clear();
        for (; mail.Outbox.TryDequeue(out var next); sending++)
        {
            Mailboxes.Label(next.Parcel) = next.Job;
            toStart.Add(new Message(byLink[next.Link], next.Parcel, next.Bytes, IsSend: true));
        }
    }

    [MethodImpl(Hot.Loop)]
    public void Dispatch()
    {
        foreach (var message in toStart)
        {
            var (remote, start, bytes) = (message.RemoteLink, message.Parcel - LabelBytes, LabelBytes + message.Bytes);
            if (message.IsSend)
                remote.Sends.Enqueue((message, world.Transport.Send(start, bytes, remote.Link.Rank, remote.Link.Tag)));
            else
                remote.Receives.Enqueue((message, world.Transport.Receive(start, bytes, remote.Link.Rank, remote.Link.Tag)));
        }

        toStart.Clear();
    }

    [MethodImpl(Hot.Loop)]
    public void Poll()
    {
        foreach (var remote in remotes)
        {
            while (remote.Sends.TryPeek(out var oldest) && world.Transport.Test(oldest.Request))
                completed.Add(remote.Sends.Dequeue().Message);
            while (remote.Receives.TryPeek(out var oldest) && world.Transport.Test(oldest.Request))
                completed.Add(remote.Receives.Dequeue().Message);
        }

        world.ThrowIfAnotherFailed();
    }

    private void Expect(RemoteLink remote)
    {
        if (remote.StillToCome == 0)
            return;
        remote.StillToCome--;
        toStart.Add(new Message(remote, mail.NewParcel(remote.MostBytes), remote.MostBytes, IsSend: false));
    }

    private readonly record struct Message(RemoteLink RemoteLink, nint Parcel, int Bytes, bool IsSend);

    private sealed record RemoteLink(Link Link, int ParcelsPerSweep, int MostBytes)
    {
        public int StillToCome { get; set; }

        public Queue<(Message Message, long Request)> Sends { get; } = [];

        public Queue<(Message Message, long Request)> Receives { get; } = [];
    }
}

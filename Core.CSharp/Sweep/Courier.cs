namespace Porekin.Core.Sweep;

/// <summary>
/// Carries parcels between ranks as non-blocking messages, which travel while tiles are swept. It is for thread 0, and talks
/// to MPI only outside the pipeline's lock, so that no other thread waits for that.
/// </summary>
internal sealed class Courier
{
    /// <summary>The receives that wait on each channel, for each thread.</summary>
    public const int Depth = 4;

    private readonly World world;
    private readonly Mailboxes mail;
    private readonly Dictionary<(int Rank, int Size), Channel> bySize;
    private readonly Channel[] channels;
    private readonly int depth;
    private readonly List<Message> toStart = [],
        completed = [];
    private int sending;

    public Courier(PoreMesh mesh, int chunks, Mailboxes mail)
    {
        (world, this.mail, depth) = (mesh.World, mail, Depth * mesh.Team.Size);
        int inboundPasses = chunks << (mesh.Dimensions - 1);
        bySize = mail
            .RemoteLinks.CountBy(link => (link.Rank, Size: ParcelPool.SizeOf(link.Bytes)))
            .ToDictionary(kind => kind.Key, kind => new Channel(kind.Key.Rank, kind.Key.Size, inboundPasses * kind.Value));
        channels = [.. bySize.Values];
    }

    public bool IsNeeded => channels.Length > 0;

    /// <summary>The tick at which a message last came or went.</summary>
    public long LastHeard { get; private set; }

    public bool IsSending => sending > 0 || mail.Outbox.Count > 0;

    /// <summary>Whether to call <see cref="Trade"/>. Without the lock this may be late, but it cannot stay wrong.</summary>
    public bool HasBusiness => completed.Count > 0 || mail.Outbox.Count > 0;

    /// <summary>Before the threads start.</summary>
    public void Start()
    {
        foreach (var channel in channels)
        {
            channel.StillToCome = channel.ParcelsPerSweep;
            for (int i = 0; i < depth; i++)
                Expect(channel);
        }
    }

    /// <summary>Under the lock, hands in what has come or gone, and fetches what is to be sent.</summary>
    [MethodImpl(Hot.Loop)]
    public void Trade()
    {
        foreach (var (channel, parcel, _, isSend) in completed)
        {
            if (isSend)
            {
                sending--;
                mail.Pool.Discard(parcel);
                continue;
            }

            mail.Accept(channel.Rank, parcel);
            Expect(channel);
        }

        LastHeard = completed.Count > 0 ? Environment.TickCount64 : LastHeard;
        completed.Clear();
        for (; mail.Outbox.TryDequeue(out var next); sending++)
            toStart.Add(new Message(bySize[(next.Rank, ParcelPool.SizeOf(next.Bytes))], next.Parcel, next.Bytes, IsSend: true));
    }

    [MethodImpl(Hot.Loop)]
    public void Dispatch()
    {
        foreach (var message in toStart)
        {
            var (channel, tag) = (message.Channel, Tags.FirstParcel + message.Channel.Size);
            var (start, bytes) = (message.Parcel - ParcelPool.LabelBytes, ParcelPool.LabelBytes + message.Bytes);
            if (message.IsSend)
                channel.Sends.Enqueue((message, world.Transport.Send(start, bytes, channel.Rank, tag)));
            else
                channel.Receives.Enqueue((message, world.Transport.Receive(start, bytes, channel.Rank, tag)));
        }

        toStart.Clear();
    }

    [MethodImpl(Hot.Loop)]
    public void Poll()
    {
        foreach (var channel in channels)
        {
            while (channel.Sends.TryPeek(out var oldest) && world.Transport.Test(oldest.Request))
                completed.Add(channel.Sends.Dequeue().Message);
            while (channel.Receives.TryPeek(out var oldest) && world.Transport.Test(oldest.Request))
                completed.Add(channel.Receives.Dequeue().Message);
        }

        world.ThrowIfAnotherFailed();
    }

    private void Expect(Channel channel)
    {
        if (channel.StillToCome == 0)
            return;
        channel.StillToCome--;
        toStart.Add(new Message(channel, mail.Pool.Take(channel.Size), 1 << channel.Size, IsSend: false));
    }

    private readonly record struct Message(Channel Channel, nint Parcel, int Bytes, bool IsSend);

    /// <summary>The parcels of one size to and from one rank. Each arrives in room that fits it, so none is copied.</summary>
    private sealed record Channel(int Rank, int Size, int ParcelsPerSweep)
    {
        public int StillToCome { get; set; }

        public Queue<(Message Message, long Request)> Sends { get; } = [];

        public Queue<(Message Message, long Request)> Receives { get; } = [];
    }
}

using Porekin.Core.Memory;
using Porekin.Core.Mesh;
using Porekin.Core.Parallel;

namespace Porekin.Core.Sweep;

/// <summary>
/// The parcels of lines that wait on each link. A parcel for another rank becomes a non-blocking message, which
/// travels while other tiles are swept. Callers hold the pipeline's lock.
/// </summary>
internal sealed class Mailboxes
{
    private const int LocalDepth = 2,
        RemoteDepth = 8;

    private readonly World world;
    private readonly int lineBytes,
        parcelBytes;
    private readonly Queue<nint>[] inboxes;
    private readonly Route?[] routes;
    private readonly Route[] remote;
    private readonly Stack<nint> spare;
    private int sending;

    public Mailboxes(PoreMesh mesh, int lineBytes, int passes, Arena arena)
    {
        (world, this.lineBytes) = (mesh.World, lineBytes);
        var links = mesh.Links;
        Current = new nint[links.Count];
        inboxes = [.. links.Select(_ => new Queue<nint>(RemoteDepth))];
        routes =
        [
            .. links.Select(link =>
                link.Kind == LinkKind.Remote ? new Route(link, passes / 2 * link.Ports.Count(ports => ports.Count > 0)) : null
            ),
        ];
        remote = [.. routes.OfType<Route>()];

        // Enough for the worst case, but last in, first out: only the few that are used are ever touched.
        Link[] carriers = [.. links.Where(link => link.Kind != LinkKind.Lagged)];
        int count = carriers.Length * (LocalDepth + 1) + remote.Length * 2 * RemoteDepth,
            mostLines = carriers.Select(link => link.Ports.Max(ports => ports.Count)).DefaultIfEmpty().Max();
        parcelBytes = (int)Arena.RoundUp(lineBytes * mostLines, 64);
        var pool = arena.Take<byte>((long)count * parcelBytes);
        spare = new Stack<nint>(count);
        for (int i = count - 1; i >= 0; i--)
            spare.Push(pool.Slice((long)i * parcelBytes, parcelBytes).Address);
    }

    /// <summary>By link, the parcel that the tile being swept reads or fills.</summary>
    public nint[] Current { get; }

    public bool CrossesRanks => remote.Length > 0;

    public bool IsSending => Volatile.Read(ref sending) > 0;

    public void Open()
    {
        foreach (var route in remote)
            route.StillToCome = route.ParcelsPerSweep;
    }

    [MethodImpl(Hot.Inline)]
    public bool HasParcel(Link link) => inboxes[link.Index].Count > 0;

    [MethodImpl(Hot.Inline)]
    public bool HasRoom(Link link) =>
        routes[link.Index] is { } route
            ? route.Unsent.Count + route.Sent.Count < RemoteDepth
            : inboxes[link.Twin!.Index].Count < LocalDepth;

    [MethodImpl(Hot.Inline)]
    public void Take(Link link, bool inbound) => Current[link.Index] = inbound ? inboxes[link.Index].Dequeue() : spare.Pop();

    [MethodImpl(Hot.Inline)]
    public void Discard(Link link) => spare.Push(Current[link.Index]);

    [MethodImpl(Hot.Inline)]
    public void Post(Link link, int lines)
    {
        if (routes[link.Index] is { } route)
        {
            route.Unsent.Enqueue((Current[link.Index], lines * lineBytes));
            sending++;
        }
        else
        {
            inboxes[link.Twin!.Index].Enqueue(Current[link.Index]);
        }
    }

    /// <summary>Starts and completes messages, and offers each pencil that this may have freed. For thread 0 only.</summary>
    [MethodImpl(Hot.Loop)]
    public void Poll(Action<Pencil> offer)
    {
        var transport = world.Transport;
        foreach (var route in remote)
        {
            var (link, inbox) = (route.Link, inboxes[route.Link.Index]);
            while (route.Unsent.TryDequeue(out var next))
                route.Sent.Enqueue((next.Parcel, transport.Send(next.Parcel, next.Bytes, link.Rank, link.Tag)));
            for (; route.StillToCome > 0 && route.Awaited.Count + inbox.Count < RemoteDepth; route.StillToCome--)
                route.Awaited.Enqueue((spare.Peek(), transport.Receive(spare.Pop(), parcelBytes, link.Rank, link.Tag)));

            while (route.Sent.TryPeek(out var oldest) && transport.Test(oldest.Request))
            {
                spare.Push(route.Sent.Dequeue().Parcel);
                sending--;
                offer(link.Owner);
            }

            while (route.Awaited.TryPeek(out var oldest) && transport.Test(oldest.Request))
            {
                inbox.Enqueue(route.Awaited.Dequeue().Parcel);
                offer(link.Owner);
            }
        }

        world.ThrowIfAnotherFailed();
    }

    private sealed class Route(Link link, int parcelsPerSweep)
    {
        public Link Link { get; } = link;

        public int ParcelsPerSweep { get; } = parcelsPerSweep;

        public int StillToCome { get; set; }

        public Queue<(nint Parcel, int Bytes)> Unsent { get; } = new(RemoteDepth);

        public Queue<(nint Parcel, long Request)> Sent { get; } = new(RemoteDepth);

        public Queue<(nint Parcel, long Request)> Awaited { get; } = new(RemoteDepth);
    }
}

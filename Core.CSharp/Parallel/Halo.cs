namespace Porekin.Core.Parallel;

/// <summary>
/// Keeps a rank's copies of its neighbours' nodes current. A field holds the rank's own nodes, then these ghosts,
/// then one zero that stands for every missing neighbour.
/// </summary>
internal sealed class Halo : INodes
{
    public const int NoGroup = -1;

    private const int LargestElement = 32;

    private readonly World world;
    private readonly NativeSpan<byte> outgoing;
    private readonly long[] requests;

    public Halo(World world, int owned, Peer[] peers, Arena arena)
    {
        this.world = world;
        Owned = owned;
        Peers = peers;
        Missing = owned + peers.Sum(peer => peer.Ghosts);
        outgoing = arena.Take<byte>(peers.Sum(peer => (long)peer.Sent.Length) * LargestElement);
        requests = new long[2 * peers.Length];
    }

    /// <summary>The own nodes that a neighbour needs, and how many of its nodes come back.</summary>
    public sealed record Peer(int Rank, int[] Sent, int Ghosts);

    public World World => world;

    public Peer[] Peers { get; }

    public int Owned { get; }

    /// <summary>The index of the zero after the ghosts.</summary>
    public int Missing { get; }

    public int FieldLength => Missing + 1;

    /// <summary>
    /// The halo of <paramref name="count"/> groups of these nodes. <paramref name="map"/> has the group of each own node, or
    /// <see cref="NoGroup"/>. It gets the ghosts' groups too, and the missing one for none. Both sides list a cut's groups in order of
    /// first appearance, so they agree without a second message.
    /// </summary>
    public Halo OfGroups(NativeSpan<int> map, int count, Arena arena)
    {
        Exchange(map);
        var peers = new List<Peer>();
        int ghost = Owned,
            next = count;
        foreach (var peer in Peers)
        {
            var numbers = new Dictionary<int, int>();
            foreach (ref int theirs in map.Span(ghost, peer.Ghosts))
            {
                if (theirs >= 0)
                    theirs = numbers.TryAdd(theirs, next) ? next++ : numbers[theirs];
            }

            ghost += peer.Ghosts;
            int[] sent = [.. peer.Sent.Select(node => map[node]).Where(group => group >= 0).Distinct()];
            peers.Add(new Peer(peer.Rank, sent, numbers.Count));
        }

        map[Missing] = next;
        map.Span().Replace(NoGroup, next);
        return new Halo(world, count, [.. peers], arena);
    }

    public void Exchange<T>(NativeSpan<T> field)
        where T : unmanaged
    {
        int ghost = Owned,
            packed = 0,
            count = 0;
        foreach (var peer in Peers)
        {
            var message = outgoing.As<T>().Slice(packed, peer.Sent.Length);
            for (int i = 0; i < peer.Sent.Length; i++)
                message[i] = field[peer.Sent[i]];
            requests[count++] = world.Receive(field.Slice(ghost, peer.Ghosts), peer.Rank, Tags.Halo);
            requests[count++] = world.Send(message, peer.Rank, Tags.Halo);
            ghost += peer.Ghosts;
            packed += peer.Sent.Length;
        }

        foreach (long request in requests)
            world.Wait(request);
    }

    void INodes.Exchange(NativeSpan<float> field) => Exchange(field);

    /// <summary>The other way: each ghost's value is added to that of its owner.</summary>
    public void Collect(NativeSpan<double> field)
    {
        int ghost = Owned,
            packed = 0,
            count = 0;
        var incoming = outgoing.As<double>();
        foreach (var peer in Peers)
        {
            requests[count++] = world.Receive(incoming.Slice(packed, peer.Sent.Length), peer.Rank, Tags.Halo);
            requests[count++] = world.Send(field.Slice(ghost, peer.Ghosts), peer.Rank, Tags.Halo);
            ghost += peer.Ghosts;
            packed += peer.Sent.Length;
        }

        foreach (long request in requests)
            world.Wait(request);
        foreach (var (i, node) in Peers.SelectMany(peer => peer.Sent).Index())
            field[node] += incoming[i];
    }
}

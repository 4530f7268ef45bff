namespace Porekin.Core.Sweep;

/// <summary>Carries what leaves through a periodic face to the rank on the opposite one.</summary>
internal sealed class WrapExchange<T>(StateLayout layout, Arena arena)
    where T : unmanaged
{
    private readonly NativeSpan<T>[] sent = Room(layout, arena),
        received = Room(layout, arena);

    /// <summary>Swaps a vector's values in every <see cref="Wrap"/> with the other rank's. Doing so again restores them.</summary>
    public void Swap(NativeSpan<T> vector)
    {
        if (sent.Length > 0)
            SwapWraps(vector);
    }

    private void SwapWraps(NativeSpan<T> vector)
    {
        var (wraps, world, length) = (layout.Mesh.Wraps, layout.Mesh.World, layout.FaceLength);
        Span<T> Stored(Wrap wrap, int port) => vector.Span(layout.IndexOf(layout.Outer[wrap.Face], wrap.Ports[port], 0), length);
        List<long> requests = [];
        foreach (var (i, wrap) in wraps.Index())
        {
            for (int port = 0; port < wrap.Ports.Length; port++)
                Stored(wrap, port).CopyTo(sent[i].Span((long)port * length, length));
            requests.AddRange(world.StartSwap(sent[i], received[i], wrap.Rank, Tags.Wrap));
        }

        requests.ForEach(world.Wait);
        foreach (var (i, wrap) in wraps.Index())
        {
            for (int port = 0; port < wrap.Ports.Length; port++)
                received[i].Span((long)port * length, length).CopyTo(Stored(wrap, port));
        }
    }

    private static NativeSpan<T>[] Room(StateLayout layout, Arena arena) =>
        Array.ConvertAll(layout.Mesh.Wraps, wrap => arena.Take<T>((long)layout.FaceLength * wrap.Ports.Length));
}

namespace Porekin.Core.Sweep;

/// <summary>Carries what leaves through a periodic side to the rank on the opposite one.</summary>
internal sealed class WrapExchange<T>(StateLayout layout, Arena arena)
    where T : unmanaged
{
    private readonly NativeSpan<T> sent = arena.Take<T>(Longest(layout)),
        received = arena.Take<T>(Longest(layout));

    /// <summary>Swaps a vector's values in every <see cref="Wrap"/> with the other rank's. Doing so again restores them.</summary>
    public void Swap(NativeSpan<T> vector)
    {
        int length = layout.FaceLength;
        foreach (var (rank, face, ports) in layout.Mesh.Wraps)
        {
            Span<T> Stored(int port) => vector.Span(layout.IndexOf(layout.Outer[face], ports[port], 0), length);
            for (int port = 0; port < ports.Length; port++)
                Stored(port).CopyTo(sent.Span((long)port * length, length));
            long count = (long)ports.Length * length;
            layout.Mesh.World.Swap(sent.Span(0, count), received.Span(0, count), rank);
            for (int port = 0; port < ports.Length; port++)
                received.Span((long)port * length, length).CopyTo(Stored(port));
        }
    }

    private static long Longest(StateLayout layout) =>
        (long)layout.FaceLength * layout.Mesh.Wraps.Select(wrap => wrap.Ports.Length).DefaultIfEmpty().Max();
}

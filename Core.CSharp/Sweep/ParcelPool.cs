namespace Porekin.Core.Sweep;

/// <summary>What goes before a parcel in a message: its pass, and a voxel of the tile that it is for.</summary>
internal readonly record struct ParcelLabel(Int3 Voxel, int Octant, int Chunk);

/// <summary>Room for parcels, in sizes that are powers of two. Last in, first out, so that the few in use stay in cache.</summary>
internal sealed unsafe class ParcelPool(Arena arena)
{
    /// <summary>The room that parcels take, over their size.</summary>
    public const double Slack = 1.5;

    /// <summary>The room before each parcel. It starts with the parcel's size, and ends with its label.</summary>
    private const int Margin = 64;

    private readonly Stack<nint>[] spare = [.. Enumerable.Range(0, 32).Select(_ => new Stack<nint>())];

    public static int LabelBytes => sizeof(ParcelLabel);

    /// <summary>All the room that has been made.</summary>
    public long Bytes { get; private set; }

    /// <summary>The power of two that holds so many bytes.</summary>
    [MethodImpl(Hot.Inline)]
    public static int SizeOf(int bytes) => int.Log2(bytes - 1) + 1;

    public static ref ParcelLabel Label(nint parcel) => ref *(ParcelLabel*)(parcel - LabelBytes);

    [MethodImpl(Hot.Inline)]
    public nint Take(int size)
    {
        if (spare[size].TryPop(out nint parcel))
            return parcel;
        var block = arena.Take<byte>(Margin + (1 << size));
        block[0] = (byte)size;
        Bytes += block.Length;
        return block.Address + Margin;
    }

    [MethodImpl(Hot.Inline)]
    public void Discard(nint parcel) => spare[*(byte*)(parcel - Margin)].Push(parcel);
}

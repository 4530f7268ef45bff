using System.Diagnostics;

namespace Porekin.Core.Memory;

/// <summary>A view of native memory with a 64-bit length. Slicing is always checked, and the rest with BOUNDS_CHECKS.</summary>
internal readonly unsafe struct NativeSpan<T>(T* start, long length)
    where T : unmanaged
{
    public readonly T* Start = start;
    public readonly long Length = length;

    public nint Address => (nint)Start;

    public bool IsEmpty => Length == 0;

    public ref T this[long index]
    {
        [MethodImpl(Hot.Inline)]
        get
        {
            Check(index, 1);
            return ref Start[index];
        }
    }

    /// <summary>For a loop that will touch <paramref name="count"/> values from <paramref name="first"/> on.</summary>
    [MethodImpl(Hot.Inline)]
    public T* Pointer(long first, long count)
    {
        Check(first, count);
        return Start + first;
    }

    [MethodImpl(Hot.Inline)]
    public NativeSpan<T> Slice(long first, long count)
    {
        if (first < 0 || count < 0 || first + count > Length)
            ThrowOutside();
        return new NativeSpan<T>(Start + first, count);
    }

    [MethodImpl(Hot.Inline)]
    public Span<T> Span(long first, long count) => new(Slice(first, count).Start, checked((int)count));

    public Span<T> Span() => Span(0, Length);

    public NativeSpan<TOther> As<TOther>()
        where TOther : unmanaged => new((TOther*)Start, Length * sizeof(T) / sizeof(TOther));

    [Conditional("BOUNDS_CHECKS")]
    [MethodImpl(Hot.Inline)]
    private void Check(long first, long count) => _ = Slice(first, count);

    private static void ThrowOutside() => throw new InvalidOperationException("An index or a slice reaches outside its buffer.");
}

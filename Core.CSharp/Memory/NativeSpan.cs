using System.Diagnostics;

namespace Porekin.Core.Memory;

/// <summary>A view of native memory with a 64-bit length. Indexing is checked in debug builds, slicing always.</summary>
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
            Debug.Assert((ulong)index < (ulong)Length);
            return ref Start[index];
        }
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

    private static void ThrowOutside() => throw new InvalidOperationException("A slice reaches outside its buffer.");
}

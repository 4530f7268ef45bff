using System.Buffers;

namespace Porekin.Core.Memory;

/// <summary>A short-lived buffer from the shared pool. It is not cleared.</summary>
internal readonly struct Rented<T>(int length) : IDisposable
{
    private readonly T[] array = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span => array.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(array);
}

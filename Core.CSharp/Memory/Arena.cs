using System.Runtime.InteropServices;

namespace Porekin.Core.Memory;

/// <summary>Owns zeroed, cache-line-aligned native buffers and frees them together.</summary>
internal sealed unsafe partial class Arena : IDisposable
{
    private const long CacheLine = 64;
    private const long Page = 4096;
    private const long Large = 2 << 20;

    /// <summary>Small buffers share blocks so big that the system takes them back when they are freed.</summary>
    private const long Shared = 40 << 20;
    private const int AdviseHugePages = 14;

    private readonly List<nint> blocks = [];
    private static long largeCount;
    private nint next;
    private long left;

    ~Arena() => Free();

    public NativeSpan<T> Take<T>(long count)
        where T : unmanaged
    {
        long bytes = RoundUp(checked(count * sizeof(T)), CacheLine);
        lock (blocks)
        {
            if (bytes >= Large)
            {
                // Faulting gigabytes in by 4 kB pages costs seconds.
                nint own = Allocate(bytes);
                if (OperatingSystem.IsLinux())
                    _ = Advise(own, (nuint)bytes, AdviseHugePages);

                // Buffers that start at the same place in a page would contend for the same cache sets.
                return new NativeSpan<T>((T*)(own + Interlocked.Increment(ref largeCount) * 5 * CacheLine % Page), count);
            }

            if (bytes >= left)
                (next, left) = (Allocate(Shared), Shared);
            (next, left) = (next + (nint)bytes, left - bytes);
            return new NativeSpan<T>((T*)(next - bytes), count);
        }
    }

    public NativeSpan<T> Copy<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var copy = Take<T>(values.Length);
        values.CopyTo(copy.Span());
        return copy;
    }

    public static long RoundUp(long value, long multiple) => (value + multiple - 1) / multiple * multiple;

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    private nint Allocate(long bytes)
    {
        blocks.Add((nint)NativeMemory.AllocZeroed((nuint)(bytes + 2 * Page)));
        return (nint)RoundUp(blocks[^1], Page);
    }

    private void Free()
    {
        foreach (nint block in blocks)
            NativeMemory.Free((void*)block);
        blocks.Clear();
        left = 0;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}

using System.Runtime.InteropServices;

namespace Porekin.Core.Memory;

/// <summary>Owns zeroed, cache-line-aligned native buffers and frees them together.</summary>
internal sealed unsafe partial class Arena : IDisposable
{
    private const long CacheLine = 64;
    private const long Page = 4096;
    private const long HugePage = 2 << 20;

    /// <summary>From this size on, the allocator always gives a freed block back to the system.</summary>
    private const long Large = 32 << 20;

    /// <summary>Small buffers share blocks so big that the system takes them back when they are freed.</summary>
    private const long Shared = 64 << 20;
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
            // Long buffers that start at the same place in a page would contend for the same cache sets.
            long stagger = bytes < 16 * Page ? 0 : Interlocked.Increment(ref largeCount) * 5 * CacheLine % Page;
            if (bytes >= Large)
                return new NativeSpan<T>((T*)(Allocate(bytes + stagger, plainBytes: 0) + stagger), count);

            // An arena that stays small takes no huge page.
            if (bytes + stagger >= left)
                (next, left) = (Allocate(Shared, plainBytes: bytes < HugePage / 4 ? HugePage : 0), Shared);
            (next, left) = (next + (nint)(bytes + stagger), left - bytes - stagger);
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

    /// <summary>A new arena that owns all that this one did.</summary>
    public Arena HandOver()
    {
        var heir = new Arena();
        heir.blocks.AddRange(blocks);
        blocks.Clear();
        left = 0;
        return heir;
    }

    public static long RoundUp(long value, long multiple) => (value + multiple - 1) / multiple * multiple;

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    /// <summary>Faulting gigabytes in by 4 kB pages costs seconds, so all but the first <paramref name="plainBytes"/> are in huge ones.</summary>
    private nint Allocate(long bytes, long plainBytes)
    {
        blocks.Add((nint)NativeMemory.AllocZeroed((nuint)(bytes + 2 * HugePage)));
        nint start = (nint)RoundUp(blocks[^1], HugePage);
        if (OperatingSystem.IsLinux())
            _ = Advise(start + (nint)plainBytes, (nuint)(RoundUp(bytes, HugePage) - plainBytes), AdviseHugePages);
        return start;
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

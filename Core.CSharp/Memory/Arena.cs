using System.Runtime.InteropServices;

namespace Porekin.Core;

/// <summary>Owns zeroed, cache-line-aligned native buffers and frees them together.</summary>
internal sealed unsafe partial class Arena : IDisposable
{
    private const long CacheLine = 64;
    private const long Page = 4096;
    private const long HugePageThreshold = 4 << 20;
    private const int AdviseHugePages = 14;

    private readonly List<nint> blocks = [];

    ~Arena() => Free();

    public Slab<T> Take<T>(long count)
        where T : unmanaged
    {
        long bytes = checked(count * sizeof(T));
        nint block = (nint)NativeMemory.AllocZeroed((nuint)(bytes + CacheLine));
        lock (blocks)
            blocks.Add(block);

        // Faulting gigabytes in by 4 kB pages costs seconds.
        if (bytes >= HugePageThreshold && OperatingSystem.IsLinux())
            _ = Advise((nint)RoundUp(block, Page), (nuint)(bytes - Page), AdviseHugePages);
        return new Slab<T>((T*)RoundUp(block, CacheLine), count);
    }

    public Slab<T> Copy<T>(ReadOnlySpan<T> values)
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

    private void Free()
    {
        foreach (nint block in blocks)
            NativeMemory.Free((void*)block);
        blocks.Clear();
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}

using System.Diagnostics;

namespace Porekin.Core.Storage;

/// <summary>A lock between processes. The system frees it when its holder dies, so it is never stale.</summary>
internal sealed class FileLock : IDisposable
{
    /// <summary>EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.</summary>
    private static readonly int[] Held = [11, 35, unchecked((int)0x80070020)];

    private readonly FileStream file;

    private FileLock(FileStream file) => this.file = file;

    /// <summary>Null if another holds it.</summary>
    public static FileLock? TryTake(string path)
    {
        try
        {
            return new FileLock(
                new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose)
            );
        }
        catch (IOException error) when (Held.Contains(error.HResult))
        {
            return null;
        }
    }

    public static FileLock Take(string path, TimeSpan patience)
    {
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < patience; Thread.Sleep(10))
        {
            if (TryTake(path) is { } taken)
                return taken;
        }

        throw new IOException(Invariant($"Another job has held '{path}' for {patience.TotalSeconds} s"));
    }

    /// <summary>False on a file system without locks, where .NET grants every one.</summary>
    public static bool WorksIn(string folder)
    {
        string path = Path.Combine(folder, Path.GetRandomFileName());
        using var first = TryTake(path);
        using var second = TryTake(path);
        return second is null;
    }

    public void Dispose() => file.Dispose();
}

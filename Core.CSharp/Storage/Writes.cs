namespace Porekin.Core.Storage;

/// <summary>The writes that are under way, for a process that must end at once.</summary>
internal static class Writes
{
    private static readonly HashSet<string> Partial = [];
    private static int vital;

    /// <summary>Whether one is worth waiting for.</summary>
    public static bool AreVital => Volatile.Read(ref vital) > 0;

    public static void Vital(Action write)
    {
        Interlocked.Increment(ref vital);
        try
        {
            write();
        }
        finally
        {
            Interlocked.Decrement(ref vital);
        }
    }

    /// <summary>Runs a write to a file that must not outlast it under that name.</summary>
    public static void Temporary(string path, Action write)
    {
        lock (Partial)
            Partial.Add(path);
        try
        {
            write();
        }
        finally
        {
            lock (Partial)
                Partial.Remove(path);
            Delete(path);
        }
    }

    /// <summary>Removes the files that are half written.</summary>
    public static void Abandon()
    {
        lock (Partial)
            Array.ForEach([.. Partial], Delete);
    }

    private static void Delete(string path)
    {
        if (File.Exists(path))
            File.Delete(path);
    }
}

namespace Porekin.Core.Storage;

/// <summary>Writes beside a file and renames, so that a kill, a power cut or a full disk leaves the earlier file whole.</summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write) => Write(path, write, Disk.Real);

    public static void Write(string path, Action<Stream> write, Disk disk)
    {
        string partial = $"{path}.{Path.GetRandomFileName()[..8]}.partial";
        Writes.Temporary(partial, () =>
        {
            using (var file = disk.Create(partial))
            {
                write(file);
                file.Flush(flushToDisk: true);
            }

            disk.Rename(partial, path);
            disk.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
        });
    }

    public static void WriteText(string path, string text) =>
        Write(path, stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(text)));
}

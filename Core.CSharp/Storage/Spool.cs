namespace Porekin.Core.Storage;

/// <summary>Room for data of an image's size that is written once and read by parts, so that no rank need hold it in memory.</summary>
internal static class Spool
{
    /// <summary>So many bytes are not worth a file.</summary>
    public const int InMemory = 1 << 23;

    /// <summary>
    /// A temporary file without a name, which goes with the process however that ends. Memory serves where none can be made.
    /// </summary>
    public static Stream Filled(double bytes, Action<Stream> fill)
    {
        var stream = (bytes > InMemory ? NewFile() : null) ?? (Stream)new MemoryStream();
        try
        {
            fill(stream);
            stream.Flush();
            return stream;
        }
        catch (Exception error)
        {
            bool isFull =
                error is IOException && stream is FileStream && new DriveInfo(Path.GetTempPath()).AvailableFreeSpace < InMemory;
            Discard(stream);
            if (!isFull)
                throw;
            throw new InputException(
                $"The image needs {MachineMemory.Describe(bytes)} in {Path.GetTempPath()}, which is full. Free some space, name another folder in TMPDIR, or save the image as raw or TIFF.",
                error
            );
        }
    }

    private static FileStream? NewFile()
    {
        try
        {
            string path = Path.GetTempFileName();
            var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 1 << 14);
            File.Delete(path);
            return file;
        }
        catch (Exception error) when (FileFault.Is(error))
        {
            return null;
        }
    }

    /// <summary>Closing writes what is left in the buffer, which fails again on a full disk.</summary>
    private static void Discard(Stream stream)
    {
        try
        {
            stream.Dispose();
        }
        catch (IOException) { }
    }
}

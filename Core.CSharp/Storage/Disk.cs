using System.Runtime.InteropServices;

namespace Porekin.Core.Storage;

/// <summary>The file operations that durability rests on. Tests stand in for them, to see their order and to make them fail.</summary>
internal partial class Disk
{
    private const int BufferBytes = 1 << 20;
    private const int InputOutputError = 5;

    public static Disk Real { get; } = new();

    public virtual FileStream Create(string path) =>
        new(path, FileMode.Create, FileAccess.ReadWrite, FileShare.None, BufferBytes);

    public virtual FileStream OpenRead(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.Read, BufferBytes);

    public virtual void Rename(string source, string target) => File.Move(source, target, overwrite: true);

    public virtual void Delete(string path) => File.Delete(path);

    /// <summary>Makes the folder's list of names survive a power cut. Flushing a file does that only for its contents.</summary>
    public virtual void SyncFolder(string folder)
    {
        // Windows cannot sync a folder, nor can some network file systems. Only a failed write is an error.
        int handle = OperatingSystem.IsWindows() ? -1 : Open(folder, 0);
        if (handle < 0)
            return;
        int error = Sync(handle) == 0 ? 0 : Marshal.GetLastPInvokeError();
        _ = Close(handle);
        if (error == InputOutputError)
            throw new IOException($"{Marshal.GetPInvokeErrorMessage(error)} : '{folder}'", error);
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Sync(int handle);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int handle);
}

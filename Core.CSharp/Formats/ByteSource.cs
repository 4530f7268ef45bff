using Porekin.Core.Memory;

namespace Porekin.Core.Formats;

/// <summary>Bytes that can be read at any offset. A compressed stream is opened anew when a read goes backwards.</summary>
internal sealed class ByteSource : IDisposable
{
    /// <summary>Deflate packs no tighter than this, so a header that claims more is damaged.</summary>
    public const double BestDeflateRatio = 1100;

    private readonly Func<Stream> open;
    private Stream? stream;
    private long position;

    private ByteSource(Func<Stream> open, long length) => (this.open, Length) = (open, length);

    public long Length { get; }

    public static ByteSource OfFile(string path) =>
        new(() => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, 0), LengthOf(path));

    public static ByteSource OfArray(byte[] bytes) => new(() => new MemoryStream(bytes), bytes.Length);

    /// <summary>Runs through the stream once, which finds its true length and any damage before other work starts.</summary>
    public static ByteSource OfStream(Func<Stream> open, Action<ReadOnlySpan<byte>>? inspect = null)
    {
        using var whole = open();
        var (buffer, length) = (new byte[1 << 16], 0L);
        for (int count; (count = whole.Read(buffer)) > 0; length += count)
            inspect?.Invoke(buffer.AsSpan(0, count));
        return new ByteSource(open, length);
    }

    /// <summary>The zlib stream that starts at an offset in a file.</summary>
    public static ByteSource OfZlib(string path, long offset) =>
        OfStream(() =>
        {
            var file = File.OpenRead(path);
            file.Position = offset;
            return new System.IO.Compression.ZLibStream(file, System.IO.Compression.CompressionMode.Decompress);
        });

    public byte[] Read(long offset, long count)
    {
        Require(offset, count);
        byte[] bytes = ImageFile.Allocate(count);
        Read(offset, bytes);
        return bytes;
    }

    public void Read(long offset, Span<byte> bytes)
    {
        if (stream is { CanSeek: false } && offset < position)
            Dispose();
        stream ??= open();
        if (stream.CanSeek)
            stream.Position = position = offset;
        if (position < offset)
            Skip(stream, offset - position);
        stream.ReadExactly(bytes);
        position = offset + bytes.Length;
    }

    public void Require(long offset, long count)
    {
        if (offset < 0 || count < 0 || count > Length - offset)
            throw new InvalidDataException(
                Invariant($"its header claims {count} bytes of data, but only {Math.Max(0, Length - offset)} are there")
            );
    }

    public void Dispose()
    {
        stream?.Dispose();
        (stream, position) = (null, 0);
    }

    /// <summary>Asks the open file, because the directory entry of a symbolic link gives the length of the link.</summary>
    private static long LengthOf(string path)
    {
        using var file = File.OpenHandle(path);
        return RandomAccess.GetLength(file);
    }

    private static void Skip(Stream stream, long count)
    {
        using var buffer = new Rented<byte>(1 << 16);
        for (; count > 0; count -= buffer.Span.Length)
            stream.ReadExactly(buffer.Span[..(int)Math.Min(count, buffer.Span.Length)]);
    }
}

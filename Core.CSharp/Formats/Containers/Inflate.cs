using System.IO.Compression;

namespace Porekin.Core.Formats;

/// <summary>Deflated bytes. Each stream is run through once, which finds its true length and any damage before other work starts.</summary>
internal static class Inflate
{
    /// <summary>Deflate packs no tighter than this, so a header that claims more is damaged.</summary>
    public const double BestRatio = 1100;

    private static ReadOnlySpan<byte> EndMark => "The end of a whole stream"u8;

    public static bool IsGzip(ByteSource source) => source.Start(3) is [0x1f, 0x8b, 8];

    /// <summary>A zlib or a gzip stream. Null as soon as it passes the limit.</summary>
    public static ByteSource? Within(long limit, ByteSource packed)
    {
        if (IsGzip(packed))
            return Gzip(limit, packed);
        Stream Open() => new ZLibStream(packed.AsStream(), CompressionMode.Decompress);
        long length = Measure(Open(), limit).Length;
        return length > limit ? null : ByteSource.OfStream(Open, length, isSequential: true);
    }

    /// <summary>A stream that a header has given the length of.</summary>
    public static ByteSource Exactly(long length, ByteSource packed)
    {
        var source =
            Within(length, packed) ?? throw new InvalidDataException("its compressed data is longer than its header says");
        source.Require(0, length);
        return source;
    }

    /// <summary>
    /// The decoder takes a cut for the end. It goes on to a member that is put after the file only if the file is whole.
    /// One that is padded, and so stops it, is known by the length in its trailer.
    /// </summary>
    private static ByteSource? Gzip(long limit, ByteSource packed)
    {
        var member = new MemoryStream();
        using (var writer = new GZipStream(member, CompressionLevel.Fastest))
            writer.Write(EndMark);
        Stream Open() => new GZipStream(packed.Then(ByteSource.OfArray(member.ToArray())).AsStream(), CompressionMode.Decompress);
        var (length, last) = Measure(Open(), limit + EndMark.Length);
        bool isMarked = EndMark.SequenceEqual(last);
        length -= isMarked ? EndMark.Length : 0;
        if (length > limit)
            return null;
        long tail = Math.Min(packed.Length - 10, 1 << 14);
        return isMarked || packed.Read(packed.Length - tail, tail).AsSpan().IndexOf(BitConverter.GetBytes((uint)length)) >= 0
            ? ByteSource.OfStream(Open, length, isSequential: true)
            : throw new InvalidDataException("its compressed data is cut short");
    }

    private static (long Length, byte[] Last) Measure(Stream stream, long limit)
    {
        using (stream)
        {
            var (buffer, length, last) = (new byte[1 << 16], 0L, Array.Empty<byte>());
            for (int count; length <= limit && (count = stream.Read(buffer)) > 0; length += count)
            {
                last = [.. last, .. buffer.AsSpan(Math.Max(0, count - EndMark.Length)..count)];
                last = last[Math.Max(0, last.Length - EndMark.Length)..];
            }

            return (length, last);
        }
    }
}

using System.IO.Compression;

namespace Porekin.Core.Formats;

/// <summary>
/// The bytes of a VTK array that is compressed in blocks. Its header lists them, so each is decoded only if it is wanted.
/// </summary>
internal sealed class VtkBlocks : ByteSource
{
    private readonly ByteSource encoded;
    private readonly long[] starts;
    private readonly byte[] decoded;
    private long current = -1;

    private VtkBlocks(ByteSource encoded, long[] starts, long full, long length)
        : base(length) => (this.encoded, this.starts, decoded) = (encoded, starts, ImageFile.Allocate(Math.Min(full, length)));

    /// <summary><paramref name="word"/> is the type of the header's numbers.</summary>
    public static VtkBlocks Open(ByteSource encoded, SampleFormat word)
    {
        long Header(long index) => (long)encoded.Number(index * word.Bytes, word);
        var (blocks, full, last) = (Header(0), Header(1), Header(2) > 0 ? Header(2) : Header(1));
        double total = (blocks - 1.0) * full + last;
        if (blocks < 1 || last < 1 || last > full || blocks > encoded.Length || total > Inflate.BestRatio * encoded.Length)
            throw new InvalidDataException(Invariant($"its header claims {total:0} bytes of data, more than it can hold"));
        long[] starts =
        [
            (3 + blocks) * word.Bytes,
            .. word.Decode(encoded.Read(3 * word.Bytes, blocks * word.Bytes)).Select(size => (long)size),
        ];
        for (int block = 0; block < blocks; block++)
        {
            encoded.Require(starts[block], starts[block + 1]);
            starts[block + 1] += starts[block];
        }

        return new VtkBlocks(encoded, starts, full, (long)total);
    }

    public override void Read(long offset, Span<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var (block, within) = Math.DivRem(offset, decoded.Length);
            int count = (int)Math.Min(bytes.Length, decoded.Length - within);
            if (block != current)
                Decode(block);
            decoded.AsSpan((int)within, count).CopyTo(bytes);
            bytes = bytes[count..];
            offset += count;
        }
    }

    private void Decode(long block)
    {
        current = -1;
        using var zlib = new ZLibStream(
            new MemoryStream(encoded.Read(starts[block], starts[block + 1] - starts[block])),
            CompressionMode.Decompress
        );
        zlib.ReadExactly(decoded, 0, (int)Math.Min(decoded.Length, Length - block * decoded.Length));
        current = zlib.ReadByte() < 0 ? block : throw new InvalidDataException("a block is longer than its header says");
    }
}

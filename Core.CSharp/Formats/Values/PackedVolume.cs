namespace Porekin.Core.Formats;

/// <summary>Values at even steps, x fastest. Most formats come down to this.</summary>
internal sealed class PackedVolume : ImageFile
{
    private readonly ByteSource source;
    private readonly long offset;
    private readonly long[] strides;

    /// <summary>Without <paramref name="strides"/>, in bytes along each axis, the values follow one another.</summary>
    public PackedVolume(ByteSource source, long offset, Int3 shape, SampleFormat format, long[]? strides = null)
        : base(shape, format)
    {
        (this.source, this.offset) = (source, offset);
        this.strides = strides ?? [format.Bytes, (long)shape.X * format.Bytes, (long)shape.X * shape.Y * format.Bytes];
        source.Require(offset, OffsetOf(shape.Minus(new Int3(1, 1, 1))) + format.Bytes);
    }

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        bool hasGaps = strides[0] != Format.Bytes;
        int rowsAtOnce = !hasGaps && strides[1] == (long)band.Size.X * Format.Bytes ? band.Size.Y : 1,
            length = rowsAtOnce * band.Size.X * Format.Bytes;
        for (int y = 0; y < band.Size.Y; y += rowsAtOnce)
        {
            long start = offset + OffsetOf(band.Start with { Y = band.Start.Y + y });
            if (hasGaps)
                Gather(start, stored.Slice(y * length, length));
            else
                source.Read(start, stored.Slice(y * length, length));
        }
    }

    private protected override void Close() => source.Dispose();

    private long OffsetOf(Int3 at) => at.X * strides[0] + at.Y * strides[1] + at.Z * strides[2];

    private void Gather(long start, Span<byte> row)
    {
        int count = row.Length / Format.Bytes;
        using var all = new Rented<byte>(checked((int)((count - 1) * strides[0] + Format.Bytes)));
        source.Read(start, all.Span);
        for (int x = 0; x < count; x++)
            all.Span.Slice(x * (int)strides[0], Format.Bytes).CopyTo(row[(x * Format.Bytes)..]);
    }
}

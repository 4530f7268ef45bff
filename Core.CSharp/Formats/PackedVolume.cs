namespace Porekin.Core.Formats;

/// <summary>Values that follow one another without gaps, x fastest. Most formats come down to this.</summary>
internal sealed class PackedVolume : ImageFile
{
    private readonly ByteSource source;
    private readonly long offset;

    public PackedVolume(ByteSource source, long offset, Int3 shape, SampleFormat format)
        : base(shape, format)
    {
        (this.source, this.offset) = (source, offset);
        source.Require(offset, shape.Volume * format.Bytes);
    }

    public PackedVolume(byte[] values, Int3 shape, SampleFormat format)
        : this(ByteSource.OfArray(values), 0, shape, format) { }

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        long RowStart(int y) => offset + (((long)band.Start.Z * Shape.Y + y) * Shape.X + band.Start.X) * Format.Bytes;
        int rowsAtOnce = band.Size.X == Shape.X ? band.Size.Y : 1,
            length = rowsAtOnce * band.Size.X * Format.Bytes;
        for (int y = 0; y < band.Size.Y; y += rowsAtOnce)
            source.Read(RowStart(band.Start.Y + y), stored.Slice(y * length, length));
    }

    private protected override void Close() => source.Dispose();
}

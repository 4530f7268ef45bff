using BitMiracle.LibTiff.Classic;

namespace Porekin.Core.Formats;

/// <summary>Pages of a TIFF, one for each slice, decoded a strip or a row of tiles at a time.</summary>
internal sealed class TiffStack(Tiff tiff, long[] pages, TiffPage layout, int? channel)
    : ImageFile(ShapeOf([layout.Width, layout.Height, pages.Length]), layout.Format)
{
    private (int Page, int FirstRow, int RowCount) cached = (-1, 0, 0);
    private byte[] rows = [],
        encoded = [];

    public static Tiff Turn(Tiff tiff, long directory) =>
        tiff.SetSubDirectory(directory) ? tiff : throw new InvalidDataException("one of its pages cannot be read");

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        int length = band.Size.X * Format.Bytes;
        for (int y = band.Start.Y; y < band.End.Y; y++)
        {
            if (cached.Page != band.Start.Z || y < cached.FirstRow || y >= cached.FirstRow + cached.RowCount)
                Decode(band.Start.Z, y);
            rows.AsSpan(((y - cached.FirstRow) * Shape.X + band.Start.X) * Format.Bytes, length)
                .CopyTo(stored[((y - band.Start.Y) * length)..]);
        }
    }

    private void Decode(int page, int row)
    {
        if (cached.Page != page || tiff.CurrentDirOffset() != pages[page])
            Turn(tiff, pages[page]);
        var (width, height) = TiffPage.BlockSize(tiff);
        int firstRow = row / height * height,
            count = Math.Min(height, Shape.Y - firstRow);
        int rowBytes = checked((int)(((long)width * layout.Channels * layout.Bits + 7) / 8)),
            needed = checked(rowBytes * (tiff.IsTiled() ? height : count));
        cached = (-1, 0, 0);
        rows = rows.Length >= (long)count * Shape.X * Format.Bytes ? rows : Allocate((double)count * Shape.X * Format.Bytes);
        encoded = encoded.Length >= needed ? encoded : Allocate(needed);
        for (int x = 0; x < Shape.X; x += width)
        {
            int block = tiff.IsTiled() ? tiff.ComputeTile(x, firstRow, 0, 0) : row / height;
            VerifyDeflate(block);
            int read = tiff.IsTiled()
                ? tiff.ReadEncodedTile(block, encoded, 0, needed)
                : tiff.ReadEncodedStrip(block, encoded, 0, needed);
            if (read != needed)
                throw new InvalidDataException(Invariant($"page {page + 1} cannot be decoded"));
            for (int y = 0; y < count; y++)
                layout.Unpack(
                    encoded.AsSpan(y * rowBytes, rowBytes),
                    channel,
                    rows.AsSpan((y * Shape.X + x) * Format.Bytes, Math.Min(width, Shape.X - x) * Format.Bytes)
                );
        }

        cached = (page, firstRow, count);
    }

    /// <summary>The library stops once it has enough pixels, before the checksum that would show damage.</summary>
    private void VerifyDeflate(int block)
    {
        if ((Compression)TiffPage.Field(tiff, TiffTag.COMPRESSION) is not (Compression.DEFLATE or Compression.ADOBE_DEFLATE))
            return;
        byte[] raw = Allocate(tiff.RawStripSize(block));
        _ = tiff.IsTiled() ? tiff.ReadRawTile(block, raw, 0, raw.Length) : tiff.ReadRawStrip(block, raw, 0, raw.Length);
        if (TiffPage.Field(tiff, TiffTag.FILLORDER) == (int)FillOrder.LSB2MSB)
            Tiff.ReverseBits(raw, raw.Length);
        using var zlib = new System.IO.Compression.ZLibStream(
            new MemoryStream(raw),
            System.IO.Compression.CompressionMode.Decompress
        );
        zlib.CopyTo(Stream.Null);
    }
}

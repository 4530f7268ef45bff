using BitMiracle.LibTiff.Classic;

namespace Porekin.Core.Formats;

/// <summary>A TIFF with one page for each slice, decoded a strip or a row of tiles at a time.</summary>
internal sealed class TiffStack : ImageFile
{
    private readonly Tiff tiff;
    private readonly long[] pages;
    private readonly TiffPage layout;
    private (int Page, int FirstRow, int RowCount) cached = (-1, 0, 0);
    private byte[] rows = [],
        encoded = [];

    static TiffStack() => Tiff.SetErrorHandler(new ThrowOnError());

    private TiffStack(Tiff tiff, long[] pages, TiffPage layout)
        : base(ShapeOf([layout.Width, layout.Height, pages.Length]), layout.Format) =>
        (this.tiff, this.pages, this.layout) = (tiff, pages, layout);

    public static ImageFile Open(string path)
    {
        using var bytes = ByteSource.OfFile(path);
        long[] directories = TiffDirectories.Find(bytes);
        var stream = File.OpenRead(path);
        try
        {
            // Mode c keeps strips as they are in the file, so that their claims can be checked.
            var tiff = Tiff.ClientOpen(path, "rc", stream, new TiffStream())
                ?? throw new InvalidDataException("its first page cannot be read");
            var description = new TiffDescription(tiff);
            var image = Stack(tiff, path, directories, description, bytes);
            return description.Annotate(image);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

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

    private protected override void Close() => tiff.Dispose();

    private static ImageFile Stack(Tiff tiff, string path, long[] directories, TiffDescription description, ByteSource bytes)
    {
        var (pages, first, firstData) = (new List<long>(), default(TiffPage), 0L);
        foreach (long directory in directories)
        {
            Turn(tiff, directory);
            if (pages.Count > 0 && TiffPage.IsThumbnail(tiff))
                continue;
            var page = TiffPage.Read(tiff, bytes, out long data);
            (first, firstData) = pages.Count == 0 ? (page, data) : (first, firstData);
            if (page != first)
                throw new InputException(
                    Invariant(
                        $"The slices of '{path}' are of unequal size or type: page 1 is {first}, page {pages.Count + 1} is {page}. Export them alike."
                    )
                );
            pages.Add(directory);
        }

        long claimed = description.Pages ?? pages.Count;
        if (claimed == pages.Count)
            return new TiffStack(tiff, [.. pages], first);
        if (
            pages.Count > 1
            || first is not { Channels: 1, Bits: >= 8 }
            || TiffPage.Field(tiff, TiffTag.COMPRESSION) != (int)Compression.NONE
        )
            throw new InvalidDataException(Invariant($"its header claims {claimed} pages, but {pages.Count} are there"));

        // ImageJ describes a large stack once, and lets the other pages follow the first.
        var format = first.Format with { IsBigEndian = tiff.IsBigEndian() };
        tiff.Dispose();
        return new PackedVolume(ByteSource.OfFile(path), firstData, ShapeOf([first.Width, first.Height, claimed]), format);
    }

    private static void Turn(Tiff tiff, long directory)
    {
        if (!tiff.SetSubDirectory(directory))
            throw new InvalidDataException("one of its pages cannot be read");
    }

    private void Decode(int page, int row)
    {
        if (cached.Page != page)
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
        using var zlib = new System.IO.Compression.ZLibStream(
            new MemoryStream(raw),
            System.IO.Compression.CompressionMode.Decompress
        );
        zlib.CopyTo(Stream.Null);
    }

    /// <summary>By default the library prints its errors and carries on with whatever it has.</summary>
    private sealed class ThrowOnError : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) =>
            throw new InvalidDataException(string.Format(System.Globalization.CultureInfo.InvariantCulture, format, args));

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
    }
}

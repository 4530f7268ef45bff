using BitMiracle.LibTiff.Classic;
using NumberKind = BitMiracle.LibTiff.Classic.SampleFormat;

namespace Porekin.Core.Formats;

/// <summary>The size and type of one TIFF page.</summary>
internal readonly record struct TiffPage(int Width, int Height, int Bits, int Channels, SampleFormat Format)
{
    /// <summary>Fax coding of blank rows comes nearest to this.</summary>
    private const double BestRatio = 1e5;

    public static int Field(Tiff tiff, TiffTag tag) => tiff.GetFieldDefaulted(tag)?[0].ToInt() ?? 0;

    /// <summary>A thumbnail or a mask.</summary>
    public static bool IsAside(Tiff tiff) =>
        (Field(tiff, TiffTag.SUBFILETYPE) & (int)(FileType.REDUCEDIMAGE | FileType.MASK)) != 0;

    public static int[]? Palette(Tiff tiff, TiffPage page)
    {
        if (page.Bits > 8 || tiff.GetField(TiffTag.COLORMAP) is not { } map)
            return null;
        short[][] parts = [.. map.Select(part => part.ToShortArray())];

        // Some writers put bytes where the standard has 16 bits.
        int shift = parts.All(part => part.All(level => (ushort)level < 256)) ? 0 : 8;
        return
        [
            .. parts[0].Select((_, index) => parts.Aggregate(0, (colour, part) => colour << 8 | (ushort)part[index] >> shift)),
        ];
    }

    /// <summary>The size of a tile or a strip.</summary>
    public static (int Width, int Height) BlockSize(Tiff tiff) =>
        tiff.IsTiled()
            ? (Field(tiff, TiffTag.TILEWIDTH), Field(tiff, TiffTag.TILELENGTH))
            : (
                Field(tiff, TiffTag.IMAGEWIDTH),
                (int)Math.Min((uint)Field(tiff, TiffTag.ROWSPERSTRIP), Field(tiff, TiffTag.IMAGELENGTH))
            );

    /// <summary>Reads the current page's tags, and checks that its data is all there.</summary>
    public static TiffPage Read(Tiff tiff, ByteSource file, out long firstData)
    {
        int bits = Field(tiff, TiffTag.BITSPERSAMPLE),
            channels = Field(tiff, TiffTag.SAMPLESPERPIXEL);
        char kind = (NumberKind)Field(tiff, TiffTag.SAMPLEFORMAT) switch
        {
            NumberKind.INT => 'i',
            NumberKind.IEEEFP => 'f',
            NumberKind.UINT or NumberKind.VOID => 'u',
            _ => '?',
        };
        var page = new TiffPage(
            Field(tiff, TiffTag.IMAGEWIDTH),
            Field(tiff, TiffTag.IMAGELENGTH),
            bits,
            channels,
            new SampleFormat(kind, Math.Max(1, bits / 8))
        );
        string? feature =
            channels > 1 && Field(tiff, TiffTag.PLANARCONFIG) == (int)PlanarConfig.SEPARATE ? "colours in separate planes"
            : Field(tiff, TiffTag.IMAGEDEPTH) > 1 ? "volumetric pages"
            : (Photometric?)tiff.GetField(TiffTag.PHOTOMETRIC)?[0].ToInt() is > Photometric.MASK
                ? "a colour space other than grey or RGB"
            : !page.Format.IsSupported || !int.IsPow2(bits) || channels is < 1 or > 4 || (bits < 8 && channels > 1)
                ? Invariant($"{channels} channel(s) of {bits} bits")
            : null;
        if (feature is not null)
            throw new InputException(
                $"The TIFF has {feature}, which Porekin does not read. Save it as grey pages of 1, 8, 16 or 32 bits (in tifffile, photometric='minisblack')."
            );
        var compression = (Compression)Field(tiff, TiffTag.COMPRESSION);
        if (!tiff.IsCodecConfigured(compression) || compression is Compression.JPEG or Compression.OJPEG)
            throw new InputException(
                $"The TIFF's compression, {NameOf(compression)}, is one that Porekin does not read. Save it plain, or with deflate, LZW or PackBits."
            );

        long[] offsets = tiff.GetField(tiff.IsTiled() ? TiffTag.TILEOFFSETS : TiffTag.STRIPOFFSETS)[0].TolongArray();
        long[] lengths = tiff.GetField(tiff.IsTiled() ? TiffTag.TILEBYTECOUNTS : TiffTag.STRIPBYTECOUNTS)[0].TolongArray();
        foreach (var (offset, length) in offsets.Zip(lengths))
            file.Require(offset, length);
        var (blockWidth, blockHeight) = BlockSize(tiff);
        double claimed = (double)Math.Max(page.Width, blockWidth) * Math.Max(page.Height, blockHeight) * bits * channels / 8;
        if (claimed > lengths.Sum() * (compression == Compression.NONE ? 1 : BestRatio))
            throw new InvalidDataException(
                Invariant($"its header claims {page.Width} × {page.Height} pixels, more than it holds")
            );
        firstData = offsets[0];
        return page;
    }

    /// <summary>From a decoded row to one whole value for each pixel.</summary>
    [MethodImpl(Hot.Loop)]
    public void Unpack(ReadOnlySpan<byte> row, int? channel, Span<byte> values)
    {
        if (Bits >= 8)
            Formats.Channels.ToGrey(row, Channels, channel, Format.Bytes, values);
        for (int x = 0; Bits < 8 && x < values.Length; x++)
            values[x] = (byte)(row[x * Bits / 8] >> (8 - Bits - x * Bits % 8) & ((1 << Bits) - 1));
    }

    public override string ToString() => Invariant($"{Width} × {Height} {Format}");

    private static string NameOf(Compression compression) =>
        (int)compression switch
        {
            34925 => "LZMA",
            34926 or 50000 => "Zstandard",
            34927 or 50001 => "WebP",
            _ => $"{compression}",
        };
}

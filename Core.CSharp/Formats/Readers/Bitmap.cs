using System.Buffers.Binary;
using System.IO.Hashing;
using StbImageSharp;

namespace Porekin.Core.Formats;

/// <summary>PNG and BMP. A grey palette gives its greys. A colour palette gives its indices, and so does ImageJ's inverted one.</summary>
internal static class Bitmap
{
    public static ImageFile Open(SourceFile source, Reading reading)
    {
        byte[] file = source.Bytes.Read(0, source.Bytes.Length);
        var header = file[0] == 'B' ? CheckBmp(file) : CheckPng(file, source);
        int[] palette = Colours(file[header.Palette], header.PaletteStride);
        bool asIndices = !palette.All(Palettes.IsGrey) || Palettes.IsInvertedRamp(palette);
        for (int index = 0; asIndices && index < palette.Length; index++)
            file.AsSpan(header.Palette).Slice(index * header.PaletteStride, 3).Fill((byte)index);
        int? channel = header.Channels > 1 ? reading.Choose('c', header.Channels) : null;
        channel = header.Channels == 2 ? 3 * channel : channel;
        var (shape, format) = (ImageFile.ShapeOf([header.Width, header.Height]), new SampleFormat('u', header.SampleBytes));

        // A folder opens every slice to check it, so the pixels wait for the first read.
        Stream Pixels() => new MemoryStream(Decode(file, shape, format, header.Stretch, channel));
        var image = new PackedVolume(ByteSource.OfStream(Pixels, shape.Volume * format.Bytes), 0, shape, format)
        {
            Palette =
                asIndices ? palette
                : header.Stretch > 1 ? Palettes.Ramp(255 / header.Stretch + 1)
                : null,
        };

        // The resolution nearly always describes a screen, so it gives only a pixel's shape.
        double height = header.Orientation >= 5 ? 1 / header.PixelHeight : header.PixelHeight;
        return Reorientation
            .ByTag(Palettes.Announce(image, palette, asIndices), header.Orientation)
            .WithSpacing(Math.Abs(height - 1) > 0.01 ? new StatedSpacing([1, height], false, "the picture's resolution") : null);
    }

    /// <summary>PNG has three bytes an entry, red first. BMP has four, blue first.</summary>
    private static int[] Colours(byte[] palette, int stride) =>
        [
            .. palette
                .Chunk(stride)
                .Where(entry => entry.Length == stride)
                .Take(256)
                .Select(entry =>
                    stride == 3 ? entry[0] << 16 | entry[1] << 8 | entry[2] : entry[2] << 16 | entry[1] << 8 | entry[0]
                ),
        ];

    /// <summary>The entry for that tag is one short, in either byte order.</summary>
    private static int OrientationIn(ReadOnlySpan<byte> exif) =>
        exif.IndexOf<byte>([1, 0x12, 0, 3, 0, 0, 0, 1]) is >= 0 and var big ? exif[big + 9]
        : exif.IndexOf<byte>([0x12, 1, 3, 0, 1, 0, 0, 0]) is >= 0 and var little ? exif[little + 8]
        : 1;

    /// <summary>The decoder checks neither checksums nor lengths, and fills what is missing with zeros, which would be pore.</summary>
    private static Header CheckPng(byte[] file, SourceFile source)
    {
        var (palette, orientation, pixelHeight) = (default(Range), 1, 1.0);
        for (int at = 8, length; ; at += 12 + length)
        {
            length = file.Length - at >= 12 ? BinaryPrimitives.ReadInt32BigEndian(file.AsSpan(at)) : -1;
            if (length < 0 || length > file.Length - at - 12)
                throw new InvalidDataException("it ends in the middle of the image");
            var chunk = file.AsSpan(at + 4, length + 4);
            if (Crc32.HashToUInt32(chunk) != BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(at + 8 + length)))
                throw new InvalidDataException("a checksum is wrong");
            palette = chunk.StartsWith("PLTE"u8) && file[25] == 3 ? (at + 8)..(at + 8 + length) : palette;
            orientation = chunk.StartsWith("eXIf"u8) ? OrientationIn(chunk) : orientation;
            if (chunk.StartsWith("pHYs"u8) && length >= 8)
                pixelHeight =
                    (double)BinaryPrimitives.ReadUInt32BigEndian(chunk[4..]) / BinaryPrimitives.ReadUInt32BigEndian(chunk[8..]);
            if (chunk.StartsWith("acTL"u8) && BinaryPrimitives.ReadUInt32BigEndian(chunk[4..]) is > 1 and var frames)
                throw source.Unsupported(
                    Invariant($"an animation of {frames} frames (APNG)"),
                    "Save the frames as a TIFF stack, or as a folder of slices."
                );
            if (chunk.StartsWith("IEND"u8))
                break;
        }

        long width = BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(16)),
            height = BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(20));
        int depth = file[24];
        if ((double)width * height * depth / 8 > Inflate.BestRatio * file.Length)
            throw new InvalidDataException(Invariant($"its header claims {width} × {height} pixels, more than it can hold"));
        return new Header(
            width,
            height,
            depth == 16 ? 2 : 1,
            file[25] == 0 && depth < 8 ? 255 / ((1 << depth) - 1) : 1,
            palette,
            3,
            file[25] switch
            {
                2 => 3,
                4 => 2,
                6 => 4,
                _ => 1,
            },
            orientation,
            pixelHeight
        );
    }

    private static Header CheckBmp(byte[] file)
    {
        int Word(int at) => BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(at));
        var (start, infoLength, width, height, depth) = (
            Word(10),
            Word(14),
            Word(18),
            Math.Abs((long)Word(22)),
            Word(28) & 0xffff
        );
        if (infoLength == 12 || Word(30) is 1 or 2 or 4 or 5)
            throw new InputException("The BMP is run-length compressed or in OS/2's form. Save it as a plain BMP or as PNG.");
        if (start + (double)height * Arena.RoundUp((long)width * depth, 32) / 8 > file.Length)
            throw new InvalidDataException(Invariant($"its header claims {width} × {height} pixels, more than it holds"));
        return new Header(
            width,
            height,
            1,
            1,
            depth <= 8 ? (14 + infoLength)..Math.Min(start, 14 + infoLength + (4 << depth)) : default,
            4,
            depth <= 8 ? 1 : 3,
            1,
            (double)Word(38) / Word(42)
        );
    }

    private static unsafe byte[] Decode(byte[] file, Int3 shape, SampleFormat format, int stretch, int? channel)
    {
        byte[] grey = ImageFile.Allocate((double)shape.Volume * format.Bytes);
        var context = new StbImage.stbi__context(new MemoryStream(file));
        int width,
            height,
            channels;
        void* pixels =
            format.Bytes == 2
                ? StbImage.stbi__load_and_postprocess_16bit(context, &width, &height, &channels, 4)
                : StbImage.stbi__load_and_postprocess_8bit(context, &width, &height, &channels, 4);
        try
        {
            if (pixels is null || width != shape.X || height != shape.Y)
                throw new InvalidDataException("its pixels cannot be decoded");
            Channels.ToGrey(new ReadOnlySpan<byte>(pixels, checked(4 * grey.Length)), 4, channel, format.Bytes, grey);
        }
        finally
        {
            System.Runtime.InteropServices.Marshal.FreeHGlobal((nint)pixels);
        }

        for (int i = 0; stretch > 1 && i < grey.Length; i++)
            grey[i] /= (byte)stretch;
        return grey;
    }

    /// <summary><paramref name="Stretch"/> is what the decoder multiplies greys of under 8 bits by.</summary>
    private readonly record struct Header(
        long Width,
        long Height,
        int SampleBytes,
        int Stretch,
        Range Palette,
        int PaletteStride,
        int Channels,
        int Orientation,
        double PixelHeight
    );
}

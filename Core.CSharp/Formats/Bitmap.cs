using System.Buffers.Binary;
using System.IO.Hashing;
using Porekin.Core.Memory;
using StbImageSharp;

namespace Porekin.Core.Formats;

/// <summary>PNG and BMP. A grey palette gives its greys, and a colour palette its indices.</summary>
internal sealed class Bitmap : ImageFile
{
    private readonly Lazy<byte[]> decoded;

    private Bitmap(byte[] file, Int3 shape, SampleFormat format, int stretch)
        : base(shape, format) => decoded = new Lazy<byte[]>(() => Decode(file, stretch));

    public static ImageFile Open(string path)
    {
        byte[] file = File.ReadAllBytes(path);
        var header = file[0] == 'B' ? CheckBmp(file) : CheckPng(file);
        var image = new Bitmap(
            file,
            ShapeOf([header.Width, header.Height]),
            new SampleFormat('u', header.SampleBytes),
            header.Stretch
        );
        return NumberColours(file.AsSpan(header.Palette), header.PaletteStride)
            ? image.Noting("The image has a colour palette; its values are the palette's indices.")
            : image;
    }

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        for (int y = 0, length = band.Size.X * Format.Bytes; y < band.Size.Y; y++)
            decoded
                .Value.AsSpan(((band.Start.Y + y) * Shape.X + band.Start.X) * Format.Bytes, length)
                .CopyTo(stored[(y * length)..]);
    }

    /// <summary>Replaces a palette that has colour in it by the greys 0, 1, 2 and so on.</summary>
    private static bool NumberColours(Span<byte> palette, int stride)
    {
        bool hasColour = false;
        for (int i = 0; i + 2 < palette.Length; i += stride)
            hasColour |= palette[i] != palette[i + 1] || palette[i] != palette[i + 2];
        for (int i = 0; hasColour && i + 2 < palette.Length; i += stride)
            palette.Slice(i, 3).Fill((byte)(i / stride));
        return hasColour;
    }

    /// <summary>The decoder checks neither checksums nor lengths, and fills what is missing with zeros, which would be pore.</summary>
    private static Header CheckPng(byte[] file)
    {
        Range palette = default;
        for (int at = 8, length; ; at += 12 + length)
        {
            length = file.Length - at >= 12 ? BinaryPrimitives.ReadInt32BigEndian(file.AsSpan(at)) : -1;
            if (length < 0 || length > file.Length - at - 12)
                throw new InvalidDataException("it ends in the middle of the image");
            var chunk = file.AsSpan(at + 4, length + 4);
            if (Crc32.HashToUInt32(chunk) != BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(at + 8 + length)))
                throw new InvalidDataException("a checksum is wrong");
            palette = chunk.StartsWith("PLTE"u8) && file[25] == 3 ? (at + 8)..(at + 8 + length) : palette;
            if (chunk.StartsWith("IEND"u8))
                break;
        }

        long width = BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(16)),
            height = BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(20));
        int depth = file[24];
        if ((double)width * height * depth / 8 > ByteSource.BestDeflateRatio * file.Length)
            throw new InvalidDataException(Invariant($"its header claims {width} × {height} pixels, more than it can hold"));
        return new Header(
            width,
            height,
            depth == 16 ? 2 : 1,
            file[25] == 0 && depth < 8 ? 255 / ((1 << depth) - 1) : 1,
            palette,
            3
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
        if (infoLength == 12 || Word(30) is 1 or 2)
            throw new InputException("The BMP is run-length compressed or in OS/2's form. Save it as a plain BMP or as PNG.");
        if (start + (double)height * Arena.RoundUp((long)width * depth, 32) / 8 > file.Length)
            throw new InvalidDataException(Invariant($"its header claims {width} × {height} pixels, more than it holds"));
        return new Header(
            width,
            height,
            1,
            1,
            depth <= 8 ? (14 + infoLength)..Math.Min(start, 14 + infoLength + (4 << depth)) : default,
            4
        );
    }

    private unsafe byte[] Decode(byte[] file, int stretch)
    {
        byte[] grey = Allocate((double)Shape.Volume * Format.Bytes);
        var context = new StbImage.stbi__context(new MemoryStream(file));
        int width,
            height,
            channels;
        void* pixels =
            Format.Bytes == 2
                ? StbImage.stbi__load_and_postprocess_16bit(context, &width, &height, &channels, 4)
                : StbImage.stbi__load_and_postprocess_8bit(context, &width, &height, &channels, 4);
        try
        {
            if (pixels is null || width != Shape.X || height != Shape.Y)
                throw new InvalidDataException("its pixels cannot be decoded");
            Channels.ToGrey(new ReadOnlySpan<byte>(pixels, checked(4 * grey.Length)), 4, Format.Bytes, grey);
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
        int PaletteStride
    );
}

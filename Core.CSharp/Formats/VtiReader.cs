using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml.Linq;

namespace Porekin.Core.Formats;

/// <summary>VTK XML image data: point or cell values, as text, base64 or appended bytes, plain or zlib-compressed.</summary>
internal sealed class VtiReader(XElement root, ReadOnlyMemory<byte> appended)
{
    private const double LargestLikelyVoxel = 0.01;

    private readonly bool isBigEndian = (string?)root.Attribute("byte_order") == "BigEndian";

    public static ImageFile Open(string path, string? key)
    {
        using var file = ByteSource.OfFile(path);
        byte[] bytes = file.Read(0, file.Length);

        // Appended bytes are not XML, so the document is closed by hand just before them.
        int tag = bytes.AsSpan().IndexOf("<AppendedData"u8),
            data = tag < 0 ? -1 : Array.IndexOf(bytes, (byte)'_', tag);
        using var xml = new MemoryStream(data < 0 ? bytes : [.. bytes.AsSpan(0, data), .. "</AppendedData></VTKFile>"u8]);
        using var reader = System.Xml.XmlReader.Create(xml);
        return new VtiReader(XElement.Load(reader), bytes.AsMemory(data + 1)).Read(key);
    }

    private static double[] Numbers(XAttribute? list) =>
        [
            .. (list?.Value ?? "")
                .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                .Select(word => double.Parse(word, CultureInfo.InvariantCulture)),
        ];

    /// <summary>Header and data may be encoded apart, which leaves padding in the middle.</summary>
    private static byte[] FromBase64(string text)
    {
        using var decoded = new MemoryStream();
        for (int start = 0, end; start < text.Length; start = end)
        {
            end = text.IndexOf('=', start) is >= 0 and var padding
                ? padding + (text.AsSpan(padding).StartsWith("==") ? 2 : 1)
                : text.Length;
            decoded.Write(Convert.FromBase64String(text[start..end]));
        }

        return decoded.ToArray();
    }

    private ImageFile Read(string? key)
    {
        var image = root.Element("ImageData") ?? throw new InvalidDataException("it holds no ImageData");
        if (image.Elements("Piece").ToArray() is not [var piece])
            throw new InputException("The VTK file is not in one piece. Save it as a single .vti.");
        double[] extent = Numbers(piece.Attribute("Extent"));
        var arrays = piece
            .Elements()
            .Elements("DataArray")
            .Where(array => ((int?)array.Attribute("NumberOfComponents") ?? 1) == 1)
            .Select(array =>
            {
                int points = array.Parent!.Name == "PointData" ? 1 : 0;
                long[] sizes =
                [
                    .. Enumerable
                        .Range(0, 3)
                        .Select(axis => Math.Max(1, (long)(extent[2 * axis + 1] - extent[2 * axis]) + points)),
                ];
                return ((string?)array.Attribute("Name") ?? "", sizes, (sizes, array));
            });
        var (sizes, chosen) = FormatSniffer.Choose([.. arrays], key);
        var shape = ImageFile.ShapeOf(sizes);

        bool isText = (string?)chosen.Attribute("format") == "ascii";
        var format = isText
            ? new SampleFormat('f', 8)
            : (
                SampleFormat.TryParse((string?)chosen.Attribute("type") ?? "")
                ?? throw new InvalidDataException("an array has an unknown type")
            ) with
            {
                IsBigEndian = isBigEndian,
            };
        byte[] values = isText ? ParseText(chosen.Value) : Unpack(Encoded(chosen));
        if (values.Length != shape.Volume * format.Bytes)
            throw new InvalidDataException(
                Invariant($"its header claims {shape} values, but {values.Length / format.Bytes} are there")
            );

        double[] spacing = Numbers(image.Attribute("Spacing"));
        bool inMetres = spacing is [< LargestLikelyVoxel, ..];
        return new PackedVolume(values, shape, format).WithSpacing(
            new StatedSpacing(spacing, inMetres, inMetres ? "VTK spacing, taken as metres" : "VTK spacing, too large for metres")
        );
    }

    private static byte[] ParseText(string text)
    {
        var values = new List<double>();
        foreach (var word in text.AsSpan().SplitAny(" \t\r\n"))
        {
            if (word.End.Value > word.Start.Value)
                values.Add(double.Parse(text.AsSpan(word), CultureInfo.InvariantCulture));
        }

        return MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(values)).ToArray();
    }

    private byte[] Encoded(XElement array)
    {
        if ((string?)array.Attribute("format") != "appended")
            return FromBase64(string.Concat(array.Nodes().OfType<XText>().Select(text => text.Value)));
        var rest = appended.Span[((int?)array.Attribute("offset") ?? 0)..];
        return (string?)root.Element("AppendedData")?.Attribute("encoding") == "raw"
            ? rest.ToArray()
            : FromBase64(Encoding.ASCII.GetString(rest[..rest.IndexOf((byte)'<')]));
    }

    private byte[] Unpack(byte[] encoded)
    {
        using var source = ByteSource.OfArray(encoded);
        var word = new SampleFormat('u', (string?)root.Attribute("header_type") == "UInt64" ? 8 : 4, isBigEndian);
        long Header(long index)
        {
            Span<double> value = stackalloc double[1];
            word.Decode(source.Read(index * word.Bytes, word.Bytes), value);
            return (long)value[0];
        }

        string? compressor = (string?)root.Attribute("compressor");
        if (string.IsNullOrEmpty(compressor))
            return source.Read(word.Bytes, Header(0));
        if (compressor != "vtkZLibDataCompressor")
            throw new InputException($"The VTK file is compressed by {compressor}. Save it with zlib or without compression.");

        var (blocks, full, last) = (Header(0), Header(1), Header(2) > 0 ? Header(2) : Header(1));
        double total = (blocks - 1.0) * full + last;
        if (total > ByteSource.BestDeflateRatio * encoded.Length)
            throw new InvalidDataException(Invariant($"its header claims {total:0} bytes of data, more than it can hold"));
        byte[] values = ImageFile.Allocate(total);
        for (long block = 0, at = (3 + blocks) * word.Bytes; block < blocks; at += Header(3 + block), block++)
        {
            using var zlib = new ZLibStream(new MemoryStream(source.Read(at, Header(3 + block))), CompressionMode.Decompress);
            zlib.ReadExactly(values, (int)(block * full), (int)(block == blocks - 1 ? last : full));
            if (zlib.ReadByte() >= 0)
                throw new InvalidDataException("a block is longer than its header says");
        }

        return values;
    }
}

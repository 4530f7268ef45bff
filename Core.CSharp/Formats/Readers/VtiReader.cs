using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml.Linq;

namespace Porekin.Core.Formats;

/// <summary>VTK XML image data: point or cell values, as text, base64 or appended bytes, plain or zlib-compressed.</summary>
internal sealed class VtiReader(SourceFile file, XElement root, ReadOnlyMemory<byte> appended)
{
    private readonly bool isBigEndian = (string?)root.Attribute("byte_order") == "BigEndian";

    public static bool Recognises(byte[] start) => start.AsSpan().IndexOf("<VTKFile type=\"ImageData\""u8) >= 0;

    /// <summary>VTK lists its direction matrix by rows, and the columns are the axes.</summary>
    public static double[][] Columns(double[] matrix) =>
        matrix.Length == 9
            ? [.. Enumerable.Range(0, 3).Select(axis => new[] { matrix[axis], matrix[3 + axis], matrix[6 + axis] })]
            : [];

    public static ImageFile Open(SourceFile file, Reading reading)
    {
        byte[] bytes = file.Bytes.Read(0, file.Bytes.Length);

        // Appended bytes are not XML, so the document is closed by hand just before them.
        int tag = bytes.AsSpan().IndexOf("<AppendedData"u8),
            data = tag < 0 ? -1 : Array.IndexOf(bytes, (byte)'_', tag);
        using var xml = new MemoryStream(data < 0 ? bytes : [.. bytes.AsSpan(0, data), .. "</AppendedData></VTKFile>"u8]);
        using var reader = System.Xml.XmlReader.Create(xml);
        return new VtiReader(file, XElement.Load(reader), bytes.AsMemory(data + 1)).Read(reading);
    }

    private static double[] Numbers(XAttribute? list) => TextFile.Numbers(list?.Value);

    /// <summary>An array's element may also hold others, with text of their own.</summary>
    private static string TextOf(XElement array) => string.Concat(array.Nodes().OfType<XText>().Select(text => text.Value));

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

    private ImageFile Read(Reading reading)
    {
        var grid =
            root.Element("ImageData")
            ?? throw file.Unsupported("VTK data other than an image", "Resample it to an image in ParaView.");
        if (grid.Elements("Piece").ToArray() is not [var piece])
            throw file.Unsupported("several pieces", "Save it as a single .vti.");
        double[] extent = Numbers(piece.Attribute("Extent"));
        long[] SizesOf(XElement array) =>
            [
                .. extent
                    .Chunk(2)
                    .Select(ends => Math.Max(1, (long)(ends[^1] - ends[0]) + (array.Parent!.Name == "PointData" ? 1 : 0))),
            ];
        static int Channels(XElement array) => (int?)array.Attribute("NumberOfComponents") ?? 1;

        // A flow field beside the phases is no second image.
        var all = piece.Elements().Elements("DataArray").ToArray();
        bool wantsScalars = reading.Hints is { Key: null, Channel: null } && all.Any(array => Channels(array) == 1);
        var chosen = reading.ChooseArray(
            [
                .. all.Where(array => !wantsScalars || Channels(array) == 1)
                    .Select(array => ((string?)array.Attribute("Name") ?? "", SizesOf(array), array)),
            ]
        );
        var layout = new ArrayLayout(Dimension.Interleaved(Channels(chosen), SizesOf(chosen).Take(3)), reading);

        bool isText = (string?)chosen.Attribute("format") == "ascii";
        string type = (string?)chosen.Attribute("type") ?? "";
        var format = isText
            ? SampleFormat.Double
            : SampleFormat.OfC(type, isBigEndian)
                ?? throw file.Unsupported($"an array of the type '{type}'", "Save it as UInt8.");
        byte[] values = isText ? ParseText(TextOf(chosen)) : Unpack(Encoded(chosen));
        layout.RequireLength(values.Length, format);
        return layout
            .Open(ByteSource.OfArray(values), 0, format)
            .InFrame(file, Columns(Numbers(grid.Attribute("Direction"))))
            .Warning(
                Numbers(grid.Attribute("WholeExtent")) is [_, ..] whole && !whole.SequenceEqual(extent)
                    ? ["The file is one piece of a larger image."]
                    : Array.Empty<string>()
            )
            .WithSpacing(StatedSpacing.PresumedMetres(Numbers(grid.Attribute("Spacing")), "VTK spacing"));
    }

    private static byte[] ParseText(string text)
    {
        var values = new List<double>();
        foreach (var word in text.AsSpan().SplitAny(" \t\r\n"))
        {
            if (word.End.Value > word.Start.Value)
                values.Add(
                    TextFile.Number(text.AsSpan(word)) ?? throw new InvalidDataException("it has text where a number should be")
                );
        }

        return MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(values)).ToArray();
    }

    private byte[] Encoded(XElement array)
    {
        if ((string?)array.Attribute("format") != "appended")
            return FromBase64(TextOf(array));
        var rest = appended.Span[((int?)array.Attribute("offset") ?? 0)..];
        return (string?)root.Element("AppendedData")?.Attribute("encoding") == "raw"
            ? rest.ToArray()
            : FromBase64(Encoding.ASCII.GetString(rest[..rest.IndexOf((byte)'<')]));
    }

    private byte[] Unpack(byte[] encoded)
    {
        using var source = ByteSource.OfArray(encoded);
        var word = new SampleFormat('u', (string?)root.Attribute("header_type") == "UInt64" ? 8 : 4, isBigEndian);
        long Header(long index) => (long)source.Number(index * word.Bytes, word);
        string? compressor = (string?)root.Attribute("compressor");
        if (string.IsNullOrEmpty(compressor))
            return source.Read(word.Bytes, Header(0));
        if (compressor != "vtkZLibDataCompressor")
            throw new InputException($"The VTK file is compressed by {compressor}. Save it with zlib or without compression.");

        var (blocks, full, last) = (Header(0), Header(1), Header(2) > 0 ? Header(2) : Header(1));
        double total = (blocks - 1.0) * full + last;
        if (total > Inflate.BestRatio * encoded.Length)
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

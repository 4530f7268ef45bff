using System.Xml.Linq;

namespace Porekin.Core.Formats;

/// <summary>VTK XML image data: point or cell values, as text, base64 or appended bytes, plain or zlib-compressed.</summary>
internal sealed class VtiReader(SourceFile file, VtkDocument document)
{
    private readonly XElement root = document.Root;
    private readonly bool isBigEndian = (string?)document.Root.Attribute("byte_order") == "BigEndian";

    public static bool Recognises(byte[] start) => start.AsSpan().IndexOf("<VTKFile type=\"ImageData\""u8) >= 0;

    /// <summary>VTK lists its direction matrix by rows, and the columns are the axes.</summary>
    public static double[][] Columns(double[] matrix) =>
        matrix.Length == 9
            ? [.. Enumerable.Range(0, 3).Select(axis => new[] { matrix[axis], matrix[3 + axis], matrix[6 + axis] })]
            : [];

    public static ImageFile Open(SourceFile file, Reading reading) =>
        new VtiReader(file, new VtkDocument(file.Bytes.Seekable())).Read(reading);

    private static double[] Numbers(XAttribute? list) => TextFile.Numbers(list?.Value);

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
        var values = isText ? ParseText(document.TextOf(chosen), layout.Extent) : Unpack(Encoded(chosen));
        layout.RequireLength(values.Length, format);
        return layout
            .Open(values, 0, format)
            .InFrame(file, Columns(Numbers(grid.Attribute("Direction"))))
            .Warning(
                Numbers(grid.Attribute("WholeExtent")) is [_, ..] whole && !whole.SequenceEqual(extent)
                    ? ["The file is one piece of a larger image."]
                    : Array.Empty<string>()
            )
            .WithSpacing(StatedSpacing.PresumedMetres(Numbers(grid.Attribute("Spacing")), "VTK spacing"));
    }

    private static ByteSource ParseText(ByteSource source, long count)
    {
        var text = new HeaderText(source);
        var values = text.Numbers(count);
        return text.FullLine() is null ? values : throw new InvalidDataException("it has more values than its header says");
    }

    private ByteSource Encoded(XElement array)
    {
        if ((string?)array.Attribute("format") != "appended")
            return VtkDocument.FromBase64(document.TextOf(array));
        var rest = document.Appended.Slice((long?)array.Attribute("offset") ?? 0);
        return (string?)root.Element("AppendedData")?.Attribute("encoding") == "raw" ? rest : VtkDocument.FromBase64(rest);
    }

    private ByteSource Unpack(ByteSource encoded)
    {
        var word = new SampleFormat('u', (string?)root.Attribute("header_type") == "UInt64" ? 8 : 4, isBigEndian);
        return (string?)root.Attribute("compressor") switch
        {
            null or "" => encoded.Slice(word.Bytes, (long)encoded.Number(0, word)),
            "vtkZLibDataCompressor" => VtkBlocks.Open(encoded, word),
            var other => throw new InputException(
                $"The VTK file is compressed by {other}. Save it with zlib or without compression."
            ),
        };
    }
}

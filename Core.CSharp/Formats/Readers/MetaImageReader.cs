using System.Text;

namespace Porekin.Core.Formats;

/// <summary>ITK's MetaImage: a text header, with the data after it (.mha) or in a file beside it (.mhd).</summary>
internal sealed class MetaImageReader(SourceFile file)
{
    private const string DataKey = "ElementDataFile";
    private const int LongestHeader = 1 << 16;

    /// <summary>Fields that have no bearing on the voxels.</summary>
    private static readonly string[] Harmless =
    [
        "ObjectType", "NDims", "Name", "Comment", "Modality", "Offset", "Origin", "Position", "CenterOfRotation",
        "AnatomicalOrientation", "CompressedDataSize", "ElementMin", "ElementMax", "ElementSize",
    ];

    private readonly Dictionary<string, string> fields = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(string Key, string Line)> unused = [];

    public static ImageFile Open(SourceFile file, Reading reading) => new MetaImageReader(file).Read(reading);

    private string? Optional(params string[] keys)
    {
        unused.RemoveAll(line => keys.Contains(line.Key, StringComparer.OrdinalIgnoreCase));
        return keys.Select(key => fields.GetValueOrDefault(key)).FirstOrDefault(value => value is not null);
    }

    private string Required(string key) => Optional(key) ?? throw new InvalidDataException($"its header has no {key}");

    /// <summary>ITK goes by the first letter.</summary>
    private bool? Flag(params string[] keys) => Optional(keys) is { } value ? value is ['T' or 't' or '1', ..] : null;

    private ImageFile Read(Reading reading)
    {
        long headerLength = ReadHeader();
        string name = Required(DataKey),
            type = Required("ElementType");
        if (name.StartsWith("LIST", StringComparison.Ordinal) || name.Contains("%0") || name.Contains("%d"))
            throw file.Unsupported("a list of slice files", "Give their folder.");
        var format = FormatOf(type) with { IsBigEndian = Flag("BinaryDataByteOrderMSB", "ElementByteOrderMSB") ?? false };
        long channels = TextFile.Sizes(Optional("ElementNumberOfChannels") ?? "1")[0];
        var layout = new ArrayLayout(Dimension.Interleaved(channels, TextFile.Sizes(Required("DimSize"))), reading);

        bool isLocal = name.Equals("local", StringComparison.OrdinalIgnoreCase);
        var data = isLocal ? file : file.Beside(name);
        long skipped = TextFile.Sizes(Optional("HeaderSize") ?? "0")[0],
            start = skipped > 0 ? skipped
            : isLocal ? headerLength
            : 0;
        var (isText, isCompressed) = (Flag("BinaryData") == false, Flag("CompressedData") ?? data.Ending == ".gz");
        var image =
            isText ? layout.OpenText(new HeaderText(data.Bytes.Slice(start)))
            : data.Ending is ".tif" or ".tiff" or ".am" ? Described(data, layout, reading)
            : Binary(data.Bytes.Slice(start), layout, format, isCompressed || data.Ending == ".gz", isAtEnd: skipped < 0);

        double[] edges = TextFile.Numbers(Optional("ElementSpacing", "ElementSize")),
            turn = TextFile.Numbers(Optional("TransformMatrix", "Rotation", "Orientation"));
        image
            .InFrame(file, [.. turn.Chunk(Math.Max(1, (int)Math.Sqrt(turn.Length)))])
            .WithSpacing(
                StatedSpacing.Metres(Optional("DistanceUnits")) is { } unit
                    ? StatedSpacing.In(unit, edges, "MetaImage spacing")
                    : StatedSpacing.PresumedMillimetres(edges, "MetaImage spacing")
            );
        Optional(Harmless);
        unused.RemoveAll(line => line.Key.StartsWith("ITK_", StringComparison.Ordinal));
        return unused.Count == 0
            ? image
            : image.Warning(
                $"These lines of the header are not used: {Reading.Listed(unused.Select(line => $"'{line.Line}'"))}."
            );
    }

    private ImageFile Described(SourceFile data, ArrayLayout layout, Reading reading) =>
        reading.Depth < 8
        && FormatSniffer.Open(data, reading with { Depth = 8 }) is var image
        && image.Shape == layout.StoredShape
            ? image
            : throw new InputException(
                $"'{file.Name}' describes an image of another size than '{data.Name}'. Give that file itself."
            );

    private ImageFile Binary(ByteSource data, ArrayLayout layout, SampleFormat format, bool isCompressed, bool isAtEnd)
    {
        // A line's end after the data does no harm.
        long bytes = layout.Extent * format.Bytes,
            most = bytes + 2;
        var values =
            isCompressed ? Inflate.Within(most, data)
            : isAtEnd ? data.Slice(Math.Max(0, data.Length - bytes))
            : data;
        return values?.Length <= most
            ? layout.Open(values, 0, format)
            : throw new InputException(
                Invariant(
                    $"'{file.Name}' describes {bytes} bytes, but its data has {(object?)values?.Length ?? "more"}. Correct DimSize, ElementType or HeaderSize."
                )
            );
    }

    /// <summary>Local data follows its own line. A header on its own may go on, with other programs' commands.</summary>
    private long ReadHeader()
    {
        bool isWide = file.Bytes.Length <= LongestHeader && file.Bytes.Start(2) is [>= 0xfe, >= 0xfe];
        var text = new HeaderText(isWide ? ByteSource.OfArray(Encoding.UTF8.GetBytes(TextFile.ReadAll(file.Bytes))) : file.Bytes);
        while (
            !"local".Equals(fields.GetValueOrDefault(DataKey), StringComparison.OrdinalIgnoreCase)
            && text.Position < LongestHeader
            && text.FullLine() is { } line
        )
        {
            string[] pair = line.Split(['=', ':'], 2, StringSplitOptions.TrimEntries);
            if (pair.Length == 2)
                fields[pair[0]] = pair[1];
            if (line is not (['#' or '\x1a' or '\0', ..] or ['/', '/', ..]))
                unused.Add((pair.Length == 2 ? pair[0] : "", line[..Math.Min(line.Length, 60)]));
        }

        return text.Position;
    }

    private SampleFormat FormatOf(string type) =>
        SampleFormat.OfC(
            type.ToUpperInvariant().Replace("MET_", "").Replace("_ARRAY", "") is var name && name is "LONG" or "ULONG"
                ? name.Replace("LONG", "INT")
                : name,
            false
        ) ?? throw file.Unsupported($"the ElementType '{type}'", "Save the image as MET_UCHAR or another scalar type.");
}

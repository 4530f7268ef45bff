using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>Teem's NRRD, as 3D Slicer and ITK write it: a text header, with the data after it (.nrrd) or beside it (.nhdr).</summary>
internal sealed partial class NrrdReader(SourceFile file)
{
    private readonly Dictionary<string, string> fields = [];

    public static ImageFile Open(SourceFile file, Reading reading) => new NrrdReader(file).Read(reading);

    private static double[]? Vector(string item) =>
        item is ['(', .. var parts, ')'] ? TextFile.Numbers(parts.Replace(',', ' ')) : null;

    private string Required(string key) =>
        fields.GetValueOrDefault(key) ?? throw new InvalidDataException($"its header has no {key}");

    /// <summary>An axis's entry in a field that has one for each.</summary>
    private string Item(string key, int axis) =>
        Items().Matches(fields.GetValueOrDefault(key, "")).ElementAtOrDefault(axis)?.Value.Trim('"') ?? "";

    /// <summary>The same for a field of fixed words, whose case does not count.</summary>
    private string Word(string key, int axis = 0) => Item(key, axis).ToLowerInvariant();

    private ImageFile Read(Reading reading)
    {
        var header = new HeaderText(file.Bytes);
        while (header.Position < 1 << 22 && header.Line() is { Length: > 0 } line)
        {
            if (
                line.Split(':', 2, StringSplitOptions.TrimEntries) is [var key, var value]
                && line[0] != '#'
                && !value.StartsWith('=')
            )
                fields[key.ToLowerInvariant().Replace(" ", "")] = value;
        }

        Dimension[] dimensions = [.. TextFile.Sizes(Required("sizes")).Select(DimensionOf)];
        var layout = new ArrayLayout(dimensions, reading);
        string? detached = fields.GetValueOrDefault("datafile");
        if (detached is not null && (detached.StartsWith("LIST", StringComparison.Ordinal) || detached.Contains('%')))
            throw file.Unsupported("a list of data files", "Give their folder, or join them with: unu save -f nrrd.");
        var image = Decode(detached is null ? file.Bytes.Slice(header.Position) : file.Beside(detached).Bytes, layout);

        int[] axes = [.. layout.Sources];
        double[][] directions = [.. axes.Select(axis => Vector(Item("spacedirections", axis))).OfType<double[]>()];
        double[] edges = [.. axes.Select(axis => Edge(axis, dimensions[axis].Size)).TakeWhile(double.IsFinite)];
        string[] units =
        [
            .. axes.Select((axis, at) => Item("spaceunits", at) is { Length: > 0 } unit ? unit : Item("units", axis)),
        ];
        if (image.Format.Bytes > 1 && Word("endian") == "" && Word("encoding") is not ("ascii" or "text" or "txt"))
            image.Warning(
                "The header does not give the byte order, so it is taken as little-endian. Add a line such as 'endian: big'."
            );
        if (fields.ContainsKey("oldmin") || fields.ContainsKey("oldmax"))
            image.Noting("The file's old min and old max are not applied: values are used as stored.");
        return image
            .InFrame(file, directions)
            .WithSpacing(
                directions.Length > 0 && units.All(unit => unit.Length == 0) && edges.Any(edge => edge != 1)
                    ? StatedSpacing.PresumedMillimetres(edges, "NRRD's space directions")
                    : StatedSpacing.InUnits(edges, units, "NRRD spacing")
            );
    }

    private Dimension DimensionOf(long size, int axis) =>
        Word("kinds", axis) switch
        {
            "time" => new('t', size),
            not ("" or "domain" or "space" or "none" or "???") => new('c', size),
            _ when Word("spacedirections", axis) == "none" => new('c', size),
            _ => Dimension.Named(Item("labels", axis), size),
        };

    private double Edge(int axis, long size)
    {
        double Number(string key) => TextFile.Number(Item(key, axis)) ?? double.NaN;
        bool isNode = Word("centers", axis) == "node" || Word("centerings", axis) == "node";
        return Vector(Item("spacedirections", axis)) is { } direction ? Reorientation.LengthOf(direction)
            : double.IsFinite(Number("spacings")) ? Math.Abs(Number("spacings"))
            : Math.Abs(Number("axismaxs") - Number("axismins")) / (isNode ? size - 1 : size);
    }

    private ImageFile Decode(ByteSource data, ArrayLayout layout)
    {
        long Count(string key) => TextFile.Sizes(fields.GetValueOrDefault(key, "0"))[0];
        var text = new HeaderText(data);
        for (long line = 0; line < Count("lineskip") && text.Line() is not null; line++) { }
        data = data.Slice(text.Position);

        var format =
            SampleFormat.OfC(Required("type"), Word("endian") == "big")
            ?? throw file.Unsupported($"values of the type '{Required("type")}'", "Save it as integers or floats.");
        if (Word("endian") is not ("" or "big" or "little"))
            throw file.Unsupported($"the byte order '{fields["endian"]}'", "Correct it to big or little.");
        long bytes = layout.Extent * format.Bytes,
            skipped = Count("byteskip");
        string encoding = Required("encoding").ToLowerInvariant();
        if (encoding is "ascii" or "text" or "txt")
            return layout.OpenText(new HeaderText(data.Slice(skipped)));
        var values = encoding switch
        {
            "raw" => data,
            "gzip" or "gz" => Inflate.Within(bytes + (skipped < 0 ? 1 << 20 : skipped), data),
            _ => throw file.Unsupported($"the encoding {encoding}", "Convert it with: unu save -f nrrd -e gzip."),
        };
        return values is not null && (skipped < 0 || values.Length - skipped <= bytes + 2)
            ? layout.Open(values, skipped < 0 ? Math.Max(0, values.Length - bytes) : skipped, format)
            : throw new InputException(
                Invariant($"'{file.Name}' describes {bytes} bytes, but its data has more. Correct its sizes, type or byte skip.")
            );
    }

    [GeneratedRegex(
        """
            "[^"]*"|\([^)]*\)|\S+
            """
    )]
    private static partial Regex Items();
}

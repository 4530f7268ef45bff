using System.Text;
using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>Uniform lattices of Amira and Avizo: text or binary, plain, run-length coded or zipped.</summary>
internal static partial class AmiraReader
{
    private const string Cure = "Export it from Amira or Avizo as a 3D TIFF.";

    public static ImageFile Open(SourceFile file, Reading reading)
    {
        var source = file.Bytes.Seekable();
        var text = new HeaderText(source);
        string kind = text.Line()!,
            mark;
        var lines = new StringBuilder();
        while (
            (mark = Statement(text) ?? throw new InvalidDataException("it ends before its data")) is not ['@', ..]
            && lines.Length < 1 << 22
        )
            lines.AppendLine(mark);
        string header = lines.ToString();
        string Field(string pattern) => Regex.Match(header, pattern).Groups[1].Value;

        long[] sizes = TextFile.Sizes(Field(@"define\s+Lattice\s+([\d \t]+)"));
        if (sizes.Length is not (2 or 3) || Field(@"CoordType\s+""(\w+)") is not ("" or "uniform"))
            throw file.Unsupported("no uniform lattice, but a mesh or uneven coordinates", "Resample it to a uniform lattice.");
        long count = ImageFile.ShapeOf(sizes).Volume;
        var sections = Declaration()
            .Matches(header)
            .Select(match => Section.Of(match, count, !kind.Contains("LITTLE-ENDIAN"), file))
            .ToArray();
        var chosen = reading.ChooseArray([.. sections.Select(section => (section.Name, sizes, section))]);
        bool isText = kind.Contains("ASCII");
        while (mark != chosen.Mark)
        {
            var before =
                sections.FirstOrDefault(section => section.Mark == mark)
                ?? throw new InvalidDataException("it has data that its header does not name");
            if (isText)
                text.Numbers(count * before.Channels);
            else
                text.Position += before.StoredBytes;
            mark = Statement(text) ?? "";
        }

        var layout = new ArrayLayout(Dimension.Interleaved(chosen.Channels, sizes), reading);
        var image = isText
            ? layout.OpenText(text)
            : layout.Open(Decode(file, source.Slice(text.Position, chosen.StoredBytes), chosen), 0, chosen.Format);

        // The box runs from the first voxel's centre to the last one's.
        double[] box = TextFile.Numbers(Field(@"BoundingBox\s+([-+.\deE\s]+?)\s*([,}]|\s[A-Za-z]|$)")),
            turn = TextFile.Numbers(Field(@"TransformationMatrix\s+([-+.\deE\s]+?)\s*([,}]|\s[A-Za-z]|$)"));
        double[][] directions = [.. turn.Chunk(4).Take(3).Select(row => row[..^1])];
        double Stretch(int axis) =>
            directions.ElementAtOrDefault(axis) is { } row ? (float)Reorientation.LengthOf(row) : 1;
        double[] edges =
        [
            .. box.Chunk(2).Take(sizes.Length).Select((ends, axis) => Stretch(axis) * (ends[^1] - ends[0]) / (sizes[axis] - 1)),
        ];
        string unit = Field(@"Coordinates\s+""([^""]+)");
        return image
            .InFrame(file, directions)
            .Noting(Materials(header))
            .WithSpacing(StatedSpacing.InUnits(edges, [unit, unit, unit], "Amira's bounding box"));
    }

    /// <summary>The next line that has more than a comment, without that.</summary>
    private static string? Statement(HeaderText text)
    {
        string? line;
        do line = text.FullLine();
        while (line is ['#', ..]);
        return line is null ? null : BeforeComment().Match(line).Value.TrimEnd();
    }

    /// <summary>A label is its material's place in the list, whatever Id that has.</summary>
    private static string[] Materials(string header) =>
        MaterialList().Match(header).Groups["name"].Captures is { Count: > 0 } names
            ? [$"The file's materials are {Reading.Listed(names.Select((name, value) => Invariant($"{value} {name.Value}")))}."]
            : [];

    private static ByteSource Decode(SourceFile file, ByteSource stored, Section section) =>
        section.Encoding switch
        {
            "" => stored,
            "HxZip" => Inflate.Exactly(section.Bytes, stored),
            "HxByteRLE" => ByteSource.Spooled(section.Bytes, spool => ExpandRuns(stored, section.Bytes, spool)),
            _ => throw file.Unsupported($"the encoding {section.Encoding}", Cure),
        };

    /// <summary>A count under 128 repeats the next byte. One above it copies that many less 128.</summary>
    [MethodImpl(Hot.Loop)]
    private static void ExpandRuns(ByteSource stored, long length, Stream values)
    {
        if (length > 64 * stored.Length)
            throw new InvalidDataException("its runs are too few for its lattice");
        using var coded = stored.AsStream();
        Span<byte> run = stackalloc byte[0x7f];
        for (int count; length > 0; length -= count)
        {
            int code = Math.Max(0, coded.ReadByte());
            count = code & 0x7f;
            int taken = code > 0x7f ? count : 1;
            if (count == 0 || count > length || coded.ReadAtLeast(run[..taken], taken, throwOnEndOfStream: false) < taken)
                throw new InvalidDataException("its runs do not add up to its lattice");
            run[taken..count].Fill(run[0]);
            values.Write(run[..count]);
        }
    }

    [GeneratedRegex(
        @"Lattice\s*\{\s*(?<type>\w+)(\[(?<channels>\d{1,6})\])?\s+(?<name>\w+)\s*\}\s*(=\s*)?(?<mark>@\d+)(\s*\(\s*(?<encoding>\w+)\s*,\s*(?<bytes>\d{1,18}))?"
    )]
    private static partial Regex Declaration();

    [GeneratedRegex(@"^(?>[^#""]|""[^""]*""?)*")]
    private static partial Regex BeforeComment();

    [GeneratedRegex(@"Materials\s*\{(?>\s*(?<name>[^\s{}]+)\s*\{[^{}]*\})*")]
    private static partial Regex MaterialList();

    private sealed record Section(
        string Name,
        string Mark,
        SampleFormat Format,
        long Channels,
        string Encoding,
        long Bytes,
        long StoredBytes
    )
    {
        public static Section Of(Match declared, long voxels, bool isBigEndian, SourceFile file)
        {
            string Part(string name) => declared.Groups[name].Value;
            var format =
                SampleFormat.OfC(Part("type"), isBigEndian)
                ?? throw file.Unsupported($"values of the type '{Part("type")}'", Cure);
            long channels = TextFile.Sizes(Part("channels")).FirstOrDefault(1),
                bytes = checked(voxels * channels * format.Bytes);
            return new Section(
                Part("name"),
                Part("mark"),
                format,
                channels,
                Part("encoding"),
                bytes,
                TextFile.Sizes(Part("bytes")).FirstOrDefault(bytes)
            );
        }
    }
}

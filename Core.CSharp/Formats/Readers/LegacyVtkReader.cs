namespace Porekin.Core.Formats;

/// <summary>Structured points in VTK's legacy format, as text or as big-endian bytes.</summary>
internal sealed class LegacyVtkReader(SourceFile file, ByteSource source, Reading reading)
{
    private readonly HeaderText text = new(source);
    private readonly List<(string Name, long[] Sizes, Func<ImageFile> Open)> arrays = [];
    private long[] points = [],
        sizes = [];
    private double[] spacing = [],
        direction = [];
    private bool isText;

    /// <summary>The points or the cells that the present arrays are for.</summary>
    private long Items =>
        sizes.Length == 3
            ? ImageFile.ShapeOf(sizes).Volume
            : throw new InvalidDataException("it has values before POINT_DATA or CELL_DATA");

    public static ImageFile Open(SourceFile file, Reading reading) =>
        new LegacyVtkReader(file, file.Bytes.Seekable(), reading).Read();

    private static long Count(string word) => TextFile.Sizes(word)[0];

    private static bool IsWords(string type) => type.ToUpperInvariant() is "STRING" or "UTF8_STRING" or "VARIANT";

    private ImageFile Read()
    {
        text.Line();
        text.Line();
        isText = "ASCII".Equals(text.FullLine(), StringComparison.OrdinalIgnoreCase);
        while (text.FullLine() is { } line)
            Take(TextFile.Words(line));
        if (arrays.Count == 0 && text.Position >= source.Length)
            throw new InputException(
                $"'{file.Name}' has no values on its points or cells. It may be truncated; export it again with an array."
            );
        return reading
            .ChooseArray(arrays)()
            .InFrame(file, VtiReader.Columns(direction))
            .WithSpacing(StatedSpacing.PresumedMetres(spacing, "VTK spacing"));
    }

    private void Take(string[] words)
    {
        string rest = string.Join(' ', words[1..]);
        switch (words[0].ToUpperInvariant(), words[1..])
        {
            case ("DATASET", [var kind]) when !kind.Equals("STRUCTURED_POINTS", StringComparison.OrdinalIgnoreCase):
                throw file.Unsupported($"a {kind} and not an image", "Resample it to an image in ParaView, and save that.");
            case ("DIMENSIONS", _):
                points = TextFile.Sizes(rest);
                break;
            case ("EXTENT", _):
                points = [.. TextFile.Sizes(rest).Chunk(2).Select(ends => ends[^1] - ends[0] + 1)];
                break;
            case ("SPACING" or "ASPECT_RATIO", _):
                spacing = TextFile.Numbers(rest);
                break;
            case ("DIRECTION", _):
                direction = TextFile.Numbers(rest);
                break;
            case ("POINT_DATA" or "CELL_DATA", [var count]):
                sizes = [.. points.Select(size => Math.Max(1, char.ToUpperInvariant(words[0][0]) == 'C' ? size - 1 : size))];
                if (sizes.Length != 3 || ImageFile.ShapeOf(sizes).Volume != Count(count))
                    throw new InvalidDataException($"its {count} values do not fit its DIMENSIONS");
                break;
            case ("SCALARS", [var name, var type, .. var channels]):
                long start = text.Position;
                if (text.FullLine()?.StartsWith("LOOKUP_TABLE", StringComparison.OrdinalIgnoreCase) != true)
                    text.Position = start;
                Add(name, type, channels.Select(Count).FirstOrDefault(1));
                break;
            case ("COLOR_SCALARS", [var name, var channels]):
                Add(name, "unsigned_char", Count(channels), isShare: isText);
                break;
            case ("VECTORS" or "NORMALS", [_, var type]):
                Skip(type, 3 * Items);
                break;
            case ("TENSORS" or "TENSORS6", [_, var type]):
                Skip(type, (words[0][^1] == '6' ? 6 : 9) * Items);
                break;
            case ("TEXTURE_COORDINATES", [_, var channels, var type]):
                Skip(type, checked(Count(channels) * Items));
                break;
            case ("GLOBAL_IDS" or "PEDIGREE_IDS" or "EDGE_FLAGS", [_, var type]):
                Skip(type, Items);
                break;
            case ("LOOKUP_TABLE", [_, var colours]):
                Skip("unsigned_char", 4 * Count(colours));
                break;
            case ("METADATA", _):
                while (text.Line() is { Length: > 0 }) { }
                break;
            case ("DATASET" or "ORIGIN" or "FIELD" or "NULL_ARRAY", _):
                break;
            case (_, [var channels, var count, var type])
                when TextFile.Number(words[0]) is null && TextFile.Number(count) is not null:
                if (sizes.Length == 3 && Count(count) == Items && !IsWords(type))
                    Add(words[0], type, Count(channels));
                else
                    Skip(type, checked(Count(channels) * Count(count)));
                break;
            case var (key, _) when key.All(letter => char.IsAsciiLetter(letter) || letter == '_') && key.Length < 30:
                throw file.Unsupported($"a section {key}", "Save it as .vti in ParaView.");
            default:
                throw new InvalidDataException("it has more values than its header says");
        }
    }

    /// <summary>As text, VTK writes bytes as shares of 255.</summary>
    private static ByteSource AsBytes(ByteSource shares, SampleFormat format) =>
        ByteSource.Spooled(shares.Length / format.Bytes, spool =>
        {
            const int Part = 1 << 16;
            for (long at = 0; at < shares.Length; at += Part)
            {
                double[] part = format.Decode(shares.Read(at, Math.Min(Part, shares.Length - at)));
                spool.Write(Array.ConvertAll(part, share => (byte)Math.Round(255 * share)));
            }
        });

    private void Add(string name, string type, long channels, bool isShare = false)
    {
        long[] own = sizes;
        var (values, format) = Values(type, checked(channels * Items));
        if (isShare)
            (values, format) = (AsBytes(values, format), SampleFormat.Byte);
        var dimensions = Dimension.Interleaved(channels, own);
        arrays.Add((Uri.UnescapeDataString(name), own, () => new ArrayLayout(dimensions, reading).Open(values, 0, format)));
    }

    /// <summary>Strings are lines of text. As bytes each starts with its length, whose first two bits say how long that is.</summary>
    private void Skip(string type, long count)
    {
        if (!IsWords(type))
        {
            _ = type == "bit" && !isText ? Values("unsigned_char", (count + 7) / 8) : Values(type, count);
            return;
        }

        source.Require(text.Position, count);
        for (; count > 0; count--)
        {
            if (isText || type.Equals("variant", StringComparison.OrdinalIgnoreCase))
            {
                text.Line();
                continue;
            }

            byte[] length = source.Read(text.Position, 8 >> (source.Read(text.Position, 1)[0] >> 6));
            text.Position += length.Length + length.Skip(1).Aggregate(length[0] & 0x3fL, (high, next) => high << 8 | next);
        }
    }

    private (ByteSource Values, SampleFormat Format) Values(string type, long count)
    {
        var format =
            SampleFormat.OfC(type, isBigEndian: true)
            ?? (
                isText && type == "bit"
                    ? SampleFormat.Byte
                    : throw file.Unsupported($"an array of the type '{type}'", "Save it as .vti in ParaView.")
            );
        if (isText)
            return (text.Numbers(count), SampleFormat.Double);
        var values = source.Slice(text.Position, checked(count * format.Bytes));
        text.Position += values.Length;
        return (values, format);
    }
}

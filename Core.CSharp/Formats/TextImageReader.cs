using System.Runtime.InteropServices;

namespace Porekin.Core.Formats;

/// <summary>A matrix of numbers, one row a line. In 3D, blank lines part the pages, or the shape is given.</summary>
internal sealed class TextImageReader(string path)
{
    private readonly List<float> values = [];
    private readonly List<int> rowsInBlock = [0];
    private readonly List<string> notes = [];
    private (int Line, int Length)? firstRow,
        oddRow;

    public static ImageFile Open(string path, Int3? shape)
    {
        var image = new TextImageReader(path);
        using (var reader = TextFile.Open(path))
        {
            for (int number = 1; reader.ReadLine() is { } line; number++)
                image.Add(line.Trim('\uFEFF', '\x1a', '\0').Replace("\"", "").Trim(), number);
        }

        var size = shape is { } given ? image.Check(given) : image.Infer();
        return new PackedVolume(
            MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(image.values)).ToArray(),
            size,
            new SampleFormat('f', 4)
        ).Noting(image.notes);
    }

    /// <summary>Beside semicolons, tabs or spaces, a comma between two digits is a decimal comma.</summary>
    private static string[] Fields(string line)
    {
        line = line.TrimEnd(',', ';', ' ', '\t');
        if (line.Contains(';'))
            return line.Replace(',', '.').Split(';', StringSplitOptions.TrimEntries);
        string[] words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (!line.Contains(','))
            return words;
        bool commasSeparate = words.Length == 1 || words.Any(word => word[0] == ',' || word[^1] == ',' || word.Count(',') > 1);
        return commasSeparate
            ? line.Split(',', StringSplitOptions.TrimEntries)
            : Array.ConvertAll(words, word => word.Replace(',', '.'));
    }

    private void Add(string line, int number)
    {
        string[] fields = Fields(line);
        if (fields.Length == 0)
        {
            if (rowsInBlock[^1] > 0)
                rowsInBlock.Add(0);
            return;
        }

        int before = values.Count;
        foreach (string field in fields)
        {
            if (TextFile.Number(field) is { } value)
                values.Add((float)value);
        }

        if (values.Count - before < fields.Length)
        {
            Skip(line, number, fields, values.Count - before);
            values.RemoveRange(before, values.Count - before);
            return;
        }

        if (values.Count > Array.MaxLength / 8)
            throw Refusal("there are too many values to read as text. Save the image as raw or as a TIFF stack.");
        if (firstRow is null && fields.Length > 3 && values.Index().All(value => value.Item == values[0] + value.Index))
            throw Refusal(Invariant($"line {number} numbers the columns. Save the matrix without its header and index."));
        firstRow ??= (number, fields.Length);
        oddRow ??= fields.Length == firstRow.Value.Length ? null : (number, fields.Length);
        rowsInBlock[^1]++;
    }

    /// <summary>Comments and titles are skipped. A line that is nearly all numbers is a damaged row, whatever starts it.</summary>
    private void Skip(string line, int number, string[] fields, int numeric)
    {
        bool isComment = line is ['#' or '%' or '!', ..] or ['/', '/', ..];
        bool isRow = numeric > 3 && numeric >= fields.Length - 2 && fields[0] is not ("#" or "%" or "!" or "//");
        bool isTitle = firstRow is null && (2 * numeric <= fields.Length || fields[0].Count(char.IsLetter) > 2);
        if (isRow || !(isComment || isTitle))
        {
            string odd = fields.First(field => TextFile.Number(field) is null);
            string shown = odd.Length > 20 ? odd[..20] + "…" : odd;
            throw Refusal(Invariant($"line {number} has '{shown}' where a number should be. Correct or remove it."));
        }

        if (!isComment)
            notes.Add(Invariant($"Line {number} is taken as a title and skipped."));
    }

    private Int3 Check(Int3 shape)
    {
        if ((double)shape.X * shape.Y * shape.Z != values.Count)
            throw Refusal(
                Invariant(
                    $"there are {values.Count} values, which is not {shape}. Correct the shape, or check that the file is whole."
                )
            );
        if (oddRow is null && shape.X != shape.Y && firstRow?.Length == shape.Y && shape.Y > 1)
            throw Refusal(
                Invariant($"the rows have {shape.Y} values, but the shape says {shape.X}. NX, the length of a row, comes first.")
            );
        return shape;
    }

    private Int3 Infer()
    {
        var (line, width) = firstRow
            ?? throw Refusal("there are no rows of numbers. Give an image, a .toml case or a PIKS para.in.");
        if (oddRow is { } odd)
            throw Refusal(
                Invariant(
                    $"line {odd.Line} has {odd.Length} values but line {line} has {width}. Make the rows equal; the file may be truncated."
                )
            );
        int[] blocks = [.. rowsInBlock.Where(rows => rows > 0)];
        int rows = blocks.Sum();
        if (width == 1 || rows == 1)
            throw Refusal(
                new Advice($"the {values.Count} values are in a single row or column. Give {SettingName.Shape("NX NY [NZ]")}.")
            );
        if (blocks.Length == 1 || blocks.All(count => count == 1))
            return new Int3(width, rows, 1);
        if (blocks.Length == 2 || blocks.Any(count => count != blocks[0]))
        {
            throw Refusal(
                new Advice(
                    $"blank lines part it into {blocks.Length} blocks of {blocks.Min()} to {blocks.Max()} rows, which may or may not be pages. Give {SettingName.Shape(Invariant($"{width} {rows}"))} for one 2D image, or {SettingName.Shape("NX NY NZ")}."
                )
            );
        }

        notes.Add(Invariant($"Blank lines part the text into {blocks.Length} pages."));
        return new Int3(width, blocks[0], blocks.Length);
    }

    private InputException Refusal(string cause) => Refusal(Advice.Plain(cause));

    private InputException Refusal(Advice cause) => new(new Advice($"In '{path}', {cause}"));
}

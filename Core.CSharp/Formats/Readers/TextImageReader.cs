using System.Runtime.InteropServices;

namespace Porekin.Core.Formats;

/// <summary>A matrix of numbers, one row a line. In 3D, blank lines part the pages, or the shape is given or stands first.</summary>
internal sealed class TextImageReader(SourceFile file)
{
    private readonly List<float> values = [];
    private readonly List<int> rowsInBlock = [0];
    private readonly List<string> notes = [];
    private (int Line, int Length)? firstRow,
        oddRow,
        lastRow;
    private string title = "";
    private bool numbersColumns;

    public static ImageFile Open(SourceFile file, Reading reading)
    {
        var text = new TextImageReader(file);
        using (var reader = TextFile.Open(file.Bytes))
        {
            for (int number = 1; reader.ReadLine() is { } line; number++)
                text.Add(line.Trim('\uFEFF', '\x1a', '\0').Replace("\"", "").Trim(), number);
        }

        return text.Interpret(reading).Noting(text.notes);
    }

    public static ImageFile Volume(ReadOnlySpan<float> values, Int3 shape) => new PackedVolume(BytesOf(values), 0, shape, Format);

    private static SampleFormat Format => new('f', 4);

    private static ByteSource BytesOf(ReadOnlySpan<float> values)
    {
        byte[] bytes = MemoryMarshal.AsBytes(values).ToArray();
        return ByteSource.Spooled(bytes.Length, spool => spool.Write(bytes));
    }

    private ImageFile Interpret(Reading reading)
    {
        var given = reading.Hints.Shape;
        bool isGivenWhole = given is { } size && (double)size.X * size.Y * size.Z == values.Count;
        if (!isGivenWhole && TakeSizes() is { } stated)
            return Folded(stated);
        if (
            !isGivenWhole
            && oddRow is null
            && firstRow is { } first
            && TextTable.Read(values, first.Length, title, file, reading) is { } table
        )
            return table;
        if (numbersColumns)
            throw Refusal(
                Invariant($"line {firstRow!.Value.Line} numbers the columns. Save the matrix without its header and index.")
            );
        return given is { } shape ? Folded(Check(shape)) : Volume(CollectionsMarshal.AsSpan(values), Infer());
    }

    /// <summary>Where the lines do not show the shape, the values may speak against it.</summary>
    private ImageFile Folded(Int3 shape)
    {
        var bytes = BytesOf(CollectionsMarshal.AsSpan(values));
        return new PackedVolume(bytes, 0, shape, Format).Warning(
            shape.Z == 1 && lastRow?.Length == shape.X ? [] : ShapeHints.Doubts(bytes, Format, shape)
        );
    }

    /// <summary>A first line of two or three sizes that multiply to the number of values after it. The length of a row tells which is x.</summary>
    private Int3? TakeSizes()
    {
        if (firstRow is not { Length: 2 or 3 } first)
            return null;
        float[] sizes = [.. values.Take(first.Length)];
        if (
            sizes.Any(size => size < 1 || size != (int)size)
            || sizes.Aggregate(1.0, (count, size) => count * size) != values.Count - first.Length
        )
            return null;
        if (lastRow!.Value.Length != sizes[0] && lastRow.Value.Length == sizes[^1] && sizes[^1] > 1)
            Array.Reverse(sizes);
        values.RemoveRange(0, first.Length);
        var shape = ImageFile.ShapeOf([.. sizes.Select(size => (long)size)]);
        notes.Add(Invariant($"Line {first.Line} gives the size, which is taken as {shape} along x, y and z, with x fastest."));
        return shape;
    }

    /// <summary>Beside semicolons, tabs or spaces, a comma between two digits is a decimal comma.</summary>
    private static string[] Fields(string line)
    {
        line = line.TrimEnd(',', ';', ' ', '\t');
        if (line.Contains(';'))
            return line.Replace(',', '.').Split(';', StringSplitOptions.TrimEntries);
        string[] words = TextFile.Words(line);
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
        if (firstRow is null)
            numbersColumns = fields.Length > 3 && values.Index().All(value => value.Item == values[0] + value.Index);
        lastRow = (number, fields.Length);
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

        title = firstRow is null ? line : title;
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
        var (line, width) =
            firstRow ?? throw Refusal("there are no rows of numbers. Give an image, a .toml case or a PIKS para.in.");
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
            return Picture(width, rows);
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

    private Int3 Picture(int width, int rows)
    {
        long? page =
            rows < 3L * width ? null : new Agreement(BytesOf(CollectionsMarshal.AsSpan(values)), Format).PageOfStack(width, rows);
        page =
            rows % page == 0 ? page
            : width >= 8 && rows == (long)width * width ? width
            : null;
        if (page is null)
            return new Int3(width, rows, 1);
        var (stack, picture) = (new Int3(width, (int)page, rows / (int)page), new Int3(width, rows, 1));
        throw Refusal(
            new Advice(
                $"the {rows} rows look like pages one above another. Give {ShapeHints.Flag(stack)} if they are, or {ShapeHints.Flag(picture)} for one tall picture."
            )
        );
    }

    private InputException Refusal(string cause) => Refusal(Advice.Plain(cause));

    private InputException Refusal(Advice cause) => new(new Advice($"In '{file.Name}', {cause}"));
}

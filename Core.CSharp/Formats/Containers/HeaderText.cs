namespace Porekin.Core.Formats;

/// <summary>Lines and words of text in a file that also has binary data.</summary>
internal sealed class HeaderText(ByteSource source)
{
    private const int LongestLine = 1 << 16;

    private readonly Stream stream = source.AsStream();

    public long Position
    {
        get => stream.Position;
        set => stream.Position = value;
    }

    /// <summary>Trimmed, or null at the end.</summary>
    public string? Line()
    {
        var line = new List<byte>();
        int next;
        while ((next = stream.ReadByte()) is >= 0 and not '\n' && line.Count < LongestLine)
            line.Add((byte)next);
        return next < 0 && line.Count == 0 ? null : TextFile.Utf8OrLatin1([.. line]).Trim().Trim('\uFEFF');
    }

    /// <summary>The next line that is not blank.</summary>
    public string? FullLine()
    {
        string? line;
        do line = Line();
        while (line is "");
        return line;
    }

    /// <summary>So many numbers, as doubles.</summary>
    public ByteSource Numbers(long count)
    {
        source.Require(Position, count);
        return ByteSource.Spooled(8.0 * count, spool =>
        {
            for (long i = 0; i < count; i++)
            {
                double value =
                    Number()
                    ?? throw new InvalidDataException(Invariant($"it has fewer than the {count} numbers that its header claims"));
                spool.Write(System.Runtime.InteropServices.MemoryMarshal.AsBytes(new ReadOnlySpan<double>(in value)));
            }
        });
    }

    /// <summary>Null at the end, or at a word that is no number.</summary>
    public double? Number()
    {
        Span<char> word = stackalloc char[64];
        int length = 0;
        for (int next; length < word.Length && (next = stream.ReadByte()) >= 0 && (next is > ' ' and not ',' || length == 0);)
        {
            if (next is > ' ' and not ',')
                word[length++] = (char)next;
        }

        return TextFile.Number(word[..length]);
    }
}

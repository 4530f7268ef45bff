using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Porekin.Core.Formats;

/// <summary>Text as editors and spreadsheets save it, and numbers as people type them.</summary>
internal static class TextFile
{
    private const int Sample = 1 << 16;

    public static StreamReader Open(ByteSource source) =>
        new(source.AsStream(), EncodingOf(source.Start(Sample)), detectEncodingFromByteOrderMarks: true);

    public static string ReadAll(string path)
    {
        using var file = ByteSource.OfFile(path);
        return ReadAll(file);
    }

    /// <summary>The whole text, with every line ending in a line feed.</summary>
    public static string ReadAll(ByteSource source)
    {
        using var reader = Open(source);
        return reader.ReadToEnd().ReplaceLineEndings("\n").TrimStart('\uFEFF').TrimEnd('\x1a', '\0');
    }

    /// <summary>UTF-16 by its mark or its zero bytes, else UTF-8 if it is valid, else Latin-1.</summary>
    public static Encoding EncodingOf(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0xff, 0xfe, ..] or [>= 9, 0, >= 9, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, >= 9, 0, >= 9, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.ToUtf16(start, new char[start.Length], out _, out _, false, false) == OperationStatus.InvalidData
                ? Encoding.Latin1
                : Encoding.UTF8,
        };

    public static string Utf8OrLatin1(byte[] bytes) => (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);

    public static bool LooksLikeText(byte[] start)
    {
        string text = EncodingOf(start).GetString(start).TrimEnd('\x1a', '\0');
        return text.Any(char.IsAsciiLetterOrDigit) && !text.Any(c => c < ' ' && !char.IsWhiteSpace(c));
    }

    public static string[] Words(string? text) => text?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) ?? [];

    /// <summary>The numbers of a header's field.</summary>
    public static double[] Numbers(string? text) =>
        Array.ConvertAll(
            Words(text),
            word => Number(word) ?? throw new InvalidDataException("its header has text where a number should be")
        );

    public static long[] Sizes(string? text) => Array.ConvertAll(Numbers(text), size => (long)size);

    /// <summary>A number with a decimal point whatever the locale. Fortran's 1.0d-3 and a typographic minus are taken too.</summary>
    public static double? Number(ReadOnlySpan<char> text)
    {
        if (text is [>= '0' and <= '9' and var digit])
            return digit - '0';
        if (text.ContainsAny('d', 'D', '−'))
            text = text.ToString().Replace('d', 'e').Replace('D', 'e').Replace('−', '-');
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null;
    }
}

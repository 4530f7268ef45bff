using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>How one voxel's value is stored. <paramref name="Kind"/> is NumPy's letter: b, u, i or f.</summary>
internal readonly partial record struct SampleFormat(char Kind, int Bytes, bool IsBigEndian = false)
{
    public static SampleFormat Byte => new('u', 1);

    public static SampleFormat Double => new('f', 8);

    public bool IsSupported => (Kind, Bytes) is ('b', 1) or ('u' or 'i', 1 or 2 or 4 or 8) or ('f', 2 or 4 or 8);

    /// <summary>By C's names, as NRRD, VTK and Amira write them.</summary>
    public static SampleFormat? OfC(string name, bool isBigEndian)
    {
        string plain = name.ToLowerInvariant()
            .Replace("_t", "")
            .Replace("vtktype", "")
            .Replace("_", "")
            .Replace(" ", "")
            .Replace("unsigned", "u")
            .Replace("signed", "");
        string known = plain switch
        {
            "char" => "int8",
            "shortint" or "ushortint" => plain[..^3],
            "int" or "uint" or "vtkidtype" => plain[0] == 'u' ? "uint32" : "int32",
            "long" or "ulong" or "longlong" or "ulonglong" or "longlongint" or "ulonglongint" => plain[0] == 'u'
                ? "uint64"
                : "int64",
            _ => plain,
        };
        return TryParse(known)?.InOrder(isBigEndian);
    }

    /// <summary>Reads names such as uint16, u16, float32be or double, and NumPy's such as &gt;u2.</summary>
    public static SampleFormat Parse(string text) =>
        TryParse(text)
        ?? throw new InputException(
            $"'{text}' is not a data type. Use uint8, int8, uint16, int16, uint32, int32, uint64, int64, float32 or float64, with 'be' added for big-endian."
        );

    public static SampleFormat? TryParse(string text)
    {
        var match = Name().Match(text.Trim().ToLowerInvariant());
        string word = match.Groups["word"].Value;
        int? number = int.TryParse(match.Groups["size"].Value, out int size) ? size : null;

        // NumPy counts bytes and everyone else bits. Only u8 and i8 could be either, and an order mark settles that.
        bool countsBytes = word.Length == 1 && (number < 8 || (number == 8 && (word == "f" || match.Groups["mark"].Success)));
        var format = (word, number) switch
        {
            ("bool", null) => new SampleFormat('b', 1),
            ("byte" or "uchar", null) => Byte,
            ("short" or "ushort", null) => new SampleFormat(word == "short" ? 'i' : 'u', 2),
            ("float" or "single" or "double", null) => new SampleFormat('f', word == "double" ? 8 : 4),
            ("b" or "u" or "i" or "f" or "uint" or "int" or "float", { } n) when countsBytes || n % 8 == 0 => new SampleFormat(
                word[0],
                countsBytes ? n : n / 8
            ),
            _ => default,
        };
        bool isBigEndian = match.Groups["mark"].Value == ">" || match.Groups["order"].Value == "be";
        return format.IsSupported ? format.InOrder(isBigEndian) : null;
    }

    /// <summary>Single bytes have no order.</summary>
    public SampleFormat InOrder(bool isBigEndian) => this with { IsBigEndian = isBigEndian && Bytes > 1 };

    public override string ToString() =>
        Kind == 'b'
            ? "bool"
            : Invariant(
                $"{(Kind == 'u' ? "uint" : Kind == 'i' ? "int" : "float")}{8 * Bytes}{(IsBigEndian && Bytes > 1 ? "be" : "")}"
            );

    /// <summary>May swap the bytes of <paramref name="stored"/> in place.</summary>
    public void Decode(Span<byte> stored, Span<double> values)
    {
        for (int i = 0; IsBigEndian && i < stored.Length; i += Bytes)
            stored.Slice(i, Bytes).Reverse();
        Action<ReadOnlySpan<byte>, Span<double>> widen = (Kind, Bytes) switch
        {
            ('i', 1) => Widen<sbyte>,
            (_, 1) => Widen<byte>,
            ('u', 2) => Widen<ushort>,
            ('i', 2) => Widen<short>,
            ('f', 2) => Widen<Half>,
            ('u', 4) => Widen<uint>,
            ('i', 4) => Widen<int>,
            ('f', 4) => Widen<float>,
            ('u', _) => Widen<ulong>,
            ('i', _) => Widen<long>,
            _ => Widen<double>,
        };
        widen(stored, values);
    }

    public double[] Decode(ReadOnlySpan<byte> stored)
    {
        var values = new double[stored.Length / Bytes];
        Decode(stored.ToArray(), values);
        return values;
    }

    /// <summary>A number as this format would store it, so that a typed 0.1 equals a stored single-precision 0.1.</summary>
    public double Round(double value) =>
        (Kind, Bytes) switch
        {
            ('f', 4) => (float)value,
            ('f', 2) => (double)(Half)value,
            _ => value,
        };

    [MethodImpl(Hot.Loop)]
    private static void Widen<T>(ReadOnlySpan<byte> stored, Span<double> values)
        where T : unmanaged, INumber<T>
    {
        var typed = MemoryMarshal.Cast<byte, T>(stored);
        for (int i = 0; i < typed.Length; i++)
            values[i] = double.CreateTruncating(typed[i]);
    }

    [GeneratedRegex("^(?<mark>[<>|=])?(?<word>double|single|[a-z]+?)(?<size>[0-9]{1,2})?[-_ ]?(?<order>be|le)?$")]
    private static partial Regex Name();
}

using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>NumPy arrays, indexed [z, y, x] in either memory order.</summary>
internal static partial class NpyReader
{
    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>x first.</summary>
    public static long[] Sizes(ByteSource source) => ReadHeader(source).Sizes;

    public static ImageFile Open(ByteSource source, Reading reading)
    {
        var (type, isFortran, sizes, offset) = ReadHeader(source);
        var format =
            SampleFormat.TryParse(type)
            ?? throw new InputException(
                $"The array's type, '{type}', is not a plain number. Save it as integers, floats or booleans."
            );
        var dimensions = Dimension.Unnamed(sizes);
        for (long axis = sizes.Length - 1, stride = 1; isFortran && axis >= 0; stride *= sizes[axis--])
            dimensions[axis] = dimensions[axis] with { Stride = stride };
        var layout = new ArrayLayout(dimensions, reading);
        source.Require(offset, layout.Extent * format.Bytes);
        if (source.Length - offset > layout.Extent * format.Bytes)
            throw new InputException(
                "The NumPy file goes on after its first array, as when several are saved to one file. Stack them, and save one."
            );
        return layout.Open(source, offset, format);
    }

    private static (string Type, bool IsFortran, long[] Sizes, long Offset) ReadHeader(ByteSource source)
    {
        byte[] start = source.Read(0, 12);
        var (from, length) =
            start[6] == 1
                ? (10, BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(8)))
                : (12, BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(8)));
        string header = Encoding.UTF8.GetString(source.Read(from, Math.Min(length, 1 << 20)));
        var fields = Field().Matches(header).ToLookup(match => match.Groups[1].Value, match => match.Groups[2].Value);
        string Value(string name) => fields[name].FirstOrDefault() ?? throw new InvalidDataException($"its header has no {name}");
        long[] sizes = [.. TextFile.Sizes(Value("shape").Trim('(', ')').Replace(',', ' ').Replace("L", "")).Reverse()];
        return (Value("descr").Trim('\''), Value("fortran_order") == "True", sizes, from + length);
    }

    [GeneratedRegex(@"'(descr|fortran_order|shape)'\s*:\s*('[^']*'|True|False|\([^)]*\)|\[)")]
    private static partial Regex Field();
}

using System.Globalization;
using System.Text;

namespace Porekin.Core.Formats;

/// <summary>ITK's MetaImage: a text header, with the data after it (.mha) or in a file beside it (.mhd).</summary>
internal static class MetaImageReader
{
    private const string DataKey = "ElementDataFile";
    private const int LongestHeader = 1 << 16;

    /// <summary>A scan of pores has smaller voxels than this many millimetres, so a larger spacing is in some other unit.</summary>
    private const double LargestLikelyVoxel = 0.5;

    public static ImageFile Open(string path)
    {
        var (fields, headerLength) = ReadHeader(path);
        string? Optional(params string[] keys) =>
            keys.Select(key => fields.GetValueOrDefault(key)).FirstOrDefault(value => value is not null);
        string Required(string key) => Optional(key) ?? throw new InvalidDataException($"its header has no {key}");
        bool Is(string value, params string[] keys) => string.Equals(Optional(keys), value, StringComparison.OrdinalIgnoreCase);
        static string[] Words(string? text) => text?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) ?? [];

        string data = Required(DataKey);
        if (
            Is("false", "BinaryData")
            || Optional("ElementNumberOfChannels") is not (null or "1")
            || data.StartsWith("LIST", StringComparison.Ordinal)
            || data.Contains("%0")
        )
            throw new InputException(
                $"'{path}' has text data, several channels or a list of slices. Save it with one channel in one binary file, or give the folder of slices."
            );
        var shape = ImageFile.ShapeOf([
            .. Words(Required("DimSize")).Select(size => long.Parse(size, CultureInfo.InvariantCulture)),
        ]);
        var format = FormatOf(Required("ElementType")) with
        {
            IsBigEndian = Is("true", "BinaryDataByteOrderMSB", "ElementByteOrderMSB"),
        };

        bool isLocal = Is("local", DataKey),
            isCompressed = Is("true", "CompressedData");
        string dataPath = isLocal ? path : Path.Combine(Path.GetDirectoryName(path) ?? "", data);
        long skipped = long.Parse(Optional("HeaderSize") ?? "0", CultureInfo.InvariantCulture),
            bytes = shape.Volume * format.Bytes;
        long offset = (isLocal ? headerLength : 0) + Math.Max(0, skipped);
        var source = isCompressed ? ByteSource.OfZlib(dataPath, offset) : ByteSource.OfFile(dataPath);
        offset =
            isCompressed ? 0
            : skipped < 0 ? Math.Max(0, source.Length - bytes)
            : offset;
        if (source.Length - offset > bytes + 2)
            throw new InputException(
                Invariant(
                    $"'{path}' describes {bytes} bytes, but its data has {source.Length - offset}. Correct DimSize, ElementType or HeaderSize."
                )
            );

        double[] spacing =
        [
            .. Words(Optional("ElementSpacing", "ElementSize")).Select(size => double.Parse(size, CultureInfo.InvariantCulture)),
        ];
        return new PackedVolume(source, offset, shape, format).WithSpacing(SpacingOf(spacing, Optional("DistanceUnits")));
    }

    private static StatedSpacing SpacingOf(double[] edges, string? unit)
    {
        StatedSpacing In(double metres, string origin) => new([.. edges.Select(edge => edge * metres)], true, origin);
        return StatedSpacing.Metres(unit) is { } stated ? In(stated, "MetaImage spacing")
            : edges is [< LargestLikelyVoxel, ..] ? In(1e-3, "MetaImage spacing, taken as millimetres")
            : new StatedSpacing(edges, false, "MetaImage spacing, with no unit and too large for millimetres");
    }

    private static (Dictionary<string, string>, int) ReadHeader(string path)
    {
        using var file = ByteSource.OfFile(path);
        byte[] start = file.Read(0, Math.Min(file.Length, LongestHeader));
        bool isWhollyText = file.Length <= LongestHeader && TextFile.EncodingOf(start) is UnicodeEncoding && start[0] >= 0xfe;
        start = isWhollyText ? Encoding.UTF8.GetBytes(TextFile.ReadAll(path)) : start;
        var fields = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        int at = 0;
        while (at < start.Length && !fields.ContainsKey(DataKey))
        {
            int end = Array.IndexOf(start, (byte)'\n', at) is >= 0 and var found ? found + 1 : start.Length;
            if (
                Encoding.UTF8.GetString(start, at, end - at).TrimStart('\uFEFF').Split('=', 2, StringSplitOptions.TrimEntries)
                is [var key, var value]
            )
                fields[key] = value;
            at = end;
        }

        return (fields, at);
    }

    private static SampleFormat FormatOf(string type) =>
        type.ToUpperInvariant() switch
        {
            "MET_UCHAR" => new('u', 1),
            "MET_CHAR" => new('i', 1),
            "MET_USHORT" => new('u', 2),
            "MET_SHORT" => new('i', 2),
            "MET_UINT" or "MET_ULONG" => new('u', 4),
            "MET_INT" or "MET_LONG" => new('i', 4),
            "MET_ULONG_LONG" => new('u', 8),
            "MET_LONG_LONG" => new('i', 8),
            "MET_FLOAT" => new('f', 4),
            "MET_DOUBLE" => new('f', 8),
            _ => throw new InputException(
                $"The ElementType '{type}' is not a plain number. Save the image as MET_UCHAR or another scalar type."
            ),
        };
}

using System.Text.RegularExpressions;
using PureHDF;

namespace Porekin.Core.Formats;

/// <summary>HDF5, and so MATLAB v7.3 and NetCDF-4. The last dimension of a dataset is x, unless it has a name.</summary>
internal static partial class Hdf5Reader
{
    private const int MostObjects = 10_000,
        Deepest = 16;

    /// <summary>It may follow a block of the user's own, of a power of two bytes.</summary>
    public static long? FindSuperblock(ByteSource file)
    {
        for (long at = 0; at <= Math.Min(file.Length - 8, 1 << 22); at = Math.Max(512, 2 * at))
        {
            if (file.Read(at, 8).AsSpan().SequenceEqual<byte>([0x89, .. "HDF\r\n\x1a\n"u8]))
                return at;
        }

        return null;
    }

    public static ImageFile Open(SourceFile file, Reading reading)
    {
        var source = file.Bytes.Seekable();
        long start = FindSuperblock(source)!.Value;
        CheckLength(source, start);

        // The library misses a superblock beyond byte 512, so it is shown a copy at the start.
        const int SuperblockBytes = 128;
        var root = H5File.Open(source.Slice(start, SuperblockBytes).Then(source.Slice(SuperblockBytes)).AsStream());
        var all = Datasets(root);
        var (dataset, groups) = reading.ChooseArray(
            [.. all.Select(entry => (entry.Path, Hdf5Values.Sizes(entry.Dataset), (entry.Dataset, entry.Groups)))]
        );
        var attributes = groups
            .Append<IH5Object>(dataset)
            .Reverse()
            .SelectMany(AttributesOf)
            .DistinctBy(attribute => attribute.Key)
            .ToDictionary();

        // NetCDF numbers its dimensions, and keeps a dataset for each.
        IH5Dataset?[] scales =
        [
            .. (attributes.GetValueOrDefault("_Netcdf4Coordinates") as double[] ?? [])
                .Select(id => all.Select(entry => entry.Dataset).FirstOrDefault(scale => IsScale(scale, id)))
                .Reverse(),
        ];
        string?[] labels =
            scales.Length > 0 ? [.. scales.Select(scale => scale?.Name)] : [.. Labels(dataset, attributes).Reverse()];
        long[] sizes = Hdf5Values.Sizes(dataset);
        var layout = new ArrayLayout(
            [.. sizes.Select((size, axis) => Dimension.Named(labels.Length == sizes.Length ? labels[axis] : null, size))],
            reading
        );
        var (values, format) = Hdf5Values.Open(dataset, file, layout.Stored.Max(stored => stored.Stride));
        bool isLogical = attributes.GetValueOrDefault("MATLAB_class") is "logical";
        var image = layout.Open(values, 0, isLogical && format.Bytes == 1 ? new SampleFormat('b', 1) : format);
        return new ArrayConventions(file, attributes).Annotate(
            image,
            layout,
            [.. scales.Select(scale => CoordinateOf(scale, file))]
        );
    }

    /// <summary>Breadth first. Links can form loops, so the search has an end.</summary>
    private static List<(string Path, IH5Dataset Dataset, IH5Group[] Groups)> Datasets(IH5Group root)
    {
        var found = new List<(string, IH5Dataset, IH5Group[])>();
        var (waiting, seen) = (new Queue<(string Path, IH5Group[] Groups)>([("", [root])]), 0);
        while (seen < MostObjects && waiting.TryDequeue(out var next))
        {
            foreach (var child in next.Groups[^1].Children().Take(MostObjects))
            {
                if (++seen > MostObjects || next.Groups.Length > Deepest || child.Name is "#refs#" or "#subsystem#")
                    continue;
                if (child is IH5Group group)
                    waiting.Enqueue(($"{next.Path}{child.Name}/", [.. next.Groups, group]));
                else if (
                    child is IH5Dataset
                    {
                        Type.Class: H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint or H5DataTypeClass.Enumerated
                    } dataset
                )
                    found.Add((next.Path + child.Name, dataset, next.Groups));
            }
        }

        return found;
    }

    private static IEnumerable<KeyValuePair<string, object>> AttributesOf(IH5Object owner) =>
        owner.Attributes().Select(attribute => KeyValuePair.Create(attribute.Name, ValueOf(attribute)));

    /// <summary>Text, or a few numbers. Anything else, and what the library cannot convert, is known only by its name.</summary>
    private static object ValueOf(IH5Attribute attribute)
    {
        if (
            attribute.Space.Type == H5DataspaceType.Null
            || attribute.Space.Dimensions.Aggregate(1.0, (count, size) => count * size) is < 1 or > 16
        )
            return attribute.Type;
        try
        {
            return (attribute.Type.Class, attribute.Type.Size) switch
            {
                (H5DataTypeClass.String or H5DataTypeClass.VariableLength, _) => string.Join('\n', attribute.Read<string[]>())
                    .TrimEnd('\0'),
                (H5DataTypeClass.FloatingPoint, 8) => attribute.Read<double[]>(),
                (H5DataTypeClass.FloatingPoint, 4) => Array.ConvertAll(attribute.Read<float[]>(), value => (double)value),
                (H5DataTypeClass.FixedPoint, 8) => Array.ConvertAll(attribute.Read<long[]>(), value => (double)value),
                (H5DataTypeClass.FixedPoint, 4) => Array.ConvertAll(attribute.Read<int[]>(), value => (double)value),
                _ => attribute.Type,
            };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return attribute.Type;
        }
    }

    /// <summary>HDF5's own labels, ilastik's, or a string such as zyx.</summary>
    private static IEnumerable<string> Labels(IH5Dataset dataset, Dictionary<string, object> attributes) =>
        attributes.GetValueOrDefault("DIMENSION_LABELS") is string labels ? labels.Split('\n')
        : attributes.GetValueOrDefault("axistags") is string tags ? AxisKey().Matches(tags).Select(match => match.Groups[1].Value)
        : attributes.GetValueOrDefault("axes") is not string axes ? []
        : axes.Length == dataset.Space.Rank ? axes.Select(axis => $"{axis}")
        : axes.Split(':', ',', '\n');

    private static bool IsScale(IH5Dataset dataset, double id) =>
        dataset.Space.Rank == 1
        && dataset.AttributeExists("CLASS")
        && AttributesOf(dataset)
            .Any(attribute => attribute is { Key: "_Netcdf4Dimid", Value: double[] and [var own] } && own == id);

    private static ArrayConventions.Coordinate? CoordinateOf(IH5Dataset? scale, SourceFile file)
    {
        var attributes = scale is null ? [] : AttributesOf(scale).ToDictionary();
        if (scale is null || attributes.GetValueOrDefault("NAME") as string != scale.Name)
            return null;
        var (values, format) = Hdf5Values.Open(scale, file, 1);
        return new(format.Decode(values.Read(0, values.Length)), attributes.GetValueOrDefault("units") as string);
    }

    /// <summary>The library reads zeros past the end of a truncated file, so the superblock's end address is checked here.</summary>
    private static void CheckLength(ByteSource file, long at)
    {
        byte[] superblock = file.Read(at, 16);
        var (addressBytes, addresses) = superblock[8] < 2 ? (superblock[13], 24 + 4 * superblock[8]) : (superblock[9], 12);
        file.Require(
            0,
            (long)new System.Numerics.BigInteger(file.Read(at + addresses + 2 * addressBytes, addressBytes), isUnsigned: true)
        );
    }

    [GeneratedRegex(
        """
            "key"\s*:\s*"(\w+)"
            """
    )]
    private static partial Regex AxisKey();
}

using PureHDF;

namespace Porekin.Core.Formats;

/// <summary>HDF5, and so MATLAB v7.3 and NetCDF-4. The last dimension of a dataset is x, unless it has a name.</summary>
internal static class Hdf5Reader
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
        if (root.AttributeExists("ImarisDataSet"))
            throw file.Unsupported("the padded pyramid of Imaris", "Open it in Fiji (ImageJ), and save it as a TIFF stack.");
        var signals = all.FindAll(entry => reading.Hints.Key is null && Hdf5Axes.IsSignal(entry.Dataset, entry.Groups[^1]));
        var (dataset, groups) = reading.ChooseArray([
            .. (signals.Count > 0 ? signals : all).Select(entry =>
                (entry.Path, Hdf5Values.Sizes(entry.Dataset), (entry.Dataset, entry.Groups))
            ),
        ]);
        var attributes = Hdf5Attributes.Around(dataset, groups, file);
        var axes = new Hdf5Axes(root, dataset, groups[^1], attributes, [.. all.Select(entry => entry.Dataset)]);
        var layout = new ArrayLayout(axes.Dimensions(), reading);
        var (values, format) = Hdf5Values.Open(dataset, file, layout.Stored.Max(stored => stored.Stride));
        var meaning = new ValueConventions(dataset.Name, attributes);
        bool isLogical = attributes.GetValueOrDefault("MATLAB_class") is "logical" && format.Bytes == 1;
        var image = meaning.Annotate(layout.Open(values, 0, isLogical ? new SampleFormat('b', 1) : meaning.Meant(format)));
        return new ArrayConventions(file, attributes, reading.IsSlice).Annotate(image, layout, axes.Coordinates(file));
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
}

using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Selections;

namespace Porekin.Core.Formats;

/// <summary>MATLAB v7.3 and plain HDF5. In both, the last dimension of a dataset is x.</summary>
internal static class Hdf5Reader
{
    public static ImageFile Open(string path, string? key)
    {
        CheckLength(path);
        using var file = H5File.OpenRead(path);
        var datasets = file.Children()
            .OfType<IH5Dataset>()
            .Where(set =>
                set.Type.Class is H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint or H5DataTypeClass.Enumerated
            )
            .Select(set => (set.Name, Sizes: set.Space.Dimensions.Select(size => (long)size).Reverse().ToArray(), Set: set));
        var (sizes, chosen) = FormatSniffer.Choose([.. datasets.Select(set => (set.Name, set.Sizes, (set.Sizes, set.Set)))], key);
        var type = chosen.Type;
        bool isLogical =
            type.Class == H5DataTypeClass.Enumerated
            || (
                chosen.AttributeExists("MATLAB_class")
                && chosen.Attribute("MATLAB_class").Read<string>().StartsWith("logical", StringComparison.Ordinal)
            );
        var format = new SampleFormat(
            isLogical ? 'b'
                : type.Class == H5DataTypeClass.FloatingPoint ? 'f'
                : type.FixedPoint.IsSigned ? 'i'
                : 'u',
            type.Size
        );
        if (!format.IsSupported)
            throw new InputException($"The values of '{chosen.Name}' are not plain numbers. Save it as integers or floats.");

        var shape = ImageFile.ShapeOf(sizes);
        byte[] values = ImageFile.Allocate((double)shape.Volume * format.Bytes);
        Action<IH5Dataset, byte[]> read = format.Bytes switch
        {
            1 => Read<byte>,
            2 => Read<ushort>,
            4 => Read<uint>,
            _ => Read<ulong>,
        };
        read(chosen, values);
        return new PackedVolume(values, shape, format);
    }

    /// <summary>The library reads zeros past the end of a truncated file, so the superblock's end address is checked here.</summary>
    private static void CheckLength(string path)
    {
        using var file = ByteSource.OfFile(path);
        long at = 0;
        while (!file.Read(at, 4).AsSpan().SequenceEqual<byte>([0x89, .. "HDF"u8]))
            at = Math.Max(512, 2 * at);
        byte[] superblock = file.Read(at, 16);
        var (addressBytes, addresses) = superblock[8] < 2 ? (superblock[13], 24 + 4 * superblock[8]) : (superblock[9], 12);
        file.Require(
            0,
            (long)new System.Numerics.BigInteger(file.Read(at + addresses + 2 * addressBytes, addressBytes), isUnsigned: true)
        );
    }

    /// <summary>A chunk at a time. Read in one go, the library decompresses a chunk again for each row that crosses it.</summary>
    private static void Read<T>(IH5Dataset dataset, byte[] bytes)
        where T : unmanaged
    {
        var values = MemoryMarshal.Cast<byte, T>(bytes.AsSpan());
        ulong[] sizes = dataset.Space.Dimensions,
            start = new ulong[sizes.Length];
        ulong[] chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks : sizes;
        do
        {
            ulong[] block = [.. start.Select((first, axis) => Math.Min(chunk[axis], sizes[axis] - first))];
            var part = dataset.Read<T[]>(new HyperslabSelection(sizes.Length, start, block));
            ulong[] at = new ulong[sizes.Length],
                row = [.. block.Select((length, axis) => axis == sizes.Length - 1 ? length : 1)];
            int done = 0,
                width = (int)block[^1];
            do
            {
                ulong target = 0;
                for (int axis = 0; axis < sizes.Length; axis++)
                    target = target * sizes[axis] + start[axis] + at[axis];
                part.AsSpan(done, width).CopyTo(values[(int)target..]);
                done += width;
            } while (Advance(at, row, block));
        } while (Advance(start, chunk, sizes));
    }

    /// <summary>Moves an index on like an odometer. False once it has gone all the way round.</summary>
    private static bool Advance(ulong[] index, ulong[] steps, ulong[] limits)
    {
        for (int axis = index.Length - 1; axis >= 0; axis--)
        {
            if ((index[axis] += Math.Max(1, steps[axis])) < limits[axis])
                return true;
            index[axis] = 0;
        }

        return false;
    }
}

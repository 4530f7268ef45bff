using System.Reflection;
using System.Text.RegularExpressions;
using PureHDF;
using PureHDF.Selections;

namespace Porekin.Core.Formats;

/// <summary>The values of an HDF5 dataset, but for what PureHDF 2.2.0 would misread.</summary>
internal static partial class Hdf5Values
{
    private const string Repack = "Rewrite it with: h5repack -l CONTI -f NONE old.h5 new.h5.";

    /// <summary>Fastest first.</summary>
    public static long[] Sizes(IH5Dataset dataset) => [.. dataset.Space.Dimensions.Select(size => (long)size).Reverse()];

    public static SampleFormat FormatOf(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.Enumerated => type.Size == 1 ? new SampleFormat('b', 1) : FormatOf(type.Enumeration.BaseType),
            H5DataTypeClass.FloatingPoint => new SampleFormat('f', type.Size),
            _ => new SampleFormat(type.FixedPoint.IsSigned ? 'i' : 'u', type.Size),
        };

    public static (byte[] Values, SampleFormat Format) Read(IH5Dataset dataset, SourceFile file)
    {
        var format = FormatOf(dataset.Type);
        if (!format.IsSupported)
            throw file.Unsupported($"values in '{dataset.Name}' that are not plain numbers", "Save it as integers or floats.");
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
            throw file.Unsupported("a virtual dataset", Repack);
        ulong[] sizes = [.. dataset.Space.Dimensions];
        double BytesOf(ulong[] block) => block.Aggregate((double)format.Bytes, (product, size) => product * size);
        double bytes = BytesOf(sizes);
        if (bytes > Math.Max(1e6, 10 * Inflate.BestRatio * file.Bytes.Length))
            throw file.Unsupported($"a dataset, '{dataset.Name}', that is nearly all unwritten or kept in other files", Repack);
        if (IsChunked(dataset) && BytesOf(dataset.Layout.Chunks) > Inflate.BestRatio * file.Bytes.Length)
            throw new InvalidDataException("its chunks are larger than it can hold");
        if (MisplacesChunks(dataset))
            throw file.Unsupported("a chunked layout of HDF5 1.10 whose maxshape differs from its shape", Repack);
        byte[] values = ImageFile.Allocate(bytes);
        try
        {
            ReadChunks(dataset, sizes, format.Bytes, values);
            return (values, format with { IsBigEndian = format.Bytes > 1 && IsBigEndian(dataset) });
        }
        catch (Exception error) when (MissingFilter().Match(error.Message) is { Success: true } filter)
        {
            throw file.Unsupported($"the compression filter {filter.Groups[1].Value}", Repack);
        }
        catch (Exception error) when (error.InnerException is NotImplementedException or NotSupportedException)
        {
            throw file.Unsupported("an n-bit or scale-offset filter", Repack);
        }
    }

    private static bool IsChunked(IH5Dataset dataset) => dataset.Layout.Class == H5DataLayoutClass.Chunked;

    /// <summary>
    /// The newer layout lists chunks by their place in the largest shape allowed, and the library looks for them by the present one.
    /// It does not say which layout a dataset has, so that is looked up, and taken to be the newer if it cannot be.
    /// </summary>
    private static bool MisplacesChunks(IH5Dataset dataset) =>
        IsChunked(dataset)
        && !dataset.Space.MaxDimensions.Skip(1).SequenceEqual(dataset.Space.Dimensions.Skip(1))
        && dataset
            .GetType()
            .GetProperty("InternalDataLayout", BindingFlags.Instance | BindingFlags.NonPublic)
            ?.GetValue(dataset)
            ?.GetType()
            .Name
            is not ("DataLayoutMessage12" or "DataLayoutMessage3");

    /// <summary>The library tells the byte order only by refusing to convert it.</summary>
    private static bool IsBigEndian(IH5Dataset dataset)
    {
        var first = new HyperslabSelection(
            dataset.Space.Rank,
            new ulong[dataset.Space.Rank],
            [.. dataset.Space.Dimensions.Select(_ => 1UL)]
        );
        try
        {
            _ = dataset.Type.Size switch
            {
                2 => dataset.Read<ushort[]>(first).Length,
                4 => dataset.Read<uint[]>(first).Length,
                _ => dataset.Read<ulong[]>(first).Length,
            };
            return false;
        }
        catch (Exception error) when (error.Message.StartsWith("Byte order conversion", StringComparison.Ordinal))
        {
            return true;
        }
    }

    /// <summary>A chunk at a time. Read in one go, the library decompresses a chunk again for each row that crosses it.</summary>
    private static void ReadChunks(IH5Dataset dataset, ulong[] sizes, int bytes, byte[] values)
    {
        ulong[] start = new ulong[sizes.Length],
            chunk = IsChunked(dataset) ? dataset.Layout.Chunks : sizes;
        do
        {
            ulong[] block = [.. start.Select((first, axis) => Math.Min(chunk[axis], sizes[axis] - first))];
            byte[] part = dataset.Read<byte[]>(new HyperslabSelection(sizes.Length, start, block));
            ulong[] at = new ulong[sizes.Length],
                row = [.. block.Select((length, axis) => axis == sizes.Length - 1 ? length : 1)];
            int done = 0,
                width = (int)block[^1] * bytes;
            do
            {
                ulong target = 0;
                for (int axis = 0; axis < sizes.Length; axis++)
                    target = target * sizes[axis] + start[axis] + at[axis];
                part.AsSpan(done, width).CopyTo(values.AsSpan((int)target * bytes));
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

    [GeneratedRegex("^Could not find filter ('.*' with ID '[0-9]+')")]
    private static partial Regex MissingFilter();
}

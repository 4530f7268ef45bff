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

    /// <summary>
    /// They are read as they are wanted. <paramref name="pageValues"/> lie between one page of the image and the next.
    /// </summary>
    public static (ByteSource Values, SampleFormat Format) Open(IH5Dataset dataset, SourceFile file, long pageValues)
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
        long[] shape = Array.ConvertAll(sizes, size => (long)size),
            chunk = IsChunked(dataset) ? [.. dataset.Layout.Chunks.Select(size => Math.Max(1, (long)size))] : Rows(shape);
        if (BytesOf([.. chunk.Zip(shape, (a, b) => (ulong)Math.Min(a, b))]) > Math.Min(Array.MaxLength, MachineMemory.Limit / 2))
            throw file.Unsupported("chunks that are too large to read at once", Repack);
        var values = new Hdf5Chunks(shape, chunk, format.Bytes, pageValues, (start, block) => Read(dataset, file, start, block));

        // A filter that is missing is found now, and not in the middle of a job.
        values.Start(1);
        return (values, format with { IsBigEndian = format.Bytes > 1 && IsBigEndian(dataset) });
    }

    /// <summary>All those of a small dataset.</summary>
    public static double[] Numbers(IH5Dataset dataset, SourceFile file)
    {
        if (dataset.Space.Rank == 0)
            return FormatOf(dataset.Type).Decode(dataset.Read<byte[]>());
        var (values, format) = Open(dataset, file, 1);
        return format.Decode(values.Read(0, values.Length));
    }

    /// <summary>A plain layout is read in runs of whole rows, where rows are short.</summary>
    private static long[] Rows(long[] shape)
    {
        var run = new long[shape.Length];
        for (long axis = shape.Length - 1, left = 1 << 16; axis >= 0; left = Math.Max(1, left / Math.Max(1, shape[axis--])))
            run[axis] = Math.Clamp(shape[axis], 1, left);
        return run;
    }

    private static byte[] Read(IH5Dataset dataset, SourceFile file, long[] start, long[] block)
    {
        static ulong[] Unsigned(long[] numbers) => Array.ConvertAll(numbers, number => (ulong)number);
        try
        {
            return dataset.Read<byte[]>(new HyperslabSelection(start.Length, Unsigned(start), Unsigned(block)));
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

    [GeneratedRegex("^Could not find filter ('.*' with ID '[0-9]+')")]
    private static partial Regex MissingFilter();
}

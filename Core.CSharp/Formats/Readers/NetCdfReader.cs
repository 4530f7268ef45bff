using System.Text;

namespace Porekin.Core.Formats;

/// <summary>Classic NetCDF, with 32-bit or 64-bit sizes. NetCDF-4 is HDF5.</summary>
internal sealed class NetCdfReader(SourceFile file, ByteSource source)
{
    private const int Text = 2;

    /// <summary>By type code.</summary>
    private static readonly string[] Types = ["", "i1", "u1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"];

    private readonly int version = source.Read(3, 1)[0];
    private long at = 4;

    public static ImageFile Open(SourceFile file, Reading reading) => new NetCdfReader(file, file.Bytes.Seekable()).Read(reading);

    private static SampleFormat FormatOf(long type) =>
        SampleFormat.TryParse(Types.ElementAtOrDefault((int)type) ?? "")
        ?? throw new InvalidDataException("its header has an unknown type");

    private ImageFile Read(Reading reading)
    {
        long records = Count();
        var dimensions = List(() => (Name: Name(), Size: Count()));
        var global = Attributes();
        var variables = List(() => ReadVariable(dimensions, records));
        var chosen = reading.ChooseArray(
            [.. variables.Select(variable => (variable.Name, variable.Dimensions.Select(own => own.Size).ToArray(), variable))]
        );

        // The variables that grow are stored a record of each in turn, padded unless there is just one.
        long[] growing = [.. variables.Where(variable => variable.Grows).Select(variable => variable.RecordBytes)];
        long record = growing.Length == 1 ? growing[0] : growing.Sum(bytes => Arena.RoundUp(bytes, 4));
        Dimension[] named = [.. chosen.Dimensions.Select(own => Dimension.Named(own.Name, own.Size))];
        if (chosen.Grows && record % chosen.Format.Bytes != 0)
            throw file.Unsupported("records of mixed sizes", "Give it fixed dimensions with: nccopy -u.");
        if (chosen.Grows)
            named[^1] = named[^1] with { Stride = record / chosen.Format.Bytes };
        var layout = new ArrayLayout(named, reading);

        ArrayConventions.Coordinate? CoordinateOf(string name) =>
            variables.FirstOrDefault(variable => variable.Name == name && variable.Dimensions.Length == 1) is { } found
                ? new(Values(found, record), found.Attributes.GetValueOrDefault("units") as string)
                : null;
        var attributes = chosen.Attributes.UnionBy(global, entry => entry.Key).ToDictionary();
        var values = new ValueConventions(chosen.Name, attributes);
        return new ArrayConventions(file, attributes, reading.IsSlice).Annotate(
            values.Annotate(layout.Open(source, chosen.Start, values.Meant(chosen.Format))),
            layout,
            [.. chosen.Dimensions.Select(own => CoordinateOf(own.Name))]
        );
    }

    private double[] Values(Variable line, long record) =>
        [
            .. Enumerable
                .Range(0, (int)Math.Min(line.Dimensions[0].Size, 1 << 16))
                .Select(index => source.Number(line.Start + index * (line.Grows ? record : line.Format.Bytes), line.Format)),
        ];

    private Variable ReadVariable((string Name, long Size)[] dimensions, long records)
    {
        string name = Name();
        var own = Repeat(
            Count(),
            () =>
                Count() is var id && id < dimensions.Length
                    ? dimensions[id]
                    : throw new InvalidDataException("its header names an unknown dimension")
        );
        var (attributes, format, _, start) = (Attributes(), FormatOf(Whole(4)), Count(), Whole(version == 1 ? 4 : 8));
        return new Variable(
            name,
            [.. own.Reverse().Select(dimension => (dimension.Name, dimension.Size == 0 ? records : dimension.Size))],
            own is [{ Size: 0 }, ..],
            attributes,
            format,
            start
        );
    }

    private Dictionary<string, object> Attributes() =>
        List(() =>
            {
                var (name, type) = (Name(), Whole(4));
                byte[] bytes = Padded(checked(Count() * FormatOf(type).Bytes));
                return (name, type == Text ? Encoding.UTF8.GetString(bytes).TrimEnd('\0') : (object)FormatOf(type).Decode(bytes));
            })
            .DistinctBy(attribute => attribute.name)
            .ToDictionary();

    /// <summary>A tag, a count and the items.</summary>
    private T[] List<T>(Func<T> read)
    {
        Whole(4);
        return Repeat(Count(), read);
    }

    private T[] Repeat<T>(long count, Func<T> read)
    {
        source.Require(at, count);
        return [.. Enumerable.Range(0, (int)Math.Min(count, 1 << 16)).Select(_ => read())];
    }

    private string Name() => Encoding.UTF8.GetString(Padded(Count()));

    private long Count() => Whole(version == 5 ? 8 : 4);

    private long Whole(int bytes) => (long)new SampleFormat('u', bytes, IsBigEndian: true).Decode(Padded(bytes))[0];

    private byte[] Padded(long count)
    {
        byte[] bytes =
            count < 1 << 24 ? source.Read(at, count) : throw new InvalidDataException("its header has an entry that is too long");
        at += Arena.RoundUp(count, 4);
        return bytes;
    }

    /// <summary>Its dimensions come fastest first.</summary>
    private sealed record Variable(
        string Name,
        (string Name, long Size)[] Dimensions,
        bool Grows,
        Dictionary<string, object> Attributes,
        SampleFormat Format,
        long Start
    )
    {
        public long RecordBytes =>
            Dimensions[..^1].Aggregate((long)Format.Bytes, (bytes, dimension) => checked(bytes * dimension.Size));
    }
}

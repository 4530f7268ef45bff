using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>One dimension of a stored array.</summary>
/// <param name="Axis">x, y, z, c for channels, t for times, or ? where the file does not say.</param>
/// <param name="Size">Its length.</param>
/// <param name="Stride">The values from one step to the next, if there are gaps.</param>
internal readonly partial record struct Dimension(char Axis, long Size, long Stride = 0)
{
    /// <summary>Its place among the file's, fastest first.</summary>
    public int Place { get; init; }

    public bool IsSpatial => Axis is 'x' or 'y' or 'z';

    public static Dimension[] Unnamed(IEnumerable<long> sizes) => [.. sizes.Select(size => new Dimension('?', size))];

    /// <summary>The channels of a voxel, then x, y and z. Any further size is unnamed.</summary>
    public static Dimension[] Interleaved(long channels, IEnumerable<long> sizes) =>
        [new('c', channels), .. sizes.Select((size, axis) => new Dimension(axis < 3 ? "xyz"[axis] : '?', size))];

    /// <summary>By a label such as Z, nx, tomo_zdim, time or channel.</summary>
    public static Dimension Named(string? label, long size) =>
        new(
            Label().Match(label?.ToLowerInvariant() ?? "") is { Success: true } match ? match.Groups["axis"].Value[0] : '?',
            size
        );

    [GeneratedRegex("^(.*[_ ])?(n|dim)?(?<axis>[xyztc]|times?|channels?|components?)_?(dim|axis|index)?$")]
    private static partial Regex Label();
}

/// <summary>Where an image is in an array of any number of dimensions. Every reader goes through this, so none skips one.</summary>
internal sealed class ArrayLayout
{
    /// <summary>Grey and alpha, RGB or RGBA.</summary>
    private const int MostColours = 4;

    private readonly List<Dimension> dimensions = [];
    private readonly List<Advice> notes = [],
        warnings = [];
    private readonly bool isRenamed;

    /// <param name="fastestFirst">What the file says.</param>
    /// <param name="reading">Has the channel and the time that are wanted.</param>
    public ArrayLayout(IReadOnlyList<Dimension> fastestFirst, Reading reading)
    {
        ImageFile.CheckSizes([.. fastestFirst.Select(dimension => dimension.Size)]);
        long stride = 1;
        foreach (var dimension in fastestFirst)
        {
            dimensions.Add(
                dimension with
                {
                    Stride = dimension.Stride > 0 ? dimension.Stride : stride,
                    Place = dimensions.Count,
                }
            );
            stride *= dimension.Size;
        }

        Extent = 1 + dimensions.Sum(dimension => checked((dimension.Size - 1) * dimension.Stride));
        dimensions.RemoveAll(dimension =>
            dimension.Size == 1 && !dimension.IsSpatial && (dimension.Axis != '?' || fastestFirst.Count > 3)
        );
        if (
            dimensions.Count < 2
            || dimensions.Where(dimension => dimension.Axis != '?').CountBy(dimension => dimension.Axis).Any(use => use.Value > 1)
        )
            throw NoImage();
        NameTheRest(reading);
        TakeLoneSeriesAsDepth(reading.Hints);
        Offset = dimensions
            .Where(dimension => !dimension.IsSpatial)
            .Sum(dimension => dimension.Stride * Pick(dimension, reading));
        isRenamed = Spatial.Zip("xyz").Any(pair => pair.First.Axis != pair.Second);
        Stored = [.. Spatial.OrderBy(dimension => dimension.Stride), .. FreeAxes().Select(axis => new Dimension(axis, 1))];
    }

    /// <summary>The three axes of space, fastest first.</summary>
    public Dimension[] Stored { get; }

    public Int3 StoredShape => Int3.From(axis => (int)Stored[axis].Size);

    /// <summary>Which of the file's dimensions x, y and z each are, for what it says of them.</summary>
    public IEnumerable<int> Sources => Spatial.OrderBy(dimension => dimension.Axis).Select(dimension => dimension.Place);

    /// <summary>The values before the image's first.</summary>
    public long Offset { get; }

    /// <summary>The values in the whole array.</summary>
    public long Extent { get; }

    private IEnumerable<Dimension> Spatial => dimensions.Where(dimension => dimension.IsSpatial);

    public ImageFile Open(ByteSource source, long start, SampleFormat format)
    {
        source.Require(start, checked(Extent * format.Bytes));
        long[] strides = [.. Stored.Select(dimension => dimension.Stride * format.Bytes)];
        return Finish(new PackedVolume(source, start + Offset * format.Bytes, StoredShape, format, strides));
    }

    public ImageFile OpenText(HeaderText text) => Open(text.Numbers(Extent), 0, SampleFormat.Double);

    /// <summary>For a format that says how many bytes the array has.</summary>
    public void RequireLength(long bytes, SampleFormat format)
    {
        if (bytes != Extent * format.Bytes)
            throw new InvalidDataException(Invariant($"its header claims {Extent} values, but {bytes / format.Bytes} are there"));
    }

    /// <summary>Takes the image in its stored order, and puts each axis where its name says.</summary>
    public ImageFile Finish(ImageFile stored)
    {
        int[] axes = [.. Stored.Select(dimension => dimension.Axis - 'x')];
        if (isRenamed)
            notes.Add(
                new Advice(
                    $"The file stores its axes in the order {string.Join(", ", Stored.Select(stored => stored.Axis))}, fastest first. They are read by those names."
                )
            );
        return Reorientation.Apply(stored, axes).Noting(notes).Warning(warnings);
    }

    private char[] FreeAxes() => [.. "xyz".Except(dimensions.Select(dimension => dimension.Axis))];

    /// <summary>Unnamed dimensions are x, y and z in turn. One too many is the channel or the time: a short one, else the slowest.</summary>
    private void NameTheRest(Reading reading)
    {
        var unnamed = dimensions.Index().Where(entry => entry.Item.Axis == '?').Select(entry => entry.Index).ToList();
        char[] free = FreeAxes();
        bool looksLikeColour = dimensions is [{ Axis: '?', Size: 3 or 4 }, { Size: >= 16 }, { Size: >= 16 }];
        if (unnamed.Count > free.Length + 1)
            throw NoImage();
        if (unnamed.Count > free.Length || (looksLikeColour && reading.Hints.Channel is not null))
            unnamed.Remove(unnamed.AsEnumerable().Reverse().MinBy(at => Math.Min(dimensions[at].Size, MostColours + 1)));
        else if (looksLikeColour)
            warnings.Add(
                new Advice(
                    $"The array is only {dimensions[0].Size} long along x. If those are colours, choose one with {SettingName.Channel}."
                )
            );
        foreach (var (at, axis) in unnamed.Zip(free))
            dimensions[at] = dimensions[at] with { Axis = axis };
    }

    /// <summary>Writers often label the pages of a plain stack as times, or as channels.</summary>
    private void TakeLoneSeriesAsDepth(ImageHints hints)
    {
        var kept = dimensions.Where(dimension => dimension.Size > 1).ToArray();
        if (
            hints is not { Channel: null, Time: null }
            || kept is not [{ Axis: 'x' }, { Axis: 'y' }, ({ Axis: 't' } or { Axis: 'c', Size: > MostColours }) and var series]
        )
            return;
        dimensions.RemoveAll(dimension => dimension.Axis == 'z');
        dimensions[dimensions.IndexOf(series)] = series with { Axis = 'z' };
        warnings.Add(
            new Advice(
                $"The file calls its {series.Size} pages {(series.Axis == 't' ? "times" : "channels")}, and has no depth. They are taken as z. For one of them, give {Reading.SettingOf(series.Axis)}."
            )
        );
    }

    private int Pick(Dimension dimension, Reading reading)
    {
        char axis =
            dimension.Axis != '?' ? dimension.Axis
            : reading.Hints.Time is null ? 'c'
            : 't';
        string what = dimension.Axis == '?' ? "channels or times"
            : axis == 't' ? "times"
            : "channels",
            sizes = string.Join(" × ", Spatial.Select(other => other.Size));
        var cure =
            dimension.Axis == '?'
                ? new Advice($"{SettingName.Channel} or {SettingName.Time}")
                : new Advice($"{Reading.SettingOf(axis)}");
        int index =
            reading.Choose(axis, dimension.Size)
            ?? throw new InputException(
                new Advice($"The file holds {dimension.Size} {what} of {sizes} voxels. Choose one with {cure}, counting from 0.")
            );
        notes.Add(new Advice($"Of {dimension.Size} {what}, number {index} is read, counting from 0."));
        return index;
    }

    private InputException NoImage() =>
        new(
            $"The array's dimensions, {string.Join(" × ", dimensions.Select(dimension => dimension.Size))}, are not those of one image. Save a 2D or 3D image with one value for each voxel."
        );
}

using Porekin.Core.Formats;

namespace Porekin.Core;

/// <summary>What a file may not say for itself.</summary>
public sealed record ImageHints
{
    /// <summary>The size of a headerless image.</summary>
    public Int3? Shape { get; init; }

    /// <summary>The type of a raw file's values, such as <c>uint16</c> or <c>float32be</c>. Bytes by default.</summary>
    public string? DataType { get; init; }

    /// <summary>Which array to take from a file that holds several, which file from an archive, or which series of slices.</summary>
    public string? Key { get; init; }

    /// <summary>Which channel to take, counting from 0.</summary>
    public int? Channel { get; init; }

    /// <summary>Which time to take, counting from 0.</summary>
    public int? Time { get; init; }
}

/// <summary>An image on disk, with its values as stored.</summary>
public abstract class ImageFile : IDisposable
{
    private readonly List<Advice> notes = [],
        warnings = [];
    private readonly List<IDisposable> owned = [];
    private bool isDisposed;

    private protected ImageFile(Int3 shape, SampleFormat format) => (Shape, Format) = (shape, format);

    /// <summary>The size in voxels.</summary>
    public Int3 Shape { get; }

    /// <summary>A voxel's edge along x in metres, if the file gives it.</summary>
    public double? VoxelSize { get; private set; }

    /// <summary>The shape of a voxel: a cube unless the file says otherwise.</summary>
    public VoxelShape VoxelShape { get; private set; } = VoxelShape.Cube;

    /// <summary>What the user should know about how the file was read.</summary>
    public IReadOnlyList<string> Notes => [.. warnings.Concat(Remarks).Select(note => note.ToString())];

    internal IReadOnlyList<Advice> Remarks => Spacing is null ? notes : [.. notes, Spacing.Describe(Shape)];

    /// <summary>Where the file may well have been meant otherwise.</summary>
    internal IReadOnlyList<Advice> Warnings => warnings;

    /// <summary>The colour of each value of a single picture, unless the values are plain greys.</summary>
    internal int[]? Palette { get; set; }

    internal List<MissingValues> Missing { get; } = [];

    /// <summary>Set if the file holds only some pages of an image.</summary>
    internal BlockPlace? Place { get; set; }

    internal SampleFormat Format { get; }

    internal StatedSpacing? Spacing { get; private set; }

    /// <summary>The same, with any depth that a single page states.</summary>
    internal StatedSpacing? Stated { get; private set; }

    internal string Path { get; private set; } = "";

    /// <summary>Opens an image in any known format, or a folder of slices.</summary>
    /// <exception cref="InputException">The file is missing, damaged or of an unknown kind, or needs a hint.</exception>
    public static ImageFile Open(string path, ImageHints? hints = null)
    {
        var reading = new Reading(hints ?? new ImageHints());
        var file = Explaining(
            path,
            () => Directory.Exists(path) ? SliceFolder.Open(path, reading) : FormatSniffer.Open(SourceFile.OnDisk(path), reading)
        );
        file.Path = path;
        try
        {
            reading.RequireChoicesMade();
            if (hints?.Shape is not { } shape || shape == file.Shape)
                return file;
            throw new InputException(
                new Advice(
                    $"'{path}' holds a {file.Shape} image, not the {shape} that was asked for. Leave the shape out, or use {SettingName.Crop} for a part."
                )
            );
        }
        catch (InputException)
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Decides which voxels are pore. The result reads from this file until it is <see cref="PoreImage.Load"/>ed.</summary>
    /// <param name="rule">By default the stored value 0 is pore, provided that the image has at most two values.</param>
    /// <param name="crop">The part to take; all of it by default.</param>
    public PoreImage Segment(PoreRule? rule = null, Box? crop = null) =>
        new SegmentedImage(this, rule ?? PoreRule.StoredZero, crop, World.Single);

    /// <summary>Closes the file.</summary>
    public void Dispose()
    {
        isDisposed = true;
        Close();
        owned.ForEach(source => source.Dispose());
        GC.SuppressFinalize(this);
    }

    /// <summary>The stored bytes of a band, x fastest.</summary>
    internal void Read(Box band, Span<byte> stored)
    {
        if (isDisposed)
            throw new ObjectDisposedException(Path, "The image's file is closed. Load the image before disposing of its file.");
        try
        {
            ReadStored(band, stored);
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Explain(Path, error);
        }
    }

    /// <summary>The same as numbers.</summary>
    internal void Read(Box band, Span<double> values)
    {
        using var stored = new Rented<byte>(values.Length * Format.Bytes);
        Read(band, stored.Span);
        Format.Decode(stored.Span, values);
    }

    /// <summary>The values of a part, as a scan.</summary>
    internal GreyImage Greys(Box part) =>
        new(part.Size, VoxelShape, (band, greys) =>
        {
            using var values = new Rented<double>(greys.Length);
            Read(new Box(band.Start.Plus(part.Start), band.End.Plus(part.Start)), values.Span);
            Blas1.Convert<double, float>(values.Span, greys);
        });

    internal ImageFile Noting(params IEnumerable<string> remarks) => Noting(remarks.Select(Advice.Plain));

    internal ImageFile Noting(params IEnumerable<Advice> remarks)
    {
        notes.AddRange(remarks);
        return this;
    }

    internal ImageFile Warning(params IEnumerable<string> doubts) => Warning(doubts.Select(Advice.Plain));

    internal ImageFile Warning(params IEnumerable<Advice> doubts)
    {
        warnings.AddRange(doubts);
        return this;
    }

    /// <summary>For an image that is made from another. The spacing is left out, since the axes may differ.</summary>
    internal ImageFile WithRemarksOf(ImageFile other)
    {
        (Palette, Path) = (other.Palette, other.Path);
        Missing.AddRange(other.Missing);
        return Noting(other.notes).Warning(other.warnings);
    }

    /// <summary>The file is closed with this image.</summary>
    internal ImageFile From(SourceFile source)
    {
        owned.Add(source);
        Path = Path.Length > 0 ? Path : source.Name;
        return this;
    }

    /// <summary>A spacing of 1 with no unit is what writers put when they know none.</summary>
    internal ImageFile WithSpacing(StatedSpacing? stated)
    {
        Stated = stated;
        stated = stated is null ? null : stated with { Edges = [.. stated.Edges.Take(Shape.Z > 1 ? 3 : 2)] };
        if (stated is not { IsSound: true } || (!stated.InMetres && stated.Edges.All(edge => edge == 1)))
            return this;
        Spacing = stated;
        VoxelShape = stated.ShapeFor(Shape);
        VoxelSize = stated.InMetres ? stated.Edges[0] : null;
        return this;
    }

    internal static void CheckSizes(IReadOnlyList<long> sizes)
    {
        if (sizes.Any(size => size is < 1 or > 1 << 27) || sizes.Aggregate(1.0, (volume, size) => volume * size) > 1e17)
            throw new InvalidDataException($"its header claims a size of {string.Join(" × ", sizes)}");
    }

    /// <summary>Checks a header's two or three sizes.</summary>
    internal static Int3 ShapeOf(IReadOnlyList<long> sizes)
    {
        CheckSizes(sizes);
        return new Int3((int)sizes[0], (int)sizes[1], sizes.Count > 2 ? (int)sizes[2] : 1);
    }

    /// <summary>A buffer for a format that has to be read whole.</summary>
    internal static byte[] Allocate(double bytes) =>
        bytes <= Math.Min(Array.MaxLength, MachineMemory.Limit / 2)
            ? new byte[(int)bytes]
            : throw new InputException(
                $"The file claims {MachineMemory.Describe(bytes)} of data in one piece, too much to read at once. If it is sound, save it as raw or as a TIFF stack, which are read in parts."
            );

    private protected abstract void ReadStored(Box band, Span<byte> stored);

    private protected virtual void Close() { }

    internal static T Explaining<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Explain(path, error);
        }
    }

    /// <summary>A file is called corrupt only where a check has found it so. A decoder that merely fails may lack a feature.</summary>
    internal static InputException Explain(string path, Exception error) =>
        new(
            error switch
            {
                FileNotFoundException or DirectoryNotFoundException =>
                    $"There is no file or folder '{(error as FileNotFoundException)?.FileName ?? path}'. Check the path and its spelling.",
                UnauthorizedAccessException => $"'{path}' may not be read. Check its permissions.",
                InvalidDataException { Source: "System.IO.Compression" } =>
                    $"'{path}' is truncated or corrupt: its compressed data is damaged. Copy or export it again.",
                InvalidDataException or System.Xml.XmlException =>
                    $"'{path}' is truncated or corrupt: {error.Message.TrimEnd('.')}. Copy or export it again.",
                EndOfStreamException => $"'{path}' is truncated or corrupt: it ends too soon. Copy or export it again.",
                IOException => $"'{path}' cannot be read: {error.Message.TrimEnd('.')}. Check the disk, and try again.",
                _ =>
                    $"'{path}' cannot be decoded ({error.GetBaseException().Message.Split('\n')[0].TrimEnd('.')}). It is damaged, or has a feature that Porekin does not know. Export it as a plain TIFF stack or as .npy.",
            },
            error
        );
}

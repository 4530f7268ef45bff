using Porekin.Core.Formats;
using Porekin.Core.Memory;
using Porekin.Core.Parallel;

namespace Porekin.Core;

/// <summary>What a file may not say for itself.</summary>
public sealed record ImageHints
{
    /// <summary>The size of a headerless image.</summary>
    public Int3? Shape { get; init; }

    /// <summary>The type of a raw file's values, such as <c>uint16</c> or <c>float32be</c>. Bytes by default.</summary>
    public string? DataType { get; init; }

    /// <summary>Which array to take from a file that holds several.</summary>
    public string? Key { get; init; }
}

/// <summary>An image on disk, with its values as stored.</summary>
public abstract class ImageFile : IDisposable
{
    private readonly List<Advice> notes = [];
    private bool isDisposed;

    private protected ImageFile(Int3 shape, SampleFormat format) => (Shape, Format) = (shape, format);

    /// <summary>The size in voxels.</summary>
    public Int3 Shape { get; }

    /// <summary>A voxel's edge along x in metres, if the file gives it.</summary>
    public double? VoxelSize { get; private set; }

    /// <summary>The shape of a voxel: a cube unless the file says otherwise.</summary>
    public VoxelShape VoxelShape { get; private set; } = VoxelShape.Cube;

    /// <summary>What the user should know about how the file was read.</summary>
    public IReadOnlyList<string> Notes => [.. Remarks.Select(note => note.ToString())];

    internal IReadOnlyList<Advice> Remarks => Spacing is null ? notes : [.. notes, Spacing.Describe(Shape)];

    /// <summary>The remarks that would also hold for a folder of such files.</summary>
    internal IReadOnlyList<Advice> RemarksOnValues => notes;

    internal SampleFormat Format { get; }

    internal StatedSpacing? Spacing { get; private set; }

    internal string Path { get; private set; } = "";

    /// <summary>Opens an image in any known format, or a folder of slices.</summary>
    /// <exception cref="InputException">The file is missing, damaged or of an unknown kind, or needs a hint.</exception>
    public static ImageFile Open(string path, ImageHints? hints = null)
    {
        ImageFile file;
        try
        {
            file = FormatSniffer.Open(path, hints ?? new ImageHints());
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Explain(path, error);
        }

        file.Path = path;
        if (hints?.Shape is not { } shape || shape == file.Shape)
            return file;
        file.Dispose();
        throw new InputException(
            new Advice(
                $"'{path}' holds a {file.Shape} image, not the {shape} that was asked for. Leave the shape out, or use {SettingName.Crop} for a part."
            )
        );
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

    internal ImageFile Noting(params IEnumerable<string> remarks) => Noting(remarks.Select(Advice.Plain));

    internal ImageFile Noting(params IEnumerable<Advice> remarks)
    {
        notes.AddRange(remarks);
        return this;
    }

    /// <summary>A spacing of 1 with no unit is what writers put when they know none.</summary>
    internal ImageFile WithSpacing(StatedSpacing? stated)
    {
        stated = stated is null ? null : stated with { Edges = [.. stated.Edges.Take(Shape.Z > 1 ? 3 : 2)] };
        if (stated is not { IsSound: true } || (!stated.InMetres && stated.Edges.All(edge => edge == 1)))
            return this;
        Spacing = stated;
        VoxelShape = stated.ShapeFor(Shape);
        VoxelSize = stated.InMetres ? stated.Edges[0] : null;
        return this;
    }

    /// <summary>Checks a header's sizes, given fastest first. Axes of length 1 beyond the third are ignored.</summary>
    internal static Int3 ShapeOf(IReadOnlyList<long> sizes)
    {
        long[] kept =
            sizes.Count > 3 && sizes.Count(size => size != 1) is 2 or 3 ? [.. sizes.Where(size => size != 1)] : [.. sizes];
        if (kept.Length is < 2 or > 3)
            throw new InputException(
                Invariant($"The array has {sizes.Count} dimensions. Save a 2D or 3D image with one value for each voxel.")
            );
        if (kept.Any(size => size is < 1 or > 1 << 27) || kept.Aggregate(1.0, (volume, size) => volume * size) > 1e17)
            throw new InvalidDataException($"its header claims a size of {string.Join(" × ", kept)}");
        return new Int3((int)kept[0], (int)kept[1], kept.Length == 3 ? (int)kept[2] : 1);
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

    /// <summary>Decoders meet damage with every kind of exception. To the user they all mean the same.</summary>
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
                _ => $"'{path}' is truncated or corrupt. Copy or export it again.",
            },
            error
        );
}

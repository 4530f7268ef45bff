using System.IO.Compression;

namespace Porekin.Core.Formats;

/// <summary>Picks a reader by a file's first bytes, and by its name only where those cannot tell.</summary>
internal static class FormatSniffer
{
    private static readonly string[] Marked = [".tif", ".tiff", ".png", ".bmp", ".npy", ".npz", ".mat", ".h5", ".hdf5", ".gz"];

    public static ImageFile Open(string path, ImageHints hints)
    {
        if (Directory.Exists(path))
            return SliceFolder.Open(path, hints);
        var start = new byte[4096];
        using (var file = File.OpenRead(path))
            Array.Resize(ref start, file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false));
        if (start.Length == 0)
            throw new InvalidDataException("it is empty");

        string ending = Path.GetExtension(path).ToLowerInvariant();
        bool Begins(ReadOnlySpan<byte> magic) => start.AsSpan().StartsWith(magic);
        return ending switch
        {
            ".raw" or ".bin" => RawReader.Open(path, ByteSource.OfFile(path), hints),
            ".mhd" or ".mha" => MetaImageReader.Open(path),
            ".vti" => VtiReader.Open(path, hints.Key),
            _ when Begins("II*\0"u8) || Begins("MM\0*"u8) || Begins("II+\0"u8) || Begins("MM\0+"u8) => TiffStack.Open(path),
            _ when Begins([0x89, .. "PNG"u8]) || (Begins("BM"u8) && ending == ".bmp") => Bitmap.Open(path),
            _ when Begins(NpyReader.Magic) => NpyReader.Open(ByteSource.OfFile(path)),
            _ when Begins("PK\x03\x04"u8) => NpyReader.OpenArchive(path, hints.Key),
            _ when Begins("MATLAB 7.3"u8) || Begins([0x89, .. "HDF"u8]) => Hdf5Reader.Open(path, hints.Key),
            _ when Begins("MATLAB 5"u8) => MatReader.Open(path, hints.Key),
            _ when Begins([0x1f, 0x8b]) => RawReader.Open(
                path,
                ByteSource.OfStream(() => new GZipStream(File.OpenRead(path), CompressionMode.Decompress)),
                hints
            ),
            _ when Begins([0xff, 0xd8, 0xff]) => throw new InputException(
                $"'{path}' is a JPEG, which blurs the edges between phases. Export the segmented image as PNG or TIFF."
            ),
            _ when Marked.Contains(ending) => throw new InvalidDataException($"it does not start as a {ending} file should"),
            _ when hints.DataType is null && TextFile.LooksLikeText(start) => TextImageReader.Open(path, hints.Shape),
            _ => RawReader.Open(path, ByteSource.OfFile(path), hints),
        };
    }

    /// <summary>The array that <paramref name="key"/> names, or else the only one that could be an image.</summary>
    public static T Choose<T>(IReadOnlyList<(string Name, long[] Sizes, T Array)> arrays, string? key)
    {
        var images = arrays.Where(array => array.Sizes.Count(size => size > 1) >= 2).ToArray();
        var matches = key is null ? images : [.. arrays.Where(array => array.Name == key)];
        if (matches is [var only])
            return only.Array;
        string names = string.Join(", ", images.Select(array => $"'{array.Name}'"));
        throw new InputException(
            images.Length == 0 ? Advice.Plain("The file holds no 2D or 3D numeric array. Save the image as one.")
            : key is null ? new Advice($"The file holds several arrays: {names}. Choose one with {SettingName.ArrayKey}.")
            : new Advice($"The file has no array '{key}'. Use {SettingName.ArrayKey} with one of {names}.")
        );
    }
}

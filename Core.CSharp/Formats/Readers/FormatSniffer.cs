namespace Porekin.Core.Formats;

/// <summary>Picks a reader by a file's first bytes, and by its name only where those cannot tell.</summary>
internal static class FormatSniffer
{
    /// <summary>Endings of formats that always start with their mark.</summary>
    public static readonly string[] Marked =
    [
        ".tif", ".tiff", ".png", ".bmp", ".npy", ".npz", ".mat", ".h5", ".hdf5", ".gz", ".tgz", ".zip", ".tar", ".nrrd", ".nhdr",
        ".am", ".nc", ".nii", ".vtk",
    ];

    /// <summary>The file is closed with the image, or at once if there is none.</summary>
    public static ImageFile Open(SourceFile file, Reading reading)
    {
        try
        {
            return ImageFile.Explaining(file.Name, () => Pick(file, reading)).From(file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private static ImageFile Pick(SourceFile file, Reading reading)
    {
        byte[] start = file.Bytes.Start(4096);
        if (start.Length == 0)
            throw new InvalidDataException("it is empty");
        bool isNamedRaw = file.Ending is ".raw" or ".bin";
        bool Begins(ReadOnlySpan<byte> magic) => start.AsSpan().StartsWith(magic);
        return file.Ending switch
        {
            // Values can spell any mark by chance, but then the size has no room for a header.
            _ when isNamedRaw && RawReader.BytesOf(reading.Hints) == file.Bytes.Length => RawReader.Open(file, reading),
            _ when Inflate.IsGzip(file.Bytes) => Archive.OpenGzip(file, reading),
            _ when Begins("PK\x03\x04"u8) || Begins("PK\x05\x06"u8) => Archive.OpenZip(file, reading),
            _ when Archive.IsTar(start) => Archive.OpenTar(file, reading),
            ".mhd" or ".mha" => MetaImageReader.Open(file, reading),
            ".vti" => VtiReader.Open(file, reading),
            _ when Begins("II*\0"u8) || Begins("MM\0*"u8) || Begins("II+\0"u8) || Begins("MM\0+"u8) => TiffReader.Open(
                file,
                reading
            ),
            _ when Begins([0x89, .. "PNG"u8]) || (Begins("BM"u8) && file.Ending == ".bmp") => Bitmap.Open(file, reading),
            _ when Begins(NpyReader.Magic) => NpyReader.Open(file.Bytes, reading),
            _ when Begins("MATLAB 5"u8) => MatReader.Open(file, reading),
            _ when Begins("NRRD0"u8) => NrrdReader.Open(file, reading),
            _ when Begins("# AmiraMesh"u8) || Begins("# Avizo"u8) => AmiraReader.Open(file, reading),
            _ when Begins("# vtk DataFile"u8) => LegacyVtkReader.Open(file, reading),
            _ when start is [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] => NetCdfReader.Open(file, reading),
            _ when Begins("ObjectType"u8) || Begins("NDims"u8) => MetaImageReader.Open(file, reading),
            _ when VtiReader.Recognises(start) => VtiReader.Open(file, reading),
            _ when NiftiReader.Recognises(start, file.Ending) => NiftiReader.Open(file, reading),
            _ when MrcReader.Recognises(start, file.Ending) => MrcReader.Open(file, reading),
            _ when Hdf5Reader.FindSuperblock(file.Bytes) is not null => Hdf5Reader.Open(file, reading),
            _ when OtherFormats.Refusal(file.Name, start, file.Ending) is { } refusal => throw refusal,
            _ when Marked.Contains(file.Ending) => throw new InvalidDataException(
                $"it does not start as a {file.Ending} file should"
            ),
            _ when !isNamedRaw && reading.Hints.DataType is null && TextFile.LooksLikeText(start) => TextImageReader.Open(
                file,
                reading
            ),
            _ => RawReader.Open(file, reading),
        };
    }
}

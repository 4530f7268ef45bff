namespace Porekin.Core.Formats;

/// <summary>Headerless files. A shape is never guessed, but the likely one is offered.</summary>
internal static class RawReader
{
    /// <summary>The endings of headers that describe such a file.</summary>
    public static readonly string[] Headers = [".mhd", ".nhdr", ".hdr"];

    /// <summary>The size of file that the hints describe, if they have a shape.</summary>
    public static double? BytesOf(ImageHints hints) =>
        hints.Shape is { X: > 0, Y: > 0, Z: > 0 } shape ? (double)shape.X * shape.Y * shape.Z * FormatOf(hints).Bytes : null;

    public static ImageFile Open(SourceFile file, Reading reading)
    {
        var (hints, format, length) = (reading.Hints, FormatOf(reading.Hints), file.Bytes.Length);
        if (hints.Shape is { } fitting && BytesOf(hints) == length)
            return new PackedVolume(file.Bytes, 0, ImageFile.ShapeOf([fitting.X, fitting.Y, fitting.Z]), format).Warning(
                reading.IsSlice && !reading.IsFirst ? [] : ShapeHints.Doubts(file.Bytes, format, fitting)
            );

        var cause = hints.Shape is { } shape
            ? new Advice($"'{file.Name}' holds {length} bytes, but {shape} values of {format} need {BytesOf(hints) ?? 0:0}.")
            : new Advice(
                $"'{file.Name}' has no header that Porekin knows, so its {length} bytes need {SettingName.Shape("NX NY [NZ]")}, and {SettingName.DataType()} unless they are uint8."
            );
        string? header = Headers
            .Append(".hdr.gz")
            .Select(ending => Path.ChangeExtension(file.ContentName, ending))
            .FirstOrDefault(file.HasBeside);
        throw new InputException(
            header is null
                ? new Advice($"{cause} {ShapeHints.Offer(file, format, hints.Shape)}")
                : new Advice($"{cause} '{header}', beside it, seems to be its header: give that.")
        );
    }

    private static SampleFormat FormatOf(ImageHints hints) =>
        hints.DataType is null ? SampleFormat.Byte : SampleFormat.Parse(hints.DataType);
}

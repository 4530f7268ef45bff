namespace Porekin.Core.Formats;

/// <summary>Headerless files. A shape is never guessed, but those that would fit are suggested.</summary>
internal static class RawReader
{
    public static ImageFile Open(string path, ByteSource source, ImageHints hints)
    {
        var format = hints.DataType is null ? SampleFormat.Byte : SampleFormat.Parse(hints.DataType);
        if (
            hints.Shape is { X: > 0, Y: > 0, Z: > 0 } fitting
            && (double)fitting.X * fitting.Y * fitting.Z * format.Bytes == source.Length
        )
            return new PackedVolume(source, 0, ImageFile.ShapeOf([fitting.X, fitting.Y, fitting.Z]), format);

        var cause = hints.Shape is { } shape
            ? new Advice(
                $"'{path}' holds {source.Length} bytes, but {shape} values of {format} need {(double)shape.X * shape.Y * shape.Z * format.Bytes:0}."
            )
            : new Advice(
                $"'{path}' has no header that Porekin knows, so its {source.Length} bytes need {SettingName.Shape("NX NY [NZ]")}, and {SettingName.DataType()} unless they are uint8."
            );
        Advice[] fits = [.. Suggest(source.Length, hints.Shape, format).DistinctBy(fit => fit.ToString()).Take(5)];
        throw new InputException(
            fits.Length > 0
                ? new Advice($"{cause} These would fit: {Advice.Join("; ", fits)}.")
                : new Advice($"{cause} No likely shape fits, so check that the file is whole and has no header.")
        );
    }

    private static IEnumerable<Advice> Suggest(long bytes, Int3? asked, SampleFormat given)
    {
        SampleFormat[] formats =
        [
            .. new[] { given, SampleFormat.Byte, new('u', 2), new('f', 4), new('f', 8) }
                .DistinctBy(format => format.Bytes)
                .Where(format => bytes % format.Bytes == 0),
        ];
        Func<long, (long X, long Y)>[] pages =
        [
            count => asked is { } shape && shape.Volume == count ? (shape.X, shape.Y) : default,
            count => (long)Math.Round(Math.Cbrt(count)) is var side && side * side * side == count ? (side, side) : default,
            count => asked is { } shape ? (shape.X, shape.Y) : default,
            count => (long)Math.Round(Math.Sqrt(count)) is var side && side * side == count ? (side, side) : default,
            count => asked is { X: > 0, Z: 1 } shape ? (shape.X, count / shape.X) : default,
            SquarePages,
            NearestToCube,
        ];
        foreach (var page in pages)
        {
            foreach (var format in formats)
            {
                long count = bytes / format.Bytes;
                var (x, y) = page(count);
                if (x <= 1 || y <= 1 || count % (x * y) != 0)
                    continue;
                var shape = SettingName.Shape(count > x * y ? Invariant($"{x} {y} {count / (x * y)}") : Invariant($"{x} {y}"));
                yield return format == given
                    ? new Advice($"{shape}")
                    : new Advice($"{shape} {SettingName.DataType(format.ToString())}");
            }
        }
    }

    private static (long, long) SquarePages(long count)
    {
        int root = (int)Math.Cbrt(count);
        long side = Enumerable
            .Range(root / 3 + 1, 4 * root)
            .Where(n => count % ((long)n * n) == 0)
            .OrderBy(n => Math.Abs(n - root))
            .FirstOrDefault();
        return (side, side);
    }

    private static (long, long) NearestToCube(long count)
    {
        static long DivisorBelow(long number, double limit) =>
            Enumerable.Range(1, (int)Math.Max(1, limit)).Last(n => number % n == 0);
        long page = count / DivisorBelow(count, Math.Cbrt(count)),
            y = DivisorBelow(page, Math.Sqrt(page));
        return (page / y, y);
    }
}

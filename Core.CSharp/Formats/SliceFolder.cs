using System.Globalization;
using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>A folder with one 2D file for each page, in natural order: slice2 comes before slice10.</summary>
internal sealed partial class SliceFolder : ImageFile
{
    /// <summary>The first group that the folder has is taken, so that a notes.txt beside the pictures does no harm.</summary>
    private static readonly string[][] Endings =
    [
        [".tif", ".tiff", ".png", ".bmp"],
        [".npy", ".raw", ".bin"],
        [".csv", ".dat", ".txt"],
    ];

    private readonly string[] files;
    private readonly ImageHints hints;
    private (int Page, ImageFile File)? current;

    private SliceFolder(string[] files, ImageHints hints, ImageFile first)
        : base(first.Shape with { Z = files.Length }, first.Format) =>
        (this.files, this.hints) = (files, hints);

    public static new ImageFile Open(string folder, ImageHints hints)
    {
        static string EndingOf(string file) => System.IO.Path.GetExtension(file).ToLowerInvariant();
        string[] visible = [.. Directory.GetFiles(folder).Where(file => !System.IO.Path.GetFileName(file).StartsWith('.'))];
        string[] files = Endings
            .Select(group =>
                visible
                    .Where(file => group.Contains(EndingOf(file)))
                    .OrderBy(NaturalKey, StringComparer.OrdinalIgnoreCase)
                    .ToArray()
            )
            .FirstOrDefault(found => found.Length > 0)
            ?? throw new InputException(
                $"The folder '{folder}' holds no slices. Give a folder of TIFF, PNG, BMP, .npy, raw or text files, one for each page."
            );
        if (files.Select(EndingOf).Distinct().ToArray() is [var one, var other, ..])
            throw new InputException($"The folder '{folder}' mixes {one} and {other} files. Keep only the slices in it.");

        hints = hints with { Shape = hints.Shape is { } shape ? shape with { Z = 1 } : null };
        using var first = ImageFile.Open(files[0], hints);
        foreach (string file in files)
        {
            using var slice = ImageFile.Open(file, hints);
            if (slice.Shape.Z > 1)
                throw new InputException($"'{file}' is a whole stack, not a slice. Give that file rather than its folder.");
            if (slice.Shape != first.Shape || slice.Format != first.Format)
                throw new InputException(
                    $"The slices are of unequal size or type: '{files[0]}' is {first.Shape} {first.Format}, '{file}' is {slice.Shape} {slice.Format}. Remove it, or export them alike."
                );
        }

        string Name(Index index) => System.IO.Path.GetFileName(files[index]);
        return new SliceFolder(files, hints, first)
            .Noting(Invariant($"{files.Length} slices are read, from '{Name(0)}' to '{Name(^1)}'."))
            .Noting(first.RemarksOnValues)
            .WithSpacing(first.Spacing)
            .Noting(Gaps(files));
    }

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        if (current?.Page != band.Start.Z)
        {
            Close();
            current = (band.Start.Z, ImageFile.Open(files[band.Start.Z], hints));
        }

        current.Value.File.Read(band.With(2, 0, 1), stored);
    }

    private protected override void Close() => current?.File.Dispose();

    private static string NaturalKey(string file) =>
        Digits().Replace(System.IO.Path.GetFileName(file), number => number.Value.PadLeft(24, '0'));

    private static IEnumerable<string> Gaps(string[] files)
    {
        double[] numbers =
        [
            .. files.Select(file =>
                Digits().Matches(System.IO.Path.GetFileName(file)) is [.., var last]
                    ? double.Parse(last.Value, CultureInfo.InvariantCulture)
                    : 0
            ),
        ];
        double step = numbers.Zip(numbers.Skip(1), (before, after) => after - before).DefaultIfEmpty().Min();
        return Enumerable
            .Range(1, files.Length - 1)
            .Where(i => numbers[i] - numbers[i - 1] != step)
            .Take(1)
            .Select(i => $"The numbering jumps before '{System.IO.Path.GetFileName(files[i])}'. Check that no slice is missing.");
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}

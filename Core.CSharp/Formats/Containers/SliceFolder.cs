namespace Porekin.Core.Formats;

/// <summary>One 2D file for each page, in a folder or an archive.</summary>
internal sealed class SliceFolder : ImageFile
{
    /// <summary>The first group that a folder has is taken, so that a notes.txt beside the pictures does no harm.</summary>
    private static readonly string[][] Endings =
    [
        [".tif", ".tiff", ".png", ".bmp"],
        [".npy", ".raw", ".bin"],
        [".nc"],
        [".csv", ".dat", ".txt"],
    ];

    private readonly Func<int, ImageFile> openPage;
    private (int Page, ImageFile File)? current;

    private SliceFolder(Func<int, ImageFile> openPage, ImageFile first, int pages)
        : base(first.Shape with { Z = pages }, first.Format) => this.openPage = openPage;

    public static ImageFile Open(string folder, Reading reading)
    {
        string[] all = [.. Directory.GetFiles(folder).Select(file => System.IO.Path.GetFileName(file)).Order()],
            visible = [.. all.Where(name => !name.StartsWith('.'))];
        SourceFile Find(string name) => SourceFile.OnDisk(System.IO.Path.Combine(folder, name));
        RefuseStores(folder, all);
        string[][] groups =
        [
            .. Endings.Select(group => visible.Where(name => group.Contains(SourceFile.EndingOf(name))).ToArray()),
        ];
        if ((groups.FirstOrDefault(SliceSeries.HasSeries) ?? groups.FirstOrDefault(names => names.Length > 1)) is { } slices)
            return Open(folder, slices, Find, reading);
        foreach (string name in visible.Take(20))
        {
            using var file = Find(name);
            if (OtherFormats.Refusal(file.Name, file.Bytes.Start(200)) is { } refusal && file.Ending is not (".pdf" or ".html"))
                throw refusal;
        }

        return groups.FirstOrDefault(names => names.Length > 0) is { } one
            ? WarnIfFlat(Open(folder, one, Find, reading), one[0])
            : throw new InputException(
                $"The folder '{folder}' holds no slices. Give a folder of TIFF, PNG, BMP, .npy, raw, NetCDF or text files, one for each page, or give the image's own file."
            );
    }

    /// <summary>The chunks of these stores are numbered files too.</summary>
    public static void RefuseStores(string folder, IEnumerable<string> names)
    {
        if (names.FirstOrDefault(name => System.IO.Path.GetFileName(name) is ".zarray" or ".zgroup" or "zarr.json") is { } mark)
            throw OtherFormats.Refusal($"{folder.TrimEnd('/')}/{mark}", [])!;
        if (SourceFile.EndingOf(folder.TrimEnd('/')) is ".zarr" or ".n5")
            throw OtherFormats.Refusal(folder.TrimEnd('/'), [])!;
    }

    public static ImageFile Open(string folder, string[] names, Func<string, SourceFile> find, Reading reading)
    {
        var (series, doubts) = ChooseSeries(folder, names, reading.Hints.Key);
        string[] files = series.Names;
        var hints = reading.Hints with { Shape = reading.Hints.Shape is { } shape ? shape with { Z = 1 } : null };
        ImageFile OpenPage(int page, bool isFirst = false)
        {
            var own = new Reading(hints) { IsSlice = true, IsFirst = isFirst };
            var slice = FormatSniffer.Open(find(files[page]), own);
            reading.Adopt(own);
            return slice;
        }

        using var first = OpenPage(0, isFirst: true);
        if (first.Place is not null)
            return BlockFolder.Open(folder, files.Select((_, block) => OpenPage(block)));
        var palettes = new int[]?[files.Length];
        for (int page = 0; page < files.Length; page++)
        {
            using var slice = OpenPage(page);
            palettes[page] = slice.Palette;
            if (slice.Shape.Z > 1)
                throw new InputException(
                    $"'{slice.Path}' is a whole stack, not a slice. Give that file alone, or join the stacks into one."
                );
            if (slice.Shape != first.Shape || slice.Format != first.Format || slice.VoxelSize != first.VoxelSize)
                throw new InputException(
                    $"The slices are of unequal size or type: '{first.Path}' is {Describe(first)}, '{slice.Path}' is {Describe(slice)}. Remove it, or export them alike."
                );
        }

        var pages = new SliceFolder(page => OpenPage(page), first, files.Length);
        var image = Palettes.Unify(pages, palettes);
        return (image == pages ? image.WithRemarksOf(first) : image)
            .Noting(Invariant($"{files.Length} slices are read, from '{files[0]}' to '{files[^1]}'."))
            .WithSpacing(first.Stated)
            .Warning(doubts);
    }

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        if (current?.Page != band.Start.Z)
        {
            Close();
            current = null;
            current = (band.Start.Z, openPage(band.Start.Z));
        }

        current.Value.File.Read(band.With(2, 0, 1), stored);
    }

    private protected override void Close() => current?.File.Dispose();

    private static ImageFile WarnIfFlat(ImageFile image, string name) =>
        image.Shape.Z > 1 ? image : image.Warning($"The folder has only one slice, '{name}', so the image is 2D.");

    private static string Describe(ImageFile slice) =>
        $"{slice.Shape} {slice.Format}" + (slice.VoxelSize is { } size ? Invariant($" at {size * 1e6:g6} µm") : "");

    private static (SliceSeries Series, List<string> Doubts) ChooseSeries(string folder, string[] names, string? key)
    {
        var mixed = names
            .GroupBy(name => SliceSeries.Shared(name), SourceFile.EndingOf)
            .FirstOrDefault(alike => alike.Distinct().Count() > 1 && alike.Count() > 2);
        if (mixed?.Distinct().ToArray() is [var one, var other, ..] && key is null)
            throw new InputException($"'{folder}' mixes {one} and {other} files. Keep only the slices in it.");
        var found = SliceSeries.Find(names).Where(series => series.Names.Length > 1).ToArray();
        if (found.Length == 0)
            return (
                new SliceSeries("*", names, []),
                names.Length > 1
                    ? ["The slices' names share no numbering, so they are read in alphabetical order. Check that."]
                    : []
            );
        if (found.Where(series => key is null || series.Pattern == key).ToArray() is not [var chosen])
        {
            string patterns = Reading.Listed(
                found.Select(series => Invariant($"'{series.Pattern}' ({series.Names.Length} files, from '{series.Names[0]}')"))
            );
            throw new InputException(
                new Advice(
                    $"'{folder}' holds {found.Length} series of slices: {patterns}. Choose one by its pattern with {SettingName.ArrayKey}."
                )
            );
        }

        var doubts = new List<string>();
        if (key is null && names.Length > chosen.Names.Length)
            doubts.Add(
                $"Left out, as not of the series '{chosen.Pattern}': {Reading.Listed(names.Except(chosen.Names).Select(name => $"'{name}'"))}."
            );
        if (chosen.FirstGap() is { } gap)
            doubts.Add($"The numbering jumps before '{gap}'. Check that no slice is missing.");
        return (chosen, doubts);
    }
}

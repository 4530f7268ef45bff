using BitMiracle.LibTiff.Classic;

namespace Porekin.Core.Formats;

/// <summary>Works out which pages of a TIFF are the image, and in what order.</summary>
internal sealed class TiffReader(SourceFile file, ByteSource bytes, Tiff tiff, Reading reading)
{
    static TiffReader() => Tiff.SetErrorHandler(new ThrowOnError());

    public static ImageFile Open(SourceFile file, Reading reading)
    {
        var bytes = file.Bytes.Start(4).AsSpan().SequenceEqual("MM\0+"u8)
            ? ClassicTiff.Of(file.Bytes.Seekable(), file)
            : file.Bytes.Seekable();
        long[] directories = TiffDirectories.Find(bytes);

        // Mode c keeps strips as they are in the file, so that their claims can be checked.
        var tiff =
            Tiff.ClientOpen(file.Name, "rc", bytes.AsStream(), new TiffStream())
            ?? throw new InvalidDataException("its first page cannot be read");
        return new TiffReader(file, bytes, tiff, reading).Read(directories);
    }

    private static ImageFile Annotate(ImageFile image, Page first, TiffDescription description)
    {
        if (first.IsMinWhite)
            image.Noting("The TIFF is MinIsWhite: viewers show the stored value 0 as white. Values are used as stored.");
        if (description.ImageJ.ContainsKey("cf"))
            image.Warning(
                "ImageJ shows this TIFF's values through a calibration function. That is not applied: values are used as stored."
            );
        return image;
    }

    private ImageFile Read(long[] directories)
    {
        long[] full = [.. directories.Where(directory => !TiffPage.IsAside(TiffStack.Turn(tiff, directory)))];
        Page[] pages = [.. (full.Length > 0 ? full : directories).Select(ReadPage)];
        var description = new TiffDescription(pages[0].Description, pages[0].Layout, reading);
        var (image, first) = Stack(pages, description);
        var spacing = TiffSpacing.Of(TiffStack.Turn(tiff, first.Directory), description, reading.IsSlice);
        if (first.Orientation >= 5 && spacing is { Edges: [var x, var y, .. var z] })
            spacing = spacing with { Edges = [y, x, .. z] };
        return Annotate(Reorientation.ByTag(image, first.Orientation), first, description).WithSpacing(spacing);
    }

    private Page ReadPage(long directory)
    {
        var layout = TiffPage.Read(TiffStack.Turn(tiff, directory), bytes, out long data);
        bool isMinWhite = tiff.GetField(TiffTag.PHOTOMETRIC)?[0].ToInt() == (int)Photometric.MINISWHITE;
        return new Page(
            directory,
            layout,
            data,
            TiffDescription.TextOf(tiff),
            TiffPage.Palette(tiff, layout),
            isMinWhite,
            TiffPage.Field(tiff, TiffTag.ORIENTATION)
        );
    }

    private (ImageFile Image, Page First) Stack(Page[] pages, TiffDescription description)
    {
        if (
            description.Dimensions is not { } dimensions
            || (reading.IsSlice && pages.Length == 1 && !FollowsOn(pages[0], dimensions))
        )
            return (Open(pages), pages[0]);
        var layout = new ArrayLayout(dimensions, reading);
        if (
            pages is [var only]
            && PagesOf(dimensions) > 1
            && only.Layout is { Channels: 1, Bits: >= 8 }
            && IsPlain(only)
            && description.Ome is null
        )
            return (
                WithPalette(layout.Open(bytes, only.Data, only.Layout.Format with { IsBigEndian = tiff.IsBigEndian() }), only),
                only
            );

        // Appended series each have a description, and pages after the last may have none.
        List<Page> chosen = [.. Select(pages, description, layout)];
        for (int done = description.Ome is null ? (int)PagesOf(dimensions) : pages.Length; done < pages.Length;)
        {
            var next = new TiffDescription(pages[done].Description, pages[done].Layout, reading);
            bool isSeries = next.Dimensions is not null && next.Ome is null;
            chosen.AddRange(isSeries ? Select(pages[done..], next, new ArrayLayout(next.Dimensions!, reading)) : [pages[done]]);
            done += isSeries ? (int)PagesOf(next.Dimensions!) : 1;
        }

        var image = Open([.. chosen]);
        if (chosen.Count > layout.StoredShape.Z && layout.StoredShape.Z > 1)
            image.Noting(
                Invariant(
                    $"The TIFF has pages after its first {layout.StoredShape.Z}. They are joined on, to {chosen.Count} in all."
                )
            );
        return (layout.Finish(image), chosen[0]);
    }

    private static double PagesOf(Dimension[] dimensions) =>
        dimensions[2..].Aggregate(1.0, (count, dimension) => count * dimension.Size);

    /// <summary>ImageJ and tifffile can describe a stack once, and let the other pages follow the first.</summary>
    private bool FollowsOn(Page page, Dimension[] dimensions) =>
        PagesOf(dimensions) > 1
        && IsPlain(page)
        && page.Data + PagesOf(dimensions) * page.Layout.Width * page.Layout.Height * page.Layout.Format.Bytes <= bytes.Length;

    private bool IsPlain(Page page) =>
        TiffPage.Field(TiffStack.Turn(tiff, page.Directory), TiffTag.COMPRESSION) == (int)Compression.NONE;

    private Page[] Select(Page[] pages, TiffDescription description, ArrayLayout layout)
    {
        double claimed = PagesOf(description.Dimensions!);
        int[]? places = description.OmePages((int)Math.Min(claimed, 1e6), file);
        if (claimed > pages.Length || places?.Any(place => place < 0 || place >= pages.Length) == true)
            throw new InputException(
                Invariant(
                    $"'{file.Name}' describes {claimed} pages, and has {pages.Length}. It is truncated, or is a part that kept the description of the whole. Copy or export it again."
                )
            );
        long perPage = (long)pages[0].Layout.Width * pages[0].Layout.Height;
        if (layout.Stored is not [{ Stride: 1 }, var rows, var depth] || rows.Stride != pages[0].Layout.Width)
            throw file.Unsupported(
                "channels or times along the sides of its pages",
                "Save one channel at one time as a plain stack."
            );
        return
        [
            .. Enumerable
                .Range(0, (int)depth.Size)
                .Select(z => (int)((layout.Offset + z * depth.Stride) / perPage))
                .Select(plane => pages[places?[plane] ?? plane]),
        ];
    }

    private ImageFile Open(Page[] pages)
    {
        var first = pages[0];
        if (Array.FindIndex(pages, page => page.Layout != first.Layout) is >= 0 and var odd)
            throw new InputException(
                Invariant(
                    $"The slices of '{file.Name}' are of unequal size or type: page 1 is {first.Layout}, page {odd + 1} is {pages[odd].Layout}. Export them alike."
                )
            );
        if (pages.Any(page => page.Orientation != first.Orientation && Math.Max(page.Orientation, first.Orientation) > 1))
            throw file.Unsupported("pages with different orientation tags", "Export them alike.");
        int? colour = first.Layout.Channels > 1 && !reading.HasChosen('c') ? reading.Choose('c', first.Layout.Channels) : null;
        var stack = new TiffStack(tiff, [.. pages.Select(page => page.Directory)], first.Layout, colour);
        var image = Palettes.Unify(stack, [.. pages.Select(page => page.Shown)]);
        return image == stack ? WithPalette(image, first) : image;
    }

    private static ImageFile WithPalette(ImageFile image, Page page)
    {
        image.Palette = page.Shown;
        return page.Palette is null ? image : Palettes.Announce(image, page.Palette, asIndices: true);
    }

    private sealed record Page(
        long Directory,
        TiffPage Layout,
        long Data,
        string Description,
        int[]? Palette,
        bool IsMinWhite,
        int Orientation
    )
    {
        public int[]? Shown =>
            Palette
            ?? (
                IsMinWhite ? [.. Palettes.Ramp(1 << Math.Min(8, Layout.Bits)).Reverse()]
                : Layout.Bits < 8 ? Palettes.Ramp(1 << Layout.Bits)
                : null
            );
    }

    /// <summary>By default the library prints its errors and carries on with whatever it has.</summary>
    private sealed class ThrowOnError : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args)
        {
            string message = string.Format(System.Globalization.CultureInfo.InvariantCulture, format, args);
            throw message.Contains("support") || message.Contains("implement")
                ? new NotSupportedException(message)
                : new InvalidDataException(message);
        }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
    }
}

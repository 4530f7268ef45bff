namespace Porekin.Core.Formats;

/// <summary>The colours that stored values are shown in, as 0xRRGGBB.</summary>
internal static class Palettes
{
    private const int White = 0xffffff;

    public static int[] Ramp(int count) => [.. Enumerable.Range(0, count).Select(level => level * 255 / (count - 1) * 0x010101)];

    public static bool IsGrey(int colour) => colour == (colour & 0xff) * 0x010101;

    /// <summary>ImageJ's inverting table, under which the file still holds the values that ImageJ worked with.</summary>
    public static bool IsInvertedRamp(int[] palette) =>
        palette.Length == 256 && palette.Select(colour => White - colour).SequenceEqual(Ramp(256));

    public static bool IsInverted(int[] palette) => palette.Length > 1 && palette.All(IsGrey) && palette[0] > palette[1];

    /// <summary>Says which of the two a file's values are: the indices that it stores, or the greys that it shows.</summary>
    public static ImageFile Announce(ImageFile image, int[] palette, bool asIndices)
    {
        if (IsInverted(palette))
            return image.Warning(
                new Advice(
                    $"The image's palette is inverted. Its {(asIndices ? "stored indices are used, so 0 is the phase shown as white" : "greys are used, so 0 is the phase shown as black")}. That is pore unless {SettingName.Pore("V")} says otherwise."
                )
            );
        return asIndices && palette.Length > 1 && !palette.SequenceEqual(Ramp(palette.Length))
            ? image.Noting(
                Invariant($"The image has a colour palette; its values are the palette's indices, and 0 is #{palette[0]:x6}.")
            )
            : image;
    }

    /// <summary>Where pages have palettes of their own, one colour must get one value. A page with none shows its values as greys.</summary>
    public static ImageFile Unify(ImageFile image, IReadOnlyList<int[]?> palettes)
    {
        int[] greys = Ramp(256);
        if (palettes.All(palette => (palette ?? greys).SequenceEqual(palettes[0] ?? greys)))
            return image;
        if (image.Format != SampleFormat.Byte)
            throw new InputException("The pages have different palettes, and more than 8 bits. Save them all in grey.");

        var used = palettes.Select(_ => new bool[256]).ToArray();
        foreach (var band in Bands.Of(new Box(default, image.Shape)))
        {
            using var values = new Rented<byte>((int)band.Size.Volume);
            image.Read(band, values.Span);
            foreach (byte value in values.Span)
                used[band.Start.Z][value] = true;
        }

        (int Page, int Index, int Colour)[] uses =
        [
            .. from page in Enumerable.Range(0, used.Length)
            from index in Enumerable.Range(0, 256)
            where used[page][index]
            select (page, index, (palettes[page] ?? greys).ElementAtOrDefault(index)),
        ];
        var valueOf = Number([.. uses.DistinctBy(use => use.Colour).Select(use => (use.Index, use.Colour))]);
        byte[][] tables = [.. used.Select(_ => new byte[256])];
        foreach (var (page, index, colour) in uses)
            tables[page][index] = valueOf[colour];
        string key = Reading.Listed(
            valueOf.OrderBy(entry => entry.Value).Select(entry => Invariant($"{entry.Value} is #{entry.Key:x6}"))
        );
        return new Recoloured(image, tables).Noting($"The pages have different palettes, so they are read by colour: {key}.");
    }

    /// <summary>Greys are their own values. A colour keeps the index that it first has, if that is free.</summary>
    private static Dictionary<int, byte> Number((int Index, int Colour)[] firstUses)
    {
        if (firstUses.Length > 256)
            throw new InputException("The pages' palettes have more than 256 colours between them. Save them all in grey.");
        bool areGreys = firstUses.All(use => IsGrey(use.Colour));
        var values = new Dictionary<int, byte>();
        foreach (var (index, colour) in firstUses)
            values[colour] = (byte)(
                areGreys ? colour : Enumerable.Range(0, 256).Prepend(index).First(value => !values.ContainsValue((byte)value))
            );
        return values;
    }

    private sealed class Recoloured(ImageFile pages, byte[][] tables) : ImageFile(pages.Shape, pages.Format)
    {
        private protected override void ReadStored(Box band, Span<byte> stored)
        {
            pages.Read(band, stored);
            foreach (ref byte value in stored)
                value = tables[band.Start.Z][value];
        }

        private protected override void Close() => pages.Dispose();
    }
}

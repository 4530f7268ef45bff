using System.Text.Json;
using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;

namespace Porekin.Core.Formats;

/// <summary>What ImageJ, OME or tifffile says, on one page of a TIFF, about the pages from there on.</summary>
internal sealed class TiffDescription
{
    public TiffDescription(string text, TiffPage page, Reading reading)
    {
        Dimension[] picture = [new('x', page.Width), new('y', page.Height)];
        if (text.StartsWith("ImageJ=", StringComparison.Ordinal))
        {
            foreach (string[] pair in text.Split('\n').Select(line => line.Split('=', 2)))
                ImageJ[pair[0]] = pair[^1].Trim();
            Dimensions = [.. picture, .. OfImageJ()];
        }
        else if (text.StartsWith('<') && text.Contains("OME") && text.Contains("<Pixels") | text.Contains(":Pixels"))
        {
            Ome = ChooseImage(XElement.Parse(text), reading);
            Dimensions = [.. picture, .. Field(Ome, "DimensionOrder", "XYZCT").Skip(2).Select(axis => OfOme(axis, page))];
        }
        else
        {
            Dimensions = OfTifffile(text, page);
        }
    }

    public Dictionary<string, string> ImageJ { get; } = [];

    /// <summary>OME's element for the chosen image.</summary>
    public XElement? Ome { get; }

    /// <summary>Fastest first, so the first two are a page's. Null if there is no known description.</summary>
    public Dimension[]? Dimensions { get; }

    /// <summary>OME writes UTF-8, and older programs Latin-1.</summary>
    public static string TextOf(Tiff tiff) =>
        TextFile.Utf8OrLatin1(tiff.GetField(TiffTag.IMAGEDESCRIPTION)?[0].GetBytes() ?? []).Trim('\0', ' ');

    /// <summary>The page of each of OME's planes, if it lists them. It may put them in any order, or in other files.</summary>
    public int[]? OmePages(int planes, SourceFile file)
    {
        var runs = Ome is null ? [] : Children(Ome, "TiffData").ToArray();
        if (runs.SelectMany(run => Children(run, "UUID")).DistinctBy(uuid => uuid.Value).Count() > 1)
            throw file.Unsupported(
                "OME planes in several files",
                "Give their folder if each is one slice, or save them as one stack."
            );
        if (runs.Length == 0)
            return null;
        int[] pages = [.. Enumerable.Repeat(-1, planes)];
        foreach (var run in runs)
        {
            long first = Dimensions!
                [2..]
                .Reverse()
                .Aggregate(0L, (plane, next) => plane * next.Size + Count(run, $"First{char.ToUpperInvariant(next.Axis)}", 0));
            long count = Math.Min(
                planes - first,
                Count(run, "PlaneCount", Count(run, "NumPlanes", run.Attribute("IFD") is null ? planes : 1))
            );
            for (int at = 0; at < count; at++)
                pages[first + at] = (int)Count(run, "IFD", 0) + at;
        }

        return pages;
    }

    private static IEnumerable<XElement> Children(XElement parent, string name) =>
        parent.Elements().Where(child => child.Name.LocalName == name);

    private static string Field(XElement element, string name, string missing) => (string?)element.Attribute(name) ?? missing;

    private static long Count(XElement element, string name, long missing) => (long?)element.Attribute(name) ?? missing;

    private static XElement ChooseImage(XElement root, Reading reading)
    {
        var images = Children(root, "Image")
            .SelectMany(image => Children(image, "Pixels"))
            .Select(pixels =>
                (
                    Field(pixels.Parent!, "Name", Field(pixels.Parent!, "ID", "")),
                    "XYZ".Select(axis => Count(pixels, $"Size{axis}", 1)).ToArray(),
                    pixels
                )
            )
            .ToArray();
        return images.Length == 1 || reading.IsSlice ? images[0].pixels : reading.ChooseArray(images);
    }

    /// <summary>Its shape ends in the page's own sizes, and then any samples of a pixel. One that does not is left over from another image.</summary>
    private Dimension[]? OfTifffile(string text, TiffPage page)
    {
        List<Dimension> dimensions;
        try
        {
            using var json = JsonDocument.Parse(
                text.StartsWith("shape=(", StringComparison.Ordinal) ? $"{{\"shape\": [{text[7..].TrimEnd(')')}]}}" : text
            );
            string? axes = json.RootElement.TryGetProperty("axes", out var named) ? named.GetString() : null;

            // Its users state a calibration with ImageJ's words.
            foreach (var field in json.RootElement.EnumerateObject().Where(field => field.Name is "spacing" or "unit"))
                ImageJ[field.Name] = field.Value.ToString();
            var sizes = json.RootElement.GetProperty("shape").EnumerateArray();
            dimensions =
            [
                .. sizes.Select((size, at) => Dimension.Named($"{axes?.ElementAtOrDefault(at)}", size.GetInt64())).Reverse(),
            ];
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            return null;
        }

        if (page.Channels > 1 && dimensions.FindIndex(dimension => dimension.Size > 1) is >= 0 and var samples)
            dimensions.RemoveRange(0, samples + 1);
        while (dimensions is [{ Size: 1 }, ..] && page.Width > 1)
            dimensions.RemoveAt(0);
        if (dimensions is not [var x, var y, ..] || (x.Size, y.Size) != (page.Width, page.Height))
            return null;
        return dimensions.Any(dimension => dimension.IsSpatial)
            ? [.. dimensions]
            : [x with { Axis = 'x' }, y with { Axis = 'y' }, .. dimensions[2..]];
    }

    private Dimension OfOme(char axis, TiffPage page) =>
        new(char.ToLowerInvariant(axis), Math.Max(1, Count(Ome!, $"Size{axis}", 1) / (axis == 'C' ? page.Channels : 1)));

    private Dimension[] OfImageJ()
    {
        long Size(string key) => (long)(TextFile.Number(ImageJ.GetValueOrDefault(key)) ?? 1);
        var sizes = new Dictionary<char, long>
        {
            ['c'] = Size("channels"),
            ['z'] = Size("slices"),
            ['t'] = Size("frames"),
        };
        string order = ImageJ.GetValueOrDefault("order", "czt");

        // ImageJ itself falls back on a plain stack when these do not multiply to the number of images.
        return sizes['c'] * sizes['z'] * sizes['t'] == Size("images") && order.Order().SequenceEqual("ctz")
            ? [.. order.Select(axis => new Dimension(axis, sizes[axis]))]
            : [new('z', Size("images"))];
    }
}

using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;

namespace Porekin.Core.Formats;

/// <summary>The voxel size in a TIFF: OME's, else ImageJ's, else that of the resolution tags.</summary>
internal static class TiffSpacing
{
    /// <summary>Dots per inch that describe a screen or a printer, not a sample.</summary>
    private static readonly double[] DeviceResolutions =
    [
        72, 75, 90, 96, 100, 120, 144, 150, 180, 192, 200, 240, 300, 350, 400, 600,
    ];

    public static StatedSpacing? Of(Tiff tiff, TiffDescription description, bool isSlice)
    {
        var imageJ = description.ImageJ;
        double? Pitch(TiffTag tag) => 1 / tiff.GetField(tag)?[0].ToDouble();
        double? x = Pitch(TiffTag.XRESOLUTION),
            y = Pitch(TiffTag.YRESOLUTION) ?? x;
        bool inCentimetres = TiffPage.Field(tiff, TiffTag.RESOLUTIONUNIT) == (int)ResUnit.CENTIMETER;
        if (OfOme(description.Ome) is { } ome)
            return ome;
        if (imageJ.ContainsKey("unit") || imageJ.ContainsKey("spacing"))
            return OfImageJ(imageJ, x ?? 1, y ?? 1, inCentimetres ? "cm" : null, isSlice);
        if (x is not { } width || y is not { } height)
            return null;

        // Inches nearly always describe a device too.
        if (inCentimetres && !IsDevice(width / 100))
            return new StatedSpacing([width / 100, height / 100], true, "TIFF resolution");
        return width == height ? null : new StatedSpacing([1, height / width], false, "TIFF resolution");
    }

    private static bool IsDevice(double? metres) => DeviceResolutions.Any(dots => dots * metres / 0.0254 is > 0.999 and < 1.001);

    /// <summary>ImageJ leaves out a depth of 1, and the units of y and z where they are that of x.</summary>
    private static StatedSpacing OfImageJ(
        Dictionary<string, string> fields,
        double width,
        double height,
        string? tagged,
        bool isSlice
    )
    {
        string? unit = fields.GetValueOrDefault("unit", tagged!);
        double? depth = TextFile.Number(fields.GetValueOrDefault("spacing"));
        if (StatedSpacing.Metres(unit) is >= 0.01 and var metres && IsDevice(width * metres))
            return new StatedSpacing([1, height / width, depth / width ?? 1], false, "ImageJ's calibration");
        string?[] units = [unit, fields.GetValueOrDefault("yunit", unit!), fields.GetValueOrDefault("zunit", unit!)];
        if (depth is null && isSlice)
            return StatedSpacing.InUnits([width, height], units, "ImageJ's calibration");
        string origin = depth is null ? "ImageJ's calibration, where an omitted depth is 1" : "ImageJ's calibration";
        return StatedSpacing.InUnits([width, height, Math.Abs(depth ?? 1)], units, origin);
    }

    private static StatedSpacing? OfOme(XElement? pixels)
    {
        string? Attribute(string name) => (string?)pixels?.Attribute(name);
        double? Edge(char axis) => TextFile.Number(Attribute($"PhysicalSize{axis}"));
        string Unit(char axis) => Attribute($"PhysicalSize{axis}Unit") ?? "µm";
        if (Edge('X') is not { } width)
            return null;
        return StatedSpacing.InUnits(
            Edge('Z') is { } depth ? [width, Edge('Y') ?? width, depth] : [width, Edge('Y') ?? width],
            [Unit('X'), Unit(Edge('Y') is null ? 'X' : 'Y'), Unit('Z')],
            "OME metadata"
        );
    }
}

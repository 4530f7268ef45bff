using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>What a file says of its voxels.</summary>
/// <param name="Edges">Along x, y and, if it is stated, z.</param>
/// <param name="InMetres">If not, they have no known unit and give only the shape.</param>
/// <param name="Origin">Where they were found, for the user.</param>
internal sealed partial record StatedSpacing(double[] Edges, bool InMetres, string Origin)
{
    /// <summary>Edges that agree this well are a cube's, rounded.</summary>
    private const double Rounding = 1.01;

    /// <summary>A scan of pores has no voxel of half a millimetre, and none under an ångström.</summary>
    private const double Largest = 5e-4,
        Smallest = 1e-10;

    public bool IsSound => Edges.Length >= 2 && Edges.All(edge => edge > 0 && double.IsFinite(edge));

    public static StatedSpacing In(double metres, IEnumerable<double> edges, string origin) =>
        new([.. edges.Select(edge => edge * metres)], true, origin);

    /// <summary>An edge in an unknown unit can be compared only with others in the same one.</summary>
    public static StatedSpacing InUnits(double[] edges, string?[] units, string origin)
    {
        double?[] metres = [.. edges.Zip(units, (edge, unit) => edge * Metres(unit))];
        if (metres is [not null, not null, ..])
            return new StatedSpacing([.. metres.OfType<double>()], true, origin);
        return new StatedSpacing(
            [.. edges.TakeWhile((_, axis) => units[axis] == units[0])],
            false,
            $"{origin}, in no known unit"
        );
    }

    /// <summary>For medical formats, whose writers assume millimetres whatever they are given.</summary>
    public static StatedSpacing PresumedMillimetres(double[] edges, string origin) =>
        (edges.FirstOrDefault() * 1e-3) switch
        {
            >= Largest => new(edges, false, $"{origin}, too large for millimetres"),
            < Smallest => In(1, edges, $"{origin}, taken as metres"),
            _ => In(1e-3, edges, $"{origin}, taken as millimetres"),
        };

    /// <summary>For formats that have no units, and are most often in SI.</summary>
    public static StatedSpacing PresumedMetres(double[] edges, string origin) =>
        edges is [< 0.01, ..] ? In(1, edges, $"{origin}, taken as metres") : new(edges, false, $"{origin}, too large for metres");

    /// <summary>A depth that is not stated is taken as the width.</summary>
    public VoxelShape ShapeFor(Int3 size)
    {
        double[] used = [Edges[0], Edges[1], size.Z > 1 && Edges.Length > 2 ? Edges[2] : Edges[0]];
        double Ratio(int axis) =>
            double.Parse(Invariant($"{used[axis] / used[0]:g6}"), System.Globalization.CultureInfo.InvariantCulture);
        return used.Max() <= Rounding * used.Min() ? VoxelShape.Cube : new VoxelShape(Ratio(1), Ratio(2));
    }

    public Advice Describe(Int3 size)
    {
        var shape = ShapeFor(size);
        int count =
            shape == VoxelShape.Cube ? 1
            : size.Z > 1 ? 3
            : 2;
        string edges = string.Join(
                " × ",
                Enumerable.Range(0, count).Select(axis => Invariant($"{Edges[0] * shape[axis] * (InMetres ? 1e6 : 1):g6}"))
            ),
            depth = size.Z > 1 && Edges.Length == 2 ? " It states no depth, so the width is taken." : "";
        return InMetres
                ? new Advice(
                    $"The file gives a voxel size of {edges} µm ({Origin}); {SettingName.VoxelSize} overrides it.{depth}"
                )
            : count > 1
                ? new Advice(
                    $"The file's spacing, {edges} ({Origin}), gives only the voxels' shape.{depth} For physical units, give {SettingName.VoxelSize}."
                )
            : new Advice(
                $"The file's spacing, {edges} ({Origin}), is not used. For physical units, give {SettingName.VoxelSize}."
            );
    }

    /// <summary>A unit of length in metres, or null if it is none that is known. ImageJ escapes letters such as µ and Å.</summary>
    public static double? Metres(string? unit)
    {
        string plain = Escape().Replace(unit ?? "", escape => ((char)Convert.ToInt32(escape.Groups[1].Value, 16)).ToString());
        return Suffix().Replace(plain.Trim().Normalize().ToLowerInvariant(), "m") switch
        {
            "pm" or "picom" => 1e-12,
            "å" or "a" or "angstrom" or "angstroms" or "ångström" or "ångstrom" => 1e-10,
            "nm" or "nanom" => 1e-9,
            "um" or "µm" or "μm" or "microm" or "micron" or "microns" => 1e-6,
            "mm" or "millim" => 1e-3,
            "cm" or "centim" => 1e-2,
            "in" or "inch" or "inches" => 0.0254,
            "m" => 1,
            _ => null,
        };
    }

    [GeneratedRegex(@"\\u([0-9A-Fa-f]{4})")]
    private static partial Regex Escape();

    [GeneratedRegex("met(er|re)s?$")]
    private static partial Regex Suffix();
}

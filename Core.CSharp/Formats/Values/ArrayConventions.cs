using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>What the attributes and coordinates of a NetCDF or HDF5 array say of its voxels.</summary>
/// <param name="file">For messages.</param>
/// <param name="attributes">Those of the array and of the groups above it. Each is a string or an array of doubles.</param>
/// <param name="isSlice">The file is one of a folder's.</param>
internal sealed partial class ArrayConventions(SourceFile file, Dictionary<string, object> attributes, bool isSlice)
{
    /// <summary>The places along one dimension, and their unit.</summary>
    public sealed record Coordinate(double[] Values, string? Unit);

    /// <param name="image">As the layout gave it.</param>
    /// <param name="layout">Says which of the dimensions x, y and z are.</param>
    /// <param name="coordinates">For each dimension, fastest first, if it has any.</param>
    public ImageFile Annotate(ImageFile image, ArrayLayout layout, Coordinate?[] coordinates)
    {
        if (Numbers("number_of_files") is [> 1 and var blocks] && !isSlice)
            image.Warning(
                Invariant($"The file is one of {blocks} blocks of a larger image, and only this one is read. Give their folder.")
            );
        if (Numbers("zdim_range") is [var first, _])
            image.Place = new BlockPlace((int)first, Numbers("zdim_total") is [var total] ? (int)total : null);
        Coordinate?[] along = [.. layout.Sources.Select(axis => coordinates.ElementAtOrDefault(axis))];
        var spacing = OfCoordinates(along, image) ?? OfAttributes(layout);
        string[] unread = [.. attributes.Keys.Where(MayBeSize).Select(name => $"'{name}'")];
        if (
            spacing is null
            && along.Take(2).Any(axis => axis is null)
            && along.Any(axis => StatedSpacing.Metres(axis?.Unit) is not null)
        )
            image.Warning(
                new Advice($"The file has coordinates for only some axes, so they are not used. Give {SettingName.VoxelSize}.")
            );
        if (spacing is null && unread.Length > 0)
            image.Warning(
                new Advice(
                    $"The file's {Reading.Listed(unread)} is not used, since its unit or its order of axes is not known. Give {SettingName.VoxelSize}."
                )
            );
        return image.WithSpacing(spacing);
    }

    public static bool MayBeSize(string name) => SizeName().IsMatch(name);

    private double[] Numbers(string name) => attributes.GetValueOrDefault(name) as double[] ?? [];

    private string? Text(params string[] names) =>
        names.Select(name => attributes.GetValueOrDefault(name)).OfType<string>().FirstOrDefault();

    private StatedSpacing? OfCoordinates(Coordinate?[] along, ImageFile image)
    {
        var known = along.TakeWhile(coordinate => coordinate?.Values.Length > 1).Select(coordinate => coordinate!).ToArray();
        double[] steps = [.. known.Select(coordinate => TextTable.EvenStep(coordinate.Values, file))];
        if (steps.Any(step => step < 0))
            image.Noting("A coordinate falls along its axis. That is not applied: x, y and z run as the array is stored.");
        var stated = StatedSpacing.InUnits(
            [.. steps.Select(Math.Abs)],
            [.. known.Select(coordinate => coordinate.Unit)],
            "the file's coordinates"
        );
        return steps.Length >= 2 && (stated.InMetres || steps.Any(step => step != 1)) ? stated : null;
    }

    private StatedSpacing? OfAttributes(ArrayLayout layout)
    {
        // Fiji and ilastik list z, y and x, whatever else the array has.
        if (Numbers("element_size_um") is { Length: 2 or 3 } sizes)
            return StatedSpacing.In(1e-6, sizes.Reverse(), "element_size_um");
        if (Numbers("_SPACING") is { Length: 3 } steps)
            return StatedSpacing.In(1e-6, steps, "DREAM.3D's spacing, taken as micrometres");
        string? unit = Text(
            "voxel_unit",
            "voxel_size_unit",
            "voxel_size_units",
            "spacing_unit",
            "spacing_units",
            "unit",
            "units"
        );
        if (Numbers("voxel_size_xyz") is { Length: 3 } edges)
            return StatedSpacing.InUnits(edges, [unit, unit, unit], "voxel_size_xyz");
        double[] alike = [.. Numbers("voxel_size").Concat(Numbers("spacing")).Distinct()];
        return alike is [var edge] && StatedSpacing.Metres(unit) is { } metres
            ? StatedSpacing.In(metres, layout.Sources.Select(_ => edge), "the file's attributes")
            : null;
    }

    [GeneratedRegex("(voxel|pixel|element)_?size|spacing|resolution", RegexOptions.IgnoreCase)]
    private static partial Regex SizeName();
}

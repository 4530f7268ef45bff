using System.Text.RegularExpressions;
using PureHDF;
using PureHDF.VOL.Native;

namespace Porekin.Core.Formats;

/// <summary>
/// What a dataset's dimensions are called and where their steps lie: by HDF5's labels and scales, NetCDF, NeXus or ilastik.
/// </summary>
internal sealed partial class Hdf5Axes
{
    /// <summary>All are fastest first.</summary>
    private readonly long[] sizes;
    private readonly string?[] labels;
    private readonly IH5Dataset?[] scales;

    /// <param name="root">The file.</param>
    /// <param name="dataset">The image.</param>
    /// <param name="group">That it is in.</param>
    /// <param name="attributes">Its own, and those of the groups above it.</param>
    /// <param name="all">The file's datasets.</param>
    public Hdf5Axes(NativeFile root, IH5Dataset dataset, IH5Group group, Dictionary<string, object> attributes, IH5Dataset[] all)
    {
        sizes = Hdf5Values.Sizes(dataset);
        T?[] Each<T>(IEnumerable<T?> slowestFirst)
            where T : class =>
            slowestFirst.Reverse().ToArray() is var found && found.Length == sizes.Length ? found : new T?[sizes.Length];

        var named = Each(Labels(dataset, attributes));
        var numbered = Each(
            (attributes.GetValueOrDefault("_Netcdf4Coordinates") as double[] ?? []).Select(id =>
                all.FirstOrDefault(scale => IsScale(scale, id))
            )
        );
        var attached = Each(Attached(root, dataset));
        IH5Dataset? Beside(string? name) =>
            name is not (null or "" or ".") && !name.Contains('/') && group.LinkExists(name)
                ? group.Get(name) as IH5Dataset
                : null;
        scales = [.. sizes.Select((_, axis) => numbered[axis] ?? attached[axis] ?? Beside(named[axis]))];

        // The first name that says which axis it is.
        string?[] Names(int axis) =>
            [
                named[axis],
                scales[axis] is { } scale ? Hdf5Attributes.Of(scale).GetValueOrDefault("NAME") as string : null,
                scales[axis]?.Name,
            ];
        labels = [.. sizes.Select((_, axis) => Names(axis).FirstOrDefault(name => Dimension.Named(name, 1).Axis != '?'))];
    }

    /// <summary>Whether NeXus marks a dataset as the one to show.</summary>
    public static bool IsSignal(IH5Dataset dataset, IH5Group group) =>
        dataset.Space.Rank > 1
        && (
            dataset.AttributeExists("signal")
            || (group.AttributeExists("signal") && Hdf5Attributes.Of(group)["signal"] as string == dataset.Name)
        );

    public Dimension[] Dimensions() => [.. sizes.Select((size, axis) => Dimension.Named(labels[axis], size))];

    /// <summary>
    /// A scale has the voxels' centres or their faces. NetCDF also keeps one for a dimension that has no coordinates.
    /// </summary>
    public ArrayConventions.Coordinate?[] Coordinates(SourceFile file) =>
        [
            .. scales.Select(
                (scale, axis) =>
                {
                    if (
                        scale
                        is not {
                            Type.Class: H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint,
                            Space.Dimensions: [var length]
                        }
                    )
                        return null;
                    var attributes = Hdf5Attributes.Of(scale);
                    bool isEmpty =
                        attributes.GetValueOrDefault("NAME") is string name
                        && name.StartsWith("This is a netCDF", StringComparison.Ordinal);
                    return isEmpty || (long)length - sizes[axis] is not (0 or 1)
                        ? null
                        : new ArrayConventions.Coordinate(
                            Hdf5Values.Numbers(scale, file),
                            (attributes.GetValueOrDefault("units") ?? attributes.GetValueOrDefault("unit")) as string
                        );
                }
            ),
        ];

    /// <summary>HDF5's own labels, ilastik's, or a list or a string such as zyx.</summary>
    private static IEnumerable<string> Labels(IH5Dataset dataset, Dictionary<string, object> attributes) =>
        attributes.GetValueOrDefault("DIMENSION_LABELS") is string labels ? labels.Split('\n')
        : attributes.GetValueOrDefault("axistags") is string tags ? AxisKey().Matches(tags).Select(match => match.Groups[1].Value)
        : attributes.GetValueOrDefault("axes") is not string axes ? []
        : axes.Length == dataset.Space.Rank ? axes.Select(axis => $"{axis}")
        : axes.Split([':', ',', '\n'], StringSplitOptions.TrimEntries);

    /// <summary>The first scale of each dimension.</summary>
    private static IEnumerable<IH5Dataset?> Attached(NativeFile root, IH5Dataset dataset) =>
        dataset.AttributeExists("DIMENSION_LIST")
            ? dataset
                .Attribute("DIMENSION_LIST")
                .Read<NativeObjectReference1[][]>()
                .Select(scales => scales is [var first, ..] ? root.Get(first) as IH5Dataset : null)
            : [];

    private static bool IsScale(IH5Dataset dataset, double id) =>
        dataset.Space.Rank == 1
        && dataset.AttributeExists("CLASS")
        && Hdf5Attributes.Of(dataset).GetValueOrDefault("_Netcdf4Dimid") is double[] and [var own]
        && own == id;

    [GeneratedRegex(
        """
            "key"\s*:\s*"(\w+)"
            """
    )]
    private static partial Regex AxisKey();
}

using System.Runtime.InteropServices;
using PureHDF;

namespace Porekin.Core.Formats;

/// <summary>The attributes of HDF5 objects, each as a string or an array of doubles.</summary>
internal static class Hdf5Attributes
{
    public static Dictionary<string, object> Of(IH5Object owner) =>
        owner.Attributes().DistinctBy(attribute => attribute.Name).ToDictionary(attribute => attribute.Name, ValueOf);

    /// <summary>
    /// Those of a dataset and of the groups above it, the nearest first. Some writers keep a few numbers as a dataset beside it.
    /// </summary>
    public static Dictionary<string, object> Around(IH5Dataset dataset, IH5Group[] groups, SourceFile file)
    {
        var found = groups.Append<IH5Object>(dataset).Reverse().SelectMany(Of).DistinctBy(entry => entry.Key).ToDictionary();
        void Add(string name, IH5Object beside)
        {
            if (beside is not IH5Dataset { Type.Class: H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint } small)
                return;
            bool isFew = Hdf5Values.Sizes(small) is [] or [<= 3 and > 0] && small.Space.Type != H5DataspaceType.Null;
            if (isFew && found.TryAdd(name, Hdf5Values.Numbers(small, file)) && Of(small).TryGetValue("units", out object? unit))
                found.TryAdd($"{name}_units", unit);
        }

        const string Dream3D = "_SIMPL_GEOMETRY/SPACING";
        foreach (var group in groups.Where(group => group.LinkExists("_SIMPL_GEOMETRY") && group.LinkExists(Dream3D)))
            Add("_SPACING", group.Get(Dream3D));
        foreach (var beside in groups[^1].Children().Take(100).Where(child => ArrayConventions.MayBeSize(child.Name)))
            Add(beside.Name, beside);
        return found;
    }

    private static ReadOnlySpan<byte> BytesOf(IH5Attribute whole) =>
        whole.Type.Size switch
        {
            1 => whole.Read<byte[]>(),
            2 => MemoryMarshal.AsBytes<short>(whole.Read<short[]>()),
            4 => MemoryMarshal.AsBytes<int>(whole.Read<int[]>()),
            _ => MemoryMarshal.AsBytes<long>(whole.Read<long[]>()),
        };

    /// <summary>Text, or a few numbers. Anything else, and what the library cannot convert, is known only by its name.</summary>
    private static object ValueOf(IH5Attribute attribute)
    {
        if (
            attribute.Space.Type == H5DataspaceType.Null
            || attribute.Space.Dimensions.Aggregate(1.0, (count, size) => count * size) is < 1 or > 16
        )
            return attribute.Type;
        try
        {
            return (attribute.Type.Class, attribute.Type.Size) switch
            {
                (H5DataTypeClass.String or H5DataTypeClass.VariableLength, _) => string.Join('\n', attribute.Read<string[]>())
                    .TrimEnd('\0'),
                (H5DataTypeClass.FloatingPoint, 8) => attribute.Read<double[]>(),
                (H5DataTypeClass.FloatingPoint, 4) => Array.ConvertAll(attribute.Read<float[]>(), value => (double)value),
                (H5DataTypeClass.FixedPoint, _) => Hdf5Values.FormatOf(attribute.Type).Decode(BytesOf(attribute)),
                _ => attribute.Type,
            };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return attribute.Type;
        }
    }
}

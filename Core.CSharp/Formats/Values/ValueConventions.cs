namespace Porekin.Core.Formats;

/// <summary>What the attributes of a NetCDF or HDF5 array say of its values.</summary>
/// <param name="name">The array's.</param>
/// <param name="attributes">Those of the array and of the groups above it. Each is a string or an array of doubles.</param>
internal sealed class ValueConventions(string name, Dictionary<string, object> attributes)
{
    /// <summary>CF's names, and those of NeXus.</summary>
    private static readonly (string Name, double Neutral)[] Scalings =
    [
        ("scale_factor", 1),
        ("add_offset", 0),
        ("scaling_factor", 1),
        ("offset", 0),
    ];

    /// <summary>
    /// The tomograms of the Australian National University are unsigned, and have their largest value where there are no data.
    /// </summary>
    private bool IsAnu =>
        name is "tomo" or "segmented" && attributes.Keys.Any(key => key is "zdim_range" or "zdim_total" or "voxel_size_xyz");

    /// <summary>Classic NetCDF has no unsigned types, so writers store the bits as signed and say so.</summary>
    public SampleFormat Meant(SampleFormat stored)
    {
        string? stated = (attributes.GetValueOrDefault("_Unsigned") as string)?.ToUpperInvariant();
        bool exceedsSigned = Numbers("valid_range")
            .Concat(Numbers("valid_max"))
            .Any(bound => bound >= Count(stored) / 2 && bound < Count(stored));
        return stored.Kind switch
        {
            'i' when stated == "TRUE" || (stated is null && (IsAnu || exceedsSigned)) => stored with { Kind = 'u' },
            'u' when stated == "FALSE" => stored with { Kind = 'i' },
            _ => stored,
        };
    }

    public ImageFile Annotate(ImageFile image)
    {
        var format = image.Format;
        double AsMeant(double value) =>
            format.Kind == 'u' && value < 0 ? value + Count(format)
            : format.Kind == 'i' && value >= Count(format) / 2 ? value - Count(format)
            : format.Round(value);
        double[] Values(string key) => [.. Numbers(key).Where(double.IsFinite).Select(AsMeant)];

        string[] scalings =
        [
            .. from scaling in Scalings
            from key in new[] { scaling.Name, $"{name}_{scaling.Name}" }
            where Numbers(key) is [var value] && value != scaling.Neutral
            select Invariant($"{key} = {Numbers(key)[0]:g6}"),
        ];
        if (scalings.Length > 0)
            image.Warning(
                $"The file scales its values, by {string.Join(" and ", scalings)}. That is not applied: values are used as stored."
            );

        foreach (string key in (string[])["_FillValue", "missing_value"])
            image.Missing.AddRange(Values(key).Select(value => new MissingValues(value, value, key)));
        if (IsAnu && format.Kind == 'u')
            image.Missing.Add(new MissingValues(Count(format) - 1, Count(format) - 1, "ANU's mask"));
        foreach (string key in (string[])["valid_range", "valid_min"])
            image.Missing.AddRange(
                Values(key).Take(1).Select(low => new MissingValues(double.MinValue, Math.BitDecrement(low), key))
            );
        foreach (string key in (string[])["valid_range", "valid_max"])
            image.Missing.AddRange(
                Values(key).TakeLast(1).Select(high => new MissingValues(Math.BitIncrement(high), double.MaxValue, key))
            );
        return image;
    }

    /// <summary>Of the values that an integer of its size can have.</summary>
    private static double Count(SampleFormat format) => Math.Pow(256, format.Bytes);

    private double[] Numbers(string key) => attributes.GetValueOrDefault(key) as double[] ?? [];
}

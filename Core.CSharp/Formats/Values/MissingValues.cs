namespace Porekin.Core.Formats;

/// <summary>Values that a file says are no measurement. They would count as pore or solid like any others.</summary>
/// <param name="Lowest">Of them.</param>
/// <param name="Highest">Of them.</param>
/// <param name="Origin">The field that says so.</param>
internal readonly record struct MissingValues(double Lowest, double Highest, string Origin)
{
    /// <summary>Null unless the image has one that is not among those <paramref name="outside"/>.</summary>
    public Advice? WarningFor(ValueCensus census, double[] outside)
    {
        // Of very many values only the extremes are known, and those are where writers put such marks.
        var (lowest, highest) = (Lowest, Highest);
        double[] found =
        [
            .. census
                .Shares.Select(entry => entry.Value)
                .Union([census.Lowest, census.Highest])
                .Where(value => value >= lowest && value <= highest && !outside.Contains(value)),
        ];
        if (found.Length == 0)
            return null;
        string values = Reading.Listed(found.Select(value => Invariant($"{value}"))).Replace(",", "");
        return new Advice(
            $"The image has voxels of the value {values}, which the file marks as missing ({Origin}). They count as pore or solid by that value. Leave them out with {SettingName.Outside(values)}."
        );
    }
}

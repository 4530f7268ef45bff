using System.Globalization;
using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>Files whose names differ only in their numbers, in the order of those.</summary>
/// <param name="Pattern">Their name, with * for each number that changes.</param>
/// <param name="Names">In order.</param>
/// <param name="Places">The number that orders each.</param>
internal sealed partial record SliceSeries(string Pattern, string[] Names, double[] Places)
{
    public static bool HasSeries(string[] names) => Find(names).Any(series => series.Names.Length > 1);

    /// <summary>A name without its numbers and its ending.</summary>
    public static string Shared(string name) => Number().Replace(Stem(name), "*");

    /// <summary>Every name is in one series, if need be alone.</summary>
    public static SliceSeries[] Find(IEnumerable<string> names) =>
        [
            .. names
                .Order(StringComparer.Ordinal)
                .GroupBy(name => Shared(name) + Path.GetExtension(name), StringComparer.OrdinalIgnoreCase)
                .SelectMany(alike => Split([.. alike])),
        ];

    /// <summary>The name before which the numbers first step by more than elsewhere. Rounded decimals step a little unevenly.</summary>
    public string? FirstGap()
    {
        double[] steps = [.. Places.Zip(Places.Skip(1), (before, after) => after - before)];
        double least = steps.DefaultIfEmpty().Min();
        return Names.Skip(1).Where((_, at) => steps[at] > 1.6 * least).FirstOrDefault();
    }

    private static string Stem(string name) => name[..^Path.GetExtension(name).Length];

    /// <summary>If no one number tells all the files apart, the one that changes most counts the slices and the others the series.</summary>
    private static IEnumerable<SliceSeries> Split(string[] names)
    {
        string[][] fields = [.. names.Select(name => Number().Matches(Stem(name)).Select(match => match.Value).ToArray())];
        double[][] columns = [.. fields[0].Select((_, at) => Values([.. fields.Select(own => own[at])]))];
        int counter = columns.Length == 0 ? -1 : Enumerable.Range(0, columns.Length).MaxBy(at => columns[at].Distinct().Count());
        if (counter < 0)
            return names.Select(name => new SliceSeries(name, [name], [0]));
        if (columns[counter].Distinct().Count() == names.Length)
        {
            int next = 0;
            string pattern = Number()
                .Replace(Stem(names[0]), match => columns[next++].Distinct().Count() > 1 ? "*" : match.Value);
            var sorted = names.Zip(columns[counter]).OrderBy(file => file.Second).ToArray();
            return
            [
                new SliceSeries(
                    pattern + Path.GetExtension(names[0]),
                    [.. sorted.Select(file => file.First)],
                    [.. sorted.Select(file => file.Second)]
                ),
            ];
        }

        var groups = names
            .Index()
            .GroupBy(file => string.Join(' ', fields[file.Index].Where((_, at) => at != counter)), file => file.Item)
            .ToArray();
        if (groups.Length > 1)
            return groups.SelectMany(group => Split([.. group]));
        var twins = names
            .Index()
            .GroupBy(file => columns[counter][file.Index], file => file.Item)
            .First(same => same.Count() > 1);
        throw new InputException(
            $"The slices '{twins.First()}' and '{twins.Last()}' have the same number. Remove or rename one."
        );
    }

    /// <summary>A dash is a minus only if some names lack it. After a point, 9, 10, 11 count on, and are not decimals.</summary>
    private static double[] Values(string[] texts)
    {
        static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        texts = texts.All(text => text[0] == '-') ? [.. texts.Select(text => text[1..])] : texts;
        string[][] parts = [.. texts.Select(text => text.Split('.'))];
        double[] counts = parts.All(own => own.Length == 2 && own[0] == parts[0][0])
            ? [.. parts.Select(own => Parse(own[1]))]
            : [];
        bool countsOn = counts.Distinct().Count() == texts.Length && counts.Max() - counts.Min() < 1.5 * texts.Length;
        return countsOn ? counts : [.. texts.Select(Parse)];
    }

    [GeneratedRegex(@"-?[0-9]+(\.[0-9]+)?")]
    private static partial Regex Number();
}

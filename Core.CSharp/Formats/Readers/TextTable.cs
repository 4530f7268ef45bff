using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>Text with one row for each voxel: its x, y and perhaps z, and one or more values.</summary>
internal sealed partial class TextTable(List<float> values, int width, string[] titles)
{
    private const int MostColumns = 16;

    private readonly int rows = values.Count / width;

    /// <summary>The step between neighbours, which must all have the same but for rounding.</summary>
    public static double EvenStep(IReadOnlyList<double> places, SourceFile file)
    {
        double step = (places[^1] - places[0]) / (places.Count - 1);
        return
            step != 0
            && places.Index().All(place => Math.Abs(place.Item - places[0] - place.Index * step) <= 0.1 * Math.Abs(step))
            ? step
            : throw file.Unsupported("unevenly spaced coordinates", "Resample it to an even grid.");
    }

    /// <summary>Null if the rows are not of this kind. <paramref name="title"/> is the last line before them.</summary>
    public static ImageFile? Read(List<float> values, int width, string title, SourceFile file, Reading reading)
    {
        if (width is < 2 or > MostColumns || values.Count < 2 * width * width)
            return null;
        string[] titles = [.. Title().Matches(title).Select(match => match.Value)];
        return new TextTable(values, width, titles.Length == width ? titles : []).Read(file, reading);
    }

    private IEnumerable<double> Column(int column) =>
        Enumerable.Range(0, rows).Select(row => (double)values[row * width + column]);

    private ImageFile? Read(SourceFile file, Reading reading)
    {
        double[][] places = [.. Enumerable.Range(0, width).Select(column => Column(column).Distinct().Order().ToArray())];
        int[] named =
        [
            .. "xyz".Select(axis => Array.FindIndex(titles, title => AxisOf(title) == axis)).Where(column => column >= 0),
        ];
        int[][] choices =
            named.Length >= 2
                ? [named]
                :
                [
                    [0, 1, 2],
                    [0, 1],
                    [1, 2, 3],
                    [1, 2],
                ];
        int[]? axes = choices.FirstOrDefault(columns =>
            columns.Length < width
            && columns[^1] < width
            && columns.Any(column => places[column].Length > 3)
            && columns.Aggregate(1.0, (count, column) => count * places[column].Length) == rows
        );
        if (axes is null)
            return named.Length >= 2 || (width <= 4 && places.Count(column => column.Length > 3) >= 2 && rows > 16 * width)
                ? throw NoBox(file)
                : null;

        var shape = Int3.From(axis => axis < axes.Length ? places[axes[axis]].Length : 1);
        int[] others = [.. Enumerable.Range(0, width).Except(axes)];
        string Name(int column) => titles.ElementAtOrDefault(column) ?? Invariant($"{column + 1}");
        int chosen = reading.ChooseArray(
            [.. others.Select(column => (Name(column), new long[] { shape.X, shape.Y, shape.Z }, column))]
        );
        var (voxels, isFilled) = (new float[rows], new bool[rows]);
        for (int row = 0; row < rows; row++)
        {
            int at = axes.Reverse()
                .Aggregate(
                    0,
                    (index, column) =>
                        index * places[column].Length + Array.BinarySearch(places[column], values[row * width + column])
                );
            (voxels[at], isFilled[at]) = (values[row * width + chosen], true);
        }

        if (isFilled.Contains(false))
            throw NoBox(file);
        double[] steps =
        [
            .. axes.Select(column => places[column]).TakeWhile(own => own.Length > 1).Select(own => EvenStep(own, file)),
        ];
        return TextImageReader
            .Volume(voxels, shape)
            .Noting(
                $"The text is a table of voxels, with {string.Join(", ", axes.Select((column, axis) => Invariant($"{"xyz"[axis]} in column {column + 1}")))}."
            )
            .WithSpacing(
                StatedSpacing.InUnits(
                    steps,
                    [.. axes.Select(column => Title().Match(Name(column)).Groups["unit"].Value)],
                    "the table's coordinates"
                )
            );
    }

    /// <summary>ParaView calls them Points:0 to Points:2.</summary>
    private static char AxisOf(string title) =>
        Title().Match(title).Groups["name"].Value.ToLowerInvariant() switch
        {
            "x" or "i" or "points:0" or "points_0" => 'x',
            "y" or "j" or "points:1" or "points_1" => 'y',
            "z" or "k" or "points:2" or "points_2" => 'z',
            _ => '?',
        };

    private static InputException NoBox(SourceFile file) =>
        new(
            new Advice(
                $"'{file.Name}' looks like a table of coordinates, but does not list every voxel of a box once. List them all, with their values. If it is a picture, give its {SettingName.Shape("NX NY")}."
            )
        );

    /// <summary>A column's name, perhaps with a unit in brackets.</summary>
    [GeneratedRegex(@"(?<name>[^\s,;#%!/(\[]+)(\s*[(\[](?<unit>[^)\]]*)[)\]])?")]
    private static partial Regex Title();
}

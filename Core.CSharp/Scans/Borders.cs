namespace Porekin.Core.Scans;

/// <summary>What stored values show of an image's borders, whichever phase a threshold would make of them.</summary>
internal static class Borders
{
    /// <summary>A row that has this share of one value is blank.</summary>
    private const double Blank = 0.95;

    /// <summary>A middle with no more values than this may be one wide pore, which says nothing of what is rare in the sample.</summary>
    private const int FewValues = 8;

    /// <summary>
    /// The rows that are left without a microscope's caption bar, or null if there is none. A bar lies along the top or the bottom of
    /// every page. Its rows are mostly one value, some wholly and some with writing, and the sample's are far from that.
    /// </summary>
    public static (int Start, int End)? WithoutCaption(GreyImage image)
    {
        var shape = image.Shape;
        if (shape.X < 64 || shape.Y < 32)
            return null;
        int top = BarHeight(image, row => row),
            bottom = BarHeight(image, row => shape.Y - 1 - row);
        return top + bottom > 0 ? (top, shape.Y - bottom) : null;
    }

    /// <summary>The values that fill whole edges of some pages, the commonest first.</summary>
    public static IEnumerable<float> EdgeValues(GreyImage image) =>
        Pages(image, 9)
            .SelectMany(page => Enumerable.Range(0, 4).Select(face => image.Read(page.Layer(face))))
            .Where(edge =>
                Math.Min(image.Shape.X, image.Shape.Y) >= 10 && !float.IsNaN(edge[0]) && !edge.AsSpan().ContainsAnyExcept(edge[0])
            )
            .CountBy(edge => edge[0])
            .OrderByDescending(value => value.Value)
            .Select(value => value.Key);

    /// <summary>One of those that is rare in the middle of the pages, as only a fill's is in a scan.</summary>
    public static double? FillValue(GreyImage image)
    {
        var (width, height) = (image.Shape.X, image.Shape.Y);
        bool IsRare(float value) =>
            Pages(image, 3)
                .Select(page =>
                    image.Read(
                        page.With(0, width / 4, width - width / 4)
                            .With(1, height / 4, Math.Min(height - height / 4, height / 4 + 512))
                    )
                )
                .All(inside => inside.Count(value) < 0.001 * inside.Length && inside.Distinct().Count() > FewValues);
        return EdgeValues(image).Where(IsRare).Select(value => (double?)value).FirstOrDefault();
    }

    /// <summary>So many, from the first to the last.</summary>
    private static IEnumerable<Box> Pages(GreyImage image, int count) =>
        Enumerable
            .Range(0, count)
            .Select(i => i * (image.Shape.Z - 1) / (count - 1))
            .Distinct()
            .Select(z => image.Bounds.With(2, z, z + 1));

    private static int BarHeight(GreyImage image, Func<int, int> inwards)
    {
        int[] heights =
        [
            .. Pages(image, 3)
                .Select(page => BarHeight(row => image.Read(page.With(1, inwards(row), inwards(row) + 1)), page.Size.Y)),
        ];
        return heights.Min() > 0 && heights.Max() - heights.Min() <= 1 ? heights.Max() : 0;
    }

    private static int BarHeight(Func<int, float[]> read, int rows)
    {
        // Compression blurs the values a little, and a thin frame may be drawn around the bar.
        double[] ends = Quantiles.Of([.. read(2), .. read(rows / 2), .. read(rows / 3)], 0, 1);
        double ground = Quantiles.Of([.. read(2), .. read(3), .. read(4)], 0.5)[0];
        double Share(float[] row, double value) =>
            (double)row.Count(grey => Math.Abs(grey - value) <= 0.015 * (ends[1] - ends[0])) / row.Length;
        int height = 0,
            written = 0;
        for (int row = 0, since = 0; row < rows / 3; row++)
        {
            float[] values = read(row);
            if (Share(values, Quantiles.Of(values, 0.5)[0]) >= Blank)
                (height, written) = (row + 1, since);
            else if (Share(values, ground) >= 0.4)
                since++;
            else
                break;
        }

        if (written < 3 || height < written + 3)
            return 0;
        double[] sample = [.. Enumerable.Range(0, 64).Select(i => Share(read(height + i * (rows - 2 * height) / 64), ground))];
        double mean = sample.Average();
        return mean + 4 * Math.Sqrt(sample.Average(share => (share - mean) * (share - mean))) < Blank ? height : 0;
    }
}

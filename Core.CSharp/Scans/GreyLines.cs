namespace Porekin.Core.Scans;

/// <summary>Greys from all over an image, taken along evenly spaced rows so that a large file is hardly read.</summary>
internal static class GreyLines
{
    /// <summary>A voxel's grey, that grey once smoothed within its page, and how sharply the smooth grey bends there.</summary>
    public readonly record struct Spot(Int3 At, float Grey, float Smooth, float Bend);

    /// <summary>The middles of some bins, and the share of the voxels in each. Whole greys get whole bins, or the shares would zigzag.</summary>
    public static (double Grey, double Share)[] Histogram(GreyImage image)
    {
        const int Bins = 100;
        float[] greys = [.. Of(image, 120_000).Select(spot => spot.Grey)];
        double[] ends = Quantiles.Of(greys, 0.0002, 0.9998);
        bool areWhole = Array.TrueForAll(greys, float.IsInteger);
        double width = areWhole ? Math.Ceiling((ends[1] - ends[0] + 1) / Bins) : (ends[1] - ends[0]) / Bins,
            start = ends[0] - (areWhole ? 0.5 : 0);
        var counts = greys.Where(grey => width > 0).CountBy(grey => (int)Math.Floor((grey - start) / width)).ToDictionary();
        return
        [
            .. Enumerable
                .Range(0, width > 0 ? (int)((ends[1] - start) / width) + 1 : 0)
                .Select(bin => (start + (bin + 0.5) * width, (double)counts.GetValueOrDefault(bin) / greys.Length)),
        ];
    }

    /// <summary>About so many spots, those in the image's faces among them. What is not sample is left out.</summary>
    public static Spot[] Of(GreyImage image, int count)
    {
        const int Rim = 4;
        var shape = image.Shape;
        int side = (int)Math.Pow(count, shape.Z > 1 ? 1 / 3.0 : 0.5);
        int[] Along(int axis) =>
            [.. Enumerable.Range(0, side).Select(i => (int)Math.Round(i * (shape[axis] - 1.0) / (side - 1))).Distinct()];
        List<Spot> spots = [];
        foreach (var (y, z) in Along(2).SelectMany(z => Along(1).Select(y => (y, z))))
        {
            var strip = new Box(new Int3(0, y - Rim, z), new Int3(shape.X, y + Rim + 1, z + 1)).Intersect(image.Bounds);
            var greys = new Patch(strip.Size, image.Read(strip));
            float[] smooth = greys.Blurred(0.8).Values;
            float Smooth(int x, int row) =>
                smooth[strip.IndexOf(new Int3(Math.Clamp(x, 0, shape.X - 1), Math.Clamp(row, 0, shape.Y - 1), z))];
            foreach (int x in Along(0))
            {
                float own = Smooth(x, y),
                    alongX = Smooth(x - 2, y) + Smooth(x + 2, y) - 2 * own,
                    alongY = Smooth(x, y - 2) + Smooth(x, y + 2) - 2 * own;
                var at = new Int3(x, y, z);
                spots.Add(new Spot(at, greys.Values[strip.IndexOf(at)], own, Math.Max(Math.Abs(alongX), Math.Abs(alongY))));
            }
        }

        return [.. spots.Where(spot => float.IsFinite(spot.Grey))];
    }
}

namespace Porekin.Core.Scans;

/// <summary>Order statistics, which a few wild greys do not move.</summary>
internal static class Quantiles
{
    /// <summary>Of more values than this, an even sample is sorted.</summary>
    private const int Enough = 50_000;

    /// <summary>The values that these shares of the finite ones lie below, or NaN if there are none.</summary>
    public static double[] Of(IReadOnlyList<float> values, params double[] shares)
    {
        List<float> sorted = [];
        for (double at = 0, step = Math.Max(1, (double)values.Count / Enough); at < values.Count; at += step)
        {
            if (float.IsFinite(values[(int)at]))
                sorted.Add(values[(int)at]);
        }

        sorted.Sort();
        return Array.ConvertAll(shares, share => sorted.Count == 0 ? double.NaN : sorted[(int)(share * (sorted.Count - 1))]);
    }

    /// <summary>The standard deviation that Gaussian values with the same middle two thirds would have.</summary>
    public static double Spread(IReadOnlyList<float> values)
    {
        double[] ends = Of(values, 0.1587, 0.8413);
        return (ends[1] - ends[0]) / 2;
    }
}

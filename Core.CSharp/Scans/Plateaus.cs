namespace Porekin.Core.Scans;

/// <summary>The greys at which a scan is level over some voxels. Each phase has one, unless it is thin everywhere.</summary>
/// <param name="Greys">In rising order, each with its share of the voxels.</param>
/// <param name="Darkest">Of the greys, once noise is smoothed and the rarest are left out.</param>
/// <param name="Brightest">Likewise.</param>
internal sealed record Plateaus((double Grey, double Share)[] Greys, double Darkest, double Brightest)
{
    private const int Bins = 64;

    /// <summary>The share of the voxels that is too rare to count, at either end of the greys and in a plateau.</summary>
    private const double Rare = 0.002;

    /// <summary>Neighbours on a plateau differ by less than this share of the range, or by little more than on the most level.</summary>
    private const double Level = 0.1;

    public static Plateaus Of(Patch[] patches)
    {
        Patch[] smooth = Array.ConvertAll(patches, patch => patch.Blurred(0.8));
        float[] greys = [.. smooth.SelectMany(patch => patch.Values)],
            relief = [.. smooth.SelectMany(patch => patch.Relief(2))];
        if (!Array.Exists(relief, float.IsFinite))
            return new Plateaus([], 0, 0);
        double[] ends = Quantiles.Of(greys, Rare, 1 - Rare);
        double width = (ends[1] - ends[0]) / Bins,
            level = Math.Max(Level * (ends[1] - ends[0]), 2 * Quantiles.Of(relief, 0.05)[0]),
            each = 1.0 / relief.Count(float.IsFinite);
        var shares = new double[Bins + 1];
        for (int i = 0; i < greys.Length && width > 0; i++)
            shares[(int)Math.Clamp(Math.Round((greys[i] - ends[0]) / width), 0, Bins)] += relief[i] <= level ? each : 0;
        return new Plateaus([.. Peaks(shares).Select(peak => (ends[0] + width * peak.Bin, peak.Share))], ends[0], ends[1]);
    }

    /// <summary>A first guess at the dark and the bright phase, on either side of a threshold. A thin one may not reach that.</summary>
    public (double Dark, double Bright) Around(double threshold)
    {
        double Commonest(Func<double, bool> isOnSide, double otherwise) =>
            Greys
                .Where(level => isOnSide(level.Grey))
                .DefaultIfEmpty((Grey: otherwise, Share: 0))
                .MaxBy(level => level.Share)
                .Grey;
        double least = Level * (Brightest - Darkest);
        return (
            Commonest(grey => grey < threshold, Math.Min(Darkest, threshold - least)),
            Commonest(grey => grey >= threshold, Math.Max(Brightest, threshold + least))
        );
    }

    /// <summary>The same with no threshold: the phase that is furthest towards the pores' end of the greys, and the next.</summary>
    public (double Dark, double Bright) Outermost(bool poresAreBright)
    {
        double[] greys = [.. Greys.Select(level => level.Grey)];
        var (near, far) = poresAreBright ? (Brightest, Darkest) : (Darkest, Brightest);
        if (poresAreBright)
            Array.Reverse(greys);
        double first = greys.FirstOrDefault(near),
            next = greys.ElementAtOrDefault(1) is var second && greys.Length > 1 ? second : far;

        // Greys far beyond the first plateau are pores too thin to have one. Halos reach less far.
        bool arePoresThin = Math.Abs(near - first) > (greys.Length > 1 ? 0.6 : 1) * Math.Abs(next - first);
        double other = arePoresThin ? near : next;
        return (Math.Min(first, other), Math.Max(first, other));
    }

    /// <summary>Among three phases: halfway from the pores to the commonest solid, but well short of the next phase.</summary>
    public double Parting(double pore, double next)
    {
        double commonest = Greys
            .Where(level => (level.Grey - pore) / (next - pore) >= 1)
            .DefaultIfEmpty((Grey: next, Share: 0))
            .MaxBy(level => level.Share)
            .Grey;
        return double.Lerp(pore, next, Math.Min(0.75, (commonest - pore) / (next - pore) / 2));
    }

    /// <summary>The tops of a histogram that have a valley of half their height towards any higher one.</summary>
    private static IEnumerable<(int Bin, double Share)> Peaks(double[] shares)
    {
        double[] heights =
        [
            .. shares.Select((_, bin) => shares.Select((share, at) => share * Math.Max(0, 3 - Math.Abs(at - bin))).Sum()),
        ];
        for (int bin = 0; bin < heights.Length; bin++)
        {
            int first = bin,
                last = bin;
            while (first > 0 && heights[first - 1] > heights[bin] / 2)
                first--;
            while (last < Bins && heights[last + 1] > heights[bin] / 2)
                last++;
            double share = shares[first..(last + 1)].Sum();
            if (share > Rare && heights.AsSpan(first..).IndexOf(heights[first..(last + 1)].Max()) == bin - first)
                yield return (bin, share);
        }
    }
}

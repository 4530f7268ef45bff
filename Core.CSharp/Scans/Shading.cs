namespace Porekin.Core.Scans;

/// <summary>
/// A slow drift of the greys across a scan, as beam hardening or uneven light leaves. The bright phase drifts by a polynomial, and
/// the dark one by a share of that, which covers both a gain and an offset. It is fitted where the greys are level, so a change of
/// porosity is not taken for it.
/// </summary>
internal sealed class Shading
{
    private const int Spots = 14_000;

    /// <summary>A drift of the threshold by less than this share of the contrast does little to k.</summary>
    private const double Noticeable = 0.12;

    private readonly GreyLines.Spot[] spots;
    private readonly double[] drifts;
    private Monomials terms;
    private double[] factors = [];

    /// <summary>The greys are taken from these, so that the sums keep their digits.</summary>
    private readonly double origin,
        scale;
    private double dark,
        bright = 1,
        following = 0.5,
        spread = 0.25,
        middle;

    private Shading(GreyImage image)
    {
        GreyLines.Spot[] all = [.. GreyLines.Of(image, Spots).Where(spot => float.IsFinite(spot.Bend))];
        terms = new Monomials(image.Shape, 0);
        (origin, scale) = TwoMeans([.. all.Select(spot => spot.Smooth)]);
        double level = Math.Max(0.1 * scale, Quantiles.Of([.. all.Select(spot => spot.Bend)], 0.4)[0]);
        spots = Array.FindAll(all, spot => spot.Bend <= level);
        drifts = new double[spots.Length];
        if (!(scale > 0) || spots.Length < 200)
            return;

        // The bright phase's grey is followed from the coarsest drift to the finest, since each step decides which spots are its own.
        Improve(new Monomials(image.Shape, 0), 4);
        double even = spread;
        spread = 0.25;
        Improve(new Monomials(image.Shape, 2), 10);
        var plain = (terms, factors, dark, bright, following, spread);
        Improve(new Monomials(image.Shape, 4), 3);

        // Higher powers swing wildly in the corners, so they must earn their place.
        if (spread > 0.9 * plain.spread)
            (terms, factors, dark, bright, following, spread) = plain;
        double[] ends = Quantiles.Of([.. all.Select(spot => (float)Blas1.Dot<double>(factors, terms.At(spot.At)))], 0.001, 0.999);
        middle = (ends[0] + ends[1]) / 2;
        Drift = (ends[1] - ends[0]) * (1 + following) / 2 / ContrastAt(middle);
        IsNoticeable = Drift > Noticeable && spread < 0.75 * even;
    }

    /// <summary>How far the grey halfway between the phases moves across the image, as a share of the contrast.</summary>
    public double Drift { get; }

    /// <summary>Whether it is large, and explains much of the scatter in the greys.</summary>
    public bool IsNoticeable { get; }

    public static Shading Of(GreyImage image) => new(image);

    /// <summary>Gives a row of voxels the greys that they would have in the middle of the drift.</summary>
    [MethodImpl(Hot.Loop)]
    public void Flatten(Int3 first, Span<double> greys)
    {
        if (!(Drift > 0))
            return;
        using var along = new Rented<double>(greys.Length);
        terms.Along(first, factors, along.Span);
        double contrast = ContrastAt(middle);
        for (int i = 0; i < greys.Length; i++)
        {
            double drift = along.Span[i],
                share = ((greys[i] - origin) / scale - dark - following * drift) / Math.Max(ContrastAt(drift), 0.2 * contrast);
            greys[i] = origin + scale * (dark + following * middle + share * contrast);
        }
    }

    /// <summary>The lower of two means that the greys cluster around, and the step to the higher.</summary>
    private static (double Origin, double Scale) TwoMeans(float[] greys)
    {
        double[] ends = Quantiles.Of(greys, 0.01, 0.99);
        var (low, high) = (ends[0], ends[1]);
        for (int step = 0; step < 8 && high > low; step++)
        {
            var sides = greys.Select(grey => Math.Clamp(grey, ends[0], ends[1])).ToLookup(grey => grey > (low + high) / 2);
            (low, high) = (sides[false].Average(), sides[true].Average());
        }

        return (low, high - low);
    }

    private double ContrastAt(double drift) => bright - dark + (1 - following) * drift;

    /// <summary>Each step gives every spot to the nearer phase, and fits both again with less weight on the spots that are far from theirs.</summary>
    [MethodImpl(Hot.Loop)]
    private void Improve(Monomials basis, int steps)
    {
        terms = basis;
        double[][] values = Array.ConvertAll(spots, spot => basis.At(spot.At));
        var (row, left) = (new double[basis.Count + 4], new float[spots.Length]);
        for (int step = 0; step < steps; step++)
        {
            // The dark phase's share is found with the rest, from how it would change the last drift. The last step keeps it.
            bool mayFollow = step < steps - 1;
            var equations = new NormalEquations(basis.Count + 3);
            for (int i = 0; i < spots.Length; i++)
            {
                var (isBright, residual) = Nearer(i);
                double weight = Math.Pow(Math.Max(0, 1 - Math.Pow(residual / Math.Max(3.5 * spread, 0.06), 2)), 2);
                Blas1.Blend<double>(row.AsSpan(0, basis.Count), 0, values[i], isBright ? 1 : following);
                (row[^4], row[^3], row[^2]) = isBright ? (0, 1, 0) : (1, 0, mayFollow ? drifts[i] : 0);
                row[^1] = (spots[i].Smooth - origin) / scale;
                equations.Add(row, weight);
            }

            double[] found = equations.Solve();
            (factors, dark, bright) = (found[..^3], found[^3], found[^2]);
            following = Math.Clamp(following + found[^1], 0.1, 1.5);
            for (int i = 0; i < spots.Length; i++)
            {
                drifts[i] = Blas1.Dot<double>(factors, values[i]);
                left[i] = (float)Math.Abs(Nearer(i).Residual);
            }

            spread = 1.48 * Quantiles.Of(left, 0.5)[0];
        }
    }

    private (bool IsBright, double Residual) Nearer(int spot)
    {
        double grey = (spots[spot].Smooth - origin) / scale,
            fromDark = grey - dark - following * drifts[spot],
            fromBright = grey - bright - drifts[spot];
        return Math.Abs(fromBright) < Math.Abs(fromDark) ? (true, fromBright) : (false, fromDark);
    }
}

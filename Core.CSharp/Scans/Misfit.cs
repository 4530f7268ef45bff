namespace Porekin.Core.Scans;

/// <summary>What a scan shows that two phases and a Gaussian blur cannot explain.</summary>
/// <param name="Halo">The root mean square of the fringes that follow the walls, as a share of the contrast.</param>
/// <param name="ThirdPhase">The share of the voxels whose surroundings are level at a grey of neither phase.</param>
internal readonly record struct Misfit(double Halo, double ThirdPhase)
{
    /// <summary>A grey is neither phase's if it is this share of the contrast from both, beyond what noise can do.</summary>
    private const double Apart = 0.2;

    /// <summary>From the last surface of some trials, and from other patches of the same scan.</summary>
    public static Misfit Of(Trials trials, ScanModel model, Patch[] patches, Plateaus plateaus)
    {
        // A large third phase draws the fitted greys towards itself and passes for noise, but it still has its own plateau.
        double level = plateaus.Greys.Where(plateau => Distance(model, plateau.Grey) > Apart).Sum(plateau => plateau.Share);
        return new Misfit(HaloOf(trials, model), Math.Max(level, ThirdOf(patches, model)));
    }

    private static double Distance(ScanModel model, double grey) =>
        Math.Min(Math.Abs(model.Share(grey)), Math.Abs(1 - model.Share(grey)));

    /// <summary>A fringe is what a wider blur takes from the walls' image, so the residual is regressed on that.</summary>
    private static double HaloOf(Trials trials, ScanModel model)
    {
        var shown = trials.Shown(model.Blur);
        Patch[] fringes = Array.ConvertAll(shown, patch =>
        {
            var wide = patch.Blurred(1.5 + model.Blur);
            var wider = wide.Blurred(1.5 + model.Blur);
            Blas1.Blend<float>(wide.Values, 1, wider.Values, -1);
            return wide;
        });
        var line = Line.Through(fringes, trials.Residuals(model, shown));
        return line.Slope * Math.Sqrt(line.VarianceX);
    }

    [MethodImpl(Hot.Loop)]
    private static double ThirdOf(Patch[] patches, ScanModel model)
    {
        long known = 0,
            strange = 0;
        foreach (var patch in patches)
        {
            var smooth = patch.Blurred(1);
            float[] relief = smooth.Relief((int)Math.Ceiling(1 + model.Blur));
            for (int i = 0; i < relief.Length; i++)
            {
                double apart = Distance(model, smooth.Values[i]);
                bool isBetween = model.Share(smooth.Values[i]) is > 0 and < 1;
                known += float.IsFinite(relief[i]) ? 1 : 0;
                strange +=
                    apart > Apart + 4 * model.Mottle && (!isBetween || relief[i] < (0.08 + 3 * model.Mottle) * model.Contrast)
                        ? 1
                        : 0;
            }
        }

        return (double)strange / Math.Max(1, known);
    }
}

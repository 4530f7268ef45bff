namespace Porekin.Core.Scans;

/// <summary>Finds the blur and the greys under which a surface explains a scan best. It fits one, regresses the greys on it, and repeats.</summary>
/// <param name="trials">On pieces of the scan.</param>
/// <param name="knowsBlur">Whether the blur of the first model is to be kept.</param>
internal sealed class Calibration(Trials trials, bool knowsBlur)
{
    public const double LeastBlur = 0.15,
        MostBlur = 3;

    private const int MostSteps = 8;

    /// <summary>A thin phase's contrast is tried in steps of this factor.</summary>
    private const double Stride = 1.12;

    /// <summary>
    /// A paler, thicker phase takes on more of the noise, the more so if that is blurred. So contrasts do equally well if their
    /// residuals differ by less than this, times the share of the noise that is mottle.
    /// </summary>
    private const double AsGood = 0.22;

    /// <summary>Times the blur squared, how much of its contrast a phase can hide before it would be thinner than a voxel.</summary>
    private const double Hidden = 0.45;

    /// <summary>The blur that a pale phase seems to have is too small, and a search that started from it would stay there.</summary>
    private const double LeastStartingBlur = 0.5;

    /// <summary>A voxel that shows less than this of the other phase is clear of the walls.</summary>
    private const double Pure = 0.01;

    /// <summary>A model, and the mean square of the greys that it leaves unexplained.</summary>
    public readonly record struct Match(ScanModel Model, double Residual);

    /// <summary>Steps until the model stays as it is. <paramref name="greys"/> takes the greys that were regressed, and gives those to go on with.</summary>
    public Match Settle(ScanModel model, Func<ScanModel, ScanModel> greys, int mostSteps = MostSteps)
    {
        for (int step = 1; ; step++)
        {
            var match = Step(model, greys);
            var found = match.Model;
            double moved =
                Math.Max(Math.Abs(found.PoreGrey - model.PoreGrey), Math.Abs(found.SolidGrey - model.SolidGrey)) / model.Contrast;
            bool isSettled =
                moved < 0.01 && Math.Abs(found.Blur - model.Blur) < 0.015 && Math.Abs(Math.Log(found.Pull / model.Pull)) < 0.3;
            if (isSettled || step == mostSteps || !(found.Contrast > 0))
                return match;

            // A surface takes on a part of any error in the blur, so each step sees only the rest.
            model = found with { Blur = Math.Clamp(found.Blur + 0.4 * (found.Blur - model.Blur), LeastBlur, MostBlur) };
            model = knowsBlur ? found : model;
        }
    }

    /// <summary>
    /// A phase that is thin everywhere never shows its grey, and a paler, thicker one looks nearly the same, so regression only creeps.
    /// This tries each contrast in turn, and takes the middle of those that do equally well. Their range is a share of that contrast.
    /// </summary>
    public (ScanModel Model, double Range) SearchThin(ScanModel first, bool isPoreThin)
    {
        double sign = Math.Sign(first.PoreGrey - first.SolidGrey);
        Func<ScanModel, ScanModel> Having(double contrast) =>
            model =>
                isPoreThin
                    ? model with
                    {
                        PoreGrey = model.SolidGrey + sign * contrast,
                    }
                    : model with
                    {
                        SolidGrey = model.PoreGrey - sign * contrast,
                    };

        // All are fitted equally stiffly, or their residuals could not be compared.
        Match Try(ScanModel near, double contrast)
        {
            ScanModel Next(ScanModel model) => Having(contrast)(model) with { Mottle = first.Mottle * first.Contrast / contrast };
            var start = near with { Blur = knowsBlur ? near.Blur : Math.Max(near.Blur, LeastStartingBlur) };
            return Step(Next(Step(Next(start), Having(contrast)).Model), Having(contrast));
        }

        List<Match> tried = [Try(first, first.Contrast / Math.Sqrt(Stride))];
        double tolerance = AsGood * Math.Clamp(first.Mottle / Math.Max(first.Noise, 1e-6), 0.1, 0.5);
        double Excess(Match match) => Math.Sqrt((match.Residual / tried.Min(other => other.Residual) - 1) / tolerance);
        while (tried.Count < 7 && !(Excess(tried[^1]) > 1))
            tried.Add(Try(tried[^1].Model, tried[^1].Model.Contrast * Stride));

        // Where the excess passes 1, on the way from a contrast that will do to the next.
        double Edge(int inside, int outside) =>
            outside < 0 || outside == tried.Count
                ? tried[inside].Model.Contrast
                : double.Lerp(
                    tried[inside].Model.Contrast,
                    tried[outside].Model.Contrast,
                    (1 - Excess(tried[inside])) / (Excess(tried[outside]) - Excess(tried[inside]))
                );
        int low = tried.FindIndex(match => !(Excess(match) > 1)),
            high = tried.FindLastIndex(match => !(Excess(match) > 1));
        var (least, most) = (Edge(low, low - 1), Edge(high, high + 1));
        ScanModel Nearest(double contrast) => tried.MinBy(match => Math.Abs(match.Model.Contrast - contrast)).Model;
        double middle = (least + most) / 2,
            chosen = Math.Min(middle, least * (1 + Hidden * Math.Pow(Nearest(middle).Blur, 2)));
        return (Settle(Having(chosen)(Nearest(chosen)), Having(chosen), 2).Model, (most - least) / middle);
    }

    /// <summary>Where a function of one variable is least, between two bounds, by a parabola through steps downhill.</summary>
    private static double Least(Func<double, double> cost, double start, double step, double lowest, double highest)
    {
        var (at, here, before, after) = (start, cost(start), cost(start - step), cost(start + step));
        while (before < here && before < after && at - 2 * step >= lowest)
            (at, after, here, before) = (at - step, here, before, cost(at - 2 * step));
        while (after < here && at + 2 * step <= highest)
            (at, before, here, after) = (at + step, here, after, cost(at + 2 * step));
        double bend = before + after - 2 * here,
            shift = bend > 0 ? (before - after) / (2 * bend) : Math.Sign(before - after);
        return Math.Clamp(at + step * Math.Clamp(shift, -2, 2), lowest, highest);
    }

    private Match Step(ScanModel model, Func<ScanModel, ScanModel> greys)
    {
        trials.Fit(model);
        Match At(double blur)
        {
            var shown = trials.Shown(blur);
            var line = Line.Through(shown, trials.Residuals(model, shown));
            double contrast = model.PoreGrey - model.SolidGrey;
            var found = greys(
                model with
                {
                    Blur = blur,
                    PoreGrey = model.PoreGrey + contrast * line.At(1),
                    SolidGrey = model.SolidGrey + contrast * line.At(0),
                }
            );
            return new Match(found, contrast * contrast * line.Left((found.PoreGrey - found.SolidGrey) / contrast - 1));
        }

        double best = knowsBlur
            ? model.Blur
            : Math.Exp(
                Least(log => At(Math.Exp(log)).Residual, Math.Log(model.Blur), 0.1, Math.Log(LeastBlur), Math.Log(MostBlur))
            );
        var match = At(best);
        return match with { Model = WithNoise(match.Model) };
    }

    /// <summary>Near walls the surface has taken on some of the noise, so it is measured away from them, as far as there is room.</summary>
    [MethodImpl(Hot.Loop)]
    private ScanModel WithNoise(ScanModel model)
    {
        var shown = trials.Shown(model.Blur);
        var residuals = trials.Residuals(model, shown);
        List<float> noise = [],
            mottle = [];
        float[] mixes = [.. shown.SelectMany(patch => patch.Values).Select(open => Math.Min(open, 1 - open))];
        double purest = Math.Max(Pure, Quantiles.Of(mixes, 0.15)[0]);
        foreach (var (shares, left) in shown.Zip(residuals))
        {
            float[] blurred = left.Blurred(1).Values;
            for (int i = 0; i < blurred.Length; i++)
            {
                if (Math.Min(shares.Values[i], 1 - shares.Values[i]) > purest)
                    continue;
                noise.Add(left.Values[i]);
                mottle.Add(blurred[i]);
            }
        }

        return model with
        {
            Noise = double.MaxNumber(0, Quantiles.Spread(noise)),
            Mottle = double.MaxNumber(0, Quantiles.Spread(mottle)),
        };
    }
}

namespace Porekin.Core.Scans;

/// <summary>What the user has said of a scan. Whatever is null is estimated.</summary>
internal sealed record ScanHints(double? Threshold, bool PoresAreBright, double? Blur, (double Pore, double Solid)? Greys);

/// <summary>Why a scan's model is in doubt.</summary>
internal enum Doubt
{
    None,

    /// <summary>A phase is too thin to show its grey. The fit is still better than a threshold.</summary>
    ThinPhase,

    /// <summary>The greys change from one phase's to the other's with no blur.</summary>
    Sharp,

    /// <summary>There are not two phases with walls between them, or the threshold is not between their greys.</summary>
    NoContrast,
    TooBlurred,

    /// <summary>Both phases are too thin to show their greys.</summary>
    NoPlateau,
    Halos,
    ThirdPhase,
}

/// <summary>A scan's blur, greys and noise, and the threshold at which its walls lie.</summary>
/// <param name="Model">Its greys are centred on a threshold that was given, unless they were given too.</param>
/// <param name="Threshold">As given, or halfway between the greys.</param>
/// <param name="Doubt">The gravest that there is.</param>
/// <param name="Extent">Of the doubt: a share of the contrast, or for a third phase, of the voxels.</param>
internal readonly record struct ScanEstimate(ScanModel Model, double Threshold, Doubt Doubt, double Extent = 0)
{
    private const double FirstBlur = 0.8,
        SharpBlur = 0.22;

    /// <summary>Beyond these the fit does no better than a threshold, or cannot be shown to.</summary>
    private const double MostHalo = 0.007,
        MostThirdPhase = 0.004;

    /// <summary>Where a thin phase is crowded its greys are level too, and a threshold would lose most there.</summary>
    private const double MostBesideThin = 0.02;

    /// <summary>A thin phase's grey is in doubt if this share of the contrast would do as well.</summary>
    private const double WideRange = 0.35;

    /// <summary>A threshold must be at least this share of the contrast from either grey.</summary>
    private const double Within = 0.15;

    /// <summary>Beyond this share of the contrast, the two phases may be no more than the noise's own ups and downs.</summary>
    private const double MostNoise = 0.4;

    /// <summary>The width of the greys that a thin phase may have, as a share of the contrast.</summary>
    public double ThinRange { get; init; }

    /// <summary>How far the threshold is from the middle of the greys, as such a share. It is NaN where the threshold had to say what a thin phase's grey is.</summary>
    public double OffCentre { get; init; }

    /// <summary>Whether a surface can be fitted at all, if the user insists.</summary>
    public bool CanFit => Doubt != Doubt.NoContrast;

    /// <summary>Whether it is better than the plain threshold.</summary>
    public bool ShouldFit => Doubt is Doubt.None or Doubt.ThinPhase;

    /// <summary>The model to fit by. Given greys need not be centred on the threshold, which is where the walls are to lie.</summary>
    public ScanModel Centred => Math.Abs(Model.Share(Threshold) - 0.5) < 0.005 ? Model : Model.CentredOn(Threshold);

    /// <summary>Whoever gives the blur is believed.</summary>
    public bool IsFittedUnder(ScanHints hints) => ShouldFit || (CanFit && hints.Blur is not null);

    /// <summary>Every rank calls this, and gets rank 0's.</summary>
    public static ScanEstimate Of(GreyImage image, ScanHints hints, World world, int threads) =>
        world.Broadcast<ScanEstimate>(world.IsRoot ? [Find(image, hints, threads).Rounded(hints)] : [])[0];

    private static ScanEstimate Find(GreyImage image, ScanHints hints, int threads)
    {
        var pieces = Specimens.Of(image);
        Patch[] patches = Array.ConvertAll(pieces, piece => piece.Inside());
        var plateaus = Plateaus.Of(patches);
        var (dark, bright) = hints.Threshold is { } given ? plateaus.Around(given) : plateaus.Outermost(hints.PoresAreBright);
        var (pore, solid) = hints.Greys ?? (hints.PoresAreBright ? (bright, dark) : (dark, bright));
        var model = new ScanModel(hints.Blur ?? FirstBlur, pore, solid, Noise: 0.05, Mottle: 0.01);
        double threshold = hints.Threshold ?? model.Middle;
        if (!(model.Share(threshold) is > 0 and < 1))
            return new ScanEstimate(model, threshold, Doubt.NoContrast);
        if (hints.Blur is null && IsSharp(patches, threshold))
            return new ScanEstimate(model with { Blur = 0, Noise = 0 }, threshold, Doubt.Sharp);

        using var trials = new Trials(Specimens.Richest(pieces, threshold), image.VoxelShape, threads);
        var calibration = new Calibration(trials, hints.Blur is not null);
        bool IsThin(double grey) => hints.Greys is null && plateaus.Greys.All(level => level.Grey != grey);
        int thin = (IsThin(pore) ? 1 : 0) + (IsThin(solid) ? 1 : 0);
        ScanModel Told(ScanModel found) => hints.Greys is null ? found : found with { PoreGrey = pore, SolidGrey = solid };
        model = calibration.Settle(model, Told, thin == 1 ? 3 : 8).Model;
        if (!(model.Contrast > 0.1 * Math.Abs(pore - solid) && model.PoreGrey > model.SolidGrey == pore > solid))
            return new ScanEstimate(model with { PoreGrey = pore, SolidGrey = solid }, threshold, Doubt.NoContrast);
        double range = 0;
        if (thin == 1 && hints.Threshold is null)
            (model, range) = calibration.SearchThin(model, IsThin(pore));
        var misfit = Misfit.Of(trials, model, patches, plateaus);

        // A threshold says what a thin phase's grey is: as far beyond it as the other's is before it.
        ScanModel Mirrored(ScanModel found) =>
            IsThin(pore)
                ? found with
                {
                    PoreGrey = 2 * threshold - found.SolidGrey,
                }
                : found with
                {
                    SolidGrey = 2 * threshold - found.PoreGrey,
                };
        if (thin == 1 && hints.Threshold is not null && Mirrored(model).Contrast > 2 * Within * model.Contrast)
            model = calibration.Settle(Mirrored(model) with { Blur = hints.Blur ?? FirstBlur }, Mirrored, 4).Model;

        var judged = Judged(model, misfit, thin, range, hints) with
        {
            ThinRange = range,
            OffCentre = hints.Threshold is null ? 0 : thin == 1 ? double.NaN : Math.Abs(model.Share(threshold) - 0.5),
        };
        return hints switch
        {
            { Greys: not null } => judged,
            { Threshold: null } => judged.Doubt == Doubt.ThirdPhase
                ? judged with
                {
                    Threshold = plateaus.Parting(pore, solid),
                }
                : judged,
            _ => judged.IsFittedUnder(hints) ? judged with { Model = model.CentredOn(threshold) } : judged,
        };
    }

    private static ScanEstimate Judged(ScanModel model, Misfit misfit, int thinPhases, double range, ScanHints hints)
    {
        double threshold = hints.Threshold ?? model.Middle;
        var (doubt, extent) =
            !(model.Share(threshold) is > Within and < 1 - Within) || model.Noise > MostNoise ? (Doubt.NoContrast, 0)
            : hints.Blur is null && model.Blur > 0.95 * Calibration.MostBlur ? (Doubt.TooBlurred, 0)
            : misfit.Halo > MostHalo ? (Doubt.Halos, misfit.Halo)
            : misfit.ThirdPhase > (thinPhases > 0 ? MostBesideThin : MostThirdPhase) ? (Doubt.ThirdPhase, misfit.ThirdPhase)
            : hints.Blur is null && model.Blur < SharpBlur ? (Doubt.Sharp, 0)
            : thinPhases == 2 ? (Doubt.NoPlateau, 0)
            : range > WideRange ? (Doubt.ThinPhase, range)
            : (Doubt.None, 0);
        return new ScanEstimate(model, threshold, doubt, extent);
    }

    /// <summary>Whether most walls have the same value twice on each side, as labels do.</summary>
    [MethodImpl(Hot.Loop)]
    private static bool IsSharp(Patch[] patches, double threshold)
    {
        long walls = 0,
            steps = 0;
        foreach (var patch in patches)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                float[] before = patch.Ahead(axis, -1),
                    own = patch.Values,
                    next = patch.Ahead(axis, 1),
                    after = patch.Ahead(axis, 2);
                for (int i = 0; i < own.Length; i++)
                {
                    bool isWall = (own[i] < threshold && next[i] >= threshold) || (own[i] >= threshold && next[i] < threshold);
                    (walls, steps) = (
                        walls + (isWall ? 1 : 0),
                        steps + (isWall && before[i] == own[i] && next[i] == after[i] ? 1 : 0)
                    );
                }
            }
        }

        return 2 * steps > walls;
    }

    /// <summary>Estimates keep only the digits that mean something, so that what is printed is what is used.</summary>
    private ScanEstimate Rounded(ScanHints hints)
    {
        int digits = Model.Contrast > 0 ? 3 - (int)Math.Floor(Math.Log10(Model.Contrast)) : 0;
        double Grey(double value) => digits is >= 0 and <= 15 ? Math.Round(value, digits) : (float)value;
        var (pore, solid) = hints.Greys ?? (Grey(Model.PoreGrey), Grey(Model.SolidGrey));
        return this with
        {
            Model = new ScanModel(
                hints.Blur ?? Math.Round(Model.Blur, 2),
                pore,
                solid,
                Math.Round(Model.Noise, 3),
                Math.Round(Model.Mottle, 4)
            ),
            Threshold = hints.Threshold ?? Grey(Threshold),
        };
    }
}

using Porekin.Core.Scans;
using Porekin.Core.Tests;

namespace Porekin.Benchmarks;

/// <summary>How far scans of known media are from the truth, by default and with the greys taken as they are.</summary>
internal static class ScanAccuracy
{
    private const int Side = 40,
        Molecules = 1500;

    private static readonly Axis[] Axes = [Axis.X, Axis.Y, Axis.Z];

    /// <summary>Errors are in per cent. A scan has three of the diffusivity, and one of k∞.</summary>
    private sealed record Trial(string Kind, double BlurError, double[] Fitted, double[] Plain, double FittedK, double PlainK);

    public static void Report(Bench bench)
    {
        var media = from seed in Enumerable.Range(4, 2) from kind in KnownMedium.Kinds select new KnownMedium(kind, Side, seed);
        Bench.Heading("Medium", "Blur", "Noise", "Its blur", "Found", "Doubt", "D", "D, `--blur 0`", "k∞", "k∞, `--blur 0`");
        Trial[] trials = [.. bench.Each(media, Scans).SelectMany(found => found)];

        Console.WriteLine();
        Bench.Heading(
            "Medium",
            "Blur within 0.15",
            "Mean error in D",
            "`--blur 0`",
            "Over 5 points worse",
            "In k∞",
            "`--blur 0`",
            "Over 5 points worse"
        );
        foreach (var group in trials.GroupBy(trial => trial.Kind).Concat(trials.GroupBy(_ => "all")))
        {
            string Compared(double[] fitted, double[] plain) =>
                $"{fitted.Average(Math.Abs):0.0} % | {plain.Average(Math.Abs):0.0} % | "
                + $"{fitted.Zip(plain).Count(pair => Math.Abs(pair.First) > Math.Abs(pair.Second) + 5)} of {fitted.Length}";
            Bench.Row(
                group.Key,
                $"{group.Count(trial => Math.Abs(trial.BlurError) <= 0.15)} of {group.Count()}",
                Compared([.. group.SelectMany(trial => trial.Fitted)], [.. group.SelectMany(trial => trial.Plain)]),
                Compared([.. group.Select(trial => trial.FittedK)], [.. group.Select(trial => trial.PlainK)])
            );
        }
    }

    /// <summary>The same for scans with halos or a third phase, along x. Both surfaces have the threshold that is chosen.</summary>
    public static void Flawed(Bench bench)
    {
        (string Name, Func<Patch, Patch> Spoil)[] flaws =
        [
            ("weak halos", shown => KnownMedium.WithHalos(shown, 0.4)),
            ("strong halos", shown => KnownMedium.WithHalos(shown, 1.5)),
            ("a phase between", shown => KnownMedium.WithThirdPhase(shown, 0.35)),
            ("a brighter phase", shown => KnownMedium.WithThirdPhase(shown, -0.5)),
        ];
        Bench.Heading("Medium", "Flaw", "Doubt", "Threshold", "D", "D, `--blur 0`");
        bench.Each(KnownMedium.Kinds.Select(kind => new KnownMedium(kind, Side, 2)), medium =>
        {
            var (truth, shown) = (medium.Walked(Molecules)[0], medium.Shown(0.7));
            foreach (var (name, spoil) in flaws)
            {
                var scan = KnownMedium.Greys(spoil(shown), 0.04, medium.Seed);
                var found = ScanWalls.Estimate(scan);
                string Of(ScanWalls walls) => Show(Error(walls.KnudsenDiffusivity(Axis.X), truth));
                Bench.Row(
                    medium.Kind,
                    name,
                    found.Doubt,
                    found.Threshold,
                    Of(ScanWalls.ByDefault(scan, found)),
                    Of(ScanWalls.Plain(scan, found.Threshold))
                );
            }

            return medium;
        });
    }

    /// <summary>Four scans, one from each quarter of the blurs, and two of them with blurred noise. The plain threshold is told the true one.</summary>
    private static Trial[] Scans(KnownMedium medium)
    {
        var random = new Random(100 * medium.Seed + Array.IndexOf(KnownMedium.Kinds, medium.Kind));
        double[] truth = medium.Walked(Molecules);
        var best = Axes.MaxBy(axis => truth[(int)axis]);
        double intrinsic = new ScanWalls(medium.At(finer: 4).Voxels().Load(), null, null).Intrinsic(best);
        return
        [
            .. Enumerable
                .Range(0, 4)
                .Select(quarter =>
                {
                    double blur = 0.4 + 0.2 * (quarter + random.NextDouble()),
                        noise = 0.02 + 0.08 * random.NextDouble(),
                        noiseBlur = (quarter + medium.Seed) % 2 * 0.6;
                    var scan = KnownMedium.Greys(medium.Shown(blur), noise, random.Next(), noiseBlur);
                    var found = ScanWalls.Estimate(scan);
                    var (fitted, plain) = (ScanWalls.ByDefault(scan, found), ScanWalls.Plain(scan, KnownMedium.Threshold));
                    double[] Errors(ScanWalls walls) =>
                        [.. Axes.Select(axis => Error(walls.KnudsenDiffusivity(axis), truth[(int)axis]))];
                    var trial = new Trial(
                        medium.Kind,
                        found.Model.Blur - blur,
                        Errors(fitted),
                        Errors(plain),
                        Error(fitted.Intrinsic(best), intrinsic),
                        Error(plain.Intrinsic(best), intrinsic)
                    );
                    Bench.Row(
                        medium.Kind,
                        $"{blur:0.00}",
                        $"{noise:0.000}",
                        noiseBlur,
                        found.Model.Blur,
                        found.Doubt,
                        Show(trial.Fitted),
                        Show(trial.Plain),
                        Show(trial.FittedK),
                        Show(trial.PlainK)
                    );
                    return trial;
                }),
        ];
    }

    private static double Error(double found, double truth) => 100 * (found / truth - 1);

    private static string Show(params double[] errors) =>
        string.Join(" / ", errors.Select(error => $"{Math.Round(error) + 0:+0;−0;0}"));
}

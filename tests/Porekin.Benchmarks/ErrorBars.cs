using System.Text.Json;
using Porekin.Core.Media;
using Porekin.Core.Tests;

namespace Porekin.Benchmarks;

/// <summary>How often the command's error bars cover the truth, how wide they are, and how well they foretell another piece.</summary>
internal static class ErrorBars
{
    /// <summary>A mean free path of about two voxels, where viscous flow and slip both count.</summary>
    private const double MiddleKn = 0.06;

    private const int Molecules = 4000;

    private static readonly string[] Kinds = ["pack", .. KnownMedium.Kinds];

    private static readonly int[] Sides = [64, 100];

    /// <summary>An answer, the true one and the total that was stated.</summary>
    private sealed record Trial(string Kind, string Scan, string Regime, double Found, double Truth, double Total)
    {
        public double Error => Found / Truth - 1;

        public double Ratio => Math.Abs(Error) / Total;
    }

    /// <summary>No constant was fitted on these seeds.</summary>
    public static void Coverage(Bench bench)
    {
        (int Seed, int Side)[] sizes = [(22, 40), (23, 36), (21, 32)];
        Bench.Heading("Medium", "Seed", "Scan", "k∞", "Middle Kn", "No collisions");
        Trial[] trials =
        [
            .. bench
                .Each(from size in sizes from kind in Kinds select new KnownMedium(kind, size.Side, size.Seed), medium =>
                    Trials(bench, medium)
                )
                .SelectMany(found => found),
        ];

        Console.WriteLine();
        Bench.Heading("Cases", "Count", "Within the total", "Within twice", "Median error", "Median total");
        Func<Trial, string>[] groupings = [trial => trial.Kind, trial => trial.Scan, trial => trial.Regime, _ => "all"];
        foreach (var group in groupings.SelectMany(trials.GroupBy))
            Bench.Row(
                group.Key,
                group.Count(),
                group.Count(trial => trial.Ratio <= 1),
                group.Count(trial => trial.Ratio <= 2),
                Percent(Median(group.Select(trial => Math.Abs(trial.Error)))),
                Percent(Median(group.Select(trial => trial.Total)))
            );
    }

    /// <summary>The medians are over two seeds, and over k∞ and the Knudsen diffusivity.</summary>
    public static void Sharpness(Bench bench)
    {
        Bench.Heading("Medium", "Median total at 48³", "At 96³", "Warned of at 48³");
        foreach (string kind in (string[])["sponge", "rough", "pack", "foam"])
        {
            JsonElement[] At(int finer) =>
                bench.Each([14, 15], seed =>
                    Run(bench, "run", bench.Save(new KnownMedium(kind, 48, seed).At(finer).Voxels()), "--kn 1e6 --uncertainty on")
                );
            static string Totals(JsonElement[] results) =>
                Percent(
                    Median(
                        from result in results
                        from node in result.GetProperty("error_budgets")[0].GetProperty("nodes").EnumerateArray()
                        select Part(node, "uncertainty", "total")
                    )
                );
            var coarse = At(1);
            Bench.Row(
                kind,
                Totals(coarse),
                Totals(At(2)),
                $"{coarse.Count(result => result.GetProperty("warnings").GetRawText().Contains("too coarse", StringComparison.Ordinal))} of 2"
            );
        }
    }

    /// <summary>For k∞ of up to 48 pieces that are spread over each rock. A piece that does not percolate has k = 0, and no sampling error.</summary>
    public static void Sampling(Bench bench)
    {
        Bench.Heading("Rock", "Side", "Pieces", "Standard deviation over the mean", "Median sampling error");
        using var file = bench.Option("--ketton") is { } path ? ImageFile.Open(path) : null;
        (string Name, PoreImage? Image)[] rocks =
        [
            (bench.RockName, bench.Rock(0, 0, 0, 400)),
            ("Ketton", file?.Segment().Load()),
        ];
        var cases = from rock in rocks where rock.Image is not null from side in Sides select (rock.Name, rock.Image, side);
        foreach (var (name, rock, side) in cases)
        {
            int count = Math.Max(3, rock.Shape.X / side);
            Int3[] places = [.. new Box(default, new Int3(count, count, count)).Voxels()];
            new Random(2).Shuffle(places);
            var limits = bench.Each(places.Take(side == 64 ? 48 : 27), place =>
            {
                var start = Int3.From(axis => place[axis] * (rock.Shape[axis] - side) / (count - 1));
                var piece = bench.Save(rock.Crop(new Box(start, start.Plus(new Int3(side, side, side)))));
                return Run(bench, "run", piece, "--intrinsic limit --uncertainty on").GetProperty("intrinsic")[0];
            });
            double[] ks = [.. limits.Select(limit => limit.GetProperty("k").GetDouble())];
            double spread = Math.Sqrt(ks.Sum(k => Math.Pow(k / ks.Average() - 1, 2)) / (ks.Length - 1));
            var stated = limits
                .Where(limit => limit.GetProperty("k").GetDouble() > 0)
                .Select(limit => Part(limit, "uncertainty", "sampling"));
            Bench.Row(name, side, ks.Length, Percent(spread), Percent(Median(stated)));
        }
    }

    /// <summary>With no collisions the truth is a random walk on the true surface, and otherwise a scan that is four times finer.</summary>
    private static Trial[] Trials(Bench bench, KnownMedium medium)
    {
        var (axis, random) = ((Axis)(medium.Seed % 3), new Random(100 * medium.Seed + Array.IndexOf(Kinds, medium.Kind)));
        var options = new SolverOptions { Tolerance = 1e-3, Stop = StoppingRule.Flux };
        double[] truth;
        using (var fine = new ScanWalls(medium.At(finer: 4).Voxels().Load(), null, null).Domain(axis))
            truth =
            [
                fine.SolveIntrinsic(options).K!.Value,
                fine.Solve(MiddleKn, options).K!.Value,
                medium.Walked(Molecules)[(int)axis],
            ];

        Sample Scanned()
        {
            var scanner = new Scanner(0.4 + 0.8 * random.NextDouble(), 0.02 + 0.08 * random.NextDouble(), random.Next());
            var (path, seen) = (Path.Combine(bench.NewFolder(), "scan.raw"), medium.At());
            ImageWriter.Save(seen.Shape, scanner.Scan(seen), path);
            return new Sample(path, seen.Shape, 0);
        }

        (string Name, Sample Image, string Flags)[] scans =
        [
            ("binary", bench.Save(medium.At().Voxels()), ""),
            ("greys, `--threshold auto`", Scanned(), "--threshold auto"),
            ("greys, a threshold of 115 to 135", Scanned(), $"--threshold {115 + random.Next(21)}"),
        ];
        return
        [
            .. scans.SelectMany(scan =>
            {
                var result = Run(bench, "sweep", scan.Image, $"--axis {axis} --kn {MiddleKn} --from-curve {scan.Flags}");
                var (limit, point) = (result.GetProperty("intrinsic")[0], result.GetProperty("points")[0]);
                Trial Of(string regime, int index, JsonElement answer, string key, string error, double unit = 1) =>
                    new(
                        medium.Kind,
                        scan.Name,
                        regime,
                        answer.GetProperty(key).GetDouble() / unit,
                        truth[index],
                        Part(answer, error, "total")
                    );
                Trial[] found =
                [
                    Of("k∞", 0, limit, "k", "uncertainty"),
                    Of("a middle Kn", 1, point, "k", "uncertainty"),
                    Of("no collisions", 2, limit, "knudsen_diffusivity", "knudsen_diffusivity_uncertainty", medium.Side),
                ];
                Bench.Row([
                    medium.Kind,
                    medium.Seed,
                    scan.Name,
                    .. found.Select(trial => $"{Math.Round(100 * trial.Error, 1) + 0:+0.0;−0.0;0.0} ± {Percent(trial.Total)}"),
                ]);
                return found;
            }),
        ];
    }

    private static JsonElement Run(Bench bench, string command, Sample image, string flags) =>
        JsonDocument.Parse(PorekinRun.Command(bench, command, image, $"--threads 1 {flags}").Output).RootElement;

    /// <summary>An answer with no uncertainty covers nothing.</summary>
    private static double Part(JsonElement answer, string key, string part) =>
        answer.GetProperty(key) is { ValueKind: JsonValueKind.Object } parts ? parts.GetProperty(part).GetDouble() : 0;

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    private static string Percent(double share) => $"{100 * share:0.0} %";
}

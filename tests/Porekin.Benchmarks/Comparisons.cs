namespace Porekin.Benchmarks;

/// <summary>Porekin beside PIKS2D and PIKS3D, on the same images, velocity grid and cores.</summary>
internal static class Comparisons
{
    /// <summary>The gain from the kernel. The two sides take turns, so that both meet the same load on the machine.</summary>
    public static void SweepRates(Bench bench)
    {
        var carpet = bench.Save(Generators.Carpet(540));
        (string Name, Sample Ours, double Kn, Sample Theirs, int Velocities, int Iterations)[] cases =
        [
            (
                $"3D: {bench.RockName} 200³ (PIKS3D: sphere cell)",
                bench.Save(bench.Rock(100, 100, 100, 200)),
                0.02,
                bench.Save(Generators.SphereArray(100, 0.75, quarter: true)),
                512,
                10
            ),
            ("2D: carpet 540²", carpet, 0.2, carpet, 64, 30),
        ];
        Bench.Heading(
            "Million updates a second",
            "Porekin",
            "Without AVX-512",
            "0.2.0 without it",
            "PIKS",
            "Ratio",
            "Without AVX-512"
        );
        foreach (var (name, ours, kn, theirs, velocities, iterations) in cases)
        {
            double Ours(string avx512) =>
                PorekinRun.Of(bench, ours, $"--kn {kn} --threads {bench.Cores}", ("DOTNET_EnableAVX512", avx512)).Rate / 1e6;
            double Released() =>
                bench.Option("--release") is { } program
                    ? PorekinRun
                        .Read(
                            PorekinRun.Start(
                                program,
                                bench,
                                "run",
                                ours,
                                $"--velocities 8 --walls voxel --kn {kn} --threads {bench.Cores}",
                                ("DOTNET_EnableAVX512", "0")
                            )
                        )
                        .Rate / 1e6
                    : double.NaN;
            double Theirs(bool asRanks) =>
                PiksRun.Program(bench, theirs) is null
                    ? double.NaN
                    : theirs.PoreVoxels
                        * velocities
                        / PiksRun.Of(bench, theirs, 0.1, 0, iterations, asRanks).SecondsPerIteration
                        / 1e6;
            double[][] turns =
            [
                .. Enumerable
                    .Range(0, bench.Repeats)
                    .Select(_ => new[] { Ours("1"), Theirs(false), Ours("0"), Theirs(true), Released() }),
            ];
            double Median(int column) => Bench.Median(turns, turn => turn[column])[column];
            double piks = Math.Max(Median(1), Median(3));
            Bench.Row(
                name,
                Show(Median(0)),
                Show(Median(2)),
                Show(Median(4)),
                Show(piks),
                Show(Median(0) / piks),
                Show(Median(2) / piks)
            );
        }
    }

    /// <summary>The gain from kernel and algorithm together.</summary>
    public static void TimeToAnswer(Bench bench)
    {
        (string Name, Sample Sample, double Kn, int Layers)[] cases =
        [
            ($"{bench.RockName} 64³, padded, Kn = 0.1", bench.Save(bench.Rock(160, 88, 16, 64)), 0.1, 4),
            ("Carpet 540², Kn = 0.002", bench.Save(Generators.Carpet(540)), 0.002, 0),
        ];
        Bench.Heading("Case", "Program", "k", "Sweeps", "Seconds", "Peak MB", "Notes");
        foreach (var (name, sample, kn, layers) in cases)
        {
            string flags = $"--kn {kn} --threads {bench.Cores} --ends {(layers > 0 ? "pad" : "periodic")}";
            var ours = Bench.Median(Enumerable.Range(0, bench.Repeats).Select(_ => PorekinRun.Of(bench, sample, flags)), run =>
                run.Process.Seconds
            );
            Bench.Row(
                name,
                "Porekin",
                $"{ours.K:0.0000e0}",
                ours.Sweeps,
                $"{ours.Process.Seconds:0.00}",
                Show(ours.Process.PeakBytes / 1e6),
                $"time shares {ours.Shares}"
            );
            if (PiksRun.Program(bench, sample) is null)
                continue;

            int affordable = (int)(
                bench.PiksSeconds / PiksRun.Of(bench, sample, kn, layers, 10, asRanks: false).SecondsPerIteration
            );
            var theirs = PiksRun.Of(bench, sample, kn, layers, Math.Max(4, affordable / 10) * 10, asRanks: false);
            var (iterations, isEstimate) = theirs.IterationsToFourDigits();
            double seconds = iterations * theirs.SecondsPerIteration;
            string verdict = isEstimate
                ? $"stopped unconverged after {theirs.History[^1].Step} sweeps in {theirs.Process.Seconds:0} s, so at least {theirs.Process.Seconds / ours.Process.Seconds:0} times slower; estimated"
                : "measured";
            Bench.Row(
                name,
                "PIKS",
                $"{theirs.History[^1].K:0.0000e0}",
                Show(iterations),
                Show(seconds),
                Show(theirs.Process.PeakBytes / 1e6),
                $"{verdict} {seconds / ours.Process.Seconds:0} times slower"
            );
        }
    }

    private static string Show(double value) => double.IsNaN(value) ? "not run" : $"{value:#,0}";
}

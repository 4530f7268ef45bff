namespace Porekin.Benchmarks;

/// <summary>Whole commands at their default settings, beside those of version 0.2.0 if its executable is given.</summary>
internal static class Release
{
    public static void Rock(Bench bench)
    {
        Heading("Case");
        foreach (int side in new[] { 128, 200 })
        {
            var (crop, name) = (bench.Save(bench.Rock(100, 100, 100, side)), $"{bench.RockName} {side}³");
            int repeats = side < 200 ? bench.Repeats : 1;
            Compare(bench, $"{name}, sweep", crop, "sweep", "", repeats);
            var (one, _) = Compare(
                bench,
                $"{name}, sweep without error bars",
                crop,
                "sweep",
                "",
                repeats,
                ownFlags: "--uncertainty off"
            );
            Compare(bench, $"{name}, Kn = 0.05", crop, "run", "--kn 0.05", repeats);
            Compare(bench, $"{name}, k∞ and its slope", crop, "run", "--kn 1e-9", repeats);
            Compare(bench, $"{name}, k∞ alone", crop, "run", "--intrinsic limit", repeats);
            if (side < 200)
            {
                var all = PorekinRun.Command(bench, "sweep", crop, "--uncertainty off --axis all");
                Bench.Row([
                    $"{name}, the same sweep on all axes",
                    .. Cost(all),
                    $"{all.Seconds / one.Seconds:0.00} times one axis",
                ]);
            }
        }
    }

    public static void Cylinders(Bench bench)
    {
        Heading("Case");
        var image = bench.Save(Generators.RandomPack(new Int3(2048, 2048, 1), 0.7, 16, seed: 1));
        Compare(bench, "Random cylinders 2048², sweep without error bars", image, "sweep", "", 1, ownFlags: "--uncertainty off");
        Compare(bench, "The same on voxel walls", image, "sweep", "--walls voxel", 1, ownFlags: "--uncertainty off");
    }

    /// <summary>The media on which the velocities cost most.</summary>
    public static void OpenMedia(Bench bench)
    {
        Bench.Heading("Kn = 1000", "Grid", "k over that of 1x31", "CPU seconds", "0.2.0: grid", "CPU seconds");
        var cube = new Int3(48, 48, 48);
        (string, PoreImage)[] cases =
        [
            ("Cracks 48³", Generators.Cracks(cube, 0.15, 1, seed: 1)),
            ("Rough grains 48³", Generators.RoughGrains(cube, 0.4, 8, seed: 1)),
            ("Fibres 48³", Generators.Fibres(cube, 0.8, 2, seed: 1)),
            (
                "Tilted fracture 48³",
                PoreImage.FromRule(cube, (x, y, z) => Math.Abs(z - 24 - 0.35 * (x - 24) - 0.2 * (y - 24)) < 3)
            ),
            ("Pack 64³, porosity 0.88", Generators.RandomPack(new Int3(64, 64, 64), 0.88, 5, seed: 1)),
        ];
        foreach (var (name, image) in cases)
        {
            var sample = bench.Save(image);
            var (ours, theirs) = Turn(bench, sample, "run", "--kn 1000", "");
            double fine = PorekinRun
                .Read(PorekinRun.Command(bench, "run", sample, "--kn 1000 --velocities 1x31 --tolerance 1e-3"))
                .K;
            string[] beside = theirs is null ? ["not run"] : [PorekinRun.Read(theirs).Grid, $"{theirs.CpuSeconds:0.0}"];
            Bench.Row([
                name,
                PorekinRun.Read(ours).Grid,
                $"{PorekinRun.Read(ours).K / fine:0.000}",
                $"{ours.CpuSeconds:0.0}",
                .. beside,
            ]);
        }
    }

    private static void Heading(string first) =>
        Bench.Heading(first, "Seconds", "Peak MB", "0.2.0: seconds", "Peak MB", "Time over 0.2.0's");

    private static string[] Cost(Measured run) => [$"{run.Seconds:0.0}", $"{run.PeakBytes / 1e6:#,0}"];

    /// <summary>The two take turns, so that both meet the same load on the machine. The release lacks the <paramref name="ownFlags"/>.</summary>
    private static (Measured Ours, Measured? Theirs) Turn(
        Bench bench,
        Sample sample,
        string command,
        string flags,
        string ownFlags
    ) =>
        (
            PorekinRun.Command(bench, command, sample, $"{flags} {ownFlags}".Trim()),
            bench.Option("--release") is { } program ? PorekinRun.Start(program, bench, command, sample, flags) : null
        );

    private static (Measured Ours, Measured? Theirs) Compare(
        Bench bench,
        string name,
        Sample sample,
        string command,
        string flags,
        int repeats,
        string ownFlags = ""
    )
    {
        var (ours, theirs) = Bench.Median(
            Enumerable.Range(0, repeats).Select(_ => Turn(bench, sample, command, flags, ownFlags)),
            turn => turn.Ours.Seconds / (turn.Theirs?.Seconds ?? 1)
        );
        string[] beside = theirs is null ? ["not run"] : [.. Cost(theirs), $"{ours.Seconds / theirs.Seconds:0.00}"];
        Bench.Row([name, .. Cost(ours), .. beside]);
        return (ours, theirs);
    }
}

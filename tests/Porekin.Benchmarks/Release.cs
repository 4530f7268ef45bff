using System.Numerics;

namespace Porekin.Benchmarks;

/// <summary>Whole commands at their default settings, beside those of version 0.1.0 if its executable is given.</summary>
internal static class Release
{
    public static void Rock(Bench bench)
    {
        Bench.Heading("Case", "Seconds", "Peak MB", "0.1.0: seconds", "Peak MB", "Time over 0.1.0's");
        foreach (int side in new[] { 128, 200 })
        {
            var (crop, name, repeats) = (
                bench.Save(bench.Rock(100, 100, 100, side)),
                $"{bench.RockName} {side}³",
                side < 200 ? bench.Repeats : 1
            );
            Compare(bench, $"{name}, sweep", crop, "sweep", "", "", repeats);
            Compare(bench, $"{name}, k∞ alone", crop, "run", "--intrinsic limit", "--kn 1e-9", repeats);
            Compare(bench, $"{name}, Kn = 0.05", crop, "run", "--kn 0.05", "--kn 0.05", bench.Repeats);
        }
    }

    public static void Cylinders(Bench bench)
    {
        Bench.Heading("Case", "Seconds", "Peak MB", "0.1.0: seconds", "Peak MB", "Time over 0.1.0's");
        var image = bench.Save(Generators.RandomPack(new Int3(2048, 2048, 1), 0.7, 16, seed: 1));
        Compare(bench, "Random cylinders 2048², sweep", image, "sweep", "", "", repeats: 1);
    }

    public static void OpenMedia(Bench bench)
    {
        Bench.Heading(
            "Kn = 1000",
            "Seconds",
            "Peak MB",
            "0.1.0: seconds",
            "Peak MB",
            "Time over 0.1.0's",
            "k with voxel walls over 0.1.0's"
        );
        (string, PoreImage)[] cases =
        [
            ("Pack 64³, porosity 0.88", Generators.RandomPack(new Int3(64, 64, 64), 0.88, 5, seed: 1)),
            ("Fibres 64³, porosity 0.9", Fibres(64, 0.9)),
        ];
        foreach (var (name, image) in cases)
        {
            var sample = bench.Save(image);
            double voxel = PorekinRun.Read(PorekinRun.Command(bench, "run", sample, "--kn 1000 --walls voxel")).K;
            Compare(
                bench,
                name,
                sample,
                "run",
                "--kn 1000",
                "--kn 1000",
                repeats: 1,
                released => $"{voxel / PorekinRun.Read(released).K:0.000}"
            );
        }
    }

    /// <summary>The two take turns, so that both meet the same load on the machine.</summary>
    private static void Compare(
        Bench bench,
        string name,
        Sample sample,
        string command,
        string flags,
        string releasedFlags,
        int repeats,
        Func<Measured, string>? more = null
    )
    {
        (Measured Ours, Measured? Theirs) Turn(int _) =>
            (
                PorekinRun.Command(bench, command, sample, flags),
                bench.Option("--release") is { } program ? PorekinRun.Start(program, bench, command, sample, releasedFlags) : null
            );
        var (ours, theirs) = Bench.Median(
            Enumerable.Range(0, repeats).Select(Turn),
            turn => turn.Ours.Seconds / (turn.Theirs?.Seconds ?? 1)
        );
        string[] Cost(Measured run) => [$"{run.Seconds:0.0}", $"{run.PeakBytes / 1e6:#,0}"];
        string[] beside = theirs is null
            ? ["not run"]
            : [.. Cost(theirs), $"{ours.Seconds / theirs.Seconds:0.00}", .. more is null ? [] : new[] { more(theirs) }];
        Bench.Row([name, .. Cost(ours), .. beside]);
    }

    /// <summary>Straight fibres of radius 3 that point anywhere and may cross.</summary>
    private static PoreImage Fibres(int side, double porosity)
    {
        var (random, solid) = (new Random(1), new bool[side * side * side]);
        Vector3 Draw() => new(random.NextSingle(), random.NextSingle(), random.NextSingle());
        while (solid.Count(voxel => voxel) < (1 - porosity) * solid.Length)
        {
            var (through, along) = (side * Draw(), Vector3.Normalize(Draw() - new Vector3(0.5f)));
            for (int i = 0; i < solid.Length; i++)
                solid[i] |= Vector3.Cross(new Vector3(i % side, i / side % side, i / side / side) - through, along).Length() < 3;
        }

        return PoreImage.FromRule(new Int3(side, side, side), (x, y, z) => !solid[(z * side + y) * side + x]);
    }
}

using System.Text.Json;

namespace Porekin.Benchmarks;

/// <summary>Porekin against itself: more cores, more voxels, and the forecast for machines that are not here.</summary>
internal static class Scaling
{
    public static void ThreadsAndRanks(Bench bench)
    {
        var (crop, tiny) = (bench.Save(bench.Rock(100, 100, 100, 200)), bench.Save(Generators.SphereArray(24, 0.75)));
        (int Ranks, int Threads)[] layouts = [(1, 1), (1, bench.Cores), (bench.Cores, 1), (2 * bench.Cores, 1)];
        PorekinRun Run(Sample sample, double kn, (int Ranks, int Threads) layout) =>
            PorekinRun.Of(bench, sample, $"--kn {kn} --ranks {layout.Ranks} --threads {layout.Threads}");

        // The last layout has more ranks than cores, and is there for its memory.
        var turns = Enumerable
            .Range(0, bench.Repeats)
            .Select(turn => layouts.Take(turn == 0 ? 4 : 3).Select(layout => Run(crop, 0.02, layout)).ToArray())
            .ToArray();
        var medians = layouts
            .Select(
                (_, i) => Bench.Median(turns.Where(turn => i < turn.Length).Select(turn => turn[i]), run => run.Process.Seconds)
            )
            .ToArray();
        double[] runtime = [.. layouts.Select(layout => Run(tiny, 0.5, layout).Process.PeakBytes)];
        Bench.Heading(
            "Ranks × threads",
            "Sweeps",
            "Seconds",
            "Speed-up",
            "Modelled",
            "Largest process, MB",
            "Less the runtime's, over one rank"
        );
        foreach (var (i, (ranks, threads)) in layouts.Index())
        {
            var run = medians[i];
            string modelled =
                ranks == bench.Cores
                    ? $"{ranks * Forecast(bench, crop, "--kn 0.02 --velocities 8", ranks, threads).GetProperty("modelled_efficiency").GetDouble():0.00}"
                    : "";
            double share = (run.Process.PeakBytes - runtime[i]) / (medians[0].Process.PeakBytes - runtime[0]);
            Bench.Row(
                $"{ranks} × {threads}",
                run.Sweeps,
                $"{run.Process.Seconds:0.0}",
                $"{medians[0].Process.Seconds / run.Process.Seconds:0.00}",
                modelled,
                $"{run.Process.PeakBytes / 1e6:0}",
                $"{share:0 %}"
            );
        }
    }

    public static void Growth(Bench bench)
    {
        SizeHeading();
        SizeRow(bench, $"{bench.RockName} 186³, Kn = 0.043", bench.Rock(107, 107, 107, 186), $"--kn {8.0 / 186}");
        SizeRow(bench, $"{bench.RockName} 400³, Kn = 0.02", bench.Rock(0, 0, 0, 400), "--kn 0.02");
    }

    public static void LargestPaperCase(Bench bench)
    {
        SizeHeading();
        SizeRow(
            bench,
            "Sphere pack 308 × 300 × 300, Kn = 0.1",
            Generators.RandomPack(new Int3(300, 300, 300), 0.38, 25, seed: 1),
            "--kn 0.1 --ends pad"
        );
    }

    /// <summary>The paper's weak-scaling cases give each rank of 12 threads one copy of a small image.</summary>
    public static void PaperMachines(Bench bench)
    {
        (string Name, PoreImage Image, int Ranks, string Grid)[] cases =
        [
            ("2D, 128 carpets of 270²", Tile(Generators.Carpet(270), new Int3(16, 8, 1)), 128, "24"),
            ("3D, 128 sphere cells of 50³", Tile(Generators.SphereArray(50, 0.73), new Int3(8, 4, 4)), 128, "16"),
            ("3D, 1,024 sphere cells of 50³", Tile(Generators.SphereArray(50, 0.73), new Int3(16, 8, 8)), 1024, "16"),
            ($"{bench.RockName} 400³", bench.Rock(0, 0, 0, 400), 64, "8"),
        ];
        Bench.Heading("Case", "Cores", "Velocities an axis", "Imbalance", "Modelled sweep", "Modelled iteration");
        foreach (var (name, image, ranks, grid) in cases)
        {
            var forecast = Forecast(bench, bench.Save(image), $"--kn 0.1 --velocities {grid}", ranks, 12);
            string Share(string key) => $"{forecast.GetProperty(key).GetDouble():0.0 %}";
            Bench.Row(
                name,
                $"{ranks} × 12",
                grid,
                Share("imbalance"),
                Share("modelled_sweep_efficiency"),
                Share("modelled_efficiency")
            );
        }
    }

    private static PoreImage Tile(PoreImage cell, Int3 copies)
    {
        var (mask, size) = (PoreMask.Read(cell), cell.Shape);
        return PoreImage
            .FromRule(Int3.From(axis => size[axis] * copies[axis]), (x, y, z) => mask.IsPore(x % size.X, y % size.Y, z % size.Z))
            .Load();
    }

    private static JsonElement Forecast(Bench bench, Sample sample, string flags, int ranks, int threads) =>
        JsonDocument
            .Parse(
                PorekinRun.Command(bench, "inspect", sample, $"{flags} --walls voxel --ranks {ranks} --threads {threads}").Output
            )
            .RootElement.GetProperty("partition");

    private static void SizeHeading() =>
        Bench.Heading(
            "Case",
            "k",
            "Sweeps",
            "Seconds",
            "Over its sweeps",
            "Million updates a second",
            "Peak GB",
            "µs a pore voxel",
            "Bytes a pore voxel",
            "Time shares"
        );

    private static void SizeRow(Bench bench, string name, PoreImage image, string flags)
    {
        var sample = bench.Save(image);
        var run = PorekinRun.Of(bench, sample, $"{flags} --threads {bench.Cores}");
        var (seconds, bytes) = (run.Process.Seconds, run.Process.PeakBytes);
        Bench.Row(
            name,
            $"{run.K:0.0000e0}",
            run.Sweeps,
            $"{seconds:0.0}",
            $"{seconds / run.SweepSeconds:0.00}",
            $"{run.Rate / 1e6:#,0}",
            $"{bytes / 1e9:0.00}",
            $"{1e6 * seconds / sample.PoreVoxels:0.0}",
            $"{bytes / sample.PoreVoxels:0}",
            run.Shares
        );
    }
}

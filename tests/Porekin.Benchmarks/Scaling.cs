using System.Text.Json;
using Porekin.Core.Kinetics;
using Porekin.Core.Planning;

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

        double Whole(int threads) => PorekinRun.Command(bench, "run", crop, $"--kn 0.05 --threads {threads}").Seconds;
        double gain = Bench.Median(Enumerable.Range(0, bench.Repeats).Select(_ => Whole(1) / Whole(bench.Cores)), ratio => ratio);
        Console.WriteLine($"\nAt default settings and Kn = 0.05, {bench.Cores} threads are {gain:0.00} times as fast as one.");
    }

    public static void Growth(Bench bench)
    {
        SizeHeading();
        foreach (string walls in new[] { "smooth", "voxel" })
        {
            SizeRow(
                bench,
                $"{bench.RockName} 186³, Kn = 0.043, {walls} walls",
                bench.Rock(107, 107, 107, 186),
                $"--kn {8.0 / 186} --walls {walls}"
            );
            SizeRow(
                bench,
                $"{bench.RockName} 400³, Kn = 0.02, {walls} walls",
                bench.Rock(0, 0, 0, 400),
                $"--kn 0.02 --walls {walls}"
            );
        }
    }

    /// <summary>The rock with its mirror images, which has the same k in voxels squared.</summary>
    public static void Mirrored(Bench bench)
    {
        var mask = PoreMask.Read(bench.Rock(0, 0, 0, 400));
        static int Fold(int at) => Math.Min(at, 799 - at);
        Bench.Heading("Sample", "Command", "k, voxel²", "Seconds", "Peak GB", "µs a voxel");
        foreach (int side in new[] { 400, 800 })
        {
            var sample = bench.Save(
                PoreImage.FromRule(new Int3(side, side, side), (x, y, z) => mask.IsPore(Fold(x), Fold(y), Fold(z)))
            );
            foreach (var (flags, results) in new[] { ("--mean-free-path 8", "points"), ("--intrinsic limit", "intrinsic") })
            {
                var run = PorekinRun.Command(bench, "run", sample, flags);
                double k = JsonDocument.Parse(run.Output).RootElement.GetProperty(results)[0].GetProperty("k_voxel2").GetDouble();
                Bench.Row(
                    $"{bench.RockName} {side}³",
                    flags,
                    $"{k:g5}",
                    $"{run.Seconds:0}",
                    $"{run.PeakBytes / 1e9:0.00}",
                    $"{1e6 * run.Seconds / sample.Shape.Volume:0.00}"
                );
            }
        }
    }

    public static void LargestPaperCase(Bench bench)
    {
        SizeHeading();
        SizeRow(
            bench,
            "Sphere pack 308 × 300 × 300, Kn = 0.1",
            Generators.RandomPack(new Int3(300, 300, 300), 0.38, 25, seed: 1),
            "--kn 0.1 --ends pad --velocities 8 --walls voxel"
        );
    }

    /// <summary>The paper's weak-scaling cases give each rank of 12 threads one copy of a small image.</summary>
    public static void PaperMachines(Bench bench)
    {
        var rock = bench.Rock(0, 0, 0, 400).Load();
        (string Name, Func<PoreImage> Image, int Ranks, int Threads, int Grid)[] cases =
        [
            ($"{bench.RockName} 400³", () => rock, 1, 64, 8),
            ($"{bench.RockName} 400³", () => rock, 8, 8, 8),
            ($"{bench.RockName} 400³", () => rock, 64, 1, 8),
            ($"{bench.RockName} 400³", () => rock, 64, 12, 8),
            ("2D, 128 carpets of 270²", () => Tile(Generators.Carpet(270), new Int3(16, 8, 1)), 128, 12, 24),
            ("3D, 128 sphere cells of 50³", () => Tile(Generators.SphereArray(50, 0.73), new Int3(8, 4, 4)), 128, 12, 16),
            ("3D, 1,024 sphere cells of 50³", () => Tile(Generators.SphereArray(50, 0.73), new Int3(16, 8, 8)), 1024, 12, 16),
        ];
        Bench.Heading(
            "Case",
            "Ranks × threads",
            "Velocities an axis",
            "Imbalance",
            "Modelled sweep",
            "Modelled iteration",
            "With voxel walls"
        );
        foreach (var (name, make, ranks, threads, grid) in cases)
        {
            var image = make();
            ScalingModel Model(Walls walls)
            {
                using var domain = FlowDomain.WithWalls(image, walls);
                var plan = new KineticPlan(domain.Space, 0.1, new SolverOptions { Velocities = Velocities.Tensor(grid) });
                var (passages, blocks) = (Passages.Of(domain.Space, 8e9), BlockGrid.For(plan.Frame, ranks, plan.Chunks.PerOctant));
                return ScalingModel.Of(plan, passages, blocks, threads, Costs.Measured(domain.Walls));
            }

            var model = Model(Walls.Auto);
            Bench.Row(
                name,
                $"{ranks:#,0} × {threads}",
                grid,
                $"{model.Imbalance:0.0 %}",
                $"{model.SweepEfficiency:0 %}",
                $"{model.Efficiency:0 %}",
                $"{Model(Walls.Voxel).Efficiency:0 %}"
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
        var run = PorekinRun.Read(PorekinRun.Command(bench, "run", sample, $"{flags} --threads {bench.Cores}"));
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

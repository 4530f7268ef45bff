using System.Text.Json;

namespace Porekin.Benchmarks;

/// <summary>Porekin against itself: more cores, and more voxels.</summary>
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

        double Whole(string flags) => PorekinRun.Command(bench, "run", crop, $"--kn 0.05 {flags}").Seconds;
        double Gain(string flags) =>
            Bench.Median(Enumerable.Range(0, bench.Repeats).Select(_ => Whole("--threads 1") / Whole(flags)), ratio => ratio);
        Console.WriteLine(
            $"\nAt default settings and Kn = 0.05, {bench.Cores} threads are {Gain($"--threads {bench.Cores}"):0.00} times as fast as one, and as many ranks {Gain($"--ranks {bench.Cores} --threads 1"):0.00}."
        );
    }

    /// <summary>What a rank holds of the whole rock, less what it holds of a tiny image.</summary>
    public static void MemoryOfRanks(Bench bench)
    {
        var (rock, tiny) = (bench.Rock(0, 0, 0, 400), bench.Save(Generators.SphereArray(24, 0.75)));
        var (tiff, hdf5) = (Path.Combine(bench.NewFolder(), "rock.tif"), Path.Combine(bench.NewFolder(), "rock.h5"));
        ImageWriter.Save(rock, tiff);
        var values = new PureHDF.H5Dataset(File.ReadAllBytes(bench.Save(rock).Path), fileDims: [400, 400, 400]);
        new PureHDF.H5File { ["rock"] = values }.Write(hdf5);
        double Peak(Sample sample, int ranks) =>
            PorekinRun
                .Command(bench, "run", sample, $"--kn 0.02 --ranks {ranks} --threads {(ranks == 1 ? bench.Cores : 1)}")
                .PeakBytes;

        Bench.Heading("Format", "One rank, MB", "Largest of 8, MB", "Less the runtime's, over one rank");
        foreach (var sample in new[] { tiff, hdf5 }.Select(path => new Sample(path, rock.Shape, 0)))
        {
            var (one, eight) = (Peak(sample, 1), Peak(sample, 8));
            double share = (eight - Peak(tiny, 8)) / (one - Peak(tiny, 1));
            Bench.Row(Path.GetExtension(sample.Path), $"{one / 1e6:0}", $"{eight / 1e6:0}", $"{share:0.0 %}");
        }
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

using System.Globalization;
using System.Text.Json;

namespace Porekin.Benchmarks;

/// <summary>The CPU time for an answer to 1 % on one core, beside a random walk by PuMA and a Stokes solve by POREMAPS.</summary>
internal static class Peers
{
    private const int Side = 64;

    /// <summary>PuMA's diffusivity has a standard error of 1.56/√walkers. Each goes its usual hundred lengths of the sample.</summary>
    private const int Walkers = 24_400;

    private const string Loosely = "--threads 1 --tolerance 1e-2";

    public static void Report(Bench bench)
    {
        var image = bench.Rock(160, 88, 16, Side).Load();
        var sample = bench.Save(image);
        Bench.Heading(
            $"{bench.RockName} 64³, CPU seconds",
            "Error",
            "Command",
            "Library",
            "Peer",
            "Over the command",
            "Over the library"
        );
        var options = new SolverOptions { Tolerance = 1e-2, Stop = StoppingRule.Flux };
        void Row(string name, string flags, string finer, string results, Axis[] axes, Action<FlowDomain> solve, double peer)
        {
            double[] Ks(Measured run) =>
                [
                    .. JsonDocument
                        .Parse(run.Output)
                        .RootElement.GetProperty(results)
                        .EnumerateArray()
                        .Select(found => found.GetProperty("k").GetDouble()),
                ];
            var ours = Bench.Median(
                Enumerable.Range(0, bench.Repeats).Select(_ => PorekinRun.Command(bench, "run", sample, $"{flags} {Loosely}")),
                run => run.CpuSeconds
            );
            double error = Ks(ours)
                .Zip(Ks(PorekinRun.Command(bench, "run", sample, $"{flags} {finer}")), (k, exact) => Math.Abs(k / exact - 1))
                .Max();
            double Warm(int _)
            {
                var before = Environment.CpuUsage.TotalTime;
                foreach (var axis in axes)
                {
                    using var domain = FlowDomain.WithWalls(image, Walls.Smooth, axis, threads: 1);
                    solve(domain);
                }

                return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
            }

            double warm = Bench.Median(Enumerable.Range(0, 5).Select(Warm), seconds => seconds);
            string[] beside = peer > 0 ? [$"{peer:0.0}", $"{peer / ours.CpuSeconds:0}", $"{peer / warm:0}"] : ["not run"];
            Bench.Row([name, $"{error:0.00 %}", $"{ours.CpuSeconds:0.00}", $"{warm:0.00}", .. beside]);
        }

        Row(
            "Knudsen diffusivity on three axes; PuMA",
            "--kn 1e6 --axis all",
            "--velocities 1x22",
            "points",
            Enum.GetValues<Axis>(),
            domain => domain.Solve(1e6, options),
            Puma(bench, image)
        );
        Row(
            "k∞ along x; POREMAPS",
            "--intrinsic limit",
            "--tolerance 1e-6",
            "intrinsic",
            [Axis.X],
            domain => domain.SolveIntrinsic(options),
            Poremaps(bench, image)
        );
    }

    private static double Puma(Bench bench, PoreImage image)
    {
        if (bench.Option("--puma") is not { } program)
            return 0;
        var (folder, mask) = (bench.NewFolder(), PoreMask.Read(image));
        Write(Path.Combine(folder, "pores.raw"), image.Shape, mask.IsPore);
        return Measured.Run(folder, [program, "pores.raw", $"{Walkers}", "1", $"{100 * Side}"]).CpuSeconds;
    }

    /// <summary>Its flow is along z, and its slip sides leak, so it gets a solid frame. It is charged until its k stays within 1 % of the last.</summary>
    private static double Poremaps(Bench bench, PoreImage image)
    {
        if (bench.Option("--poremaps") is not { } program)
            return 0;
        var (folder, mask) = (
            bench.NewFolder(),
            new PoreSpace(image, new Frame(image.Shape, Axis.X, Ends.Mirror), World.Single).Mask
        );
        Write(
            Path.Combine(folder, "solid.raw"),
            new Int3(Side + 2, Side + 2, Side),
            (x, y, z) => x is 0 or > Side || y is 0 or > Side || !mask.IsPore(z, x - 1, y - 1)
        );
        File.WriteAllText(
            Path.Combine(folder, "case.inp"),
            $"""
            dom_decomposition 1 1 1
            boundary_method 4
            geometry_file_name solid.raw
            size_x_y_z {Side + 2} {Side + 2} {Side}
            voxel_size 1e-05
            max_iter 6000
            it_eval 100
            it_write 100
            log_file_name k.log
            solving_algorithm 2
            eps 1e-07
            porosity -1.0
            dom_interest 0 0 0 0 0 0
            write_output 0 0 0 0

            """
        );
        double seconds = Measured.Run(folder, [program, "case.inp"]).CpuSeconds;
        double[][] steps =
        [
            .. File.ReadLines(Path.Combine(folder, "k.log"))
                .Where(line => !line.StartsWith('#'))
                .Select(line => Array.ConvertAll(line.Split(','), text => double.Parse(text, CultureInfo.InvariantCulture))),
        ];
        int settled = Array.FindLastIndex(steps, step => Math.Abs(step[^1] / steps[^1][^1] - 1) > 0.01) + 1;
        return seconds * steps[settled][0] / steps[^1][0];
    }

    private static void Write(string path, Int3 shape, Func<int, int, int, bool> isSet) =>
        File.WriteAllBytes(
            path,
            [
                .. Enumerable
                    .Range(0, (int)shape.Volume)
                    .Select(i => (byte)(isSet(i % shape.X, i / shape.X % shape.Y, i / shape.X / shape.Y) ? 1 : 0)),
            ]
        );
}

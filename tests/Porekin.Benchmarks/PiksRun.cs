using System.Globalization;
using System.Text.RegularExpressions;

namespace Porekin.Benchmarks;

/// <summary>A run of PIKS2D or PIKS3D, with k after every tenth iteration.</summary>
internal sealed partial record PiksRun(Measured Process, double SecondsPerIteration, (int Step, double K)[] History)
{
    private const int CheckInterval = 10;
    private const double FourDigits = 1e-4;

    public static string? Program(Bench bench, Sample sample) => bench.Option(sample.Shape.Z > 1 ? "--piks3d" : "--piks2d");

    /// <summary>Uses the benchmark's cores as ranks or as threads, and writes no fields.</summary>
    public static PiksRun Of(Bench bench, Sample sample, double kn, int fluidLayers, int iterations, bool asRanks)
    {
        var (folder, shape, ranks) = (bench.NewFolder(), sample.Shape, asRanks ? bench.Cores : 1);
        bool is3D = shape.Z > 1;
        File.Copy(sample.Path, Path.Combine(folder, "image"));
        File.WriteAllText(
            Path.Combine(folder, "para.in"),
            $"""
            &physicalNml imageFileName='image', Nx={shape.X}, Ny={shape.Y}, wallExtOrder=2{(
                is3D ? $", Nz={shape.Z}, fluidLayer={fluidLayers}" : ""
            )} /
            &velocityNml Nc_fundamental=4, halfRange=T /
            &mpiNml mpi_xdim={ranks}, mpi_ydim=1{(is3D ? ", mpi_zdim=1" : "")} /
            &solverNml maxStep={iterations}, chkConvergeStep={CheckInterval}, saveStep=100000000, eps=1.0d-8{(
                is3D ? ", saveLast=F" : ""
            )} /
            &flowNml {(is3D ? $"Kn={kn}" : $"allKnStr='{kn}'")}, pressDrop=1.0d-3, accom=1.0d0 /

            """
        );
        string[] launcher = asRanks ? [bench.Option("--piks-mpiexec") ?? "mpiexec", "-n", $"{ranks}"] : [];
        var process = Measured.Run(folder, [.. launcher, Program(bench, sample)!], ("OMP_NUM_THREADS", $"{bench.Cores / ranks}"));

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        (int Step, double K)[] history =
        [
            .. File.ReadLines(Path.Combine(folder, "Results.dat"))
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Select(columns => ((int)Number(columns[4]), Number(columns[2]))),
        ];
        return new PiksRun(process, Number(LoopTime().Match(process.Output).Groups[1].Value) / history[^1].Step, history);
    }

    /// <summary>
    /// When k came within four digits of its final value. If the run ended before that, the rest is estimated from the
    /// way that the changes were decaying. The decay only slows, so the estimate is a low one.
    /// </summary>
    public (double Iterations, bool IsEstimate) IterationsToFourDigits()
    {
        int last = History.Length - 1,
            span = Math.Max(1, History.Length / 8);
        double Change(int to) => Math.Abs(History[to].K - History[to - span].K) / History[last].K;
        double decay = Change(last) / Change(last - span),
            left = Change(last) * decay / (1 - decay);
        if (decay < 1 && left > FourDigits)
            return (History[last].Step + span * CheckInterval * Math.Log(FourDigits / left) / Math.Log(decay), true);
        int settled = Array.FindLastIndex(History, entry => Math.Abs(entry.K / History[last].K - 1) > FourDigits) + 1;
        return (History[settled].Step, Change(last) > FourDigits);
    }

    [GeneratedRegex(@"Walltime=\s*([-+.\dE]+)")]
    private static partial Regex LoopTime();
}

using System.Text.Json;

namespace Porekin.Benchmarks;

/// <summary>One `porekin run`, as a process of its own.</summary>
internal sealed record PorekinRun(Measured Process, JsonElement Point)
{
    public double K => Value("k");

    public string Grid => Point.GetProperty("velocity_grid").GetString()!;

    public double Sweeps => Value("sweeps");

    public double SweepSeconds => Value("sweep_seconds");

    public double Rate => Value("updates") / SweepSeconds;

    /// <summary>Sweep, preconditioner, Krylov work, set-up, and start-up with reading and saving, in per cent.</summary>
    public string Shares
    {
        get
        {
            double[] inSolve = [SweepSeconds, Value("preconditioner_seconds"), 0, Value("setup_seconds")];
            inSolve[2] = Value("seconds") - inSolve.Sum();
            return string.Join(
                " / ",
                inSolve.Append(Process.Seconds - Value("seconds")).Select(seconds => $"{100 * seconds / Process.Seconds:0}")
            );
        }
    }

    /// <summary>On the paper's 8-point velocity grid and voxel walls.</summary>
    public static PorekinRun Of(Bench bench, Sample sample, string flags, params (string, string)[] environment) =>
        Read(Command(bench, "run", sample, $"--velocities 8 --walls voxel {flags}", environment));

    public static PorekinRun Read(Measured process) =>
        new(process, JsonDocument.Parse(process.Output).RootElement.GetProperty("points")[0]);

    public static Measured Command(
        Bench bench,
        string command,
        Sample sample,
        string flags,
        params (string, string)[] environment
    ) => Start(bench.Option("--porekin") ?? "porekin", bench, command, sample, flags, environment);

    public static Measured Start(
        string program,
        Bench bench,
        string command,
        Sample sample,
        string flags,
        params (string, string)[] environment
    ) =>
        Measured.Run(
            bench.NewFolder(),
            [
                program,
                command,
                sample.Path,
                .. $"--shape {sample.Shape.X} {sample.Shape.Y} {sample.Shape.Z} --json {flags}".Trim().Split(' '),
            ],
            environment
        );

    private double Value(string key) => Point.GetProperty(key).GetDouble();
}

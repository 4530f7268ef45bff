using System.Diagnostics;
using Porekin.Core.State;

namespace Porekin.Core.Solving;

/// <summary>Counts and times a solve, reports its progress, and decides with the other ranks when to save or stop.</summary>
internal sealed class SolveLog(
    World world,
    int sweepLimit,
    Action<SolveProgress>? progress,
    ICheckpoint? checkpoint,
    CancellationToken cancellation
)
{
    private const int Continue = 0,
        Save = 1,
        Stop = 2;

    private readonly long started = Stopwatch.GetTimestamp();
    private readonly List<SolveProgress> history = [];
    private long lastSave = Stopwatch.GetTimestamp();
    private double sweepSeconds;

    public ICheckpoint? Checkpoint => checkpoint;

    public int Sweeps { get; private set; }

    public int SweepsLeft => sweepLimit - Sweeps;

    public Stopwatch Preconditioning { get; } = new();

    public Stopwatch SettingUp { get; } = new();

    public void CountSweep(TimeSpan took)
    {
        Sweeps++;
        sweepSeconds += took.TotalSeconds;
    }

    /// <summary>A solution with the measures, the counts and the times of its solve.</summary>
    public KineticSolution Describe(KineticSolution solution, ErrorMeasures errors) =>
        solution with
        {
            Sweeps = Sweeps,
            Residual = errors.Residual,
            FluxImbalance = errors.FluxImbalance,
            ErrorEstimate = errors.ErrorEstimate,
            MatrixAxisShares = [.. errors.MatrixShares?.Chunk(3) ?? []],
            History = history,
            Seconds = Stopwatch.GetElapsedTime(started).TotalSeconds,
            SweepSeconds = sweepSeconds,
            PreconditionerSeconds = Preconditioning.Elapsed.TotalSeconds,
            SetupSeconds = SettingUp.Elapsed.TotalSeconds,
        };

    /// <summary>Call after each sweep on every rank.</summary>
    public void Record(double residual, StoredState current)
    {
        history.Add(new SolveProgress(Sweeps, residual));
        progress?.Invoke(history[^1]);
        bool due = checkpoint is not null && Stopwatch.GetElapsedTime(lastSave) >= checkpoint.Interval;
        double action = world.Max(
            cancellation.IsCancellationRequested ? Stop
            : due ? Save
            : Continue
        );

        if (action != Continue && checkpoint is not null)
        {
            Storage.Writes.Vital(() => checkpoint.Save(current));
            lastSave = Stopwatch.GetTimestamp();
        }

        if (action == Stop)
            throw new OperationCanceledException(cancellation);
    }
}

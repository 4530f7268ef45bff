using System.Diagnostics;
using Porekin.Core.Parallel;

namespace Porekin.Core.Kinetics;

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
    private long lastSave = Stopwatch.GetTimestamp();

    public ICheckpoint? Checkpoint => checkpoint;

    public int Sweeps { get; private set; }

    public int SweepsLeft => sweepLimit - Sweeps;

    public List<SolveProgress> History { get; } = [];

    public double Seconds => Stopwatch.GetElapsedTime(started).TotalSeconds;

    public double SweepSeconds { get; private set; }

    public Stopwatch Preconditioning { get; } = new();

    public Stopwatch SettingUp { get; } = new();

    public void CountSweep(TimeSpan took)
    {
        Sweeps++;
        SweepSeconds += took.TotalSeconds;
    }

    /// <summary>Call after each sweep on every rank. <paramref name="current"/> is asked for only when it is to be saved.</summary>
    public void Record(double residual, Func<StoredState>? current = null)
    {
        History.Add(new SolveProgress(Sweeps, residual));
        progress?.Invoke(History[^1]);
        bool due = checkpoint is not null && Stopwatch.GetElapsedTime(lastSave) >= checkpoint.Interval;
        double action = world.Max(
            cancellation.IsCancellationRequested ? Stop
            : due ? Save
            : Continue
        );

        if (action != Continue && checkpoint is not null && current is not null)
        {
            checkpoint.Save(current());
            lastSave = Stopwatch.GetTimestamp();
        }

        if (action == Stop)
            throw new OperationCanceledException(cancellation);
    }
}

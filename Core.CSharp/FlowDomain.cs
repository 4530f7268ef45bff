using System.Diagnostics;
using Porekin.Core.Geometry;
using Porekin.Core.Kinetics;
using Porekin.Core.Krylov;
using Porekin.Core.Output;
using Porekin.Core.Parallel;

namespace Porekin.Core;

/// <summary>An image made ready for flow along one axis. Solves on it share their set-up and start from the last one.</summary>
/// <example><code>
/// using var domain = new FlowDomain(Generators.Carpet(108));
/// double? k = domain.Solve(kn: 0.02).K;
/// </code></example>
public sealed class FlowDomain : IDisposable
{
    private const int MostThreads = 1024;

    private readonly Lazy<SolveSession> session;
    private readonly Lock gate = new();
    private bool isSolving,
        isDisposed;

    /// <summary>Reads the image and drops the pores that do not join its ends.</summary>
    /// <param name="image">The sample.</param>
    /// <param name="axis">The direction of the flow.</param>
    /// <param name="ends">What lies beyond inlet and outlet.</param>
    /// <param name="threads">How many threads to use; all cores by default.</param>
    public FlowDomain(PoreImage image, Axis axis = Axis.X, Ends ends = Ends.Mirror, int? threads = null)
        : this(new PoreSpace(image, new Frame(image.Shape, axis, ends), World.Single), threads ?? Environment.ProcessorCount) { }

    internal FlowDomain(PoreSpace space, int threads)
    {
        if (threads is < 1 or > MostThreads)
            throw new InputException(Invariant($"A run cannot use {threads} threads. Give a number from 1 to {MostThreads}."));
        Space = space;
        Planner = new SolvePlanner(space);
        session = new Lazy<SolveSession>(() => new SolveSession(space, threads));
    }

    /// <summary>The share of the image's voxels that are pores joining its two ends.</summary>
    public double ConnectedPorosity => (double)Space.SpanningVoxels[Space.Frame.Axes.X] / Space.Frame.Sample.Size.Volume;

    /// <summary>Whether any gas can flow. If not, every solve gives exactly zero.</summary>
    public bool Percolates => Space.Percolates;

    internal PoreSpace Space { get; }

    internal SolvePlanner Planner { get; }

    /// <summary>The latest converged solution. It is valid until the next solve.</summary>
    internal FlowField? Field => session.IsValueCreated && session.Value.State is { } state ? new FlowField(state) : null;

    internal double[] Sections => session.Value.Sections;

    /// <summary>The length L behind Kn and k, in voxels: the image's along the flow, and one less in the paper's scheme.</summary>
    public int Length(Scheme scheme = Scheme.Diamond) => Planner.Length(scheme);

    /// <summary>Solves the kinetic equation at one Knudsen number.</summary>
    /// <param name="kn">The mean free path over <see cref="Length"/>.</param>
    /// <param name="options">The numerical settings; the defaults if null.</param>
    /// <param name="progress">Called after each sweep.</param>
    /// <param name="cancellation">Checked after each sweep.</param>
    /// <exception cref="InputException">A setting is impossible, or the solve would not fit in memory.</exception>
    /// <exception cref="ObjectDisposedException">The domain has been disposed of.</exception>
    public KineticSolution Solve(
        double kn,
        SolverOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Solve(Planner.Plan(kn, options ?? new SolverOptions()), progress, null, cancellation) with { Kn = kn };

    /// <summary>Frees the threads and the native memory. A solve that is under way ends first.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            if (!isDisposed && !isSolving)
                Free();
            isDisposed = true;
        }
    }

    /// <summary>Solves share their memory, so those from several threads take turns.</summary>
    internal KineticSolution Solve(
        SolvePlan plan,
        Action<SolveProgress>? progress,
        ICheckpoint? checkpoint,
        CancellationToken cancellation
    )
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            if (isSolving)
                throw new InvalidOperationException("A progress callback cannot start a solve on the same domain.");
            isSolving = true;
            try
            {
                return Run(plan, new SolveLog(Space.World, plan.Options.SweepLimit, progress, checkpoint, cancellation));
            }
            finally
            {
                isSolving = false;
                if (isDisposed)
                    Free();
            }
        }
    }

    private void Free()
    {
        if (session.IsValueCreated)
            session.Value.Dispose();
    }

    private KineticSolution Run(SolvePlan plan, SolveLog log)
    {
        double length = Length(plan.Options.Scheme);
        var solution = new KineticSolution
        {
            Kn = plan.MeanFreePath / length,
            Velocities = plan.Velocities,
            VelocityCount = plan.VelocityCount,
        };
        if (!Percolates)
            return solution with { K = 0, KVoxel2 = 0 };
        MemoryCheck.Require(plan, Space);

        long started = Stopwatch.GetTimestamp();
        log.SettingUp.Start();
        var outcome = session.Value.Solve(
            plan with
            {
                StokesFits = MemoryCheck.Fits(plan with { NeedsStokes = true }, Space),
            },
            log
        );
        bool converged = outcome.Verdict == Verdict.Converged;
        double area = Math.Max(1.0, plan.Scheme.Span(Space.Frame.Size.Y)) * Math.Max(1, plan.Scheme.Span(Space.Frame.Size.Z));
        double? k = converged ? 2 / Math.Sqrt(Math.PI) * solution.Kn * outcome.Errors.Flux / area : null;
        return solution with
        {
            K = k,
            KVoxel2 = k * length * length,
            Sweeps = log.Sweeps,
            Residual = outcome.Errors.Residual,
            FluxImbalance = outcome.Errors.FluxImbalance,
            ErrorEstimate = outcome.Errors.ErrorEstimate,
            History = log.History,
            Cautions = converged ? [.. Diagnosis.Warnings(outcome, Sections)] : [],
            Fault = Diagnosis.Failure(outcome, log.Sweeps),
            Seconds = Stopwatch.GetElapsedTime(started).TotalSeconds,
            SweepSeconds = log.SweepSeconds,
            PreconditionerSeconds = log.Preconditioning.Elapsed.TotalSeconds,
            SetupSeconds = log.SettingUp.Elapsed.TotalSeconds,
            Updates = (double)Space.Counts.Voxels * plan.VelocityCount * log.Sweeps,
        };
    }
}

using System.Diagnostics;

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
    private readonly VelocityChoice velocities;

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
        velocities = new VelocityChoice(space.Frame.Dimensions, space.Counts.PoreLength, space.Sightlines);
        session = new Lazy<SolveSession>(() => new SolveSession(space, threads));
    }

    /// <summary>The share of the image's voxels that are pores joining its two ends.</summary>
    public double ConnectedPorosity => (double)Space.SpanningVoxels[Space.Frame.Axes.X] / Space.Frame.Sample.Size.Volume;

    /// <summary>Whether any gas can flow. If not, every solve gives exactly zero.</summary>
    public bool Percolates => Space.Percolates;

    internal PoreSpace Space { get; }

    /// <summary>The latest converged solution. It is valid until the next solve.</summary>
    internal FlowField? Field => session.IsValueCreated && session.Value.State is { } state ? new FlowField(state) : null;

    internal double[] Sections => session.Value.Sections;

    /// <summary>The length L behind Kn and k, in voxels: the image's along the flow, and one less in the paper's scheme.</summary>
    public int Length(Scheme scheme = Scheme.Diamond) => SchemeTraits.Of(scheme).Span(Space.Frame.Length);

    /// <summary>Solves the kinetic equation at one Knudsen number.</summary>
    /// <param name="kn">The mean free path over <see cref="Length"/>.</param>
    /// <param name="options">The numerical settings; the defaults if null.</param>
    /// <param name="progress">Called after each sweep.</param>
    /// <param name="cancellation">Checked after each sweep.</param>
    /// <exception cref="InputException">A setting is impossible, or the solve would not fit in memory.</exception>
    public KineticSolution Solve(
        double kn,
        SolverOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Solve(kn, options ?? new SolverOptions(), progress, null, cancellation);

    /// <summary>Frees the threads and the native memory.</summary>
    public void Dispose()
    {
        if (session.IsValueCreated)
            session.Value.Dispose();
    }

    internal SolvePlan Plan(double kn, SolverOptions options)
    {
        string? problem =
            options.Problems() is [var first, ..] ? first
            : !(kn > 0 && double.IsFinite(kn)) ? Invariant($"Kn = {kn} is not a Knudsen number. Give a finite value above zero.")
            : Percolates && Space.Counts.WallFaces == 0
                ? "The image has no solid, so nothing resists the flow. Check --pore, --threshold and --crop."
            : options.Scheme == Scheme.Upwind2 && Space.Frame.Length < 3
                ? "The upwind2 scheme needs at least 3 voxels along the flow. Use a longer image, or --scheme diamond."
            : null;
        if (problem is not null)
            throw new InputException(problem);
        double meanFreePath = kn * Length(options.Scheme);
        var grid = options.Velocities == Velocities.Auto ? velocities.Choose(meanFreePath) : options.Velocities;
        return new SolvePlan(Space.Frame, Space.Counts, Space.Sightlines, meanFreePath, grid, options);
    }

    internal KineticSolution Solve(
        double kn,
        SolverOptions options,
        Action<SolveProgress>? progress,
        Checkpoint? checkpoint,
        CancellationToken cancellation
    )
    {
        var plan = Plan(kn, options);
        var solution = new KineticSolution
        {
            Kn = kn,
            Velocities = plan.Velocities,
            VelocityCount = plan.VelocityCount,
        };
        if (!Percolates)
            return solution with { K = 0, KVoxel2 = 0 };
        MemoryCheck.Require(plan, Space);
        plan = plan with { StokesFits = MemoryCheck.Fits(plan with { NeedsStokes = true }, Space) };

        long started = Stopwatch.GetTimestamp();
        var log = new SolveLog(Space.World, options.SweepLimit, progress, checkpoint, cancellation);
        log.SettingUp.Start();
        (plan, var verdict, var errors) = session.Value.Solve(plan, log);
        double length = Length(options.Scheme),
            area =
                Math.Max(1.0, SchemeTraits.Of(options.Scheme).Span(Space.Frame.Size.Y))
                * Math.Max(1, SchemeTraits.Of(options.Scheme).Span(Space.Frame.Size.Z));
        double? k = verdict == Verdict.Converged ? 2 / Math.Sqrt(Math.PI) * kn * errors.Flux / area : null;
        return solution with
        {
            K = k,
            KVoxel2 = k * length * length,
            Sweeps = log.Sweeps,
            Residual = errors.Residual,
            FluxImbalance = errors.FluxImbalance,
            ErrorEstimate = errors.ErrorEstimate,
            History = log.History,
            Warnings = verdict == Verdict.Converged ? [.. WarningsFor(plan, errors)] : [],
            Seconds = Stopwatch.GetElapsedTime(started).TotalSeconds,
            SweepSeconds = log.SweepSeconds,
            PreconditionerSeconds = log.Preconditioning.Elapsed.TotalSeconds,
            SetupSeconds = log.SettingUp.Elapsed.TotalSeconds,
            Updates = (double)Space.Counts.Voxels * plan.VelocityCount * log.Sweeps,
        };
    }

    private IEnumerable<string> WarningsFor(SolvePlan plan, ErrorMeasures errors)
    {
        if (plan.Options.Velocities == Velocities.Auto && !velocities.CanPromise(plan.MeanFreePath))
            yield return Invariant(
                $"At a mean free path of {plan.MeanFreePath:g3} voxels, molecules fly so far along straight corridors that the velocity error may exceed 1 %. Measure it with --verify."
            );
        if (plan.Options.Solver == Solver.Source && errors.ErrorEstimate > plan.Options.Tolerance)
            yield return Invariant(
                $"The paper's stopping rule is met, but the iteration error in k is still about {errors.ErrorEstimate:0e0}. --solver krylov meets the tolerance."
            );
        if (plan.Options.Scheme == Scheme.Upwind2 && plan.MeanFreePath < 1)
            yield return "With a mean free path under one voxel, the numerical viscosity of upwind2 lowers k. Use --scheme diamond there.";
        double spread = (Sections.Max() - Sections.Min()) / errors.Flux;
        if (plan.Options.Scheme == Scheme.Upwind2 && spread > 0.05)
            yield return Invariant(
                $"The upwind2 scheme does not conserve mass: the flux differs by {100 * spread:0} % between sections here. --scheme diamond does conserve it."
            );
    }
}

using Porekin.Core.Continuum;
using Porekin.Core.Geometry;
using Porekin.Core.Kinetics;
using Porekin.Core.Krylov;
using Porekin.Core.Memory;
using Porekin.Core.Mesh;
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

    /// <summary>Reads the image and drops the pores that do not join its ends. Walls are the faces of the voxels; see <see cref="WithWalls"/>.</summary>
    /// <param name="image">The sample.</param>
    /// <param name="axis">The direction of the flow.</param>
    /// <param name="ends">What lies beyond inlet and outlet.</param>
    /// <param name="threads">How many threads to use; all cores by default.</param>
    public FlowDomain(PoreImage image, Axis axis = Axis.X, Ends ends = Ends.Mirror, int? threads = null)
        : this(
            new PoreSpace(image, new Frame(image.Shape, axis, ends, voxel: image.VoxelShape), World.Single),
            threads ?? Environment.ProcessorCount
        )
    { }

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

    /// <summary>The walls that are used: smooth or voxel.</summary>
    public Walls Walls => Space.Surface is null ? Walls.Voxel : Walls.Smooth;

    internal PoreSpace Space { get; }

    internal SolvePlanner Planner { get; }

    /// <summary>The latest converged solution. It is valid until the next solve.</summary>
    internal FlowField? Field =>
        session.IsValueCreated && session.Value.State is { } state
            ? new FlowField(state, session.Value.Flux, session.Value.DensityOffset)
            : null;

    internal PoreMesh Mesh => session.Value.Mesh;

    internal double[] Sections => session.Value.Sections;

    /// <summary>The area of the walls that the flow meets over the sample's volume, in 1/voxel. Every rank asks at once.</summary>
    internal double SpecificSurface => WallArea.PerVolume(Mesh);

    /// <summary>A domain with a choice of walls and sides. Smooth ones are placed by the image's greys, if it is a threshold of any.</summary>
    /// <param name="image">The sample, as it was scanned. One that has been refined is made of boxes.</param>
    /// <param name="walls">What the walls are taken to be.</param>
    /// <param name="axis">The direction of the flow.</param>
    /// <param name="ends">What lies beyond inlet and outlet.</param>
    /// <param name="threads">How many threads to use; all cores by default.</param>
    /// <param name="sides">What lies beyond the other faces.</param>
    public static FlowDomain WithWalls(
        PoreImage image,
        Walls walls,
        Axis axis = Axis.X,
        Ends ends = Ends.Mirror,
        int? threads = null,
        Sides sides = Sides.Mirror
    )
    {
        var surface =
            walls == Walls.Voxel ? null : new SurfaceSource(Staircase.Of(image, World.Single, sides), Greys: image.Greys);
        var space = new PoreSpace(image, new Frame(image.Shape, axis, ends, sides: sides, voxel: image.VoxelShape), World.Single)
        {
            Surface = walls == Walls.Auto && surface!.IsBoxes ? null : surface,
        };
        return new FlowDomain(space, threads ?? Environment.ProcessorCount);
    }

    /// <summary>The length L behind Kn and k, as a number of voxels: the image's along the flow, and one less in the paper's scheme.</summary>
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

    /// <summary>Solves for Stokes flow with no slip past smooth walls. Its k is the intrinsic permeability, and its sweeps are products with the matrix.</summary>
    /// <param name="options">Only the tolerance and the limit on sweeps matter; the defaults if null.</param>
    /// <param name="progress">Called after each step.</param>
    /// <param name="cancellation">Checked after each step.</param>
    /// <exception cref="InputException">The walls are not smooth, a setting is impossible, or the solve would not fit in memory.</exception>
    /// <exception cref="ObjectDisposedException">The domain has been disposed of.</exception>
    public KineticSolution SolveIntrinsic(
        SolverOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    ) => SolveStokes(options ?? new SolverOptions(), progress, null, cancellation);

    /// <summary>Solves for a tracer in a gas at rest. The solution has a <see cref="KineticSolution.Diffusivity"/>, and its k is D μ/p.</summary>
    /// <param name="kn">The tracer's own mean free path over <see cref="Length"/>: the gas's Knudsen number over the Schmidt number.</param>
    /// <param name="options">The numerical settings; the defaults if null.</param>
    /// <param name="progress">Called after each sweep.</param>
    /// <param name="cancellation">Checked after each sweep.</param>
    /// <exception cref="InputException">A setting is impossible, or the solve would not fit in memory.</exception>
    public KineticSolution SolveTracer(
        double kn,
        SolverOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Solve(kn, (options ?? new SolverOptions()) with { IsTracer = true }, progress, cancellation);

    /// <summary>Solves Fick's law in the pores. The solution has no k, and its diffusivity is the inverse of the formation factor.</summary>
    /// <param name="options">Its tolerance and its limit on sweeps apply; the defaults if null.</param>
    /// <param name="progress">Called after each step.</param>
    /// <param name="cancellation">Checked after each step.</param>
    /// <exception cref="InputException">The solve would not fit in memory.</exception>
    public KineticSolution SolveLaplace(
        SolverOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var own = options ?? new SolverOptions();
        return InTurn(() => RunLaplace(own, new SolveLog(Space.World, own.SweepLimit, progress, null, cancellation)));
    }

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

    internal KineticSolution Solve(
        SolvePlan plan,
        Action<SolveProgress>? progress,
        ICheckpoint? checkpoint,
        CancellationToken cancellation
    ) => InTurn(() => Run(plan, new SolveLog(Space.World, plan.Options.SweepLimit, progress, checkpoint, cancellation)));

    internal KineticSolution SolveStokes(
        SolverOptions options,
        Action<SolveProgress>? progress,
        ICheckpoint? checkpoint,
        CancellationToken cancellation
    ) => InTurn(() => RunStokes(options, new SolveLog(Space.World, options.SweepLimit, progress, checkpoint, cancellation)));

    private static KineticSolution Measured(KineticSolution solution, ErrorMeasures errors, SolveLog log) =>
        solution with
        {
            Sweeps = log.Sweeps,
            Residual = errors.Residual,
            FluxImbalance = errors.FluxImbalance,
            ErrorEstimate = errors.ErrorEstimate,
            History = log.History,
            Seconds = log.Seconds,
            SweepSeconds = log.SweepSeconds,
            PreconditionerSeconds = log.Preconditioning.Elapsed.TotalSeconds,
            SetupSeconds = log.SettingUp.Elapsed.TotalSeconds,
        };

    private KineticSolution WithK(KineticSolution solution, double? k, double length, ErrorMeasures errors)
    {
        var frame = Space.Frame;
        double? kVoxel2 = k * (length * frame.Unit) * (length * frame.Unit);
        var flow = new double[3];
        flow[frame.Axes.X] = kVoxel2 ?? 0;
        flow[frame.Axes.Y] = kVoxel2 * errors.Deflection.Y ?? 0;
        flow[frame.Axes.Z] = kVoxel2 * errors.Deflection.Z ?? 0;
        return solution with { K = k, KVoxel2 = kVoxel2, FlowVoxel2 = frame.IsCell && k is not null ? flow : null };
    }

    /// <summary>Solves share their memory, so those from several threads take turns.</summary>
    private KineticSolution InTurn(Func<KineticSolution> solve)
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            if (isSolving)
                throw new InvalidOperationException("A progress callback cannot start a solve on the same domain.");
            isSolving = true;
            try
            {
                return solve();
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
            return WithK(solution, 0, length, default) with { Diffusivity = plan.Options.IsTracer ? 0 : null };
        MemoryCheck.Require(plan, Space);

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
        return Measured(WithK(solution, k, length, outcome.Errors), outcome.Errors, log) with
        {
            Diffusivity = plan.Options.IsTracer ? Math.PI / 4 * k / solution.Kn * length * Space.Frame.Unit : null,
            Cautions = converged ? [.. Diagnosis.Warnings(outcome, Sections)] : [],
            Fault = Diagnosis.Failure(outcome.Verdict, outcome.Errors.Residual, log.Sweeps, plan.MeanFreePath * Space.Frame.Unit),
            Updates = Space.World.Sum(Mesh.Count) * plan.VelocityCount * log.Sweeps,
        };
    }

    private KineticSolution RunLaplace(SolverOptions options, SolveLog log)
    {
        if (!Percolates)
            return new KineticSolution { Diffusivity = 0 };
        MemoryCheck.Require(LaplaceSystem.Bytes(Space, Space.OwnCounts), null, Space);
        using var arena = new Arena();
        var system = new LaplaceSystem(session.Value.Graph, session.Value.Laplacian, options.Tolerance, log, arena);
        var verdict = system.Solve();
        return Measured(new KineticSolution(), system.Errors, log) with
        {
            Diffusivity =
                verdict == Verdict.Converged ? system.Errors.Flux * Length() / Space.Frame.Size.Y / Space.Frame.Size.Z : null,
            Fault = Diagnosis.Failure(verdict, system.Errors.Residual, log.Sweeps, meanFreePath: 0),
        };
    }

    private KineticSolution RunStokes(SolverOptions options, SolveLog log)
    {
        if (Walls == Walls.Voxel)
            throw new InputException(
                "The Stokes solve needs smooth walls. Make the domain with FlowDomain.WithWalls and Walls.Smooth."
            );
        Planner.Check(options);
        if (!Percolates)
            return WithK(new KineticSolution(), 0, Length(), default);
        MemoryCheck.Require(StokesSolver.Bytes(Space, Space.OwnCounts, options.Tolerance), null, Space);
        log.SettingUp.Start();
        var (verdict, errors) = new StokesSolver(Space, session.Value, options, log).Solve();
        var (size, length) = (Space.Frame.Size, (double)Length());
        double? k = verdict == Verdict.Converged ? errors.Flux / length / size.Y / size.Z : null;
        return Measured(WithK(new KineticSolution(), k, length, errors), errors, log) with
        {
            Fault = Diagnosis.Failure(verdict, errors.Residual, log.Sweeps, meanFreePath: 0),
        };
    }
}

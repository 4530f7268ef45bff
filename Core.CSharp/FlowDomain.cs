using Porekin.Core.Continuum;
using Porekin.Core.Kinetics;
using Porekin.Core.Physics;
using Porekin.Core.Solving;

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
    private readonly int threads;
    private readonly Lock gate = new();
    private bool isSolving,
        isDisposed;

    /// <summary>Reads the image and drops the pores that do not join its ends. Walls are the faces of the voxels; see <see cref="WithWalls"/>.</summary>
    /// <param name="image">The sample.</param>
    /// <param name="axis">The direction of the flow.</param>
    /// <param name="ends">What lies beyond inlet and outlet.</param>
    /// <param name="threads">How many threads to use; all cores by default.</param>
    public FlowDomain(PoreImage image, Axis axis = Axis.X, Ends ends = Ends.Mirror, int? threads = null)
        : this(SpaceOf(image, null, axis, ends, Sides.Mirror), threads ?? Environment.ProcessorCount) { }

    internal FlowDomain(PoreSpace space, int threads)
    {
        if (threads is < 1 or > MostThreads)
            throw new InputException(Invariant($"A run cannot use {threads} threads. Give a number from 1 to {MostThreads}."));
        (Space, this.threads) = (space, threads);
        session = new Lazy<SolveSession>(() => new SolveSession(space, threads));
    }

    /// <summary>The share of the image's voxels that are pores joining its two ends.</summary>
    public double ConnectedPorosity => (double)Space.SpanningVoxels[Space.Frame.Axes.X] / Space.Frame.Sample.Size.Volume;

    /// <summary>Whether any gas can flow. If not, every solve gives exactly zero.</summary>
    public bool Percolates => Space.Percolates;

    /// <summary>The walls that are used: smooth or voxel.</summary>
    public Walls Walls => WallTraits.Of(Space).Kind;

    internal PoreSpace Space { get; }

    /// <summary>The latest converged kinetic solution. It is valid until the next solve.</summary>
    internal KeptFlow? Flow => session.IsValueCreated ? session.Value.Flow : null;

    internal PoreMesh Mesh => session.Value.Mesh;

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
    ) => new(SpaceOf(image, SurfaceSource.Of(image, sides, walls), axis, ends, sides), threads ?? Environment.ProcessorCount);

    /// <summary>The length L behind Kn and k, as a number of voxels: the image's along the flow, and one less in the paper's scheme.</summary>
    public int Length(Scheme scheme = Scheme.Diamond) => SchemeTraits.Of(scheme).Span(Space.Frame.Length);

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
    ) =>
        Solve(
            Settle(new KineticPlan(Space, kn, options ?? new SolverOptions()), null, null, cancellation),
            progress,
            null,
            cancellation
        );

    /// <summary>Solves for Stokes flow with no slip past smooth walls. Its k is the intrinsic permeability, and its sweeps are products with the matrix.</summary>
    /// <param name="options">Only the tolerance, the stopping rule and the limit on sweeps matter; the defaults if null.</param>
    /// <param name="progress">Called after each step.</param>
    /// <param name="cancellation">Checked after each step.</param>
    /// <exception cref="InputException">The walls are not smooth, a setting is impossible, or the solve would not fit in memory.</exception>
    /// <exception cref="ObjectDisposedException">The domain has been disposed of.</exception>
    public KineticSolution SolveIntrinsic(
        SolverOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        WallTraits.Of(Space).ObjectionToStokes is { } objection
            ? throw new InputException(objection)
            : Solve(new StokesPlan(Space, options ?? new SolverOptions()), progress, null, cancellation);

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
    ) =>
        Solve(
            Settle(new TracerPlan(Space, kn, options ?? new SolverOptions()), null, null, cancellation),
            progress,
            null,
            cancellation
        );

    /// <summary>Solves Fick's law in the pores. The solution has no k, and its diffusivity is the inverse of the formation factor.</summary>
    /// <param name="options">Only the tolerance, the stopping rule and the limit on sweeps matter; the defaults if null.</param>
    /// <param name="progress">Called after each step.</param>
    /// <param name="cancellation">Checked after each step.</param>
    /// <exception cref="InputException">A setting is impossible, or the solve would not fit in memory.</exception>
    public KineticSolution SolveLaplace(
        SolverOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Solve(new LaplacePlan(Space, options ?? new SolverOptions()), progress, null, cancellation);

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

    /// <summary>Makes the choices that a plan must measure. A trial that would not fit in memory gives no k.</summary>
    internal SolvePlan Settle(SolvePlan plan, Action<SolveProgress>? progress, Allowance? memory, CancellationToken cancellation)
    {
        double seconds = 0;
        double? Try(SolvePlan trial)
        {
            memory ??= Allowance.Of(null, Space.World, threads);
            var found = memory.Fits(memory.Fit(trial)) ? Solve(trial, progress, null, cancellation, memory) : null;
            seconds += found?.Seconds ?? 0;
            return found?.K;
        }

        return Percolates ? plan.Settle(Try) with { SecondsSpent = seconds } : plan;
    }

    /// <summary>Solves share their memory, so those from several threads take turns.</summary>
    internal KineticSolution Solve(
        SolvePlan plan,
        Action<SolveProgress>? progress,
        ICheckpoint? checkpoint,
        CancellationToken cancellation,
        Allowance? memory = null
    )
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isDisposed, this);
            if (isSolving)
                throw new InvalidOperationException("A progress callback cannot start a solve on the same domain.");
            if (!Percolates)
                return plan.Answer(default(ErrorMeasures));
            memory ??= Allowance.Of(null, Space.World, threads);
            plan = memory.Require(plan);
            isSolving = true;
            try
            {
                var log = new SolveLog(Space.World, plan.Options.SweepLimit, progress, checkpoint, cancellation);
                log.SettingUp.Start();
                var found = new Driver(plan, session.Value, log, memory).Solve();
                return found with
                {
                    Seconds = found.Seconds + plan.SecondsSpent,
                    SetupSeconds = found.SetupSeconds + plan.SecondsSpent,
                };
            }
            finally
            {
                isSolving = false;
                if (isDisposed)
                    Free();
            }
        }
    }

    private static PoreSpace SpaceOf(PoreImage image, SurfaceSource? surface, Axis axis, Ends ends, Sides sides) =>
        new(image, new Frame(image.Shape, axis, ends, sides: sides, voxel: image.VoxelShape), World.Single)
        {
            Surface = surface,
        };

    private void Free()
    {
        if (session.IsValueCreated)
            session.Value.Dispose();
    }
}

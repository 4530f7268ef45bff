using System.Numerics;
using Porekin.Core.Geometry;
using Porekin.Core.Kinetics;
using Porekin.Core.Krylov;
using Porekin.Core.Memory;
using Porekin.Core.Physics;

namespace Porekin.Core.Continuum;

/// <summary>Creeping flow with no slip past a smooth surface, whose flux gives k∞.</summary>
internal sealed class StokesSolver(PoreSpace space, SolveSession session, SolverOptions options, SolveLog log)
{
    private const double BasisBytes = 1e9;

    /// <summary>The graph, the grid, both multigrids and their work space.</summary>
    private const double OperatorBytesPerCell = 270;

    /// <summary>The most that a rank with these counts will hold, in bytes.</summary>
    public static double Bytes(PoreSpace space, PoreCounts part, double tolerance)
    {
        int valueBytes = ValueBytes(space, tolerance);
        double vectors = 3.0 * KineticModel.MomentCount * valueBytes + Restart(space.Counts, valueBytes) * StepBytes(valueBytes);
        return SolvePlan.RuntimeBytes
            + space.Footprint.MeshBytes(part)
            + (OperatorBytesPerCell * (space.Frame.Spacing.IsCubes ? 1 : 2) + vectors) * space.Footprint.Cells(part);
    }

    /// <summary>Every rank calls this. A failure in single precision is tried again in double.</summary>
    public (Verdict Verdict, ErrorMeasures Errors) Solve()
    {
        using var arena = new Arena();
        log.SettingUp.Start();
        var grid = new StokesGrid(session.Graph, session.Surface!, arena);
        if (
            ValueBytes(space, options.Tolerance) == sizeof(float)
            && Solve<float>(grid) is { Verdict: not (Verdict.Stalled or Verdict.NotFinite) } outcome
        )
            return outcome;
        return Solve<double>(grid);
    }

    /// <summary>The friction on a velocity is a small difference of large ones in a wide pore.</summary>
    private static int ValueBytes(PoreSpace space, double tolerance) =>
        tolerance < 5e-6 || 1e-7 * Math.Pow(space.Counts.PoreLength / space.Frame.Spacing.Finest, 2) > 0.2 * Math.Sqrt(tolerance)
            ? sizeof(double)
            : sizeof(float);

    private static int Restart(PoreCounts counts, int valueBytes) =>
        (int)Math.Clamp(BasisBytes / StepBytes(valueBytes) / Math.Max(1, counts.Voxels), 8, 20);

    /// <summary>What GMRES remembers of a step for each cell. Floats are packed, and the pressure is one.</summary>
    private static double StepBytes(int valueBytes) =>
        KineticModel.MomentCount * (valueBytes == sizeof(float) ? sizeof(short) : valueBytes) + sizeof(short);

    private (Verdict Verdict, ErrorMeasures Errors) Solve<T>(StokesGrid grid)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var arena = new Arena();
        log.SettingUp.Start();
        var system = new StokesSystem<T>(grid, options.Tolerance, options.WantsOnlyK, log, arena);
        var preconditioner = new StokesPreconditioner<T>(system, grid, log.Preconditioning, arena);
        var x = system.Space.NewVector(arena);
        StateSection[] sections = [StateSection.OfCells, new(grid.Outlet, system.FirstOutlet, 1, [0])];
        StoredState Stored(NativeSpan<T> values) => new StoredState<T>(grid.Graph.Mesh, sections, values);
        if (log.Sweeps == 0)
            log.Checkpoint?.TryLoad(Stored(x));
        log.SettingUp.Stop();

        int restart = Restart(space.Counts, Unsafe.SizeOf<T>());
        var verdict = new Gmres<T>(
            system,
            preconditioner,
            new GmresLimits(Math.Min(10, restart), restart, log.SweepsLeft),
            (residual, current) => log.Record(residual, () => Stored(current())),
            arena
        ).Solve(x);
        if (verdict == Verdict.OutOfSteps)
            log.Checkpoint?.Save(Stored(x));
        return (verdict, system.Errors);
    }
}

using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Physics;
using Porekin.Core.Solving;

namespace Porekin.Core.Continuum;

/// <summary>Creeping flow with no slip, whose flux gives k∞.</summary>
internal sealed record StokesPlan : SolvePlan
{
    private const double BasisBytes = 0.5e9;

    /// <summary>For a cell: its shares, its unknowns and a pressure.</summary>
    private const double GridBytes = 11;

    /// <summary>A porous matrix has its apparent permeability at the mean free path <paramref name="matrixPath"/>.</summary>
    public StokesPlan(PoreSpace space, SolverOptions options, double matrixPath = 0)
        : base(space, options)
    {
        RequireFlow(Walls.ObjectionTo(options.Scheme));
        Matrix = MatrixPlan.Of(space, Math.Pow(space.Counts.PoreLength, 2) / 48, (law, axis, unit) =>
            law.Permeability(axis, matrixPath * unit, options.Accommodation) / (unit * unit)
        );
    }

    public override bool ReadsSurface => true;

    /// <summary>Rock gains nothing from a long basis, but wide pores do.</summary>
    protected override GmresLimits FullLimits
    {
        get
        {
            var limits = GmresLimits.Within(BasisBytes, StepBytes(Space.Counts), best: 20, least: GmresLimits.Shortest).AtMost(20);
            return limits with { First = Math.Min(10, limits.Planned), Longest = 20 };
        }
    }

    /// <summary>The friction on a velocity is a small difference of large ones in a wide pore.</summary>
    protected override bool SuitsSingle =>
        1e-7 * Math.Pow(Space.Counts.PoreLength / Frame.Spacing.Finest, 2) <= 0.2 * Math.Sqrt(Options.Tolerance);

    public override SolveOutcome Attempt(Driver driver, Arena arena) =>
        ValueBytes == sizeof(float) ? Attempt<float>(driver, arena) : Attempt<double>(driver, arena);

    public override KineticSolution Answer(ErrorMeasures? errors) =>
        WithK(errors?.Flux / Frame.Length / Frame.Size.Y / Frame.Size.Z, Frame.Length, errors);

    /// <summary>A residual and a pressure.</summary>
    public override double StepBytes(PoreCounts part) => StepOf(part, Length(part), Walls.Cells(part));

    /// <summary>In double precision the forces need room of their own.</summary>
    protected override double WorkBytes(PoreCounts part) =>
        (GridBytes + ModelBytes.Pressure(Frame) + ModelBytes.Viscous(Frame)) * Walls.Cells(part)
        + (2 * ValueBytes + (ValueBytes == sizeof(double) ? sizeof(float) : 0)) * Length(part)
        + Basis.OfResidual(Length(part), ValueBytes);

    private double Length(PoreCounts part) => KineticModel.MomentCount * Walls.Cells(part);

    private SolveOutcome Attempt<T>(Driver driver, Arena arena)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        driver.Session.DropLaplacian();
        StokesGrid Lay(Arena room) => driver.Session.WithSurface(surface => new StokesGrid(driver.Session.Graph, surface, room));

        // A matrix is solved for at several mean free paths in a row, and each would fit the surface again.
        var grid = Matrix is null ? Lay(arena) : driver.Session.InSeries(Lay);
        var system = new StokesSystem<T>(this, grid, driver.Log, arena);
        return Iterate(driver, new CellSide<T>(system, grid.Graph.Mesh, KineticModel.MomentCount, sign: -1), arena, solver =>
            new StokesPreconditioner<T>(system, grid, solver, driver.Log.Preconditioning, arena)
        );
    }
}

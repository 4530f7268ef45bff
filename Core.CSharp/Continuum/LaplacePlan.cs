using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Solving;

namespace Porekin.Core.Continuum;

/// <summary>Fick's law in the pores, whose flux is the inverse of the formation factor.</summary>
internal sealed record LaplacePlan : SolvePlan
{
    /// <summary>In a porous matrix the tracer also meets the walls, as it does at the mean free path <paramref name="matrixPath"/>.</summary>
    public LaplacePlan(PoreSpace space, SolverOptions options, double matrixPath = 0)
        : base(space, options)
    {
        double OverBulk(IMatrixLaw law, int axis, double unit) =>
            matrixPath > 0
                ? law.Diffusivity(axis, matrixPath * unit, options.Accommodation) / (matrixPath * unit / 2)
                : 1 / law.FormationFactor(axis);
        Matrix = MatrixPlan.Of(space, 1, OverBulk, gasResistivity: 1);
    }

    protected override GmresLimits FullLimits => new(8, 8, 8);

    protected override bool SuitsSingle => false;

    public override SolveOutcome Attempt(Driver driver, Arena arena)
    {
        var system = new LaplaceSystem(this, driver.Session.Graph, driver.Log);
        var side = new CellSide<double>(system, driver.Session.Mesh, stride: 1, sign: 1);
        return Iterate(driver, side, arena, solver => new LaplacePreconditioner(solver, arena));
    }

    public override KineticSolution Answer(ErrorMeasures? errors) =>
        new() { Diffusivity = errors?.Flux * Frame.Length / Frame.Size.Y / Frame.Size.Z };

    /// <summary>A residual and its correction.</summary>
    public override double StepBytes(PoreCounts part) => StepOf(part, Walls.Cells(part), Walls.Cells(part));

    /// <summary>The multigrid has a source and a response of its own.</summary>
    protected override double WorkBytes(PoreCounts part) =>
        (ModelBytes.Pressure(Frame) + 2 * sizeof(float) + 2 * sizeof(double)) * Walls.Cells(part)
        + Basis.OfResidual(Walls.Cells(part), sizeof(double));
}

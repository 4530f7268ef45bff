using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Solving;

namespace Porekin.Core.Continuum;

/// <summary>Fick's law in the pores, whose flux is the inverse of the formation factor.</summary>
internal sealed record LaplacePlan : SolvePlan
{
    public LaplacePlan(PoreSpace space, SolverOptions options)
        : base(space, options) { }

    protected override GmresLimits FullLimits => new(8, 8, 8);

    protected override bool SuitsSingle => false;

    public override SolveOutcome Attempt(Driver driver, Arena arena)
    {
        var system = new LaplaceSystem(this, driver.Session.Graph, driver.Log);
        return Iterate(driver, system, arena, solver => new LaplacePreconditioner(solver, arena));
    }

    public override KineticSolution Answer(ErrorMeasures? errors) =>
        new() { Diffusivity = errors?.Flux * Frame.Length / Frame.Size.Y / Frame.Size.Z };

    /// <summary>A residual and its correction.</summary>
    public override double StepBytes(PoreCounts part) => Residual(part) + Basis.OfCorrection(Walls.Cells(part));

    /// <summary>The multigrid has a source and a response of its own.</summary>
    protected override double WorkBytes(PoreCounts part) =>
        (ModelBytes.Pressure(Frame) + 2 * sizeof(float) + 2 * sizeof(double)) * Walls.Cells(part) + Residual(part);

    private double Residual(PoreCounts part) => Basis.OfResidual(Walls.Cells(part), sizeof(double));
}

using Porekin.Core.Krylov;
using Porekin.Core.Solving;

namespace Porekin.Core.Continuum;

/// <summary>Fick's law in the pores, whose flux is the inverse of the formation factor.</summary>
internal sealed record LaplacePlan : SolvePlan
{
    /// <summary>The multigrid and its two fields, for a cell. It was measured on rock, and doubles for other voxels than cubes.</summary>
    private const double OperatorBytes = 45;

    public LaplacePlan(PoreSpace space, SolverOptions options)
        : base(space, options) { }

    public override GmresLimits Limits => new(8, 8, 8);

    protected override bool SuitsSingle => false;

    public override SolveOutcome Attempt(Driver driver, Arena arena)
    {
        var system = new LaplaceSystem(this, driver.Session.Graph, driver.Session.Laplacian, driver.Log, arena);
        return driver.Iterate(system, system, arena);
    }

    public override KineticSolution Answer(ErrorMeasures? errors) =>
        new() { Diffusivity = errors?.Flux * Frame.Length / Frame.Size.Y / Frame.Size.Z };

    /// <summary>A residual and its correction.</summary>
    public override double StepBytes(PoreCounts part) => 2 * sizeof(double) * Walls.Cells(part);

    /// <summary>The three vectors of GMRES, and the drive.</summary>
    protected override double WorkBytes(PoreCounts part) =>
        (OperatorBytes * (Frame.Spacing.IsCubes ? 1 : 2) + 4 * sizeof(double)) * Walls.Cells(part);
}

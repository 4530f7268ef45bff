using Porekin.Core.Krylov;
using Porekin.Core.Physics;
using Porekin.Core.Solving;

namespace Porekin.Core.Continuum;

/// <summary>Creeping flow with no slip, whose flux gives k∞.</summary>
internal sealed record StokesPlan : SolvePlan
{
    private const double BasisBytes = 1e9;

    /// <summary>The grid, both multigrids and their fields, for a cell. It was measured on rock, and doubles for other voxels than cubes.</summary>
    private const double OperatorBytes = 220;

    public StokesPlan(PoreSpace space, SolverOptions options)
        : base(space, options) => RequireFlow(Walls.ObjectionTo(options.Scheme));

    public override GmresLimits Limits
    {
        get
        {
            int longest = (int)Math.Clamp(BasisBytes / StepBytes(Space.Counts), 8, 20);
            return new GmresLimits(Math.Min(10, longest), longest, longest);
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
    public override double StepBytes(PoreCounts part) =>
        Basis.KeptBytes(VectorBytes(part), ValueBytes) + Basis.KeptBytes(sizeof(float) * Walls.Cells(part), sizeof(float));

    protected override double WorkBytes(PoreCounts part) =>
        OperatorBytes * (Frame.Spacing.IsCubes ? 1 : 2) * Walls.Cells(part) + 3 * VectorBytes(part);

    private double VectorBytes(PoreCounts part) => KineticModel.MomentCount * ValueBytes * Walls.Cells(part);

    private SolveOutcome Attempt<T>(Driver driver, Arena arena)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        driver.Session.DropLaplacian();
        var grid = new StokesGrid(driver.Session.Graph, driver.Session.Mesh.Surface, arena);
        var system = new StokesSystem<T>(this, grid, driver.Log, arena);
        return driver.Iterate(system, new StokesPreconditioner<T>(system, grid, driver.Log.Preconditioning, arena), arena);
    }
}

using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>The bytes that a kinetic solve takes on a rank with some counts, and the Krylov basis that this leaves room for.</summary>
internal readonly struct KineticSizes(KineticPlan plan)
{
    private const double BasisBytes = 0.4e9,
        ViscousBasisBytes = 1.15e9;

    /// <summary>The basis that the Stokes preconditioner needs on rock.</summary>
    private const int StokesBasis = 12;

    /// <summary>That preconditioner's fields, for a cell: two of forces, three of pressures, and its walls.</summary>
    private const double StokesFieldBytes = 45;

    /// <summary>Diffusion leaves the viscous flow for the basis to find, so it needs a longer one where there is any.</summary>
    public GmresLimits Limits =>
        plan.Options.Solver == Solver.Source
            ? default
            : GmresLimits.Within(
                BasisBudget,
                Step(plan.Space.Counts),
                best: plan.UsesStokes ? StokesBasis : plan.Walls.DiffusionBasis,
                least: IsViscous ? 5 : GmresLimits.Shortest
            );

    /// <summary>Many ranks have the memory, and with a short basis their lagged faces would cost a third more sweeps.</summary>
    private double BasisBudget =>
        plan.Blocks.AreMany ? double.PositiveInfinity
        : IsViscous ? ViscousBasisBytes
        : BasisBytes;

    private bool IsViscous => plan.PoreRarefaction > 2;

    private bool WallsDrift => plan.Walls.Drifts && !plan.Problem.Walls.IsDiffuse;

    public double Vector(PoreCounts part) => plan.ValueBytes * Length(part);

    /// <summary>A residual and a low-order solution.</summary>
    public double Step(PoreCounts part) =>
        plan.StepOf(part, Length(part), (plan.UsesStokes ? KineticModel.MomentCount : 1) * plan.Walls.Cells(part));

    public double Work(PoreCounts part)
    {
        double emissions = (WallsDrift ? WallEmission<float>.DriftingLength : 1) * part.WallFaces,
            sweep =
                plan.ValueBytes
                * (emissions + Math.Max(Inflows(part, plan.Reflections.Reflecting(part)), plan.Walls.Cells(part)));
        if (plan.Options.Solver == Solver.Source)
            return sweep + 2 * Vector(part);
        double pressure = ModelBytes.Pressure(plan.Frame),
            model = plan.UsesStokes ? 2 * pressure + ModelBytes.Viscous(plan.Frame) + StokesFieldBytes : pressure;
        double lastResidual = plan.UsesStokes ? Basis.OfResidual(Length(part), plan.ValueBytes) : 0;
        return sweep + 2 * Vector(part) + lastResidual + model * plan.Walls.Cells(part);
    }

    /// <summary>
    /// A pass under way holds a parcel for each line of about one section across each axis. Between ranks nothing is held
    /// for longer than a sweep, so what a rank is sent in one bounds it.
    /// </summary>
    public double Parcels(PoreCounts part, int threads)
    {
        var (frame, blocks) = (plan.Frame, plan.Blocks);
        var tiling = Tiling.For(frame, blocks, threads);
        int passes = plan.Chunks.Count << frame.Dimensions;
        double lines = 0;
        for (int axis = 0; axis < frame.Dimensions; axis++)
        {
            int neighbours = Math.Min(2, blocks.Counts[axis] - 1) + (frame.IsPeriodic(axis) && blocks.Counts[axis] > 1 ? 1 : 0);
            double section = plan.Walls.Cells(part) * blocks.Counts[axis] / frame.Size[axis];
            lines += section * ((tiling.Unfolds ? passes / 2.0 : Schedule.PassesInTurn) + neighbours * passes / 2.0);
        }

        double tiles = (double)frame.Size.Volume / blocks.Ranks / tiling.Size.Volume;
        return ParcelPool.Slack * lines * plan.LineBytes + Mailboxes.JobBytes * tiles * passes;
    }

    /// <summary>The values in a state.</summary>
    private double Length(PoreCounts part) =>
        KineticModel.MomentCount * plan.Walls.Cells(part)
        + (WallsDrift ? KineticModel.MomentCount : 1) * part.WallFaces
        + Inflows(part, plan.Reflections.Lagged(part));

    /// <summary>The voxels that hold gas, for each pore voxel.</summary>
    private double Opened(PoreCounts part) => plan.Walls.Cells(part) / Math.Max(1, part.Voxels);

    /// <summary>The values on some outer faces, and on one of each pair of opposite walls that mirror molecules.</summary>
    public double Inflows(PoreCounts part, long outerFaces) =>
        plan.FaceValues * (Opened(part) * outerFaces + (plan.WallsMirror ? part.WallFaces / 2.0 : 0));
}

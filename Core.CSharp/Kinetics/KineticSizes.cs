using Porekin.Core.Krylov;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>The bytes that a kinetic solve takes on a rank with some counts, and the Krylov basis that this leaves room for.</summary>
internal readonly struct KineticSizes(KineticPlan plan)
{
    /// <summary>A basis that outgrows its plan stops at this. With one speed a longer one costs more than the sweeps that it saves.</summary>
    private const double BasisBytes = 0.8e9,
        OneSpeedBasisBytes = 0.3e9;

    /// <summary>The basis that the Stokes preconditioner needs on rock.</summary>
    private const int StokesBasis = 12;

    /// <summary>Each preconditioner's multigrids and fields, for a cell. They were measured on rock, and double for other voxels than cubes.</summary>
    private const double DiffusionBytes = 70,
        StokesBytes = 250;

    public GmresLimits Basis =>
        plan.Options.Solver == Solver.Source
            ? default
            : GmresLimits.Within(
                plan.Velocities.HasOneSpeed ? OneSpeedBasisBytes : BasisBytes,
                Step(plan.Space.Counts),
                best: plan.UsesStokes ? StokesBasis : plan.Walls.DiffusionBasis,
                least: plan.UsesStokes ? 8 : plan.Walls.DiffusionBasis / 3 + 1
            );

    private bool WallsDrift => plan.Walls.Drifts && !plan.Problem.Walls.IsDiffuse;

    /// <summary>Every velocity of half the octants.</summary>
    private double FaceBytes => plan.ValueBytes * plan.Chunks.PerOctant << (plan.Frame.Dimensions - 1);

    /// <summary>A state. A pair of periodic faces stores an inflow at both.</summary>
    public double Vector(PoreCounts part)
    {
        double cells = KineticModel.MomentCount * plan.Walls.Cells(part),
            walls = (WallsDrift ? KineticModel.MomentCount : 1) * plan.Walls.WallCount(part),
            periodicEnds = plan.Frame.IsPeriodic(Frame.FlowAxis) ? part.EndFaces : 0,
            periodicSides = plan.Frame.Sides == Sides.Periodic ? part.OuterFaces - part.EndFaces : 0;
        return plan.ValueBytes * (cells + walls) + FaceBytes * (Reflecting(part) + Opened(part) * (periodicEnds + periodicSides));
    }

    /// <summary>A residual and a low-order solution.</summary>
    public double Step(PoreCounts part) =>
        Krylov.Basis.KeptBytes(Vector(part), plan.ValueBytes) + Krylov.Basis.KeptBytes(LowOrderSolution(part), sizeof(float));

    public double Work(PoreCounts part)
    {
        double emissions = plan.ValueBytes * (WallsDrift ? WallEmission<float>.DriftingLength : 1) * plan.Walls.WallCount(part),
            sweep = emissions + Math.Max(FaceBytes * Reflecting(part), plan.ValueBytes * plan.Walls.Cells(part));
        if (plan.Options.Solver == Solver.Source)
            return sweep + 2 * Vector(part);
        double model = (plan.UsesStokes ? StokesBytes : DiffusionBytes) * (plan.Frame.Spacing.IsCubes ? 1 : 2);
        return sweep + 3 * Vector(part) + model * plan.Walls.Cells(part) + LowOrderSolution(part);
    }

    /// <summary>The voxels that hold gas, for each pore voxel.</summary>
    private double Opened(PoreCounts part) => plan.Walls.Cells(part) / Math.Max(1, part.Voxels);

    /// <summary>One of each pair of opposite faces that send molecules back at their own velocities.</summary>
    private double Reflecting(PoreCounts part) =>
        Opened(part) * part.OuterFaces + (plan.Problem.Walls.IsDiffuse || plan.Walls.Drifts ? 0 : part.WallFaces / 2.0);

    private double LowOrderSolution(PoreCounts part) =>
        sizeof(float) * (plan.UsesStokes ? KineticModel.MomentCount : 1) * plan.Walls.Cells(part);
}

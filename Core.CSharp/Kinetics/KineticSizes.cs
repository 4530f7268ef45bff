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
                IsViscous ? ViscousBasisBytes : BasisBytes,
                Step(plan.Space.Counts),
                best: plan.UsesStokes ? StokesBasis : plan.Walls.DiffusionBasis,
                least: IsViscous ? 5 : GmresLimits.Shortest
            );

    private bool IsViscous => plan.PoreRarefaction > 2;

    private bool WallsDrift => plan.Walls.Drifts && !plan.Problem.Walls.IsDiffuse;

    /// <summary>Every velocity of half the octants.</summary>
    private double FaceValues => plan.Chunks.PerOctant << (plan.Frame.Dimensions - 1);

    public double Vector(PoreCounts part) => plan.ValueBytes * Length(part);

    /// <summary>A residual and a low-order solution.</summary>
    public double Step(PoreCounts part) =>
        Basis.OfResidual(Length(part), plan.ValueBytes)
        + Basis.OfCorrection((plan.UsesStokes ? KineticModel.MomentCount : 1) * plan.Walls.Cells(part));

    public double Work(PoreCounts part)
    {
        double emissions = (WallsDrift ? WallEmission<float>.DriftingLength : 1) * part.WallFaces,
            sweep = plan.ValueBytes * (emissions + Math.Max(FaceValues * Reflecting(part), plan.Walls.Cells(part)));
        if (plan.Options.Solver == Solver.Source)
            return sweep + 2 * Vector(part);
        double pressure = ModelBytes.Pressure(plan.Frame),
            model = plan.UsesStokes ? 2 * pressure + ModelBytes.Viscous(plan.Frame) + StokesFieldBytes : pressure;
        double lastResidual = plan.UsesStokes ? Basis.OfResidual(Length(part), plan.ValueBytes) : 0;
        return sweep + 2 * Vector(part) + lastResidual + model * plan.Walls.Cells(part);
    }

    /// <summary>The values in a state. A pair of periodic faces stores an inflow at both.</summary>
    private double Length(PoreCounts part)
    {
        double cells = KineticModel.MomentCount * plan.Walls.Cells(part),
            walls = (WallsDrift ? KineticModel.MomentCount : 1) * part.WallFaces,
            periodicEnds = plan.Frame.IsPeriodic(Frame.FlowAxis) ? part.EndFaces : 0,
            periodicSides = plan.Frame.Sides == Sides.Periodic ? part.OuterFaces - part.EndFaces : 0;
        return cells + walls + FaceValues * (Reflecting(part) + Opened(part) * (periodicEnds + periodicSides));
    }

    /// <summary>The voxels that hold gas, for each pore voxel.</summary>
    private double Opened(PoreCounts part) => plan.Walls.Cells(part) / Math.Max(1, part.Voxels);

    /// <summary>One of each pair of opposite faces that send molecules back at their own velocities.</summary>
    private double Reflecting(PoreCounts part) =>
        Opened(part) * part.OuterFaces + (plan.Problem.Walls.IsDiffuse || plan.Walls.Drifts ? 0 : part.WallFaces / 2.0);
}

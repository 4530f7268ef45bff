using Porekin.Core.Geometry;
using Porekin.Core.Krylov;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>The choices made for one solve, and the memory that they will take. Every rank makes the same ones.</summary>
internal sealed record SolvePlan(
    Frame Frame,
    PoreCounts Counts,
    Sightlines Sightlines,
    double MeanFreePath,
    Velocities Velocities,
    SolverOptions Options
)
{
    public const double RuntimeBytes = 150e6;

    /// <summary>The Krylov basis gets this much, as far as the limits on its length allow.</summary>
    private const double BasisBytes = 0.8e9;

    /// <summary>With one speed, a longer basis than this gives would cost more than the sweeps that it saves.</summary>
    private const double OneSpeedBasisBytes = 0.3e9;

    /// <summary>The pore length times ν above which the Stokes preconditioner repays its cost.</summary>
    private const double ViscousPores = 5;

    private const double CachedBytes = 30e6;

    private const double DiffusionBytesPerVoxel = 70,
        StokesBytesPerVoxel = 280;

    /// <summary>Set once single precision has proved too coarse.</summary>
    public bool NeedsDouble { get; init; }

    /// <summary>Set once diffusion has proved too weak a preconditioner.</summary>
    public bool NeedsStokes { get; init; }

    public bool StokesFits { get; init; }

    public Footprint Footprint { get; init; }

    /// <summary>Set where the automatic grid has fewer angles than the flights call for.</summary>
    public bool LacksAngles { get; init; }

    public Problem Problem { get; init; } = Problem.GasFlow(Frame, MeanFreePath, Options);

    public SchemeTraits Scheme => SchemeTraits.Of(Options.Scheme);

    /// <summary>The mean free path over a voxel's longest edge.</summary>
    public double PathInCells => MeanFreePath / Frame.Spacing.Coarsest;

    public double CollisionFrequency => Problem.Model.CollisionFrequency;

    /// <summary>Self-diffusion, limited by collisions with molecules and with walls.</summary>
    public double Diffusivity => 1 / (2 * CollisionFrequency + 4 / Counts.PoreLength);

    /// <summary>Diffusion plus Poiseuille flow: roughly the flow that a unit gradient drives.</summary>
    public double Conductance => Diffusivity + Fluidity * Counts.PoreLength * Counts.PoreLength / 48;

    public bool UsesStokes => Options.Solver == Solver.Krylov && (NeedsStokes || Fluidity * Counts.PoreLength > ViscousPores);

    /// <summary>Fine pores set the mean pore length, and can hide a few wide ones. Then diffusion gets only so many sweeps.</summary>
    public int Patience =>
        !UsesStokes && StokesFits && Fluidity * Math.Max(Sightlines.MeanRun, Sightlines.CorridorWidth) > ViscousPores
            ? 40
            : int.MaxValue;

    /// <summary>Single precision serves unless the tolerance is tight or the pores are very wide.</summary>
    public int ValueBytes =>
        NeedsDouble
        || Options.Solver == Solver.Source
        || Options.Tolerance < Math.Max(5e-6, 5 * Rounding(Conductance, CollisionFrequency, 4))
            ? 8
            : 4;

    public VelocityChunks Chunks => VelocityChunks.For(Velocities.PerOctant(Frame.Dimensions), ValueBytes, Options.VectorBits);

    public int VelocityCount => Velocities.PerOctant(Frame.Dimensions) << Frame.Dimensions;

    /// <summary>The longest that the Krylov basis may grow.</summary>
    public int Restart =>
        (int)Math.Clamp((Velocities.HasOneSpeed ? OneSpeedBasisBytes : BasisBytes) / BytesPerStep, UsesStokes ? 8 : 4, 80);

    /// <summary>
    /// Diffusion in rock converges as well with a short basis, which costs less to keep orthogonal, and in the largest samples
    /// with two vectors. Cut cells repay a longer one.
    /// </summary>
    public int FirstRestart =>
        UsesStokes ? Restart
        : Restart == 4 && !Footprint.IsSmooth ? 2
        : (int)Math.Min(Restart, Math.Max(Footprint.IsSmooth ? 12 : 5, CachedBytes / BytesPerStep));

    /// <summary>The plan to carry on with after a verdict, or null if that was final.</summary>
    public SolvePlan? Escalate(Verdict verdict) =>
        verdict switch
        {
            Verdict.Stalled or Verdict.NotFinite when ValueBytes == sizeof(float) => this with { NeedsDouble = true },
            Verdict.Slow => this with { NeedsStokes = true },
            _ => null,
        };

    /// <summary>A rounded coefficient acts as a small friction, which tells where the flow per unit gradient is large.</summary>
    public static double Rounding(double conductance, double collisionFrequency, int valueBytes) =>
        (valueBytes == 4 ? 1e-7 : 2e-16) * conductance * (2 * collisionFrequency + 3);

    /// <summary>What a rank with these counts still holds once the solve is over, in bytes.</summary>
    public double RetainedBytes(PoreCounts part) =>
        Footprint.MeshBytes(part) + MultigridBytes(DiffusionBytesPerVoxel, part) + VectorBytes(part);

    /// <summary>The most that a rank with these counts will hold, in bytes.</summary>
    public double Bytes(PoreCounts part) => Math.Max(RuntimeBytes + Footprint.FitBytes(part), SolveBytes(part));

    /// <summary>ν, which is half the inverse of the viscosity. A tracer has no viscous flow.</summary>
    private double Fluidity => Problem.Model.ConservesMomentum ? CollisionFrequency : 0;

    private double SolveBytes(PoreCounts part)
    {
        double mesh = Footprint.MeshBytes(part) + WallTableBytes(part),
            reflections = FaceBytes * (part.OuterFaces + SpecularFaces(part));
        if (Options.Solver == Solver.Source)
            return RuntimeBytes + mesh + reflections + 2 * VectorBytes(part);
        double multigrid = MultigridBytes(UsesStokes ? StokesBytesPerVoxel : DiffusionBytesPerVoxel, part);
        return RuntimeBytes
            + mesh
            + reflections
            + multigrid
            + 3 * VectorBytes(part)
            + LowOrderBytes(part)
            + Restart * StepBytes(part);
    }

    /// <summary>Cut cells add an aperture to every link, and other voxels than cubes a weight in each matrix too.</summary>
    private double MultigridBytes(double perVoxel, PoreCounts part) =>
        (Frame.Spacing.IsCubes ? perVoxel + (Footprint.IsSmooth ? 30 : 0) : 2 * perVoxel + 60) * Footprint.Cells(part);

    private bool WallsDrift => Footprint.IsSmooth && !Problem.Walls.IsDiffuse;

    private double WallTableBytes(PoreCounts part) =>
        Footprint.IsSmooth ? ValueBytes * (WallsDrift ? WallEmission<float>.DriftingLength : 1) * Footprint.Walls(part) : 0;

    private double BytesPerStep => StepBytes(Counts);

    /// <summary>What GMRES remembers of a step. Floats are packed.</summary>
    private double StepBytes(PoreCounts part) =>
        VectorBytes(part) / (ValueBytes == sizeof(float) ? 2 : 1) + LowOrderBytes(part) / 2;

    private double FaceBytes => ValueBytes * Chunks.PerOctant << (Frame.Dimensions - 1);

    private double SpecularFaces(PoreCounts part) => Problem.Walls.IsDiffuse || Footprint.IsSmooth ? 0 : part.WallFaces / 2.0;

    private double VectorBytes(PoreCounts part) =>
        ValueBytes
            * (
                KineticModel.MomentCount * Footprint.Cells(part)
                + (WallsDrift ? KineticModel.MomentCount : 1) * Footprint.Walls(part)
            )
        + FaceBytes * (part.OuterFaces + PeriodicFaces(part) + SpecularFaces(part));

    /// <summary>These store an inflow at both of a pair.</summary>
    private double PeriodicFaces(PoreCounts part) =>
        (Frame.IsPeriodic(Frame.FlowAxis) ? part.EndFaces : 0)
        + (Frame.Sides == Sides.Periodic ? part.OuterFaces - part.EndFaces : 0);

    private double LowOrderBytes(PoreCounts part) => (UsesStokes ? 16.0 : 4.0) * Footprint.Cells(part);
}

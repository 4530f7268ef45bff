using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Physics;
using Porekin.Core.Quadrature;
using Porekin.Core.Solving;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>A gas at one Knudsen number: its velocities, its precision and its preconditioner.</summary>
internal record KineticPlan : SolvePlan
{
    /// <summary>The <see cref="PoreRarefaction"/> up to which diffusion still converges, where memory is too short for more.</summary>
    private const double MostForDiffusion = 40;

    /// <summary>A pore whose width times ν is above this may be too wide for diffusion.</summary>
    private const double WideForDiffusion = 5;

    /// <summary>The sweeps that diffusion then gets.</summary>
    private const int DiffusionPatience = 40;

    /// <summary>With more cells, the Stokes preconditioner adds over a gigabyte.</summary>
    private const double LargeCells = 8e6;

    /// <summary>A flux that differs by more between sections is warned of.</summary>
    private const double LargestSpread = 0.05;

    private readonly double kn;

    public KineticPlan(PoreSpace space, double kn, SolverOptions options)
        : this(space, kn, options, KineticModel.Bgk) { }

    protected KineticPlan(PoreSpace space, double kn, SolverOptions options, Func<double, KineticModel> modelAt)
        : base(space, options)
    {
        RequireFlow(Walls.ObjectionTo(options.Scheme) ?? Scheme.ObjectionTo(Frame) ?? ObjectionToMatrix);
        if (!(kn > 0 && double.IsFinite(kn)))
            throw new InputException(new Advice($"Kn = {kn} is not a Knudsen number. Give a finite value above zero."));
        this.kn = kn;
        Problem = Problem.Of(Frame, modelAt(MeanFreePath), options);
        Velocities = ChooseVelocities();
        Matrix = MatrixAt(MeanFreePath, 1);
    }

    public Problem Problem { get; }

    /// <summary>Whether wall faces send a part of the molecules back at their own velocities.</summary>
    public bool WallsMirror => !Problem.Walls.IsDiffuse && !Walls.Drifts;

    public Reflections Reflections => Reflections.Of(Frame, Blocks, WallsMirror);

    /// <summary>An automatic grid is only foreseen until the plan is settled.</summary>
    public Velocities Velocities { get; private init; }

    public SchemeTraits Scheme => SchemeTraits.Of(Options.Scheme);

    public double MeanFreePath => kn * Scheme.Span(Frame.Length);

    /// <summary>The mean free path over a voxel's longest edge.</summary>
    public double PathInCells => MeanFreePath / Frame.Spacing.Coarsest;

    /// <summary>Self-diffusion, limited by collisions with molecules and with walls.</summary>
    public double Diffusivity => 1 / (2 * Problem.Model.CollisionFrequency + 4 / PoreLength);

    /// <summary>Diffusion plus Poiseuille flow: roughly the flow that a unit gradient drives.</summary>
    public double Conductance => Diffusivity + Fluidity * PoreLength * PoreLength / 48;

    /// <summary>The same where a matrix bars the way.</summary>
    public double DrivenFlow => Matrix is { HasOpenPath: false } ? Matrix.Best : Conductance;

    /// <summary>The rarefaction parameter δ of a pore, its length times ν. The higher it is, the more of the flow is viscous.</summary>
    public double PoreRarefaction => Fluidity * PoreLength;

    public bool UsesStokes => NeedsStokes || (PoreRarefaction > ViscousPores && !SparesStokes);

    public VelocityChunks Chunks => VelocityChunks.For(Velocities.PerOctant(Frame.Dimensions), ValueBytes, Options.VectorBits);

    public int LineBytes => Chunks.LineBytes(Options.Scheme == Core.Scheme.Upwind2 ? 2 : 1, ValueBytes);

    /// <summary>Every velocity of half the octants.</summary>
    public int FaceValues => Chunks.PerOctant << (Frame.Dimensions - 1);

    public int VelocityCount => Velocities.PerOctant(Frame.Dimensions) << Frame.Dimensions;

    /// <summary>Without an adjoint there is no estimate to correct k by.</summary>
    public override StoppingRule Stop => Scheme.IsSelfAdjoint ? base.Stop : StoppingRule.Field;

    public override SolvePlan? Leaner =>
        base.Leaner
        ?? (
            UsesStokes && !NeedsStokes && PoreRarefaction < MostForDiffusion
                ? this with
                {
                    SparesStokes = true,
                    MostRemembered = int.MaxValue,
                }
                : null
        );

    public override bool IsLean => base.IsLean || SparesStokes;

    public override Advice Cheaper =>
        !Problem.Walls.IsDiffuse ? new($"{SettingName.DiffuseWalls} or fewer {SettingName.Velocities}")
        : ValueBytes == sizeof(double) ? new($"A looser {SettingName.Tolerance} or fewer {SettingName.Velocities}")
        : new($"Fewer {SettingName.Velocities}");

    public override Advice Suspect => new($"that a mean free path of {MeanFreePath * Frame.Unit:g3} voxels is meant");

    protected override bool SuitsSingle =>
        Options.Solver == Solver.Krylov && Options.Tolerance >= 5 * Problem.Model.Rounding(Conductance, sizeof(float));

    protected override GmresLimits FullLimits =>
        Sizes.Limits with
        {
            Patience = MayNeedStokes ? DiffusionPatience : int.MaxValue,
        };

    private MeasuredGrid? Measured { get; init; }

    /// <summary>Set where the Stokes preconditioner would be faster, but does not fit.</summary>
    private bool SparesStokes { get; init; }

    /// <summary>Set once diffusion has proved too weak a preconditioner.</summary>
    private bool NeedsStokes { get; init; }

    /// <summary>Fine pores set the pore length, and can hide a few wide ones.</summary>
    private bool MayNeedStokes =>
        !UsesStokes && Fluidity * Math.Max(Space.Sightlines.MeanRun, Space.Sightlines.CorridorWidth) > WideForDiffusion;

    private double ViscousPores => Walls.Cells(Space.Counts) > LargeCells ? Walls.ViscousPoresIfLarge : Walls.ViscousPores;

    private double PoreLength => Space.Counts.PoreLength;

    /// <summary>ν, which is half the inverse of the viscosity. A tracer has no viscous flow.</summary>
    private double Fluidity => Problem.Model.ConservesMomentum ? Problem.Model.CollisionFrequency : 0;

    private KineticSizes Sizes => new(this);

    private Advice? ObjectionToMatrix =>
        Space.Matrix is not null && Options is not { Solver: Solver.Krylov, Scheme: Core.Scheme.Diamond }
            ? new Advice($"The paper's method has no porous matrix. Use {SettingName.Diamond} and {SettingName.Krylov}.")
            : null;

    /// <summary>With the matrix as it is at another mean free path, times a gain. The flow then has the shape of one nearer the continuum.</summary>
    public KineticPlan WithMatrixAt(double path, double gain) => this with { Matrix = MatrixAt(path, gain) };

    public override SolveOutcome Attempt(Driver driver, Arena arena) =>
        ValueBytes == sizeof(float) ? Attempt<float>(driver, arena) : Attempt<double>(driver, arena);

    public override SolvePlan Settle(Func<SolvePlan, double?> solve)
    {
        bool isOpen = Options is { Solver: Solver.Krylov, Scheme: Core.Scheme.Diamond } && Options.Velocities == Velocities.Auto;
        if (!isOpen || !new VelocityChoice(Space).IsDoubtful(Velocities, MeanFreePath))
            return this;
        var rough = Options with { Tolerance = GridLadder.Tolerance, Stop = StoppingRule.Flux };
        var found = GridLadder.Climb(Velocities, grid => solve(this with { Velocities = grid, Options = rough }));
        return this with { Velocities = found?.Grid ?? Velocities, Measured = found };
    }

    public override SolvePlan? Escalate(Verdict verdict) =>
        verdict == Verdict.Slow ? this with { NeedsStokes = true } : base.Escalate(verdict);

    public override KineticSolution Answer(ErrorMeasures? errors)
    {
        double area = Math.Max(1.0, Scheme.Span(Frame.Size.Y)) * Math.Max(1, Scheme.Span(Frame.Size.Z));
        double? k = 2 / Math.Sqrt(Math.PI) * kn * errors?.Flux / area;
        var solution = WithK(k, Scheme.Span(Frame.Length), errors);
        return solution with { Kn = kn, Velocities = Velocities, VelocityCount = VelocityCount };
    }

    public override IEnumerable<Advice> Cautions(ErrorMeasures errors, SolveSession session)
    {
        if (Measured?.Doubt is { } doubt)
            yield return new Advice(
                $"At a mean free path of {MeanFreePath * Frame.Unit:g3} voxels, k still moves by {100 * doubt:0.0} % between the two finest velocity grids, as it does in a very regular medium. Give more {SettingName.Velocities} than {Velocities} to see where it settles."
            );
        if (Options.Velocities == Velocities.Auto && Measured is null && !new VelocityChoice(Space).CanPromise(MeanFreePath))
            yield return new Advice(
                $"At a mean free path of {MeanFreePath * Frame.Unit:g3} voxels, molecules fly so far along straight corridors that the velocity error may exceed 1 %. Measure it with {SettingName.Verify}."
            );
        if (Options.Solver == Solver.Source && errors.ErrorEstimate > Options.Tolerance)
            yield return new Advice(
                $"The paper's stopping rule is met, but the iteration error in k is still about {errors.ErrorEstimate:0e0}. {SettingName.Krylov} meets the tolerance."
            );
        if (PathInCells < Scheme.ViscousBelow)
            yield return new Advice(
                $"With a mean free path under one voxel, the numerical viscosity of upwind2 lowers k. Use {SettingName.Diamond} there."
            );
        if (PathInCells < (1 - 1e-9) * Walls.ViscousBelow)
            yield return new Advice(
                $"With a mean free path under {Walls.ViscousBelow} voxel, cut cells add viscosity and diffusion. Interpolate from the continuum limit there."
            );
        double[] sections = session.Flow!.Sections;
        double spread = (sections.Max() - sections.Min()) / errors.Flux;
        if (!Scheme.ConservesMass && spread > LargestSpread)
            yield return new Advice(
                $"The upwind2 scheme does not conserve mass: the flux differs by {100 * spread:0} % between sections here. {SettingName.Diamond} does conserve it."
            );
    }

    /// <summary>Those that a state holds on some faces.</summary>
    public double InflowValues(PoreCounts part) => Sizes.Inflows(part, Reflections.Lagged(part));

    public override double KeptBytes(PoreCounts part) => Sizes.Vector(part) + ValueBytes * part.Conducting;

    public override double ParcelBytes(PoreCounts part, int threads) => Sizes.Parcels(part, threads);

    public override double StepBytes(PoreCounts part) => Sizes.Step(part);

    protected override double WorkBytes(PoreCounts part) => Sizes.Work(part);

    /// <summary>The flow is the permeability over the viscosity, or a tracer's diffusivity in the solver's unit of speed.</summary>
    private MatrixPlan? MatrixAt(double path, double gain) =>
        MatrixPlan.Of(Space, Conductance, (law, axis, unit) =>
            Problem.Model.ConservesMomentum
                ? gain
                    * Problem.Model.CollisionFrequency
                    * law.Permeability(axis, path * unit, Options.Accommodation)
                    / (unit * unit)
                : gain * 2 / Math.Sqrt(Math.PI) * law.Diffusivity(axis, path * unit, Options.Accommodation) / unit
        );

    /// <summary>A drifting wall needs the true mean square speed, which one speed does not have.</summary>
    private Velocities ChooseVelocities()
    {
        var choice = new VelocityChoice(Space);
        bool mayHaveOneSpeed = choice.SuitsOneSpeed(MeanFreePath) && (Problem.Walls.IsDiffuse || !Walls.Drifts);
        if (Options.Velocities.HasOneSpeed && !mayHaveOneSpeed)
            throw new InputException(
                new Advice(
                    $"One speed serves only at a hundred pore lengths or more, with no slit, and with smooth walls only if they are diffuse. Give {SettingName.Velocities} more speeds, or auto."
                )
            );
        if (Options.Velocities != Velocities.Auto)
            return Options.Velocities;
        var grid = choice.Choose(MeanFreePath, mayHaveOneSpeed: false);
        bool isWorthIt = Walls.PrefersOneSpeed || Options.Stop == StoppingRule.Flux || (Frame.Dimensions == 3 && grid.Angles > 8);
        return mayHaveOneSpeed && isWorthIt && Options.Scheme == Core.Scheme.Diamond ? choice.Choose(MeanFreePath, true) : grid;
    }

    private SolveOutcome Attempt<T>(Driver driver, Arena arena)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (session, log) = (driver.Session, driver.Log);
        var system = new KineticSystem<T>(this, session.Mesh, log, arena);
        if (Options.Solver == Solver.Source)
            return driver.Iterate(system, (x, _, after) =>
                SourceIteration.Solve(system, x, Options.Tolerance, after, log, arena)
            );
        if (UsesStokes)
            session.DropLaplacian();
        return Iterate(driver, new WallSide<T>(system), arena, solver =>
        {
            ILowOrder model = UsesStokes
                ? new StokesModel(solver, Problem, Walls, Diffusivity, PoreLength, arena)
                : new DiffusionModel(solver, Conductance, Walls.DiffusionSteps);
            return new LowOrderPreconditioner<T>(system, model, solver, log.Preconditioning, arena);
        });
    }
}

/// <summary>A trace of marked molecules in a gas at rest, at its own Knudsen number. Its k is D μ/p.</summary>
internal sealed record TracerPlan : KineticPlan
{
    public TracerPlan(PoreSpace space, double kn, SolverOptions options)
        : base(space, kn, options, KineticModel.Tracer) { }

    public override KineticSolution Answer(ErrorMeasures? errors)
    {
        var flow = base.Answer(errors);
        return flow with { Diffusivity = Math.PI / 4 * flow.KVoxel2 / (MeanFreePath * Frame.Unit) };
    }
}

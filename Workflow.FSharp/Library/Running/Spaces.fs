namespace Porekin

open Porekin.Core
open Porekin.Core.Continuum
open Porekin.Core.Geometry
open Porekin.Core.Kinetics
open Porekin.Core.Physics
open Porekin.Core.Solving

/// The pore spaces along one axis of a sample: its own, and those of the checks, which are found when first needed. It
/// tells a plan what they are like, and poses the plan's requests to the core. `given` has the walls of `source`.
type internal Spaces(given: Case, source: WallSource, own: PoreSpace) =
    /// A probe's k is corrected to some tenths of this.
    [<Literal>]
    let ProbeTolerance = 3e-3

    let sample = source.Sample
    let axis, walls = enum<Axis> own.Frame.Axes.X, WallRules.ofKind given.Walls
    let spaceAt refine shift = source.Space(axis, refine, Throats.NarrowestTrusted, shift)
    let refined, moved = lazy (spaceAt (2 * given.Refine) 0f), lazy (spaceAt given.Refine walls.Shift.Value)
    let coarser, smoothCoarser = lazy (source.CoarserSpace axis), lazy (source.SmoothCoarserSpace axis)

    /// The case that a variant is solved as.
    let varied (case: Case) (variant: Variant) =
        match variant with
        | Variant.AsGiven -> case
        | Variant.OnGrid grid
        | Variant.Moved grid
        | Variant.Coarser grid
        | Variant.SmoothCoarser grid -> { case with Velocities = grid }
        | Variant.Refined grid -> { case with Velocities = grid; Refine = 2 * case.Refine }

    let spaceOf (variant: Variant) =
        match variant with
        | Variant.AsGiven
        | Variant.OnGrid _ -> own
        | Variant.Refined _ -> refined.Value
        | Variant.Moved _ -> moved.Value
        | Variant.Coarser _ -> coarser.Value
        | Variant.SmoothCoarser _ -> smoothCoarser.Value

    let span (case: Case) (space: PoreSpace) = float (SchemeTraits.Of(case.Scheme).Span space.Frame.Length)

    let lastOfTensorGrid (case: Case) (space: PoreSpace) (middle: float) =
        let options = Case.options (Goals.forLimit case) 1.0

        let isTensor path =
            KineticPlan(space, path / float space.Frame.Length, options).Velocities.Angles = 0

        if space.HasSlit && not (isTensor middle) then
            [ for step in 1..200 -> middle * 0.97 ** float step ]
            |> List.takeWhile (fun path -> path > space.Frame.Spacing.Coarsest)
            |> List.tryFind isTensor
        else
            None

    let matrixFacts (space: PoreSpace) (matrix: MatrixSource) : MatrixFacts = {
        Laws = matrix.Laws
        FinerLaws = matrix.FinerLaws
        PoreDiameter = matrix.PoreDiameter
        HasOpenPath = space.HasOpenPath
        OfWalls = ErrorBars.shareOfWalls sample.Porosity matrix.Phases
    }

    let hasFinerSlit = sample.Matrix |> Option.exists (_.FinerLaws >> List.exists (Option.exists _.HasSlit))

    let pores (case: Case) (space: PoreSpace) : Pores = {
        Percolates = space.Percolates
        Dimensions = space.Frame.Dimensions
        IsCell = space.Frame.IsCell
        HasSlit = space.Percolates && (space.HasSlit || hasFinerSlit)
        Length = span case space
        Voxel = space.Frame.Unit / float case.Refine
        Coarsest = space.Frame.Spacing.Coarsest
        PoreLength = space.Counts.PoreLength
        SlipPaths = walls.SlipPaths space
        LastOfTensorGrid = lastOfTensorGrid case space
        Matrix = Option.map (matrixFacts space) sample.Matrix
    }

    member _.Own: PoreSpace = own

    member _.IsCoarser(space: PoreSpace) : bool =
        [ coarser; smoothCoarser ] |> List.exists (fun made -> made.IsValueCreated && made.Value = space)

    /// A point for a request's answer to fill in.
    member _.Blank(case: Case, variant: Variant, accommodation: float) : Point =
        let space = spaceOf variant

        {
            Brief.blank axis accommodation (span case space * space.Frame.Unit / float (varied case variant).Refine) with
                Ranks = own.World.Size
                Threads = Goals.threadsOf case own.World
        }

    /// A brief for each curve of a case.
    member this.Briefs(mode: Goals.Mode, case: Case, saved: Point list, budgets: ErrorBudget list) : Brief list = [
        for accommodation in List.distinct case.Accommodation ->
            {
                Case = case
                Mode = mode
                Scale = sample.Scale
                ImageLength = float sample.Shape.Head
                Walls = walls
                PoresOf = fun variant -> pores (varied case variant) (spaceOf variant)
                Variant = Variant.AsGiven
                Blank = this.Blank(case, Variant.AsGiven, accommodation)
                Saved = saved
                SavedBudget = ErrorBars.budgetOf budgets axis accommodation
                Scan = source.Facts
            }
    ]

    /// A request as the core's problem, and the settings of its solve.
    member _.Pose(case: Case, request: Request) : SolvePlan * Case =
        let space, asked = spaceOf request.Variant, varied case request.Variant
        let looser factor = { Goals.forLimit asked with Tolerance = min 0.1 (factor * case.Tolerance) }

        let settings, stop =
            match request.Equation, request.Purpose with
            | _, Purpose.Probe ->
                { Goals.forLimit asked with Tolerance = max case.Tolerance ProbeTolerance }, StoppingRule.Flux
            | Equation.Flow _, Purpose.Point -> asked, walls.PointStop
            | Equation.Flow _, Purpose.Limit -> looser walls.SlipTolerance, walls.PointStop
            // The fit of k is good to some tenths of a per cent, so its nodes need not be as exact as a point.
            | Equation.Flow _, Purpose.Node -> looser 10.0, StoppingRule.Flux
            | Equation.Darcy _, _ -> { looser 3.0 with Velocities = Velocities.Auto }, StoppingRule.Flux
            | Equation.Fick _, _ -> Goals.forLimit asked, StoppingRule.Flux
            | Equation.Flow _, Purpose.Field
            | Equation.Likeness _, _
            | Equation.Laplace, _ -> Goals.forLimit asked, StoppingRule.Field
            | Equation.Tracer _, _ -> Goals.forLimit asked, StoppingRule.Flux
            | Equation.Stokes, _ -> { Goals.forLimit asked with Velocities = Velocities.Auto }, StoppingRule.Flux

        let options = Case.optionsFor stop settings request.Accommodation

        // Another scheme than the case's has an L that differs by a voxel.
        let stretch = span settings space / span case space
        let kinetic (problem: KineticPlan) = problem :> SolvePlan, { settings with Velocities = problem.Velocities }

        match request.Equation with
        | Equation.Flow kn -> kinetic (KineticPlan(space, kn / stretch, options))
        | Equation.Tracer kn -> kinetic (TracerPlan(space, kn / stretch, options))
        | Equation.Stokes -> StokesPlan(space, options), settings
        | Equation.Laplace -> LaplacePlan(space, options), settings
        | Equation.Darcy kn -> StokesPlan(space, options, kn * span case space), settings
        | Equation.Fick kn -> LaplacePlan(space, options, kn * span case space), settings
        | Equation.Likeness(kn, matrixKn, gain) ->
            kinetic (KineticPlan(space, kn, options).WithMatrixAt(matrixKn * span case space, gain))

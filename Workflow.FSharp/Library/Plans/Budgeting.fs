/// The plan of a curve's error bars. It sets a few of the curve's own solves against a coarser scan, and takes the rest from the
/// adjoints of Stokes flow and of Fick's law.
module internal Porekin.Budgeting

/// With automatic velocities and a total above this, their error between the ends of a curve cannot matter.
[<Literal>]
let private Blunt = 0.03

/// A mean chord that grows by more than this share has lost most of its walls.
[<Literal>]
let private Dissolved = 3.0

/// Of the solves that a job has, those that are probed.
type private Anchors = {
    /// The longest. The paper's scheme has an error of its own at each, so there it is all of them, from long to short.
    Needed: Point list
    /// The nearest to the middle of the curve, if that is another.
    Middle: Point list
}

let private anchors (brief: Brief) (solved: Point list) =
    let runs =
        solved
        |> List.filter (fun run -> run.Method = Method.Kinetic && run.K > Some 0.0)
        |> List.sortByDescending _.Kn
        |> List.distinctBy _.Kn

    let needed = if brief.Case.Scheme = Scheme.Diamond then List.truncate 1 runs else runs
    let fromMiddle (run: Point) = abs (log (run.Kn / brief.KnOf(Nodes.middle brief.Pores)))

    {
        Needed = needed
        Middle = List.sortBy fromMiddle runs |> List.truncate 1 |> List.except needed
    }

let private probe (brief: Brief) (variant: Variant) = { brief with Variant = variant }.Solve Purpose.Probe

/// k in the image's voxel², or Fick's flux. It is NaN for a solve that failed, and so is all that follows from it.
let private valueOf (voxel: float) (run: Point) =
    if not run.Converged then nan
    elif run.Method = Method.Laplace then run.Diffusivity.Value
    else Limits.inVoxel2 run * voxel * voxel

/// The pores' mean chord, in the voxels of their own scan.
let private chordOf (pores: Pores) = pores.PoreLength * pores.Voxel

let private coarsePores (brief: Brief) = brief.PoresOf(Variant.Coarser Velocities.Auto)

/// The share by which the coarser scan's mean chord is longer.
let private smoothed (brief: Brief) =
    if brief.Scan.IsExact || not (coarsePores brief).Percolates then
        0.0
    else
        brief.Scan.Coarsening * chordOf (coarsePores brief) / chordOf brief.Pores - 1.0

/// An equation's answer on a variant of the coarser scan, at the sample's own mean free path.
let private onCoarser (brief: Brief) (variant: Variant) (equation: Equation) =
    let pores, ratio = coarsePores brief, brief.Scan.Coarsening

    match equation with
    | Equation.Flow kn -> Equation.Flow(kn * brief.Blank.Length / (ratio * pores.Length * pores.Voxel))
    | continuum -> continuum
    |> probe brief variant
    |> Plan.map (valueOf ratio)

/// A solve's own velocities, unless they have one speed and that may not serve the coarser scan.
let private gridOf (brief: Brief) (run: Point) =
    let grid = Velocities.Parse run.VelocityGrid

    if
        grid.HasOneSpeed
        && not brief.Scan.IsExact
        && ((coarsePores brief).HasSlit || Derived.pathOf run < 1e3 * chordOf brief.Pores)
    then
        Velocities.Polar(2, min 12 grid.Angles)
    else
        grid

/// What the coarser scan makes of one of the sample's solves.
type private Comparison = {
    /// Its answer over the sample's.
    Ratio: float
    /// The distance between voxel walls and smooth ones, where that is an error.
    OfStaircase: float list
}

/// A coarser scan that has lost nearly all its solid need not be solved to tell that.
let private compared (brief: Brief) (grid: Velocities) (equation: Equation) (own: Point) =
    plan {
        if brief.Scan.IsExact then
            return { Ratio = 1.0; OfStaircase = [] }
        elif smoothed brief > Dissolved then
            return { Ratio = infinity; OfStaircase = [] }
        else
            let! coarse = onCoarser brief (Variant.Coarser grid) equation

            let variants =
                if brief.Scan.IsStaircase && coarse > 0.0 then
                    [ Variant.SmoothCoarser grid ]
                else
                    []

            let! smooth = variants |> Plan.each (fun variant -> onCoarser brief variant equation)

            return {
                Ratio = coarse / valueOf 1.0 own
                OfStaircase = [ for value in smooth -> min 3.0 (abs (value / coarse - 1.0)) ]
            }
    }

/// The velocities' error hardly depends on the voxels, so it is measured on the coarser scan if that serves.
let private ofVelocities (brief: Brief) (grid: Velocities) (comparison: Comparison) (own: Point) =
    plan {
        let other, equation = grid.Other brief.Pores.Dimensions, Equation.Flow own.Kn

        let! again =
            if brief.Scan.IsExact || comparison.Ratio = 0.0 || comparison.Ratio = infinity then
                probe brief (Variant.OnGrid other) equation |> Plan.map (valueOf 1.0)
            else
                onCoarser brief (Variant.Coarser other) equation |> Plan.map (fun k -> k / comparison.Ratio)

        return max ErrorLaw.LeastOfVelocities (abs (valueOf 1.0 own / again - 1.0))
    }

/// Fick's law hardly feels a wider throat, so it shows the pores that close even where the flow's gains hide them.
let private evidence (brief: Brief) (ofLaplace: Comparison) (law, sensitivity) (found: Comparison) : ErrorLaw.Evidence = {
    Law = law
    Sensitivity = sensitivity
    Opened = found.Ratio
    Closed = min found.Ratio ofLaplace.Ratio
    Smoothed = smoothed brief
    OfScheme = found.OfStaircase
    OfVelocities = 0.0
}

/// That of a solve, with that of any matrix. `read` gives a finer scan's own.
let private uncertainty
    (brief: Brief)
    (read: ErrorBudget -> float -> Uncertainty)
    (run: Point)
    (found: ErrorLaw.Evidence)
    =
    let path, ofWalls = Derived.pathOf run, Option.toList brief.Pores.Matrix |> List.sumBy _.OfWalls
    let place = brief.Blank.Axis, brief.Blank.Accommodation, path

    ErrorLaw.uncertainty brief.Scan (1.0 / float brief.Case.Refine) found
    |> ErrorBars.withFinerScans brief.FinerLaws place read run.MatrixFlowShares
    |> ErrorBars.withRoughWalls ofWalls (ErrorBars.rarefaction (chordOf brief.Pores) path) run.MatrixFlowShares
    |> ErrorBars.totalled brief.Scan.Shape

/// The paper's scheme is set against the default one, which the probes use.
let private nodeAt (brief: Brief) (ofGas: float -> Comparison -> ErrorLaw.Evidence) (anchor: Point) : Plan<BudgetNode> =
    plan {
        let equation = Equation.Flow anchor.Kn

        let! run =
            if brief.Case.Scheme = Scheme.Diamond then
                Plan.Done anchor
            else
                probe brief Variant.AsGiven equation

        let grid = gridOf brief anchor
        let! found = compared brief grid equation run
        let! ofGrid = ofVelocities brief grid found run
        let ofScheme = abs (valueOf 1.0 run / valueOf 1.0 anchor - 1.0) :: found.OfStaircase

        return {
            MeanFreePath = Derived.pathOf anchor
            Uncertainty =
                uncertainty brief ErrorBars.ofPermeability anchor {
                    ofGas (Derived.pathOf anchor) found with
                        OfScheme = ofScheme
                        OfVelocities = ofGrid
                }
        }
    }

let private measure (brief: Brief) (anchors: Anchors) (stokes: Point) (laplace: Point) : Plan<ErrorBudget> =
    plan {
        let! ofStokes = compared brief Velocities.Auto Equation.Stokes stokes
        let! ofLaplace = compared brief Velocities.Auto Equation.Laplace laplace

        let ofGas (path: float) =
            ErrorLaw.ofGas
                (ErrorBars.rarefaction (chordOf brief.Pores) path)
                stokes.Sensitivity.Value
                laplace.Sensitivity.Value
            |> evidence brief ofLaplace

        // Thin walls that open show less in Fick's law than in the flow, though by a steady share.
        let ofFick = {
            evidence brief ofLaplace (ErrorLaw.laplace, laplace.Sensitivity.Value) ofLaplace with
                Opened = max ofLaplace.Ratio (ofStokes.Ratio ** 0.4)
        }

        let! needed = Plan.each (nodeAt brief ofGas) anchors.Needed

        let isBlunt =
            brief.Case.Velocities = Velocities.Auto
            && needed |> List.forall (fun node -> node.Uncertainty.Total > Blunt)

        let! middle = Plan.each (nodeAt brief ofGas) (if isBlunt then [] else anchors.Middle)

        let first: BudgetNode = {
            MeanFreePath = 0.0
            Uncertainty = uncertainty brief ErrorBars.ofPermeability stokes (ofGas 0.0 ofStokes)
        }

        let nodes = first :: List.sortBy _.MeanFreePath (needed @ middle)

        return {
            Axis = brief.Blank.Axis
            Accommodation = brief.Blank.Accommodation
            Shape = brief.Scan.Shape
            PoreLength = chordOf brief.Pores
            Nodes = nodes
            FormationFactor = uncertainty brief (fun finer _ -> finer.FormationFactor) laplace ofFick
            Advice = ErrorAdvice.sentence brief nodes
        }
    }

let private isFinite (budget: ErrorBudget) =
    budget.FormationFactor :: List.map (fun (node: BudgetNode) -> node.Uncertainty) budget.Nodes
    |> List.forall (_.Total >> System.Double.IsFinite)

let private findBudget (brief: Brief) (anchors: Anchors) =
    let isKnown (budget: ErrorBudget) (anchor: Point) =
        budget.Nodes
        |> List.exists (fun node -> abs (node.MeanFreePath / Derived.pathOf anchor - 1.0) < 1e-9)

    plan {
        match brief.SavedBudget with
        | Some saved when List.forall (isKnown saved) anchors.Needed -> return Some saved
        | _ ->
            let! stokes = probe brief Variant.AsGiven Equation.Stokes
            let! laplace = probe brief Variant.AsGiven Equation.Laplace

            if [ stokes; laplace ] |> List.forall (fun run -> run.Sensitivity.IsSome && valueOf 1.0 run > 0.0) then
                return! measure brief anchors stokes laplace |> Plan.map (Some >> Option.filter isFinite)
            else
                return None
    }

/// `solved` has the curve's own solves. Where nothing flows there is no share to give.
let ofCurve (brief: Brief) (solved: Point list) : Plan<unit> =
    plan {
        if brief.Pores.Percolates then
            let! budget = findBudget brief (anchors brief solved)
            let! _ = Plan.ifAny (Finding.Budget >> Plan.tell) budget
            do! Plan.warn (ErrorAdvice.warnings brief budget)
    }

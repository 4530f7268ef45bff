/// How a job's results join those that a folder has. It is pure, and merging the same results again changes nothing.
module internal Porekin.Merge

let samePlace (a: Point) (b: Point) : bool =
    (a.Axis, a.Accommodation, Derived.isContinuum a) = (b.Axis, b.Accommodation, Derived.isContinuum b)
    && abs (a.Kn - b.Kn) <= 1e-9 * a.Kn

/// The newer items in their order, each reconciled with its older match, and then the older ones that have none.
let private join same reconcile (older: 'T list) (newer: 'T list) = [
    for item in newer -> older |> List.tryFind (same item) |> Option.fold (fun item old -> reconcile old item) item
    yield! older |> List.filter (fun old -> not (List.exists (same old) newer))
]

/// A failure never replaces an answer, nor a curve's point a solved one. Solving a point again loses nothing that was known of it.
let private betterPoint (older: Point) (newer: Point) =
    let diffusing = if newer.Diffusivity.IsSome || older.Diffusivity.IsNone then newer else older

    if older.Converged && not newer.Converged then
        older
    elif older.Converged && older.Method <> Method.Curve && newer.Method = Method.Curve then
        { older with Diffusivity = diffusing.Diffusivity; Schmidt = diffusing.Schmidt }
    else
        {
            newer with
                Diffusivity = diffusing.Diffusivity
                Schmidt = diffusing.Schmidt
                Verification = newer.Verification |> Option.orElse older.Verification
                Fields = newer.Fields |> Option.orElse older.Fields
                KIntrinsic = newer.KIntrinsic |> Option.orElse older.KIntrinsic
        }

let points (older: Point list) (newer: Point list) : Point list = join samePlace betterPoint older newer

/// The paper's k∞ never replaces the limit. Of two such, the lower is the one from the smaller Kn.
let private betterIntrinsic (older: IntrinsicPermeability) (newer: IntrinsicPermeability) =
    let checks = newer.Checks |> Option.orElse older.Checks

    let saysLess =
        (newer.FormationFactor.IsNone && older.FormationFactor.IsSome)
        || (newer.KlinkenbergSlope.IsNone && older.KlinkenbergSlope.IsSome)

    if newer.Method = Derived.Limit && saysLess then
        { older with Checks = checks }
    elif newer.Method = Derived.Limit || (older.Method <> Derived.Limit && newer.K <= older.K) then
        { newer with Checks = checks }
    else
        older

/// A fit keeps the reach and the diffusivities that an earlier job gave it.
let private betterCurve (older: FittedCurve) (newer: FittedCurve) =
    let longer =
        if older.Permeabilities.Length > newer.Permeabilities.Length then
            older
        else
            newer

    let diffusing = if older.Diffusivities.Length > newer.Diffusivities.Length then older else newer
    let withBosanquet (errors: LawErrors) = { errors with Bosanquet = diffusing.LawErrors |> Option.bind _.Bosanquet }
    let withTracer (own: MatrixCurve) (other: MatrixCurve) = { own with TracerBridge = other.TracerBridge }

    {
        longer with
            Diffusivities = diffusing.Diffusivities
            DiffusivityError = diffusing.DiffusivityError
            LawErrors = Option.map withBosanquet longer.LawErrors
            WithMatrix = Option.map2 withTracer longer.WithMatrix diffusing.WithMatrix
    }

/// A budget keeps the nodes that an earlier job measured, and the advice of the job that measured more.
let private betterBudget (older: ErrorBudget) (newer: ErrorBudget) =
    let sameNode (a: BudgetNode) (b: BudgetNode) = abs (a.MeanFreePath - b.MeanFreePath) <= 1e-9 * a.MeanFreePath

    {
        (if older.Nodes.Length > newer.Nodes.Length then older else newer) with
            Nodes = join sameNode (fun _ node -> node) older.Nodes newer.Nodes |> List.sortBy _.MeanFreePath
    }

/// All that follows from an outcome's solves together: its tensors, its error bars and its critical diameters.
let finish (outcome: Outcome) : Outcome =
    let critical (limit: IntrinsicPermeability) =
        outcome.PoreSizes |> Option.bind (_.CriticalDiameters >> List.tryItem (int limit.Axis))

    ErrorBars.attach {
        outcome with
            Tensors = Tensors.ofOutcome outcome
            Intrinsic = [ for limit in outcome.Intrinsic -> { limit with CriticalDiameter = critical limit } ]
    }

/// A folder's results for a job's gas, temperature and voxel size. Field files have the voxel size in them, so they may be lost.
let inUnitsOf (scale: Derived.Scale) (own: Outcome) (saved: Outcome) : Outcome =
    let lengthOf (limit: IntrinsicPermeability) = if limit.K > 0.0 then sqrt (limit.KVoxel2 / limit.K) else 1.0

    if (saved.Gas, saved.VoxelSize) = (own.Gas, own.VoxelSize) then
        saved
    else
        let points = [
            for point in saved.Points ->
                {
                    Derived.complete scale saved.Intrinsic point with
                        KIntrinsic = point.KIntrinsic
                        Fields = point.Fields |> Option.filter (fun _ -> saved.VoxelSize = own.VoxelSize)
                }
        ]

        {
            saved with
                Points = points
                Intrinsic = [ for limit in saved.Intrinsic -> Derived.inUnits scale (lengthOf limit) limit ]
                Warnings = List.filter (Fluid.IsWarning >> not) saved.Warnings @ Derived.gasWarnings scale points
        }

/// Every point gets its curve's limit, but only those that asked for the paper's k∞ get that.
let private restate scale (known: IntrinsicPermeability list) (point: Point) =
    let applies (curve: IntrinsicPermeability) = curve.Method = Derived.Limit || point.KIntrinsic.IsSome
    Derived.complete scale (List.filter applies known) point

/// Both are results of the same case. `own` supplies what describes the job: its settings, version and ranks.
let outcomes (scale: Derived.Scale) (inFolder: Outcome) (own: Outcome) : Outcome =
    let saved = inUnitsOf scale own inFolder
    let sameFit (a: FittedCurve) (b: FittedCurve) = a.Axis = b.Axis && a.Accommodation = b.Accommodation

    let sameBudget (a: ErrorBudget) (b: ErrorBudget) = a.Axis = b.Axis && a.Accommodation = b.Accommodation

    let sameCurve (a: IntrinsicPermeability) (b: IntrinsicPermeability) =
        a.Axis = b.Axis && a.Accommodation = b.Accommodation

    let intrinsic = join sameCurve betterIntrinsic saved.Intrinsic own.Intrinsic

    let merged = {
        own with
            Points = points saved.Points own.Points |> List.map (restate scale intrinsic)
            LimitRuns = points saved.LimitRuns own.LimitRuns |> List.map (restate scale intrinsic)
            Intrinsic = intrinsic
            Curves = join sameFit betterCurve saved.Curves own.Curves
            ErrorBudgets = join sameBudget betterBudget saved.ErrorBudgets own.ErrorBudgets
            PoreSizes = own.PoreSizes |> Option.orElse saved.PoreSizes
            DiffusionRuns = points saved.DiffusionRuns own.DiffusionRuns
            Slices = join (fun (a: Slice) (b: Slice) -> a.Axis = b.Axis) (fun _ newer -> newer) saved.Slices own.Slices
    }

    // A warning goes only when the last point that had it does.
    let ofPoints (outcome: Outcome) =
        outcome.Points @ outcome.LimitRuns @ outcome.DiffusionRuns |> List.collect _.Warnings

    let mended =
        [ for budget in own.ErrorBudgets -> ErrorBars.missing budget.Axis ] |> List.except own.Warnings

    let outdated = mended @ (ofPoints saved @ ofPoints own |> List.except (ofPoints merged))

    finish {
        merged with
            Warnings = own.Warnings @ saved.Warnings @ ofPoints merged |> List.except outdated
            Remarks = List.distinct (own.Remarks @ saved.Remarks)
    }

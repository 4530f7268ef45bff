/// How a job's results join those that a folder has. It is pure, and merging the same results again changes nothing.
module internal Porekin.Merge

let samePlace (a: Point) (b: Point) : bool =
    a.Axis = b.Axis && a.Accommodation = b.Accommodation && abs (a.Kn - b.Kn) <= 1e-9 * a.Kn

/// The newer items in their order, each reconciled with its older match, and then the older ones that have none.
let private join same reconcile (older: 'T list) (newer: 'T list) = [
    for item in newer -> older |> List.tryFind (same item) |> Option.fold (fun item old -> reconcile old item) item
    yield! older |> List.filter (fun old -> not (List.exists (same old) newer))
]

/// A failure never replaces an answer, and solving a point again loses nothing that was known of it.
let private betterPoint (older: Point) (newer: Point) =
    if older.Converged && not newer.Converged then
        older
    else
        {
            newer with
                Verification = newer.Verification |> Option.orElse older.Verification
                Fields = newer.Fields |> Option.orElse older.Fields
                KIntrinsic = newer.KIntrinsic |> Option.orElse older.KIntrinsic
        }

let points (older: Point list) (newer: Point list) : Point list = join samePlace betterPoint older newer

/// The paper's k∞ never replaces the limit. Of two such, the lower is the one from the smaller Kn.
let private betterIntrinsic (older: IntrinsicPermeability) (newer: IntrinsicPermeability) =
    if newer.Method = Derived.Limit || (older.Method <> Derived.Limit && newer.K <= older.K) then
        {
            newer with
                Verification = newer.Verification |> Option.orElse older.Verification
        }
    else
        older

/// Every point gets its curve's limit, but only those that asked for the paper's k∞ get that.
let private restate scale (known: IntrinsicPermeability list) (point: Point) =
    let applies (curve: IntrinsicPermeability) = curve.Method = Derived.Limit || point.KIntrinsic.IsSome
    Derived.complete scale (List.filter applies known) point

/// Both are results of the same case. `own` supplies what describes the job: its settings, version and ranks.
let outcomes (scale: Derived.Scale) (saved: Outcome) (own: Outcome) : Outcome =
    let sameCurve (a: IntrinsicPermeability) (b: IntrinsicPermeability) =
        a.Axis = b.Axis && a.Accommodation = b.Accommodation

    let intrinsic = join sameCurve betterIntrinsic saved.Intrinsic own.Intrinsic

    let merged = {
        own with
            Points = points saved.Points own.Points |> List.map (restate scale intrinsic)
            LimitRuns = points saved.LimitRuns own.LimitRuns |> List.map (restate scale intrinsic)
            Intrinsic = intrinsic
            Slices = join (fun (a: Slice) (b: Slice) -> a.Axis = b.Axis) (fun _ newer -> newer) saved.Slices own.Slices
    }

    // A warning goes only when the last point that had it does.
    let ofPoints (outcome: Outcome) = outcome.Points @ outcome.LimitRuns |> List.collect _.Warnings
    let outdated = ofPoints saved @ ofPoints own |> List.except (ofPoints merged)

    {
        merged with
            Warnings = own.Warnings @ saved.Warnings @ ofPoints merged |> List.except outdated
            Notes = List.distinct (own.Notes @ saved.Notes)
            Tensors = Tensors.ofOutcome merged
    }

/// A whole job in this process, or this rank's part in one: every axis, accommodation and point of a case.
module internal Porekin.Study

open System.IO
open Porekin.Core

type Mode = {
    /// A sweep finds k∞, and skips the points that its folder already has. A single run solves what it is given.
    IsSweep: bool
    /// Whether a case without a folder gets one, named after its sample and settings.
    AlwaysSaves: bool
}

/// Half decades from a mean free path of a thousandth of the pore length to ten times it.
let defaultRange (poreLength: float) (length: float) : float list =
    let first = int (round (2.0 * log10 (1e-3 * poreLength / length)))
    [ for half in first .. first + 8 -> Words.number $"{1 + 2 * (half &&& 1)}e{half >>> 1}" ]

/// The Knudsen numbers of a case, given L in its own voxels. `poreSize`, over L, is asked for only if it is needed.
let knudsenNumbers
    (case: Case)
    (sample: Sample)
    (space: PoreSpace)
    (length: float)
    (poreSize: unit -> float option)
    : float list =
    match case.Points with
    | Points.Knudsen values -> values
    | Points.DefaultRange -> defaultRange space.Counts.PoreLength (length * float case.Refine)
    | Points.EffectiveKnudsen values -> [
        for size in Option.toList (poreSize ()) do
            for value in values -> value * size
      ]
    | Points.Pressures values ->
        let size =
            sample.VoxelSize
            |> Option.defaultWith (fun () ->
                Words.refuse
                    "A pressure needs the voxel size, and the image gives none. Give --voxel-size, such as 5.345um.")

        [
            for pressure in values -> Gas.meanFreePath case.Gas.Value case.Temperature.Value pressure / (length * size)
        ]

let threadsOf (case: Case) (world: World) : int = defaultArg case.Threads world.Cores

let private scaleOf (case: Case) (sample: Sample) : Derived.Scale = {
    Porosity = sample.Survey.Porosity
    Dimensions = fun axis -> sample.Frame(axis, 1).Dimensions
    VoxelSize = sample.VoxelSize
    Gas = Option.map2 (fun gas temperature -> gas, temperature) case.Gas case.Temperature
}

let private blankOutcome mode (case: Case) (sample: Sample) (world: World) : Outcome =
    let defining = [
        "refine"
        "ends"
        "padding"
        "velocities"
        "scheme"
        "solver"
        "wall_order"
        "tolerance"
        "voxel_size"
        "gas"
        "temperature"
    ]

    let settings = Json.settings { case with VoxelSize = sample.VoxelSize }
    let hash = Words.shortHash (sample.Survey.Hash :: [ for key in defining -> string settings[key] ])
    let ownFolder = Path.Combine("porekin-results", $"{Words.slug sample.Name}-{hash.Substring(0, 8)}")

    {
        Format = ResultFile.Format
        Version = ResultFile.version
        Name = sample.Name
        Shape = sample.Shape
        Porosity = sample.Survey.Porosity
        ConnectedPorosity = 0.0
        Ranks = world.Size
        Threads = threadsOf case world
        Points = []
        Intrinsic = []
        LimitRuns = []
        VoxelSize = sample.VoxelSize
        Gas =
            (scaleOf case sample).Gas
            |> Option.map (fun (gas, t) -> {
                Name = Gas.name gas
                Temperature = t
                Viscosity = Gas.viscosity gas t
                MeanSpeed = Gas.meanSpeed gas t
            })
        Warnings = []
        ImageHash = sample.Survey.Hash
        CaseHash = hash
        Settings = settings
        Folder = (if mode.AlwaysSaves then Some(defaultArg case.Out ownFolder) else case.Out)
        Slices = []
    }

let private domainOf (job: Job) axis refine =
    // The compiler asks for `new` on what is disposable.
    // fsharplint:disable-next-line RedundantNewKeyword
    new FlowDomain(job.Sample.Space(axis, refine, Throats.NarrowestTrusted), threadsOf job.Case job.World)

let private findsLimit mode (case: Case) =
    case.Intrinsic = Intrinsic.Limit || (case.Intrinsic = Intrinsic.Default && mode.IsSweep)

let private addLimit (job: Job) (domain: FlowDomain) (curve: Curve) =
    match curve.Expansion with
    | Some fit when fit.Constant > 0.0 || not domain.Percolates ->
        let limit =
            Derived.intrinsic (scaleOf job.Case job.Sample) (curve.Blank 0.0) "limit" fit.Constant (Some fit.Slope)

        job.Ledger.Add limit
        Some limit
    | Some _ ->
        job.Ledger.Warn
            "The throats are too narrow to show an intrinsic permeability: k goes to zero with the mean free path. Use --refine 2 or more."

        None
    | None -> None

let private solveCurve mode (job: Job) (domain: FlowDomain) refined (number: int, curve: Curve) =
    let case, ledger = job.Case, job.Ledger
    let limit = lazy (addLimit job domain curve)
    let length = (curve.Blank 0.0).Length

    let poreSize () =
        limit.Value |> Option.map (fun found -> if found.K > 0.0 then found.MeanPoreSize / length else 1.0)

    let wanted = knudsenNumbers case job.Sample domain.Space length poreSize |> List.distinct
    let verifier = Verifier(job, domain, refined, (curve.Blank 0.0).Accommodation)

    let hasItsFields (point: Point) =
        not case.Fields
        || not (
            job.World.Any(
                not (point.Fields |> Option.exists (fun name -> File.Exists(Path.Combine(ledger.Folder.Value, name))))
            )
        )

    let keep place (point: Point) =
        ledger.Add(number, place, point)
        point

    let addFields place (point: Point) =
        let written = curve.WithFields point
        ledger.Replace(number, place, written)
        written

    let solve place kn =
        match ledger.Earlier(curve.Blank kn) with
        | Some point when mode.IsSweep && hasItsFields point ->
            job.Watch.OnProgress(
                Progress.Notice
                    $"Kn {Words.rounded 4 kn} along {Words.lower point.Axis} is already in the folder, and is not solved again."
            )

            keep place point
        | _ -> curve.At(kn, keep place >> (if case.Fields then addFields place else id))

    // From long mean free paths to short ones, each solve starts from its neighbour, and so do those for k∞.
    let points = [ for place, kn in List.indexed wanted |> List.sortByDescending snd -> place, solve place kn ]

    if case.Intrinsic = Intrinsic.SmallestKn then
        for _, point in Option.toList (List.tryLast points) do
            point.K
            |> Option.iter (fun k -> ledger.Add(Derived.intrinsic (scaleOf case job.Sample) point "smallest-kn" k None))
    elif findsLimit mode case || (case.Intrinsic = Intrinsic.Default && List.exists curve.NeedsSlip wanted) then
        limit.Force() |> ignore

    for place, point in points do
        if case.Verify && point.Verification.IsNone && point.K |> Option.exists (fun k -> k > 0.0) then
            ledger.Replace(number, place, verifier.Verify point)

/// Refuses now whatever would be refused later, and says what is about to be done.
let private prepare mode (job: Job) (domain: FlowDomain) (refined: Lazy<FlowDomain>) (curves: Curve list) =
    let case, sample, space = job.Case, job.Sample, domain.Space
    let axis = enum<Axis> space.Frame.Axes.X
    let guessPoreSize () = Some(space.Counts.PoreLength / float space.Frame.Length)

    let plansOn (onDomain: FlowDomain) refine = [
        for accommodation in case.Accommodation do
            let curve = Curve(job, onDomain, refine, Case.options case accommodation, false)

            for kn in knudsenNumbers case sample space (curves.Head.Blank 0.0).Length guessPoreSize do
                curve.Plan kn, onDomain.Space

            if refine = case.Refine && (findsLimit mode case || case.Points.IsEffectiveKnudsen) then
                curve.LimitPlan, onDomain.Space
    ]

    let plans =
        plansOn domain case.Refine
        @ (if case.Verify && domain.Percolates then
               plansOn refined.Value (2 * case.Refine)
           else
               [])

    let largest = List.maxBy MemoryCheck.Needed plans

    job.Watch.OnProgress(
        Progress.Prepared {
            Name = sample.Name
            Shape = sample.Shape
            Axis = axis
            Pore = sample.Pore
            Porosity = sample.Survey.Porosity
            ConnectedPorosity = sample.ConnectedPorosity(space, axis)
            MemoryBytes = MemoryCheck.Needed largest
            Ranks = job.World.Size
            Threads = threadsOf case job.World
        }
    )

    MemoryCheck.Require largest
    List.iter job.Ledger.Warn (sample.Warnings(space, case.Refine))

let private solveAxis mode (job: Job) (index: int) (axis: Axis) =
    use domain = domainOf job axis job.Case.Refine
    let refined = lazy (domainOf job axis (2 * job.Case.Refine))

    try
        let curves = [
            for accommodation in List.distinct job.Case.Accommodation ->
                Curve(job, domain, job.Case.Refine, Case.options job.Case accommodation, true)
        ]

        if index = 0 then
            job.Ledger.SetConnectedPorosity(job.Sample.ConnectedPorosity(domain.Space, axis))

        prepare mode job domain refined curves

        curves
        |> List.iteri (fun place curve -> solveCurve mode job domain refined (index * curves.Length + place, curve))
    finally
        if refined.IsValueCreated then
            refined.Value.Dispose()

/// Every rank calls this with the same valid case, and gets the same outcome.
let run (mode: Mode) (world: World) (watch: Watch) (case: Case) : Outcome =
    if case.Points = Points.DefaultRange && not mode.IsSweep then
        Words.refuse "A run needs a point. Give --kn, such as --kn 0.1, or --pressure; or use sweep for a whole curve."

    if case.Fields && case.Out.IsNone && not mode.AlwaysSaves then
        Words.refuse "Flow fields need a folder. Give the case one with `out`."

    use sample = new Sample(case, world)
    sample.Notes |> List.iter (Progress.Notice >> watch.OnProgress)

    for axis in sample.Axes do
        sample.Frame(axis, case.Refine) |> ignore

    let ledger =
        Ledger(blankOutcome mode case sample world, scaleOf case sample, case.Overwrite, world, watch)

    sample.Axes
    |> List.iteri (solveAxis mode { Case = case; Sample = sample; Ledger = ledger; World = world; Watch = watch })

    ledger.Outcome

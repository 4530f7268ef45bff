/// A whole job in this process, or this rank's part in one: every axis, accommodation and point of a case.
module internal Porekin.JobRunner

open System.IO
open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Parallel

let private scaleOf (case: Case) (sample: Sample) : Derived.Scale = {
    Porosity = sample.Porosity
    Dimensions = fun axis -> sample.Frame(axis, 1).Dimensions
    VoxelSize = sample.VoxelSize
    Gas = Option.map2 (fun gas temperature -> gas, temperature) case.Gas case.Temperature
}

let private blankOutcome
    (mode: Request.Mode)
    (choice: Destination.Choice)
    (case: Case)
    (sample: Sample)
    (world: World)
    : Outcome = {
    Format = ResultFile.Format
    Version = ResultFile.version
    Name = sample.Name
    Shape = sample.Shape
    Porosity = sample.Porosity
    ConnectedPorosity = 0.0
    Ranks = world.Size
    Threads = Request.threadsOf case world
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
    ImageHash = sample.Hash
    CaseHash = Destination.hashOf sample case choice.Walls
    Settings = Json.settings (sample.Calibrate case)
    Folder = choice.Folder
    Slices = []
    Walls = choice.Walls
    WallLaw = ResultFile.wallLaw choice.Walls
    SpecificSurface = None
    VoxelSizes = sample.VoxelSizes
    VoxelRatio = sample.Ratio
    SampleShare = sample.Share
    Tensors = []
    Notes = mode.Notes @ sample.Notes @ choice.Notices
}

let private domainOf (job: Job) axis refine shift =
    let space = job.Sample.Space(axis, job.Case.Walls, refine, Throats.NarrowestTrusted, shift)

    // The compiler asks for `new` on what is disposable.
    // fsharplint:disable-next-line RedundantNewKeyword
    new FlowDomain(space, Request.threadsOf job.Case job.World)

let private addLimit (job: Job) (curve: Curve) =
    match curve.Expansion with
    | Ok fit ->
        let scale = scaleOf job.Case job.Sample
        let found = Derived.intrinsic scale (curve.Blank 0.0) Derived.Limit fit.Constant (Some fit.Slope)
        let limit = { found with FlowVoxel2 = curve.IntrinsicFlow }

        job.Results.Add limit
        Some limit
    | Error warnings ->
        List.iter job.Results.Warn warnings
        None

let private solveCurve (mode: Request.Mode) (job: Job) (domains: Domains) (number: int, curve: Curve) =
    let case, results, domain = job.Case, job.Results, domains.Own
    let limit = lazy (addLimit job curve)
    let length = (curve.Blank 0.0).Length

    let poreSize () =
        limit.Value |> Option.map (fun found -> if found.K > 0.0 then found.MeanPoreSize / length else 1.0)

    let wanted = Request.knudsenNumbers case job.Sample domain.Space length poreSize |> List.distinct
    let verifier = Verifier(job, domains, (curve.Blank 0.0).Accommodation)

    let hasItsFields (point: Point) =
        not case.Fields
        || not (
            job.World.Any(
                not (point.Fields |> Option.exists (fun name -> File.Exists(Path.Combine(results.Folder.Value, name))))
            )
        )

    let keep place (point: Point) =
        results.Add(number, place, point)
        point

    let addFields place (point: Point) =
        let written = curve.WithFields point
        results.Replace(number, place, written)
        written

    let solve place kn =
        match results.Earlier(curve.Blank kn) with
        | Some point when mode.IsSweep && hasItsFields point ->
            job.Watch.OnProgress(
                Progress.Notice
                    $"Kn {Format.rounded 4 kn} along {Format.lower point.Axis} is already in the folder, and is not solved again."
            )

            keep place point
        | _ -> curve.At(kn, keep place >> (if case.Fields then addFields place else id))

    // From long mean free paths to short ones, each solve starts from its neighbour, and so do those for k∞.
    let points = [ for place, kn in List.indexed wanted |> List.sortByDescending snd -> place, solve place kn ]

    if case.Intrinsic = Intrinsic.SmallestKn then
        for _, point in Option.toList (List.tryLast points) do
            point.K
            |> Option.iter (fun k ->
                results.Add(Derived.intrinsic (scaleOf case job.Sample) point Derived.SmallestKn k None))
    elif
        Request.findsLimit mode case
        || (case.Intrinsic = Intrinsic.Default && List.exists curve.NeedsSlip wanted)
    then
        limit.Force() |> ignore

    for place, point in points do
        if case.Verify && point.Verification.IsNone && point.K |> Option.exists (fun k -> k > 0.0) then
            results.Replace(number, place, verifier.Verify point)

    if case.Verify && case.Walls = Walls.Smooth && domain.Percolates && limit.IsValueCreated then
        limit.Value |> Option.iter (fun found -> results.Add(verifier.Verify found))

/// Refuses now whatever would be refused later, and says what is about to be done.
let private prepare mode (job: Job) (space: PoreSpace) (refined: Lazy<FlowDomain>) =
    let case, sample = job.Case, job.Sample
    let axis = enum<Axis> space.Frame.Axes.X
    let demands = Forecast.demands mode case sample space (lazy refined.Value.Space)
    let largest = demands |> List.filter (fun demand -> not demand.IsOptional) |> List.maxBy Forecast.bytes

    job.Watch.OnProgress(
        Progress.Prepared {
            Name = sample.Name
            Shape = sample.Shape
            Axis = axis
            Pore = sample.Pore
            Porosity = sample.Porosity
            ConnectedPorosity = sample.ConnectedPorosity(space, axis)
            MemoryBytes = demands |> List.map Forecast.bytes |> List.max
            Ranks = job.World.Size
            Threads = Request.threadsOf case job.World
        }
    )

    Forecast.require largest
    List.iter job.Results.Note (Cautions.notes case space)
    List.iter job.Results.Warn (Cautions.warnings case sample space)

    if case.Verify && case.Walls = Walls.Voxel && not sample.Surface.IsBoxes then
        job.Results.Warn
            $"--verify cannot see the error of voxel walls, since split voxels keep their steps. {Destination.bias} Use --walls smooth."

let private solveAxis mode (job: Job) (index: int) (axis: Axis) =
    use domain = domainOf job axis job.Case.Refine 0f

    let domains = {
        Own = domain
        Refined = lazy (domainOf job axis (2 * job.Case.Refine) 0f)
        Moved = lazy (domainOf job axis job.Case.Refine Request.WallShift)
    }

    try
        let curves = [
            for accommodation in List.distinct job.Case.Accommodation ->
                Curve(job, domain, job.Case, accommodation, true)
        ]

        prepare mode job domain.Space domains.Refined

        if index = 0 then
            job.Results.Begin(job.Sample.ConnectedPorosity(domain.Space, axis), job.Sample.SpecificSurface domain)

        curves
        |> List.iteri (fun place curve -> solveCurve mode job domains (index * curves.Length + place, curve))
    finally
        for variant in [ domains.Refined; domains.Moved ] do
            if variant.IsValueCreated then
                variant.Value.Dispose()

/// Every rank calls this with the same valid case, and gets the same outcome.
let run (mode: Request.Mode) (world: World) (watch: Watch) (case: Case) : Outcome =
    if case.Points = Points.DefaultRange && not mode.IsSweep then
        Errors.refuse "A run needs a point. Give --kn, such as --kn 0.1, or --pressure; or use sweep for a whole curve."

    if case.Fields && case.Out.IsNone && not mode.AlwaysSaves then
        Errors.refuse "Flow fields need a folder. Give the case one with `out`."

    use sample = new Sample(case, world)
    sample.Notes |> List.iter (Progress.Notice >> watch.OnProgress)

    for axis in sample.Axes do
        sample.Frame(axis, case.Refine) |> ignore

    let choice = Destination.choose mode world sample case
    choice.Notices |> List.iter (Progress.Notice >> watch.OnProgress)

    let results =
        JobResults(blankOutcome mode choice case sample world, scaleOf case sample, case.Overwrite, world, watch)

    sample.Axes
    |> List.iteri (
        solveAxis mode {
            Case = { case with Walls = choice.Walls }
            Sample = sample
            Results = results
            World = world
            Watch = watch
        }
    )

    results.Finish()

/// All that a job does for one axis and accommodation: its points, its limits, its fit and its checks.
module internal Porekin.CurveRunner

open System.IO

let private findLimit (job: Job) (curve: Curve) =
    match curve.Expansion with
    | Ok fit ->
        let found =
            Derived.intrinsic job.Sample.Scale (curve.Blank 0.0) Derived.Limit fit.Constant (Some fit.Slope)

        let limit = { found with FlowVoxel2 = curve.IntrinsicFlow }
        job.Results.Add limit
        Some limit
    | Error warnings ->
        List.iter job.Results.Warn warnings
        None

let private findStokesLimit (job: Job) (curve: Curve) =
    curve.Stokes.K
    |> Option.map (fun k -> {
        Derived.intrinsic job.Sample.Scale (curve.Blank 0.0) Derived.Limit k None with
            FlowVoxel2 = curve.Stokes.FlowVoxel2
    })

let private hasItsFields (job: Job) (point: Point) =
    let exists name = File.Exists(Path.Combine(job.Results.Folder.Value, name))
    not job.Case.Fields || not (job.World.Any(not (Option.exists exists point.Fields)))

/// In a sweep, the solved point that the folder has at this Kn.
let private earlier (mode: Goals.Mode) (job: Job) (wanted: Point) =
    let found =
        job.Results.Earlier wanted
        |> Option.filter (fun point -> mode.IsSweep && point.Method <> Method.Curve && hasItsFields job point)

    if found.IsSome then
        job.Watch.OnProgress(
            Progress.Notice
                $"Kn {Format.rounded 4 wanted.Kn} along {Format.lower wanted.Axis} is already in the folder, and is not solved again."
        )

    found

/// From long mean free paths to short ones, each solve starts from its neighbour, and so do those for k∞.
let private solvePoints mode (job: Job) (number: int) (curve: Curve) (transport: Transport) (wanted: float list) =
    let keep place (point: Point) =
        job.Results.Add(number, place, point)
        point

    let amend place (change: Point -> Point) (point: Point) =
        let changed = change point
        job.Results.Replace(number, place, changed)
        changed

    let solve place kn =
        match earlier mode job (curve.Blank kn) with
        | Some point -> keep place point
        | None -> curve.At(kn, keep place >> (if job.Case.Fields then amend place curve.WithFields else id))

    let points = [ for place, kn in List.indexed wanted |> List.sortByDescending snd -> place, solve place kn ]

    [
        for place, point in points ->
            place,
            (if job.Case.Diffusion then
                 amend place transport.WithDiffusivity point
             else
                 point)
    ]

let private readPoints mode (job: Job) (number: int) (transport: Transport) fitted (wanted: float list) =
    for place, kn in List.indexed wanted do
        let read = transport.Read(fitted, kn)

        let point =
            match earlier mode job read with
            | Some solved when job.Case.Diffusion -> {
                solved with
                    Diffusivity = read.Diffusivity
                    Schmidt = read.Schmidt
              }
            | Some solved -> solved
            | None -> read

        job.Results.Add(number, place, point)

let private verify
    (job: Job)
    (domains: Domains)
    (number: int)
    (accommodation: float)
    points
    (limit: IntrinsicPermeability option)
    =
    let verifier = Verifier(job, domains, accommodation)

    for place, point: Point in points do
        if point.Verification.IsNone && point.K |> Option.exists (fun k -> k > 0.0) then
            job.Results.Replace(number, place, verifier.Verify point)

    for found in Option.toList limit do
        if job.Case.Walls = Walls.Smooth && domains.Own.Percolates then
            job.Results.Add(verifier.Verify found)

/// `number` is the curve's place among the job's.
let run (mode: Goals.Mode) (job: Job) (domains: Domains) (number: int, curve: Curve) : unit =
    let case, blank = job.Case, curve.Blank 0.0
    let transport, isAlone = Transport(job, domains.Own, curve), Goals.findsLimitAlone mode case

    let intrinsic =
        if isAlone && case.Walls = Walls.Smooth && domains.Own.Percolates then
            lazy (findStokesLimit job curve)
        else
            lazy (findLimit job curve)

    let poreSize () =
        intrinsic.Value
        |> Option.map (fun found -> if found.K > 0.0 then found.MeanPoreSize / blank.Length else 1.0)

    let wanted =
        if isAlone then
            []
        else
            Goals.knudsenNumbers case job.Sample domains.Own.Space blank.Length poreSize |> List.distinct

    let readsCurve = Goals.readsCurve mode case

    if readsCurve then
        transport.Prepare()

    let solved = if readsCurve then [] else solvePoints mode job number curve transport wanted

    if case.Intrinsic = Intrinsic.SmallestKn then
        for _, point in Option.toList (List.tryLast solved) do
            point.K
            |> Option.iter (fun k ->
                job.Results.Add(Derived.intrinsic job.Sample.Scale point Derived.SmallestKn k None))
    elif
        Goals.findsLimit mode case
        || (case.Intrinsic = Intrinsic.Default && List.exists curve.NeedsSlip wanted)
    then
        intrinsic.Force() |> ignore

    let limit =
        match (if intrinsic.IsValueCreated then intrinsic.Value else None) with
        | Some found when Goals.findsDiffusionLimits mode case ->
            Some(Derived.inUnits job.Sample.Scale blank.Length (transport.WithLimits found))
        | found -> found

    Option.iter<IntrinsicPermeability> job.Results.Add limit

    let fitted =
        limit
        |> Option.filter (fun _ -> Goals.fitsCurve mode case)
        |> Option.bind (fun found -> transport.Fit(found, (if readsCurve then List.max (0.0 :: wanted) else 0.0)))

    Option.iter<FittedCurve> job.Results.Add fitted

    // Without k∞ there is no curve, but the longer mean free paths can still be solved.
    if readsCurve && limit.IsNone then
        solvePoints mode job number curve transport wanted |> ignore
    elif readsCurve then
        readPoints mode job number transport fitted wanted

    if case.Verify then
        verify job domains number blank.Accommodation solved limit

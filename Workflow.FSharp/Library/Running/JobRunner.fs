/// A whole job in this process, or this rank's part in one: every axis, accommodation and point of a case.
module internal Porekin.JobRunner

open System.IO
open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Parallel

let private blankOutcome
    (mode: Goals.Mode)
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
    Threads = Goals.threadsOf case world
    Points = []
    Intrinsic = []
    LimitRuns = []
    VoxelSize = sample.VoxelSize
    Gas =
        sample.Scale.Gas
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
    Remarks = mode.Notes @ sample.Notes @ choice.Notices
    Curves = []
    DiffusionRuns = []
}

let private domainOf (job: Job) axis refine shift =
    let space = job.Sample.Space(axis, job.Case.Walls, refine, Throats.NarrowestTrusted, shift)

    // The compiler asks for `new` on what is disposable.
    // fsharplint:disable-next-line RedundantNewKeyword
    new FlowDomain(space, Goals.threadsOf job.Case job.World)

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
            Threads = Goals.threadsOf case job.World
        }
    )

    MemoryAdvice.require mode case sample space (lazy refined.Value.Space) largest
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
        Moved = lazy (domainOf job axis job.Case.Refine Goals.WallShift)
    }

    try
        let curves = [
            for accommodation in List.distinct job.Case.Accommodation ->
                Curve(job, domain, job.Case, accommodation, true)
        ]

        prepare mode job domain.Space domains.Refined

        if index = 0 then
            let area = job.Results.EarlierSurface |> Option.orElseWith (fun () -> job.Sample.SpecificSurface domain)
            job.Results.Begin(job.Sample.ConnectedPorosity(domain.Space, axis), area)

        curves
        |> List.iteri (fun place curve -> CurveRunner.run mode job domains (index * curves.Length + place, curve))
    finally
        for variant in [ domains.Refined; domains.Moved ] do
            if variant.IsValueCreated then
                variant.Value.Dispose()

/// Every rank calls this with the same valid case, and gets the same outcome.
let run (mode: Goals.Mode) (world: World) (watch: Watch) (case: Case) : Outcome =
    if world.Size > 1 then
        SameJob.requireCase world mode.IsSweep case

    if case.Points.IsDefaultRange && not (mode.IsSweep || Goals.findsLimitAlone mode case) then
        Errors.refuse
            "A run needs a point. Give --kn, such as --kn 0.1, or --pressure; or use sweep for a whole curve, or --intrinsic limit for k∞ alone."

    if case.Fields && case.Out.IsNone && not mode.AlwaysSaves then
        Errors.refuse "Flow fields need a folder. Give the case one with `out`."

    use sample = new Sample(case, world)
    sample.Notes |> List.iter (Progress.Notice >> watch.OnProgress)

    for axis in sample.Axes do
        sample.Frame(axis, case.Refine) |> ignore

    let choice = Destination.choose mode world sample case
    choice.Notices |> List.iter (Progress.Notice >> watch.OnProgress)

    let results =
        JobResults(
            blankOutcome mode choice case sample world,
            Destination.owns sample case choice.Walls,
            sample.Scale,
            case.Overwrite,
            world,
            watch
        )

    if case.FromCurve && not mode.IsSweep then
        results.Note "A run solves its points. To read them from the curve, use sweep."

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

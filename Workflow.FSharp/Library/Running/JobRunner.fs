/// A whole job in this process, or this rank's part in one: every axis, accommodation and point of a case.
module internal Porekin.JobRunner

open System.IO
open Porekin.Core.Geometry
open Porekin.Core.Parallel
open Porekin.Core.Solving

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
        |> Option.map (fun fluid -> {
            Name = Gas.name fluid.Gas
            Temperature = fluid.Temperature
            Viscosity = Gas.viscosity fluid.Gas fluid.Temperature
            MeanSpeed = fluid.MeanSpeed
            Treatment = fluid.Model
        })
    Warnings = []
    ImageHash = sample.Hash
    CaseHash = Destination.hashOf case choice.Source
    Settings = Json.settings (sample.Calibrate case)
    Folder = choice.Folder
    Slices = []
    Walls = Destination.wallsOf choice.Source
    WallLaw = ResultFile.wallLaw (Destination.wallsOf choice.Source)
    SpecificSurface = None
    VoxelSizes = sample.VoxelSizes
    VoxelRatio = sample.Ratio
    SampleShare = sample.Share
    Tensors = []
    Remarks = mode.Notes @ sample.Notes @ choice.Notices
    Curves = []
    DiffusionRuns = []
    Scan = ScanFindings.reading choice.Source
    SurfacePorosity = None
    ScanPicture = ScanFindings.picture choice.Source
    ErrorBudgets = []
    PoreSizes = None
    PorosityProfiles = Some(Morphology.profiles sample)
    Matrix = sample.MatrixPhases
    TotalPorosity = sample.TotalPorosity
}

/// Refuses now whatever would be refused later, and says what is about to be done.
let private prepare mode (job: Job) (axis: Axis) (spaces: Spaces) (memory: Allowance) =
    let case, sample, space = job.Case, job.Sample, spaces.Own
    let demands = Forecast.demands mode case spaces memory

    job.Watch.OnProgress(
        Progress.Prepared {
            Name = sample.Name
            Shape = sample.Shape
            Axis = axis
            Pore = sample.Pore
            Porosity = sample.Porosity
            ConnectedPorosity = job.Source.ConnectedPorosity(space, axis)
            MemoryBytes = Forecast.peak mode case sample memory demands
            Ranks = job.World.Size
            Threads = Goals.threadsOf case job.World
        }
    )

    MemoryAdvice.require mode case sample spaces memory demands
    List.iter job.Results.Note (Cautions.notes case space)
    List.iter job.Results.Warn (Cautions.warnings case job.Source space)

/// A sweep skips the points that its folder has, with their fields if those are wanted.
let private saved (mode: Goals.Mode) (job: Job) =
    let exists name = File.Exists(Path.Combine(job.Results.Folder.Value, name))
    let lacksFields (point: Point) = job.Case.Fields && job.World.Any(not (Option.exists exists point.Fields))
    job.Results.Earlier |> List.filter (fun point -> mode.IsSweep && not (lacksFields point))

let private solveAxis mode (job: Job) (index: int) (axis: Axis) =
    let case, source = job.Case, job.Source
    let spaces = Spaces(case, source, source.Space(axis, case.Refine, Throats.NarrowestTrusted))
    let memory = Forecast.allowance job.Memory source spaces.Own
    use executor = new Executor(job, spaces, Holdings memory)
    let domain = executor.Own
    prepare mode job axis spaces memory

    if index = 0 then
        let area, porosity =
            job.Results.EarlierSurface
            |> Option.defaultWith (fun () -> job.Sample.SpecificSurface domain, source.SurfacePorosity(Some domain))

        job.Results.Begin(source.ConnectedPorosity(spaces.Own, axis), area, porosity)

    let briefs = spaces.Briefs(mode, case, saved mode job, job.Results.EarlierBudgets)

    briefs
    |> List.iteri (fun place brief -> executor.Run(index * briefs.Length + place, JobPlan.ofBrief brief))

/// Every rank calls this with the same valid case, and gets the same outcome.
let run (mode: Goals.Mode) (world: World) (watch: Watch) (case: Case) : Outcome =
    if world.Size > 1 then
        SameJob.requireCase world mode.IsSweep case

    if case.Points.IsDefaultRange && not (mode.IsSweep || Goals.findsLimitAlone mode case) then
        Errors.refuse
            "A run needs a point. Give --kn, such as --kn 0.1, or --pressure; or use sweep for a whole curve, or --intrinsic limit for k∞ alone."

    if case.Fields && case.Out.IsNone && not mode.AlwaysSaves then
        Errors.refuse "Flow fields need a folder. Give the case one with `out`."

    let memory = Allowance.Of(Option.toNullable case.MemoryLimit, world, Goals.threadsOf case world)
    use sample = new Sample(case, world, MemoryAdvice.requireAtAGlance case memory)
    sample.Notes |> List.iter (Progress.Notice >> watch.OnProgress)

    for axis in sample.Axes do
        sample.Frame(axis, case.Refine) |> ignore

    let choice = Destination.choose mode sample case watch.Cancellation
    choice.Notices |> List.iter (Progress.Notice >> watch.OnProgress)

    let results =
        JobResults(
            blankOutcome mode choice case sample world,
            Destination.owns case choice.Source,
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
            Case = { case with Walls = Destination.wallsOf choice.Source }
            Source = choice.Source
            Results = results
            World = world
            Watch = watch
            Memory = memory
        }
    )

    // The solves have given their memory back by now.
    if Goals.findsPoreSizes mode case && sample.Porosity > 0.0 then
        results.AddPoreSizes(fun () ->
            Morphology.poreSizes choice.Source (Goals.threadsOf case world) watch.Cancellation)

    results.Finish()

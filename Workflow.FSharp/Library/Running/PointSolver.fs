namespace Porekin

open System
open System.IO
open Porekin.Core
open Porekin.Core.Continuum
open Porekin.Core.Kinetics
open Porekin.Core.Output
open Porekin.Core.Quadrature

/// What a kinetic solve is for. One whose flow field is not wanted may stop sooner.
[<RequireQualifiedAccess>]
type internal Aim =
    | Point
    /// Of a fitted curve.
    | Node
    | Field

/// Single kinetic solves on one domain, each with its checkpoint, given as points. `case` describes the domain.
type internal PointSolver(job: Job, domain: FlowDomain, case: Case) =
    let axis = enum<Axis> domain.Space.Frame.Axes.X
    let length = float (domain.Length case.Scheme)
    let finite value = Some value |> Option.filter Double.IsFinite
    let mutable inMemory = None

    let blank accommodation kn = {
        Axis = axis
        Accommodation = accommodation
        Kn = kn
        K = None
        KVoxel2 = None
        KSquareMetres = None
        KMillidarcy = None
        Pressure = None
        KnEffective = None
        KIntrinsic = None
        Method = Method.Kinetic
        Velocities = 0
        VelocityGrid = ""
        Sweeps = 0
        Converged = false
        Seconds = 0.0
        SweepSeconds = 0.0
        PreconditionerSeconds = 0.0
        SetupSeconds = 0.0
        Updates = 0.0
        Residual = None
        FluxImbalance = None
        ErrorEstimate = None
        History = []
        Length = length * domain.Space.Frame.Unit / float case.Refine
        Tortuosity = None
        Verification = None
        Fields = None
        Warnings = []
        Version = ResultFile.version
        Ranks = job.World.Size
        Threads = Goals.threadsOf case job.World
        FlowVoxel2 = None
        Diffusivity = None
        DiffusivitySi = None
        DiffusivityBosanquet = None
        Schmidt = None
        CurveError = None
    }

    let checkpointFor (settings: Case) (wanted: Point) (folder: string) =
        let identity =
            Identity.ofSolve Settings.all (job.Sample.Identity domain.Walls) {
                settings with
                    Flow = Flow.Along [ axis ]
                    Points = Points.Knudsen [ wanted.Kn ]
                    Accommodation = [ wanted.Accommodation ]
                    Walls = domain.Walls
            }
            @ [
                for surface in Option.toList (Option.ofObj domain.Space.Surface) do
                    if surface.Shift <> 0f then
                        $"shift={Format.rounded 3 (float surface.Shift)}"
                if wanted.Method = Method.Tracer then
                    "tracer"
            ]

        // The compiler asks for `new` on what is disposable.
        // fsharplint:disable-next-line RedundantNewKeyword
        new Checkpoint(
            ResultStore.checkpointOf folder identity,
            String.concat " " identity,
            TimeSpan.FromSeconds(float case.CheckpointEvery),
            job.World,
            Progress.Notice >> job.Watch.OnProgress
        )

    let withSolution label (settings: Case) (found: KineticSolution) (point: Point) =
        let every = if settings.Solver = Solver.Source then 100 else 1
        let inOwnVoxels (k: float) = k / float (case.Refine * case.Refine) / job.Sample.Share

        {
            point with
                K =
                    Option.ofNullable found.KVoxel2
                    |> Option.filter (fun _ -> point.Method <> Method.Tracer)
                    |> Option.map (fun k -> inOwnVoxels k / (point.Length * point.Length))
                Diffusivity =
                    Option.ofNullable found.Diffusivity
                    |> Option.map (fun value ->
                        value / job.Sample.Share / (if point.Method = Method.Tracer then float case.Refine else 1.0))
                FlowVoxel2 =
                    Option.ofObj found.FlowVoxel2
                    |> Option.filter (fun _ -> point.Method <> Method.Tracer)
                    |> Option.map (Seq.map inOwnVoxels >> List.ofSeq)
                Converged = found.Converged
                Velocities = found.VelocityCount
                VelocityGrid = string found.Velocities
                Sweeps = found.Sweeps
                Seconds = found.Seconds
                SweepSeconds = found.SweepSeconds
                PreconditionerSeconds = found.PreconditionerSeconds
                SetupSeconds = found.SetupSeconds
                Updates = found.Updates
                Residual = finite found.Residual
                FluxImbalance = finite found.FluxImbalance
                ErrorEstimate = finite found.ErrorEstimate
                History = [
                    for step in found.History do
                        if step.Sweeps % every = 0 && Double.IsFinite step.Residual then
                            Parse.number (Format.rounded 3 step.Residual)
                ]

                Warnings = [
                    yield! Seq.map Errors.withFlags found.Cautions
                    for fault in Option.toList (Option.ofObj found.Fault) do
                        $"The solve at {label} gives no k. {Errors.withFlags fault}"
                ]
        }

    /// The checkpoint outlives the solve until `keep` has saved its result.
    let withCheckpoint label (settings: Case) (wanted: Point) solve (keep: Point -> Point) =
        let checkpoint = job.Results.Folder |> Option.map (checkpointFor settings wanted)
        use _ = Option.toObj checkpoint

        let report (progress: SolveProgress) =
            job.Watch.OnProgress(Progress.Swept(label, progress.Sweeps, progress.Residual))

        let found: KineticSolution = solve (Action<SolveProgress> report) checkpoint
        let point = keep (withSolution label settings found wanted)

        if found.Converged && job.Results.IsSaved then
            checkpoint |> Option.iter _.Discard()

        point

    /// L as a number of the domain's voxels.
    member _.Length: float = length

    /// A point with nothing solved yet.
    member _.Blank(accommodation: float, kn: float) : Point = blank accommodation kn

    /// The flow of this point, if it was the last to be solved here.
    member _.FieldOf(point: Point) : FlowField option =
        (Option.ofObj domain.Flow |> Option.map FlowField)
        |> Option.filter (fun _ -> inMemory = Some(point.Method, point.Accommodation, point.Kn))

    /// `settings` may have another scheme than the domain's case, whose L then differs by a voxel. Kn and k stay on the
    /// case's.
    member _.Solve(purpose: string, aim: Aim, settings: Case, wanted: Point, keep: Point -> Point) : Point =
        let label = $"{Format.lower axis}, Kn {Format.rounded 4 wanted.Kn}{purpose}"
        let stretch = float (domain.Length settings.Scheme) / length

        let wantsOnlyK =
            match aim with
            // On voxel walls a point keeps the numbers that it has always had.
            | Aim.Point -> domain.Walls = Walls.Smooth
            | Aim.Node -> true
            | Aim.Field -> false

        let options = Case.optionsFor (if wantsOnlyK then StoppingRule.Flux else StoppingRule.Field) settings wanted.Accommodation
        let plan: KineticPlan = if wanted.Method = Method.Tracer then TracerPlan(domain.Space, wanted.Kn / stretch, options) else KineticPlan(domain.Space, wanted.Kn / stretch, options)

        let solve report (checkpoint: Checkpoint option) =
            let found = domain.Solve(plan, report, Option.toObj checkpoint, job.Watch.Cancellation)
            inMemory <- Some(wanted.Method, wanted.Accommodation, wanted.Kn)
            found

        let withTortuosity (point: Point) = {
            point with
                Tortuosity = (Option.ofObj domain.Flow |> Option.map FlowField) |> Option.bind (fun flow -> finite (flow.Tortuosity()))
        }

        withCheckpoint label { settings with Velocities = plan.Velocities } wanted solve (withTortuosity >> keep)

    /// Stokes flow past smooth walls, as a point at Kn = 0. It has no velocities, and its steps are not transport sweeps.
    member _.SolveStokes(purpose: string, keep: Point -> Point) : Point =
        let settings = { Goals.forLimit case with Velocities = Velocities.Auto }

        let solve report (checkpoint: Checkpoint option) =
            domain.Solve(
                StokesPlan(domain.Space, Case.optionsFor StoppingRule.Flux settings 1.0),
                report,
                Option.toObj checkpoint,
                job.Watch.Cancellation
            )

        let asStokes (point: Point) = {
            point with
                Method = Method.Stokes
                VelocityGrid = ""
                Sweeps = 0
                SweepSeconds = 0.0
        }

        withCheckpoint $"{Format.lower axis}, Stokes flow{purpose}" settings (blank 1.0 0.0) solve (asStokes >> keep)

    /// Fick's law on the pores, as a point at Kn = 0 whose diffusivity is over the bulk one.
    member _.SolveLaplace() : Point =
        let label, settings = $"{Format.lower axis}, Laplace", Goals.forLimit case

        let report (progress: SolveProgress) =
            job.Watch.OnProgress(Progress.Swept(label, progress.Sweeps, progress.Residual))

        let found =
            domain.SolveLaplace(Case.options settings 1.0, Action<SolveProgress> report, job.Watch.Cancellation)

        {
            withSolution label settings found { blank 1.0 0.0 with Method = Method.Laplace } with
                VelocityGrid = ""
                Sweeps = 0
        }

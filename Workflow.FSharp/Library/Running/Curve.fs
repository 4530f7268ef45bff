namespace Porekin

open System
open System.IO
open Porekin.Core

/// What every solve of one job shares.
[<NoComparison; NoEquality>]
type internal Job = { Case: Case; Sample: Sample; Ledger: Ledger; World: World; Watch: Watch }

/// k against Kn on one domain with one set of options. Only the curve that the user asked for, the one `onRecord`,
/// is saved; those of `--verify` are not.
type internal Curve(job: Job, domain: FlowDomain, refine: int, options: SolverOptions, onRecord: bool) =
    let frame = domain.Space.Frame
    let axis = enum<Axis> frame.Axes.X
    let length = float (domain.Length options.Scheme)
    let finite value = Some value |> Option.filter Double.IsFinite
    let mutable unreported: Point list = []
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
        Length = length / float refine
        Tortuosity = None
        Verification = None
        Fields = None
        Warnings = []
    }

    /// The paper's method cannot reach the limit: its numerical viscosity takes over, and its iteration takes days.
    let limitOptions accommodation =
        let usual = { job.Case with Scheme = Scheme.Diamond; Solver = Solver.Krylov }
        Case.options { usual with Velocities = options.Velocities } accommodation

    /// The L of a solve over the L of this curve. The two schemes differ by a voxel.
    let stretch (settings: SolverOptions) = float (domain.Length settings.Scheme) / length

    let limitKn = SlipExpansion.paths frame.Dimensions |> List.map (fun path -> path / length)

    let checkpointFor (settings: SolverOptions) kn =
        job.Ledger.Folder
        |> Option.map (fun folder ->
            let grid = domain.Plan(kn / stretch settings, settings).Velocities

            let identity = [
                job.Sample.Survey.Hash
                string axis
                string frame.Ends
                string frame.Padding
                string refine
                Words.exact kn
                string grid
                Words.exact settings.Accommodation
                string settings.Scheme
                string settings.WallOrder
                string settings.Solver
            ]

            let path = Path.Combine(folder, "checkpoint-" + Words.shortHash identity)

            Checkpoint(
                path,
                String.concat " " identity,
                TimeSpan.FromSeconds(float job.Case.CheckpointEvery),
                job.World,
                Progress.Notice >> job.Watch.OnProgress
            ))

    let picture kn (field: FlowField) =
        let slice = field.Slice 200

        let toBytes top =
            Array.map (fun (value: float32) ->
                if Single.IsNaN value then
                    255uy
                else
                    byte (254f * Math.Clamp(value / top, 0f, 1f) + 0.5f))

        let fastest =
            slice.Speed |> Array.fold (fun top speed -> if speed > top then speed else top) Single.Epsilon

        {
            Axis = axis
            Across = slice.Across
            Kn = kn
            Width = slice.Width
            Step = float slice.Step / float refine
            Pressure = toBytes 1f slice.Pressure
            Speed = toBytes fastest slice.Speed
        }

    /// The checkpoint outlives the solve until `keep` has saved its result.
    let solve purpose (settings: SolverOptions) kn (keep: Point -> Point) =
        let label = $"{Words.lower axis}, Kn {Words.rounded 4 kn}{purpose}"
        let checkpoint = checkpointFor settings kn

        let report (progress: SolveProgress) =
            job.Watch.OnProgress(Progress.Swept(label, progress.Sweeps, progress.Residual))

        let found =
            domain.Solve(kn / stretch settings, settings, report, Option.toObj checkpoint, job.Watch.Cancellation)

        let field = Option.ofObj domain.Field
        let every = if settings.Solver = Solver.Source then 100 else 1
        inMemory <- field |> Option.map (fun _ -> settings.Accommodation, kn)

        if onRecord && (purpose = "" || not (job.Ledger.HasSlice axis)) then
            field |> Option.iter (picture kn >> job.Ledger.Add)

        let point =
            keep {
                blank settings.Accommodation kn with
                    K = Option.ofNullable found.K |> Option.map ((*) (stretch settings ** 2.0))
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
                                Words.number (Words.rounded 3 step.Residual)
                    ]
                    Tortuosity = field |> Option.bind (fun flow -> finite (flow.Tortuosity()))
                    Warnings = [
                        yield! found.Warnings
                        if not found.Converged then
                            $"The solve at {label} did not converge in {found.Sweeps} sweeps (residual {Words.rounded 2 found.Residual}), so it gives no k. Raise --max-sweeps, or loosen --tolerance."
                    ]
            }

        if found.Converged && job.Ledger.IsSaved then
            checkpoint |> Option.iter _.Discard()

        point

    let limitRun accommodation kn =
        match job.Ledger.LimitRun(blank accommodation kn) with
        | Some run when onRecord -> run
        | _ ->
            solve " (for k∞)" (limitOptions accommodation) kn (fun run ->
                unreported <- run :: unreported
                List.iter job.Ledger.Warn run.Warnings

                if onRecord then
                    job.Ledger.AddLimitRun run

                run)

    let limitRuns =
        lazy
            (let diffuse = List.map (limitRun 1.0) limitKn

             diffuse,
             (if options.Accommodation = 1.0 then
                  diffuse
              else
                  List.map (limitRun options.Accommodation) limitKn.Tail))

    let expansion () =
        let diffuse, own = limitRuns.Value
        let pairs runs = [ for run: Point in runs -> run.Kn, run.K.Value ]

        if List.forall _.Converged (diffuse @ own) then
            Some(SlipExpansion.fit (pairs diffuse) (pairs own))
        else
            None

    /// The first slip point is charged with the solves that it needed.
    let slipPoint kn =
        let k = expansion () |> Option.map (SlipExpansion.at kn)
        let spent = unreported
        unreported <- []

        {
            List.last (snd limitRuns.Value) with
                Kn = kn
                K = k
                Converged = k.IsSome
                Method = Method.Slip
                History = []
                Sweeps = List.sumBy _.Sweeps spent
                Seconds = List.sumBy _.Seconds spent
                SweepSeconds = List.sumBy _.SweepSeconds spent
                PreconditionerSeconds = List.sumBy _.PreconditionerSeconds spent
                SetupSeconds = List.sumBy _.SetupSeconds spent
                Updates = List.sumBy _.Updates spent
        }

    /// A slip point takes the flow of the shortest solve, scaled to its own k.
    let writeFields (folder: string) (point: Point) =
        let source = if point.Method = Method.Slip then List.last (snd limitRuns.Value) else point

        if inMemory <> Some(source.Accommodation, source.Kn) then
            solve " (for its field)" (limitOptions source.Accommodation) source.Kn id |> ignore

        Option.ofObj domain.Field
        |> Option.map (fun field ->
            let spacing = (job.Sample.VoxelSize |> Option.map float |> Option.defaultValue 1.0) / float refine
            let factor = point.K.Value / point.Kn / (source.K.Value / source.Kn)

            let walls =
                if point.Accommodation = 1.0 then
                    ""
                else
                    $"-alpha{Words.exact point.Accommodation}"

            let writer =
                VtkWriter(field, spacing, Int3.From(fun along -> job.Sample.Corner[along] * refine), factor)

            try
                string (
                    Path.GetFileName(
                        writer.Write(
                            Path.Combine(folder, $"field-{Words.lower axis}{walls}-kn{Words.rounded 9 point.Kn}")
                        )
                    )
                )
            with :? IOException as error ->
                Words.refuse
                    $"The flow field could not be written ({error.Message.TrimEnd '.'}). Earlier results are untouched. Free some space, and run again.")

    /// A point at this Kn with nothing solved yet.
    member _.Blank(kn: float) : Point = blank options.Accommodation kn

    member _.NeedsSlip(kn: float) : bool = domain.Percolates && SlipExpansion.applies frame.Dimensions (kn * length)

    /// The solves that a point at this Kn will take.
    member this.Plan(kn: float) : SolvePlan = if this.NeedsSlip kn then this.LimitPlan else domain.Plan(kn, options)

    member _.LimitPlan: SolvePlan = domain.Plan(List.last limitKn, limitOptions options.Accommodation)

    /// None if one of its solves did not converge.
    member _.Expansion: SlipExpansion.Quadratic option =
        if domain.Percolates then
            expansion ()
        else
            Some { Constant = 0.0; Slope = 0.0; Curvature = 0.0 }

    member this.At(kn: float, keep: Point -> Point) : Point =
        if this.NeedsSlip kn then
            keep (slipPoint kn)
        else
            solve (if onRecord then "" else " (to verify)") options kn keep

    member _.WithFields(point: Point) : Point =
        match job.Ledger.Folder with
        | Some folder when point.Converged && domain.Percolates -> { point with Fields = writeFields folder point }
        | _ -> point

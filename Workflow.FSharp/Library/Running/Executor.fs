namespace Porekin

open System
open System.Collections.Generic
open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Kinetics
open Porekin.Core.Output

/// Carries out the plans along one axis. It owns the domains, whose last solution starts the next solve, the answers so far and
/// the checkpoints, and it puts what a plan finds among the job's results.
type internal Executor(job: Job, spaces: Spaces, holdings: Holdings) =
    let case, results = job.Case, job.Results
    let domains = Dictionary<PoreSpace, FlowDomain>()
    let answers = Dictionary<Request, Point>()
    let refusals = Dictionary<Variant, string>()

    /// The solves that no point has been charged with yet.
    let mutable unreported: Point list = []

    /// The last kinetic solve, and whether its whole field converged.
    let mutable inMemory: (Request * Point * bool) option = None

    /// The last solve's checkpoint, and whether that converged. It stays until the result has been saved.
    let mutable finished: (Checkpoint * bool) option = None

    let domainOf (space: PoreSpace) =
        if not (domains.ContainsKey space) then
            // The compiler asks for `new` on what is disposable.
            // fsharplint:disable-next-line RedundantNewKeyword
            domains[space] <- new FlowDomain(space, Goals.threadsOf case job.World)

        domains[space]

    let release (isDone: PoreSpace -> bool) =
        for space in List.filter isDone (List.ofSeq domains.Keys) do
            domains[space].Dispose()
            domains.Remove space |> ignore
            holdings.Remove space
            inMemory <- None

    let flowOn (space: PoreSpace) = Option.ofObj (domainOf space).Flow |> Option.map FlowField

    let releaseCheckpoint () =
        for checkpoint, hasConverged in Option.toList finished do
            use _ = checkpoint
            finished <- None

            if hasConverged && results.IsSaved then
                checkpoint.Discard()

    /// The report shows the last point's flow, or if no point is solved, that of the first solve with collisions.
    let takePicture (request: Request) (point: Point) (flow: FlowField) =
        let isTypical = request.Equation.IsFlow && point.Kn < Limits.CollisionlessKn

        if
            request.Variant.IsAsGiven
            && (request.Purpose.IsPoint || (isTypical && not (results.HasSlice point.Axis)))
        then
            results.Add(FieldOutput.picture job.Sample point.Axis case.Refine point.Kn flow)

    let reporter (label: string) =
        Action<SolveProgress>(fun step -> job.Watch.OnProgress(Progress.Swept(label, step.Sweeps, step.Residual)))

    /// Automatic velocities may have to be measured. A solve that was begun on others, as by an earlier version, goes on with those.
    let settle (request: Request) (wanted: Point) (folder: string option) =
        let posed, settings = spaces.Pose(case, request)

        // The coarser scan is not forecast, but it fits if it has the memory to itself.
        if spaces.IsCoarser posed.Space && not (holdings.AllowanceFor(posed).Fits posed) then
            release ((<>) posed.Space)

        let report = reporter $"{Answers.label wanted.Axis request}, trying velocities"

        match (domainOf posed.Space).Settle(posed, report, holdings.AllowanceFor posed, job.Watch.Cancellation) with
        | :? KineticPlan as settled when settled.Options.Velocities = Velocities.Auto ->
            let chosen = { settings with Velocities = settled.Velocities }

            match folder |> Option.bind (Checkpoints.otherGrid job request chosen wanted) with
            | Some grid -> spaces.Pose({ case with Velocities = grid }, request)
            | None -> settled, chosen
        | other -> other, settings

    let solve (request: Request) (wanted: Point) =
        releaseCheckpoint ()
        let label = Answers.label wanted.Axis request
        let folder = results.Folder |> Option.filter (fun _ -> not request.Purpose.IsProbe)
        let problem, settings = settle request wanted folder
        let checkpoint = folder |> Option.map (Checkpoints.ofSolve job request settings wanted)
        finished <- checkpoint |> Option.map (fun held -> held, false)
        let report = reporter label

        let found =
            (domainOf problem.Space)
                .Solve(problem, report, Option.toObj checkpoint, job.Watch.Cancellation, holdings.AllowanceFor problem)

        holdings.Add problem
        finished <- checkpoint |> Option.map (fun held -> held, found.Converged)

        let point = {
            Answers.filled label settings job.Sample.Share found wanted with
                Sensitivity =
                    (if request.Variant.IsAsGiven then
                         Answers.sensitivity job.Sample settings found
                     else
                         None)
        }

        match flowOn problem.Space with
        | Some flow when not (Derived.isContinuum wanted) ->
            takePicture request point flow
            inMemory <- Some(request, point, problem.Options.Stop = StoppingRule.Field)

            {
                point with
                    Tortuosity = Some(flow.Tortuosity()) |> Option.filter Double.IsFinite
            }
        | Some _ -> point
        | None ->
            inMemory <- None
            point

    /// A check that does not fit in memory leaves its error unknown, and loses nothing else.
    let check (request: Request) (wanted: Point) =
        let attempt =
            match refusals.TryGetValue request.Variant with
            | true, message -> Error message
            | _ -> Errors.attempt (fun () -> solve request wanted)

        attempt
        |> Result.defaultWith (fun message ->
            refusals[request.Variant] <- message
            { wanted with Warnings = [ $"A check of --verify is left out. {message}" ] })

    /// A solve behind a limit or a fit is saved beside the points, and is not made if the folder has it.
    let onRecord (request: Request) (wanted: Point) =
        let run =
            results.LimitRun wanted
            |> Option.defaultWith (fun () ->
                unreported <- solve request wanted :: unreported
                unreported.Head)

        List.iter results.Warn run.Warnings
        results.AddLimitRun run
        run

    /// A probe takes a solve of the curve's own if that has what it needs. One that is refused has no answer.
    let probe (request: Request) (wanted: Point) =
        results.LimitRun wanted
        |> Option.filter (fun run -> request.Variant.IsAsGiven && run.Sensitivity.IsSome)
        |> Option.defaultWith (fun () -> Errors.attempt (fun () -> solve request wanted) |> Result.defaultValue wanted)

    let answer (request: Request) =
        let wanted =
            Answers.placed request.Equation (spaces.Blank(case, request.Variant, request.Accommodation))

        match request.Purpose, inMemory with
        | Purpose.Field, Some(last, point, true) when { last with Purpose = Purpose.Field } = request -> point
        | Purpose.Field, _ -> solve request wanted
        | _ ->
            if not (answers.ContainsKey request) then
                answers[request] <-
                    if request.Purpose.IsProbe then probe request wanted
                    elif not request.Variant.IsAsGiven then check request wanted
                    elif request.Purpose.IsPoint then solve request wanted
                    else onRecord request wanted

            answers[request]

    let withField (point: Point) =
        let _, source, _ = inMemory.Value
        let factor = point.K.Value / point.Kn / (source.K.Value / source.Kn)

        let file =
            FieldOutput.write results.Folder.Value job.Sample case.Refine point factor (flowOn spaces.Own).Value

        { point with Fields = Some file }

    let record (curve: int) (finding: Finding) =
        match finding with
        | Finding.Point(place, point) when point.Method = Method.Kinetic -> results.Add(curve, place, point)
        | Finding.Point(place, point) ->
            results.Add(curve, place, Answers.charged unreported point)
            unreported <- []
        | Finding.Saved(place, point) ->
            let where = $"Kn {Format.rounded 4 point.Kn} along {Format.lower point.Axis}"
            job.Watch.OnProgress(Progress.Notice $"{where} is already in the folder, and is not solved again.")
            results.Add(curve, place, point)
        | Finding.Diffusivity(place, found) ->
            let schmidt = found |> Option.map (fun _ -> case.SchmidtNumber)
            results.Amend(curve, place, fun point -> { point with Diffusivity = found; Schmidt = schmidt })
        | Finding.Verification(place, found) ->
            results.Amend(curve, place, fun point -> { point with Verification = Some found })
        | Finding.Field place -> results.Amend(curve, place, withField)
        | Finding.Limit limit -> results.Add limit
        | Finding.Curve fitted -> results.Add fitted
        | Finding.Budget budget -> results.Add budget
        | Finding.Note text -> results.Note text
        | Finding.Warning text -> results.Warn text

    member _.Own: FlowDomain = domainOf spaces.Own

    /// `curve` is the plan's place among the job's.
    member _.Run(curve: int, plan: Plan<unit>) : unit =
        unreported <- []
        Plan.follow answer (record curve) plan
        releaseCheckpoint ()

        // The next curve's solves are not forecast beside the coarser scan's.
        release spaces.IsCoarser

    interface IDisposable with
        member _.Dispose() =
            finished |> Option.iter (fun (checkpoint, _) -> checkpoint.Dispose())
            domains.Values |> Seq.iter _.Dispose()

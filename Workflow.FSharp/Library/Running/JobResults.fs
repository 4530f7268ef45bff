namespace Porekin

open Porekin.Core.Parallel

/// A job's own results as they come in. Every rank keeps them, and rank 0 adds each change to the folder.
type internal JobResults
    (blank: Outcome, owns: Outcome -> bool, scale: Derived.Scale, overwrite: bool, world: World, watch: Watch) =
    let inFolder =
        match blank.Folder with
        | None -> blank
        | Some folder ->
            let read () =
                ResultStore.create folder |> List.iter (Progress.Warning >> watch.OnProgress)
                defaultArg (if overwrite then None else ResultStore.read folder owns) blank

            if world.Size = 1 then
                read ()
            else
                Json.read<Outcome>(
                    world.Broadcast(if world.IsRoot then Json.write { read () with ScanPicture = None } else "")
                )

    let earlier = Merge.inUnitsOf scale blank inFolder

    do
        if (inFolder.Gas, inFolder.VoxelSize) <> (blank.Gas, blank.VoxelSize) then
            watch.OnProgress(
                Progress.Notice
                    "The folder's results were for another gas, gas model, temperature or voxel size. They keep their mean free paths, and are restated for this job's."
            )

    let mutable points = Map.empty<int * int, Point>
    let mutable own = { blank with Slices = earlier.Slices }
    let mutable unsaved: string option = None

    let completed () =
        let complete = List.map (Derived.complete scale own.Intrinsic)

        Merge.finish {
            own with
                Points = complete (List.ofSeq points.Values)
                LimitRuns = complete own.LimitRuns
        }

    let warn message =
        if not (List.contains message own.Warnings) then
            own <- { own with Warnings = own.Warnings @ [ message ] }
            watch.OnProgress(Progress.Warning message)

    /// A failure is reported, and the job goes on so that its numbers are shown.
    let save () =
        for folder in Option.toList blank.Folder do
            let fault =
                match (if world.IsRoot then ResultStore.add folder owns scale (completed ()) else Ok()) with
                | Ok() -> None
                | Error cause -> Some $"Results could not be saved, and earlier ones are untouched. {cause}"

            let before = unsaved
            unsaved <- Option.ofObj (world.FirstOf(Option.toObj fault))

            if before.IsNone then
                unsaved |> Option.iter (Progress.Warning >> watch.OnProgress)

    let put (place: int * int) (point: Point) =
        points <- points.Add(place, point)

        if point.Method <> Method.Curve then
            save ()

    let isOfDiffusion (run: Point) = run.Method = Method.Tracer || run.Method = Method.Laplace

    member _.Folder: string option = blank.Folder
    member _.IsSaved: bool = unsaved.IsNone
    member _.Warn(message: string) : unit = warn message

    member _.Note(message: string) : unit =
        if not (List.contains message own.Remarks) then
            own <- { own with Remarks = own.Remarks @ [ message ] }
            watch.OnProgress(Progress.Notice message)

    /// The specific surface and the surface's porosity. They take a mesh, which a job that solves nothing can do without.
    member _.EarlierSurface: (float option * float option) option =
        if earlier.SpecificSurface.IsSome && string earlier.Settings["axis"] = string blank.Settings["axis"] then
            Some(earlier.SpecificSurface, earlier.SurfacePorosity)
        else
            None

    /// Call once the job can no longer be refused, so that a mistyped one costs nothing.
    member _.Begin(connectedPorosity: float, specificSurface: float option, surfacePorosity: float option) : unit =
        own <- {
            own with
                ConnectedPorosity = connectedPorosity
                SpecificSurface = specificSurface
                SurfacePorosity = surfacePorosity
        }

        if overwrite && world.IsRoot then
            Option.iter ResultStore.clear blank.Folder

        world.Barrier()

    /// Only what this job asked for. It names no folder unless all of it is saved there.
    member _.Finish() : Outcome =
        save ()

        match unsaved with
        | None -> completed ()
        | Some warning -> { completed () with Folder = None; Warnings = own.Warnings @ [ warning ] }

    /// The solved points that the folder had when the job began.
    member _.Earlier: Point list =
        earlier.Points |> List.filter (fun point -> point.Converged && point.Method <> Method.Curve)

    /// A converged solve behind a limit or a curve, by this job or an earlier one.
    member _.LimitRun(wanted: Point) : Point option =
        (if isOfDiffusion wanted then
             own.DiffusionRuns @ earlier.DiffusionRuns
         else
             own.LimitRuns @ earlier.LimitRuns)
        |> List.tryFind (fun run -> run.Converged && Merge.samePlace wanted run)

    /// Points are listed by curve, and in a curve by the place that they were asked for in.
    member _.Add(curve: int, place: int, point: Point) : unit =
        point.Warnings @ Derived.gasWarnings scale [ Derived.complete scale [] point ] |> List.iter warn
        put (curve, place) point
        watch.OnProgress(Progress.Finished(Derived.complete scale own.Intrinsic point))

    member _.Amend(curve: int, place: int, change: Point -> Point) : unit =
        put (curve, place) (change points[curve, place])

    /// Only what is new is saved at once, so that a job that solves nothing writes the folder once.
    member _.AddLimitRun(run: Point) : unit =
        let including (runs: Point list) =
            if List.contains run runs then
                runs
            else
                List.filter (Merge.samePlace run >> not) runs @ [ run ]

        let isNew =
            not (List.contains run (own.LimitRuns @ own.DiffusionRuns @ earlier.LimitRuns @ earlier.DiffusionRuns))

        own <-
            if isOfDiffusion run then
                { own with DiffusionRuns = including own.DiffusionRuns }
            else
                { own with LimitRuns = including own.LimitRuns }

        if isNew then
            save ()

    member _.Add(curve: FittedCurve) : unit = own <- { own with Curves = own.Curves @ [ curve ] }

    member _.EarlierBudgets: ErrorBudget list = earlier.ErrorBudgets

    member _.Add(budget: ErrorBudget) : unit =
        own <- { own with ErrorBudgets = own.ErrorBudgets @ [ budget ] }
        save ()

    /// They are measured only if the folder lacks them.
    member _.AddPoreSizes(measure: unit -> PoreSizes) : unit =
        own <- { own with PoreSizes = Some(Option.defaultWith measure earlier.PoreSizes) }

    member _.Add(limit: IntrinsicPermeability) : unit =
        let isOther (known: IntrinsicPermeability) =
            (known.Axis, known.Accommodation, known.Method) <> (limit.Axis, limit.Accommodation, limit.Method)

        own <- { own with Intrinsic = List.filter isOther own.Intrinsic @ [ limit ] }

    member _.Add(slice: Slice) : unit =
        own <- {
            own with
                Slices = List.filter (fun other -> other.Axis <> slice.Axis) own.Slices @ [ slice ]
        }

    member _.HasSlice(axis: Axis) : bool = own.Slices |> List.exists (fun slice -> slice.Axis = axis)

/// What every solve of one job shares. The case has the walls that are used.
[<NoComparison; NoEquality>]
type internal Job = {
    Case: Case
    Source: WallSource
    Results: JobResults
    World: World
    Watch: Watch
    Memory: Core.Solving.Allowance
} with

    member job.Sample: Sample = job.Source.Sample

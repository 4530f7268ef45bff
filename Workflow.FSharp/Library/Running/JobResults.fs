namespace Porekin

open System
open System.IO
open Porekin.Core

/// The results of a job as they come in, on top of those that its folder already has. Rank 0 saves each change.
type internal Ledger(blank: Outcome, scale: Derived.Scale, overwrite: bool, world: World, watch: Watch) =
    let readEarlier (folder: string) =
        try
            Directory.CreateDirectory folder |> ignore
            let probe = Path.Combine(folder, Path.GetRandomFileName())

            try
                File.WriteAllBytes(probe, Array.zeroCreate<byte> 4096)
            finally
                File.Delete probe
        with
        | :? IOException
        | :? UnauthorizedAccessException
        | :? ArgumentException as error ->
            Words.refuse
                $"The output folder '{folder}' cannot be written ({error.Message.TrimEnd '.'}). Choose another with --out, or free some space."

        if overwrite || not (File.Exists(Path.Combine(folder, ResultFile.FileName))) then
            blank
        else
            match ResultFile.load folder with
            | saved when saved.CaseHash = blank.CaseHash -> saved
            | _ ->
                Words.refuse
                    $"'{folder}' holds the results of a different case: another image or other settings. Choose another folder with --out, or replace them with --overwrite."

    let earlier =
        match blank.Folder with
        | Some folder when world.Size = 1 -> readEarlier folder
        | Some folder ->
            Json.read<Outcome>(world.Broadcast(if world.IsRoot then Json.write (readEarlier folder) else ""))
        | None -> blank

    let samePlace (a: Point) (b: Point) =
        a.Axis = b.Axis && a.Accommodation = b.Accommodation && abs (a.Kn - b.Kn) <= 1e-9 * a.Kn

    let sameCurve (a: IntrinsicPermeability) (b: IntrinsicPermeability) =
        a.Axis = b.Axis && a.Accommodation = b.Accommodation

    let before same newer older = newer @ List.filter (fun old -> not (List.exists (same old) newer)) older
    let mutable points = Map.empty<int * int, Point>
    let mutable own = { blank with LimitRuns = earlier.LimitRuns; Slices = earlier.Slices }
    let mutable isSaved = true

    let completed (outcome: Outcome) = {
        outcome with
            Points = List.map (Derived.complete scale outcome.Intrinsic) outcome.Points
            LimitRuns = List.map (Derived.complete scale outcome.Intrinsic) outcome.LimitRuns
    }

    let warn message =
        if not (List.contains message own.Warnings) then
            own <- { own with Warnings = own.Warnings @ [ message ] }
            watch.OnProgress(Progress.Warning message)

    /// Runs a step that writes into the folder. A full disk is reported, and the job goes on so that its numbers are shown.
    let write step =
        try
            step ()
            true
        with
        | :? IOException
        | :? UnauthorizedAccessException as error ->
            warn
                $"Results could not be saved ({error.Message.TrimEnd '.'}). Earlier ones are untouched. Free some space, or choose another --out."

            false

    let save () =
        for folder in Option.toList blank.Folder do
            let kept = earlier.Points |> List.filter _.Converged

            let all = {
                own with
                    Points = before samePlace own.Points kept
                    Intrinsic = before sameCurve own.Intrinsic earlier.Intrinsic
            }

            // A solve that failed does not replace an earlier answer to the same question.
            let best (point: Point) =
                if point.Converged then
                    point
                else
                    kept |> List.tryFind (samePlace point) |> Option.defaultValue point

            isSaved <-
                not (
                    world.Any(
                        world.IsRoot
                        && not (
                            write (fun () ->
                                ResultFile.save folder (completed { all with Points = List.map best all.Points }))
                        )
                    )
                )

    member _.Folder: string option = blank.Folder

    /// Only what this job asked for.
    member _.Outcome: Outcome = completed { own with Folder = (if isSaved then blank.Folder else None) }

    member _.IsSaved: bool = isSaved
    member _.Warn(message: string) : unit = warn message

    /// A converged point that the folder already had.
    member _.Earlier(wanted: Point) : Point option =
        earlier.Points |> List.tryFind (fun point -> point.Converged && samePlace wanted point)

    member _.LimitRun(wanted: Point) : Point option =
        own.LimitRuns |> List.tryFind (fun run -> run.Converged && samePlace wanted run)

    /// Points are listed by curve, and in a curve by the place that they were asked for in.
    member _.Replace(curve: int, place: int, point: Point) : unit =
        points <- points.Add((curve, place), point)
        own <- { own with Points = List.ofSeq points.Values }
        save ()

    member this.Add(curve: int, place: int, point: Point) : unit =
        point.Warnings @ Derived.gasWarnings scale [ Derived.complete scale [] point ] |> List.iter warn
        this.Replace(curve, place, point)
        watch.OnProgress(Progress.Finished(Derived.complete scale own.Intrinsic point))

    member _.AddLimitRun(run: Point) : unit =
        own <- {
            own with
                LimitRuns = List.filter (samePlace run >> not) own.LimitRuns @ [ run ]
        }

        save ()

    member _.Add(limit: IntrinsicPermeability) : unit =
        own <- {
            own with
                Intrinsic = List.filter (sameCurve limit >> not) own.Intrinsic @ [ limit ]
        }

        save ()

    member _.Add(slice: Slice) : unit =
        own <- {
            own with
                Slices = List.filter (fun other -> other.Axis <> slice.Axis) own.Slices @ [ slice ]
        }

    member _.HasSlice(axis: Axis) : bool = own.Slices |> List.exists (fun slice -> slice.Axis = axis)
    member _.SetConnectedPorosity(value: float) : unit = own <- { own with ConnectedPorosity = value }

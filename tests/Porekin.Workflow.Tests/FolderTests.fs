/// Saving, skipping and resuming.
module Porekin.Tests.FolderTests

open System
open System.IO
open System.Threading
open Porekin
open Porekin.Core
open Porekin.Core.Storage
open Xunit

let private carpet (desk: Desk) numbers =
    case {
        model (Model.Carpet(54, 3))
        kn numbers
        out (desk.PathOf "out")
    }

let private watching onProgress = { Watch.silent with OnProgress = onProgress }

[<Fact>]
let ``a sweep solves only what its folder lacks, and keeps what it has`` () : unit =
    use desk = new Desk()
    let first = sweep (carpet desk [ 0.1; 1.0 ])
    let solves = ref Set.empty<string>

    let second =
        Run.sweepWith
            (watching (function
                | Progress.Swept(label, _, _) -> solves.Value <- solves.Value.Add label
                | _ -> ()))
            (carpet desk [ 0.1; 0.3 ])

    same [ "x, Kn 0.3" ] (List.ofSeq solves.Value)
    same first.Points.Head second.Points.Head
    same [ 0.1; 0.3; 1.0 ] [ for point in (ResultFile.load (desk.PathOf "out")).Points -> point.Kn ]

[<Fact>]
let ``a point that fails loses no other, and is tried again from its checkpoint`` () : unit =
    use desk = new Desk()
    let job = { carpet desk [ 0.002; 0.3 ] with Intrinsic = Intrinsic.Skip }
    let limited = sweep { job with MaxSweeps = Some 18 }
    same [ false; true ] [ for point in limited.Points -> point.K.IsSome ]
    let resumed, fresh = (sweep job).Points.Head, (sweep { job with Out = None }).Points.Head
    close 2e-4 fresh.K.Value resumed.K.Value
    Assert.True(resumed.Sweeps < fresh.Sweeps)
    Assert.Empty(Directory.GetDirectories(desk.PathOf "out"))

[<Theory; InlineData 1; InlineData 2>]
let ``cancelling keeps the finished points and a checkpoint`` (ranks: int) : unit =
    use desk = new Desk()
    use stop = new CancellationTokenSource()

    let job = {
        carpet desk [ 0.3; 0.002 ] with
            Ranks = Some ranks
            Refine = 4
            Tolerance = 1e-10
    }

    let watch = {
        OnProgress =
            (function
            | Progress.Swept("x, Kn 0.002", 3, _) -> stop.Cancel()
            | _ -> ())
        Cancellation = stop.Token
    }

    Assert.Throws<OperationCanceledException>(fun () -> Run.sweepWith watch job |> ignore) |> ignore
    same 0.3 (ResultFile.load (desk.PathOf "out")).Points.Head.Kn
    Assert.Single(Directory.GetDirectories(desk.PathOf "out")) |> ignore

[<Fact>]
let ``the results of a different case are replaced only when asked`` () : unit =
    use desk = new Desk()
    let other = { carpet desk [ 0.1 ] with Ends = Ends.Pad }
    solve (carpet desk [ 0.1 ]) |> ignore
    let before = desk.Read "out/result.json"
    mentions "--overwrite" (Assert.Throws<InputException>(fun () -> solve other |> ignore)).Message
    same before (desk.Read "out/result.json")
    same (solve { other with Overwrite = true }).Points (ResultFile.load (desk.PathOf "out")).Points

[<Fact>]
let ``a write that fails halfway leaves the earlier file whole`` () : unit =
    use desk = new Desk()
    desk.Write("result.json", "earlier")

    let fillDisk (file: Stream) =
        file.Write(Array.zeroCreate<byte> 100_000)
        raise (IOException "No space left on device")

    Assert.Throws<IOException>(fun () -> AtomicFile.Write(desk.PathOf "result.json", fillDisk))
    |> ignore

    same "earlier" (desk.Read "result.json")
    Assert.Single(Directory.GetFiles desk.Folder) |> ignore

[<Fact>]
let ``a result that cannot be saved is still returned, with a warning`` () : unit =
    use desk = new Desk()

    let found =
        Run.pointsWith
            (watching (fun news ->
                if news.IsPrepared then
                    Directory.Delete(desk.PathOf "out")))
            (carpet desk [ 0.1 ])

    same (true, None) (found.Points.Head.Converged, found.Folder)
    mentions "could not be saved" (List.last found.Warnings)

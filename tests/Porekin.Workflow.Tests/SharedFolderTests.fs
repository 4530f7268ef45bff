/// Several jobs in one folder, at once or in turn.
module Porekin.Tests.SharedFolderTests

open System
open System.IO
open Porekin
open Xunit

let private cell = "run cell.tif --velocities 4 --out out"

let private withCell () =
    let desk = new Desk()
    Core.ImageWriter.Save(Model.image (Model.CylinderArray(16, 0.7)), desk.PathOf "cell.tif")
    desk

let private inFolder (desk: Desk) numbers =
    case {
        image (desk.PathOf "cell.tif")
        kn numbers
        velocities (Velocities.Tensor 4)
        out (desk.PathOf "out")
    }

let private saved (desk: Desk) = ResultFile.load (desk.PathOf "out")

[<Theory; InlineData "run"; InlineData "sweep">]
[<Trait("Speed", "Slow")>]
let ``eight jobs at once keep all eight points`` (command: string) : unit =
    use desk = withCell ()
    let numbers = [ 1.0 .. 8.0 ]

    let jobs = [
        for kn in numbers ->
            desk.Start(
                tool
                :: words
                    $"{command} cell.tif --velocities 4 --out out --kn {kn} --threads 1 --checkpoint-every 0s --json"
            )
    ]

    let printed = [ for job in jobs -> (outcomeOf (job.Wait())).Points.Head.K ]
    same (List.zip numbers printed) (List.sort [ for point in (saved desk).Points -> point.Kn, point.K ])
    Assert.Empty(Directory.GetDirectories(desk.PathOf "out"))

    if command = "sweep" then
        same 9 (File.ReadAllLines(desk.PathOf "out/result.csv")).Length

/// Runs `other` to its end just after `job` has read the folder.
let private overtaken (job: Case) (other: Case) =
    let interrupt (news: Progress) =
        if news.IsPrepared then
            solve other |> ignore

    Run.pointsWith { Watch.silent with OnProgress = interrupt } job

[<Fact>]
let ``a job keeps the points that came while it ran, and never saves over another case`` () : unit =
    use desk = withCell ()
    overtaken (inFolder desk [ 1.0 ]) (inFolder desk [ 2.0 ]) |> ignore
    same [ 1.0; 2.0 ] [ for point in (saved desk).Points -> point.Kn ]

    let found =
        overtaken (inFolder desk [ 3.0 ]) { inFolder desk [ 4.0 ] with Ends = Ends.Pad; Overwrite = true }

    same (None, true) (found.Folder, found.Points.Head.Converged)
    mentions "a different case" (Assert.Single found.Warnings)
    same [ 4.0 ] [ for point in (saved desk).Points -> point.Kn ]

[<Fact>]
let ``a file system without locks is warned of`` () : unit =
    use desk = withCell ()

    let finished =
        desk.Run([ "env"; "DOTNET_SYSTEM_IO_DISABLEFILELOCKING=1"; tool ] @ words $"{cell} --kn 1")

    mentions "has no locks" (succeeded finished).Errors

[<Fact>]
let ``the paper's k∞ replaces no limit, and rewrites no earlier point`` () : unit =
    use desk = withCell ()
    let papers numbers = solve { inFolder desk numbers with Intrinsic = Intrinsic.SmallestKn }
    solve (inFolder desk [ 5.0 ]) |> ignore
    let lowest = papers [ 0.2 ]
    papers [ 0.3 ] |> ignore
    same [ Some(firstK lowest); Some(firstK lowest); None ] [ for point in (saved desk).Points -> point.KIntrinsic ]

    let limit = (sweep (inFolder desk [ 1.0 ])).Intrinsic
    let before = saved desk
    let found = papers [ 0.1 ]
    same ("smallest-kn", firstK found) (found.Intrinsic.Head.Method, found.Intrinsic.Head.K)
    same (limit, before.Points) ((saved desk).Intrinsic, (saved desk).Points.Tail)
    Assert.All((saved desk).Points, fun point -> same (Some limit.Head.K) point.KIntrinsic)

[<Fact>]
let ``a job's status is its own, and a failure stays on record until it is mended`` () : unit =
    use desk = withCell ()
    same 3 (desk.Porekin $"{cell} --kn 1e-4 --max-sweeps 3").Status
    let finished = desk.Porekin $"{cell} --kn 1 --json"
    same (0, [], []) (finished.Status, (outcomeOf finished).LimitRuns, (outcomeOf finished).Warnings)
    same ([ true; false ], 3) ([ for point in (saved desk).Points -> point.Converged ], (saved desk).Warnings.Length)

    solve (inFolder desk [ 1e-4 ]) |> ignore
    let failed = solve { inFolder desk [ 1.0 ] with MaxSweeps = Some 2 }

    same
        ([ true; true ], [], None)
        ([ for point in (saved desk).Points -> point.Converged ], (saved desk).Warnings, failed.Points.Head.K)

[<Fact>]
let ``old points keep their version and their warnings`` () : unit =
    use desk = new Desk()

    desk.Run [ "cp"; "-r"; Path.Combine(root, "tests", "formats", "1", "curve", "."); "." ]
    |> succeeded
    |> ignore

    let before = saved desk
    desk.Porekin "run case.toml --axis y --pressure 1bar --threads 1" |> succeeded |> ignore
    let after = saved desk

    same ((ResultFile.version, 1) :: List.replicate 4 ("0.1.0", 2)) [
        for point in after.Points -> point.Version, point.Threads
    ]

    same (before.Points, before.LimitRuns) (after.Points.Tail, after.LimitRuns)
    Assert.Empty(before.Warnings |> List.except after.Warnings)

[<Fact>]
[<Trait("Speed", "Slow")>]
let ``overwrite starts afresh and removes only Porekin's files, once the job is accepted`` () : unit =
    use desk = withCell ()

    let files () =
        Directory.GetFileSystemEntries(desk.PathOf "out")
        |> Array.map (Path.GetFileName >> string)
        |> Array.sort
        |> List.ofArray

    desk.Porekin "sweep cell.tif --velocities 4 --out out --kn 2e-7 1 --accommodation 0.5 --fields --ranks 2"
    |> succeeded
    |> ignore

    same 3 (desk.Porekin $"{cell} --kn 0.1 0.2 --max-sweeps 4").Status
    desk.Write("out/field-notes.vti", "mine")

    let before = files ()
    same 2 (desk.Porekin $"{cell} --pressure 1bar --gas air --temperature 300K --overwrite").Status
    same before (files ())

    let finished = desk.Porekin $"{cell} --kn 0.1 --overwrite --json"
    Assert.DoesNotContain("Resuming", finished.Errors)
    same (outcomeOf finished).Points (saved desk).Points
    same [ "field-notes.vti"; "result.json"; "slices.json" ] (files ())

[<Fact>]
[<Trait("Speed", "Slow")>]
let ``merging loses no answer, in any order, and merging again changes nothing`` () : unit =
    let template =
        solve (
            case {
                model (Model.Channel(4, 4))
                kn [ 1.0 ]
            }
        )

    let scale: Derived.Scale = { Porosity = 0.5; Dimensions = (fun _ -> 2); VoxelSize = None; Gas = None }
    let random = Random 1

    let randomJob () =
        let points = [
            for kn in List.randomSampleWith random 3 [ 1.0 .. 6.0 ] do
                if random.Next 3 > 0 then
                    { template.Points.Head with Kn = kn }
                else
                    {
                        template.Points.Head with
                            Kn = kn
                            K = None
                            KVoxel2 = None
                            Converged = false
                            Warnings = [ $"{kn} failed" ]
                    }
        ]

        {
            template with
                Points = points
                Warnings = List.collect (fun (point: Point) -> point.Warnings) points
        }

    for _ in 1..200 do
        let jobs = List.init 4 (fun _ -> randomJob ())
        let merged = List.reduce (Merge.outcomes scale) jobs

        let answers (points: Point list) =
            Set [
                for point in points do
                    if point.Converged then
                        point.Kn
            ]

        let failures = [
            for point in merged.Points do
                if not point.Converged then
                    $"{point.Kn} failed"
        ]

        same (answers (List.collect (fun (job: Outcome) -> job.Points) jobs)) (answers merged.Points)
        same (Set merged.Points) (Set (List.reduce (Merge.outcomes scale) (List.rev jobs)).Points)
        same (Set failures) (Set merged.Warnings)
        same merged (Merge.outcomes scale merged (List.last jobs))

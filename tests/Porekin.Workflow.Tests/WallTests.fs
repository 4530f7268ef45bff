/// Which walls a job gets, and what the workflow makes of smooth ones.
module Porekin.Tests.WallTests

open System
open System.IO
open System.Text.Json.Nodes
open Porekin
open Xunit

let private cell = case { model (Model.CylinderArray(32, 0.7)) }
let private at (numbers: float list) (job: Case) = { job with Points = Points.Knudsen numbers }

[<Theory>]
[<InlineData("@cylinders.tif --crop 0:48,0:48", "smooth", "Smooth walls are used, fitted to the voxels")>]
[<InlineData("@carpet.txt", "voxel", "made of axis-aligned boxes")>]
[<InlineData("@cylinders.tif --crop 0:48,0:48 --scheme upwind2", "voxel", "scheme has no others")>]
[<InlineData("@cylinders.tif --crop 0:48,0:48 --walls voxel", "voxel", "read k too low")>]
let ``a job and inspect say which walls they chose`` (input: string) (walls: string) (notice: string) : unit =
    use desk = new Desk()
    let solved = desk.Porekin $"run {input} --kn 0.1 --json" |> succeeded
    let inspected = desk.Porekin $"inspect {input} --json" |> succeeded
    let read (key: string) (finished: Finished) = string (nonNull (JsonNode.Parse finished.Output)).[key]
    same (walls, walls) (read "walls" solved, read "walls" inspected)
    same (if walls = "smooth" then "tangential-momentum" else "maxwell") (read "wall_law" solved)
    same (read "specific_surface" solved) (read "specific_surface" inspected)
    mentions notice solved.Errors
    mentions notice inspected.Output

[<Fact>]
let ``the specific surface is the true one on smooth walls, and the staircase's on voxels`` () : unit =
    let area walls = 32.0 * (solve { at [ 1.0 ] cell with Walls = walls }).SpecificSurface.Value
    let radius = sqrt (0.3 / Math.PI)
    close 0.01 (2.0 * Math.PI * radius) (area Walls.Smooth)
    close 0.02 (8.0 * radius) (area Walls.Voxel)

/// The values are those of version 0.1.0.
[<Theory>]
[<InlineData("@tight.tif --crop 0:24,0:24,0:24 --walls voxel --kn 0.1", 0.00046278834625270256)>]
[<InlineData("@cylinders.tif --crop 0:64,0:64 --walls voxel --kn 0.1 --accommodation 0.6", 0.002134359272902407)>]
[<InlineData("@cylinders.tif --crop 0:64,0:64 --walls voxel --kn 1e-5", 0.00019358444313330393)>]
[<InlineData("@carpet.txt --kn 0.02", 0.0005110316425967907)>]
let ``voxel walls give the first release's k`` (input: string) (k: float) : unit =
    use desk = new Desk()
    close 1e-6 k (desk.Porekin $"run {input} --tolerance 1e-8 --json" |> outcomeOf |> firstK)

[<Fact>]
let ``a folder keeps its walls until it is overwritten`` () : unit =
    use desk = new Desk()
    let run (flags: string) = desk.Porekin $"run @cylinders.tif --crop 0:48,0:48 --out out --json {flags}"
    run "--kn 0.1 --walls voxel" |> succeeded |> ignore

    let continued = run "--kn 0.2"
    same Walls.Voxel (outcomeOf continued).Walls
    mentions "was begun on voxel walls" continued.Errors

    let refused = run "--kn 0.2 --walls smooth"
    same 2 refused.Status
    mentions "--overwrite" refused.Errors
    same 2 (ResultFile.load (desk.PathOf "out")).Points.Length

    same Walls.Smooth (outcomeOf (run "--kn 0.2 --overwrite")).Walls
    same 1 (ResultFile.load (desk.PathOf "out")).Points.Length

[<Fact>]
let ``one run on voxel walls does not change what the next gets by default`` () : unit =
    use desk = new Desk()

    let run (flags: string) =
        desk.Porekin $"run @cylinders.tif --crop 0:48,0:48 --kn 0.1 --json {flags}" |> outcomeOf

    same [ Walls.Voxel; Walls.Smooth ] [ (run "--walls voxel").Walls; (run "").Walls ]

[<Theory>]
[<InlineData("curve"); InlineData("ranks")>]
let ``the first release's results and checkpoints go on with voxel walls, and say so`` (kind: string) : unit =
    use desk = new Desk()

    desk.Run [ "cp"; "-r"; Path.Combine(root, "tests", "formats", "1", kind, "."); "." ]
    |> succeeded
    |> ignore

    // A job that is stopped in its first solve leaves only a checkpoint.
    if kind = "ranks" then
        File.Delete(desk.PathOf "out/result.json")

    let finished = desk.Porekin "run case.toml --json"
    same Walls.Voxel (outcomeOf finished).Walls
    mentions "was begun on voxel walls" finished.Errors
    mentions "too low" finished.Errors

[<Fact>]
let ``greys place a wall that the voxels cannot`` () : unit =
    use desk = new Desk()

    // Both slits have the same eight rows of pore voxels.
    let kOf (gap: float) =
        let grey x y =
            Format.exact (128.0 + 30.0 * (abs (float y - 6.5) - gap / 2.0) + 0.01 * float x)

        desk.Write("slit.txt", String.concat "\n" [ for y in 0..13 -> String.concat " " [ for x in 0..7 -> grey x y ] ])

        let found =
            desk.Porekin "run slit.txt --threshold 128 --walls smooth --kn 1e-7 --overwrite --json" |> outcomeOf

        close 1e-12 (8.0 / 14.0) found.Porosity
        found.Intrinsic.Head.KVoxel2

    for gap in [ 7.5; 8.5 ] do
        close 0.04 (gap ** 3.0 / 12.0 / 14.0) (kOf gap)

[<Fact>]
let ``a tilted channel has the Klinkenberg slope of a straight one, and k∞ ignores the accommodation`` () : unit =
    use desk = new Desk()
    let gap, secant = 14.0, sqrt 1.25
    desk.Save("slit.tif", (400, 222, 1), fun x y _ -> abs (float y - float x / 2.0 - 11.13) < gap * secant / 2.0)

    let found =
        solve (
            case {
                image (desk.PathOf "slit.tif")
                kn [ 1e-7 ]
                accommodation [ 1.0; 0.5 ]
            }
        )

    let diffuse, slippery = found.Intrinsic[0], found.Intrinsic[1]
    close 0.08 (6.0 * 1.0162 * 2.0 / sqrt Math.PI * 400.0 / gap) diffuse.KlinkenbergSlope.Value
    same diffuse.K slippery.K
    Assert.InRange(slippery.KlinkenbergSlope.Value / diffuse.KlinkenbergSlope.Value, 2.5, 3.0)
    same 1 (found.LimitRuns |> List.filter (fun run -> run.Method = Method.Stokes)).Length

/// The true values are those of docs/validation.md.
[<Fact>]
[<Trait("Speed", "Slow")>]
let ``verify covers the true error of smooth walls, and reports less for a finer scan`` () : unit =
    let reported side =
        let found =
            sweep {
                at [ 0.1; 1.0 ] (case { model (Model.CylinderArray(side, 0.7)) }) with
                    Verify = true
            }

        let limit = found.Intrinsic.Head

        [
            for truth, k, check in
                [
                    0.02524, found.Points[0].K.Value, found.Points[0].Verification.Value
                    0.1800, found.Points[1].K.Value, found.Points[1].Verification.Value
                    0.009718, limit.K, limit.Checks.Value
                ] do
                close (2.0 * abs check.VoxelError.Value + 0.01) truth k
                abs check.VoxelError.Value
        ]

    List.iter2 (fun coarse fine -> Assert.InRange(fine, 0.0, min coarse 0.01)) (reported 64) (reported 160)

[<Fact>]
let ``verify sees the error of voxel walls on a curved medium, which splitting their voxels keeps`` () : unit =
    let job = at [ 1.0 ] cell
    let stepped = (solve { job with Verify = true; Walls = Walls.Voxel }).Points.Head
    let error = abs (firstK (solve job) / stepped.K.Value - 1.0)
    Assert.InRange(abs stepped.Verification.Value.VoxelError.Value, 0.7 * error, 2.0 * error)
    Assert.InRange(abs stepped.Verification.Value.CellError.Value, 0.0, 0.5 * error)

[<Theory>]
[<InlineData "@cylinders.tif --crop 0:64,0:64 --walls smooth"; InlineData "@carpet.txt">]
[<InlineData "@cylinders.tif --crop 0:64,0:64 --ends periodic --sides periodic --axis all">]
[<Trait("Speed", "Slow")>]
let ``a run with no points finds k∞ alone, and takes no slope from a folder`` (input: string) : unit =
    use desk = new Desk()
    let alone out = desk.Porekin $"run {input} --intrinsic limit --out {out} --json" |> outcomeOf
    let whole = desk.Porekin $"run {input} --kn 1e-9 --out whole --json" |> outcomeOf
    let found = alone "alone"
    same (0, whole.Intrinsic.Length) (found.Points.Length, found.Intrinsic.Length)
    close 1e-4 whole.Intrinsic.Head.K found.Intrinsic.Head.K
    same (found.Walls = Walls.Smooth) (found.LimitRuns |> List.forall (fun run -> run.Method = Method.Stokes))
    same (not whole.Tensors.IsEmpty) (not found.Tensors.IsEmpty)
    desk.Porekin "report alone" |> succeeded |> ignore
    mentions "k∞ along x" (desk.Porekin $"run {input} --intrinsic limit --verify --out text" |> succeeded).Output

    alone "whole" |> ignore
    let kept = ResultFile.load (desk.PathOf "whole")
    same whole.Intrinsic.Head.KlinkenbergSlope kept.Intrinsic.Head.KlinkenbergSlope

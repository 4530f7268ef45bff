/// The files that releases saved, in tests/formats. They are never regenerated, and every number here was copied from
/// them or from a run of the release that wrote them.
module Porekin.Tests.SavedFormatTests

open System.IO
open Porekin
open Xunit

let private format1 = SavedFiles.folder "1"
let private copied = SavedFiles.copy format1

[<Fact>]
let ``a saved curve opens with every value that was written`` () : unit =
    let saved = ResultFile.load (Path.Combine(format1, "curve", "out"))
    let point, limit, gas = saved.Points[1], saved.Intrinsic[1], saved.Gas.Value
    let check = point.Verification.Value

    same
        (1, "0.1.0", "small pack", [ 10; 8; 6 ], 1, 2)
        (saved.Format, saved.Version, saved.Name, saved.Shape, saved.Ranks, saved.Threads)

    same
        (0.47708333333333336, 0.47708333333333336, 1e-8)
        (saved.Porosity, saved.ConnectedPorosity, float saved.VoxelSize.Value)

    same ("31512410a7971dca", "197b415e46b21ddd", 3) (saved.CaseHash, saved.ImageHash[..15], saved.Warnings.Length)

    same
        ("methane", 350.0, 1.2797055670901853e-05, 679.6391375464742)
        (gas.Name, float gas.Temperature, float gas.Viscosity, float gas.MeanSpeed)

    same
        [ 0.009003302792022069; 0.0001886641685077361; 0.04967672613780562; 0.0014739570905914238 ]
        (List.choose (fun (point: Point) -> point.K) saved.Points)

    same [ 20; 17; 25; 24; 18; 24 ] [ for run in saved.LimitRuns -> run.History.Length ]

    same
        (Axis.X, Method.Slip, 64, "4", 62, true)
        (point.Axis, point.Method, point.Velocities, point.VelocityGrid, point.Sweeps, point.Converged)

    for expected, found in
        [
            1.0, point.Accommodation
            0.0006830906183576816, point.Kn
            0.018866416850773608, point.KVoxel2.Value
            1.8866416850773608e-18, float point.KSquareMetres.Value
            0.0019116396229345895, float point.KMillidarcy.Value
            1e8, float point.Pressure.Value
            0.022085984448697, point.KnEffective.Value
            0.0001792161931941177, point.KIntrinsic.Value
            0.2486879, point.Seconds
            0.09650149999999999, point.SweepSeconds
            0.0069511, point.PreconditionerSeconds
            0.0845072, point.SetupSeconds
            908672.0, point.Updates
            0.0001261106366085821, point.Residual.Value
            6.29673205974483e-05, point.FluxImbalance.Value
            7.270193281624626e-06, point.ErrorEstimate.Value
            10.0, point.Length
            1.1441640592548732, point.Tortuosity.Value
            -0.6289671706263396, check.VoxelError.Value
            0.0002752146622104228, check.KRefined.Value
            0.031130233654028894, check.VelocityError.Value
            0.00018296832189583322, check.KFinerVelocities.Value
            0.001425435130689162, limit.K
            0.05131566470480983, limit.KVoxel2
            5.1315664704809835e-18, float limit.KSquareMetres.Value
            0.005199559550859711, float limit.KMillidarcy.Value
            29.901950261415557, limit.KlinkenbergSlope.Value
            3404290.2823618315, float limit.KlinkenbergPressure.Value
            0.5233568514796684, limit.MeanPoreSize
        ] do
        same expected found

    same
        (Axis.Z, "limit", "4x8", Some "field-x-kn0.000683090618.vti")
        (limit.Axis, limit.Method, check.FinerVelocities, point.Fields)

    let slice = saved.Slices[1]
    same (Axis.Z, Axis.X, 1.138484363929469, 6, 1.0) (slice.Axis, slice.Across, slice.Kn, slice.Width, slice.Step)
    same ([| 251uy; 255uy |], [| 2uy; 255uy |], 60) (slice.Pressure[..1], slice.Speed[..1], slice.Speed.Length)

[<Fact>]
let ``a saved curve is not solved again, and its points are written back as they were`` () : unit =
    use desk = copied "curve"
    let before = desk.Read "out/result.json"
    let finished = desk.Porekin "sweep case.toml" |> succeeded
    // Only what that release did not have is solved.
    Assert.DoesNotMatch(@"(\d|k∞\)|verify\)|field\)): sweep 1,", finished.Errors)
    SavedFiles.keepsItems [ "points"; "limit_runs"; "intrinsic" ] before (desk.Read "out/result.json")

/// A state that is read whole has the very residual that it was saved with.
[<Theory>]
[<InlineData(".", "", 0.0222, 0.06447249467831787, 2e-4)>]
[<InlineData("ranks", "", 0.000255, 0.008941188288189274, 1e-8)>]
[<InlineData("ranks", "--ranks 2", 0.000255, 0.008941188288189274, 1e-8)>]
[<InlineData("limit", "", 0.00255, 0.012974249364007866, 5e-4)>]
[<Trait("Speed", "Slow")>]
let ``a saved checkpoint resumes where it stopped, to the release's k``
    (kind: string)
    (flags: string)
    (residual: float)
    (k: float)
    (tolerance: float)
    : unit =
    use desk = copied kind
    let finished = desk.Porekin $"sweep case.toml --json {flags}"
    let found = outcomeOf finished
    let resumed = if kind = "limit" then found.LimitRuns.Head else found.Points.Head
    mentions "Resuming" finished.Errors
    close 0.005 residual resumed.History.Head
    close tolerance k (firstK found)
    Assert.Empty(Directory.GetDirectories(desk.PathOf "out"))

[<Fact>]
let ``a folder that the release named is found again, with its point and the paper's iteration half done`` () : unit =
    use desk = copied "paper"
    let found = desk.Porekin "sweep case.toml --json" |> outcomeOf
    same (Some "porekin-results/carpet-299d1b86") found.Folder
    same (Some 0.07146135634847112, 400) (found.Points[1].K, found.Points[0].Sweeps)
    close 1e-6 0.0016045950542842428 found.Intrinsic.Head.K

[<Fact>]
let ``a solve that was begun on other velocities than auto's goes on with them`` () : unit =
    use desk = new Desk()
    let job = $"""run {data "tight.tif"} --crop 0:24,0:24,0:24 --kn 0.3 --json"""
    same 3 (desk.Porekin $"{job} --velocities 4 --max-sweeps 3 --out begun").Status
    let begun = Directory.GetDirectories(desk.PathOf "begun") |> Array.exactlyOne
    Directory.CreateDirectory(desk.PathOf "auto") |> ignore
    Directory.Move(begun, Path.Combine(desk.PathOf "auto", string (Path.GetFileName begun)))
    let finished = desk.Porekin $"{job} --out auto"
    mentions "Resuming" finished.Errors
    same "4" (outcomeOf finished).Points.Head.VelocityGrid

module Porekin.Tests.CommandTests

open System.IO
open System.Text.Json
open Porekin
open Xunit

[<Fact>]
let ``run shows what it will do, prints only JSON with every promised key, and saves it`` () : unit =
    use desk = new Desk()
    let finished = desk.Porekin "run @carpet.txt --kn 0.02 --velocities 8 --out out --json" |> succeeded
    let json = JsonDocument.Parse(finished.Output).RootElement
    let keys (element: JsonElement) = Set [ for property in element.EnumerateObject() -> property.Name ]
    let point = json.GetProperty("points")[0]

    Assert.Empty(
        Set(words "format shape porosity connected_porosity ranks threads version settings image_hash")
        - keys json
    )

    Assert.Empty(
        Set(
            words
                "axis kn k k_voxel2 k_m2 k_millidarcy pressure_pa kn_effective k_intrinsic method velocities sweeps converged seconds sweep_seconds"
        )
        - keys point
    )

    same [ "x"; "kinetic"; "64"; "" ] [
        for key in words "axis method velocities k_m2" -> string (point.GetProperty key)
    ]

    close 0.005 5.111853e-4 (point.GetProperty("k").GetDouble())
    same finished.Output (desk.Read "out/result.json")
    mentions "108 × 108 × 1, axis x, pore value 0, porosity 0.7023 (0.7023 connected), up to" finished.Errors
    mentions "sweep 1," finished.Errors

[<Fact>]
let ``flags are taken as people type them, in any locale, and override a case`` () : unit =
    use desk = new Desk()
    Directory.CreateDirectory(desk.PathOf "mes données") |> ignore
    File.Copy(data "carpet.txt", desk.PathOf "mes données/grès n°1.txt")
    desk.Write("mes données/cas.toml", "image = 'grès n°1.txt'\nkn = [1, 2]\nends = 'pad'")

    let plain =
        desk.Porekin "run @carpet.txt --voxel-size 10nm --gas methane --temperature 350K --pressure 1MPa --json"
        |> outcomeOf

    let flags =
        words
            "RUN --Voxel_Size 0.01 µM --GAS CH4 --temperature=76.85°C --ends Mirror --tolerance 1.0d-4 --json --pressure 10 Bar"

    let typed =
        desk.Run([ "env"; "LC_ALL=de_DE.UTF-8"; tool ] @ flags @ [ "mes données/cas.toml" ]) |> outcomeOf

    same (plain.CaseHash, plain.Points.Head.KMillidarcy) (typed.CaseHash, (Assert.Single typed.Points).KMillidarcy)

[<Fact>]
let ``an unconverged run shows no number and exits with 3`` () : unit =
    use desk = new Desk()
    let finished = desk.Porekin "run @carpet.txt --kn 0.01 --max-sweeps 4"
    same 3 finished.Status
    mentions "not converged" finished.Output
    mentions "Raise --max-sweeps" finished.Errors

[<Fact>]
let ``a stall is not blamed on the number of sweeps`` () : unit =
    use desk = new Desk()
    desk.Write("wide.toml", "model = 'channel size=100 length=4'")
    let finished = desk.Porekin "run wide.toml --kn 0.1 --scheme upwind2 --velocities 4 --tolerance 1e-12"
    same 3 finished.Status
    mentions "so more sweeps would not help. Loosen --tolerance." finished.Errors

[<Fact>]
let ``the memory that inspect gives covers k∞, the checks and every axis`` () : unit =
    let job =
        case {
            image (data "tight.tif")
            kn [ 0.5 ]
            velocities (Velocities.Tensor 4)
            everyAxis
        }

    let plain, verified = Inspection.ofCase job, Inspection.ofCase { job with Verify = true }

    // A job says what it needs before each axis. One sweep a solve is enough to get there.
    let announced run (asked: Case) =
        let needs = ResizeArray<float>()

        let note news =
            match news with
            | Progress.Prepared preparation -> needs.Add preparation.MemoryBytes
            | _ -> ()

        run { Watch.silent with OnProgress = note } { asked with MaxSweeps = Some 1 } |> ignore<Outcome>
        Seq.max needs

    same (announced Run.sweepWith job, announced Run.pointsWith job) (plain.MemoryBytes, plain.RunMemoryBytes.Value)
    same (announced Run.sweepWith { job with Verify = true }) verified.MemoryBytes
    Assert.True(plain.MemoryBytes >= plain.RunMemoryBytes.Value && verified.MemoryBytes > plain.MemoryBytes + 50e6)

[<Fact>]
let ``a sample that does not percolate gives exactly zero, and names the axes that do`` () : unit =
    use desk = new Desk()
    desk.Save("blocked.tif", (12, 10, 8), fun x y z -> x <> 6 && (y, z) <> (3, 3))
    let found = desk.Porekin "sweep blocked.tif --axis all --kn 1e-5 0.1 --fields --json" |> outcomeOf
    same [ true; true; false; false; false; false ] [ for point in found.Points -> point.K = Some 0.0 ]
    same 0.0 found.ConnectedPorosity
    mentions "It does percolate along y and z" found.Warnings.Head

[<Theory>]
[<InlineData("@tight.tif --crop 0:24,:,: --ends periodic", "periodic ends do not match")>]
[<InlineData("@carpet.txt --pore 0 7", "No voxel has the pore value 7")>]
[<InlineData("slit.tif", "throat under 3 voxels")>]
let ``doubtful input is warned of`` (input: string) (warning: string) : unit =
    use desk = new Desk()
    desk.Porekin "generate channel slit.tif --size 2" |> succeeded |> ignore
    mentions warning (desk.Porekin $"run {input} --kn 0.1 --velocities 4" |> succeeded).Errors

[<Theory; InlineData "tight.tif"; InlineData "carpet.txt"; InlineData "cylinders.tif">]
let ``sound input is not warned of`` (name: string) : unit =
    Assert.Empty (Inspection.ofCase (case { image (data name) })).Warnings

[<Fact>]
let ``inspect shows values, percolation, sizes, a slice and a partition`` () : unit =
    use desk = new Desk()
    let shown = (desk.Porekin "inspect @carpet.txt --ranks 3" |> succeeded).Output

    for part in
        [
            "0 (70.2 %), 1 (29.8 %)"
            "along y        0.702332 connected"
            "throat size    4 voxels"
            "█"
            "modelled, not measured"
        ] do
        mentions part shown

    let found =
        Json.read<Inspection> (desk.Porekin "inspect @tight.tif --ranks 16 --threads 12 --json" |> succeeded).Output

    let parts = found.Partition.Value.Parts
    same 16 parts.Length
    close 1e-12 (found.ConnectedPorosity * 48.0 ** 3.0) (float (parts |> List.sumBy _.PoreVoxels))
    Assert.All(parts, fun part -> Assert.True(part.SentBytesPerSweep > 0.0))
    Assert.InRange(found.Partition.Value.ModelledEfficiency, 1e-3, 1.0 / (1.0 + found.Partition.Value.Imbalance))

[<Theory>]
[<InlineData("carpet a.txt --size 27", "27 × 27 × 1")>]
[<InlineData("channel a.npy --size 5 --length 9", "9 × 7 × 1")>]
[<InlineData("duct a.raw --size 5 --length 9", "9 × 7 × 7")>]
[<InlineData("cylinder-array a.tif --size 20", "20 × 20 × 1")>]
[<InlineData("sphere-array a.tif --size 20 --quarter", "20 × 10 × 10")>]
[<InlineData("random-cylinders a.csv --shape 40 30 --radius 3 --seed 4", "40 × 30 × 1")>]
[<InlineData("sphere-pack a.tif --size 24 --radius 3 --porosity 0.5", "24 × 24 × 24")>]
[<Trait("Speed", "Slow")>]
let ``generate makes each kind, and makes it again the same`` (line: string) (shape: string) : unit =
    use desk = new Desk()

    for _ in 1..2 do
        mentions shape (desk.Porekin $"generate {line}" |> succeeded).Output

[<Fact>]
let ``a PIKS folder runs as it is`` () : unit =
    use desk = new Desk()
    desk.Porekin "generate sphere-array ball.raw --size 16 --quarter" |> succeeded |> ignore

    desk.Write(
        "para.in",
        "&physicalNml\nimageFileName='ball.raw', Nx=16, Ny=8, Nz=8, fluidLayer=4 /\n&velocityNml Nc_fundamental=2 /\n&solverNml maxStep=1 /\n&flowNml Kn=1.d-1, accom=1.d0 /"
    )

    let finished = desk.Porekin "run para.in --json"
    mentions "maxStep" finished.Errors

    same
        (firstK (
            desk.Porekin "run ball.raw --shape 16 8 8 --scheme upwind2 --ends pad --velocities 4 --kn 0.1 --json"
            |> outcomeOf
        ))
        (firstK (outcomeOf finished))

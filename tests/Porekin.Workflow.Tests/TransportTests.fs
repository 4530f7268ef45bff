/// The limits of diffusion, the fitted curve, and one folder for any gas.
module Porekin.Tests.TransportTests

open System
open System.IO
open Porekin
open Xunit

let private rock = case { model (Model.RandomPack(Core.Int3(24, 24, 24), 0.25, 5.0, 5)) }
let private atPaths (paths: float list) (job: Case) = { job with Points = Points.MeanFreePaths paths }

let private inOxygen = {
    rock with
        VoxelSize = Some(nanometres 5.0)
        Gas = Some Gas.Oxygen
        Temperature = Some(kelvin 350.0)
        Diffusion = true
}

let private swept = lazy (sweep inOxygen)

let private solvesOf (job: Case) =
    let labels = ResizeArray<string>()

    let note news =
        match news with
        | Progress.Swept(label, _, _) -> labels.Add label
        | _ -> ()

    let found = Run.sweepWith { Watch.silent with OnProgress = note } job
    found, List.distinct (List.ofSeq labels)

[<Theory; Trait("Speed", "Slow")>]
[<InlineData("sphere-pack size=24 porosity=0.25 radius=5 seed=5", Walls.Smooth, 5)>]
[<InlineData("sphere-pack size=24 porosity=0.25 radius=5 seed=5", Walls.Voxel, 5)>]
[<InlineData("random-cylinders size=64 porosity=0.6 radius=5 seed=2", Walls.Smooth, 8)>]
[<InlineData("carpet size=54 level=3", Walls.Voxel, 22)>]
let ``points read from the curve are within its stated error of direct solves``
    (medium: string)
    (walls: Walls)
    (mostSolves: int)
    : unit =
    let job =
        { case { model (Model.parse medium) } with Walls = walls; Diffusion = true }
        |> atPaths [ for step in 0..9 -> 10.0 ** (-1.0 + 0.4 * float step) ]

    let read, solved = sweep { job with FromCurve = true }, solve job
    Assert.InRange((read.LimitRuns |> List.filter (fun run -> run.Method = Method.Kinetic)).Length, 3, mostSolves)
    Assert.InRange(read.Points |> List.averageBy _.CurveError.Value, 0.0, 0.01)

    for point, direct in List.zip read.Points solved.Points do
        same Method.Curve point.Method
        close (max 0.005 point.CurveError.Value) direct.K.Value point.K.Value
        close read.Curves.Head.DiffusivityError.Value direct.Diffusivity.Value point.Diffusivity.Value

[<Fact>]
let ``a tracer meets Fick's law and the Knudsen diffusivity`` () : unit =
    let found = solve (atPaths [ 0.01; 3.0; 1e4 ] { inOxygen with SchmidtNumber = 0.6 })

    let limit, diffusivities =
        found.Intrinsic.Head, [ for point in found.Points -> point.Diffusivity.Value ]

    close 0.01 (0.01 / (2.0 * 0.6) / limit.FormationFactor.Value) diffusivities[0]
    close 0.01 limit.KnudsenDiffusivity.Value diffusivities[2]
    close 0.1 diffusivities[1] found.Points[1].DiffusivityBosanquet.Value

    close
        1e-12
        (diffusivities[1] * 5e-9 * float (Gas.meanSpeed Gas.Oxygen (kelvin 350.0)))
        (float found.Points[1].DiffusivitySi.Value)

/// With no collisions a square duct has G = 0.8384, and D = G √π H v̄ / 4 in its opening.
[<Fact>]
let ``a duct has its known limits, and a slit says that it has only one`` () : unit =
    let limitOf medium = sweep (atPaths [ 1.0 ] (case { model medium }))
    let duct, slit = (limitOf (Model.Duct(10, 20))).Intrinsic.Head, limitOf (Model.Channel(8, 32))
    close 0.01 (0.8384 * sqrt Math.PI / 4.0 * 10.0 * 100.0 / 144.0) duct.KnudsenDiffusivity.Value
    close 1e-9 1.0 duct.TortuosityFactor.Value
    close 1e-9 1.25 slit.Intrinsic.Head.FormationFactor.Value
    same None slit.Intrinsic.Head.KnudsenDiffusivity
    mentions "no Knudsen diffusivity" (String.concat "\n" slit.Remarks)

[<Fact>]
let ``the dusty-gas numbers give the three limits back`` () : unit =
    let limit = swept.Value.Intrinsic.Head
    let model, speed = limit.DustyGas.Value, sqrt (8.0 * 8.314462618 * 350.0 / (Math.PI * 0.031998))
    close 1e-12 limit.FormationFactor.Value (model.Tortuosity / model.Porosity)

    close
        1e-9
        (float limit.KnudsenDiffusivitySi.Value)
        (2.0 / 3.0 * float model.MeanPoreRadius * model.Porosity / model.Tortuosity * speed)

    same limit.KSquareMetres (Some model.Permeability)

[<Fact>]
let ``a curve can be read at any pressure, and knows how far the closed laws are from it`` () : unit =
    let found = swept.Value
    let curve, point, limit = found.Curves.Head, found.Points[6], found.Intrinsic.Head
    let size, gas, temperature = nanometres 5.0, Gas.Oxygen, kelvin 350.0

    close
        1e-9
        (float point.KSquareMetres.Value)
        (float (Curves.permeabilityAt curve size gas temperature point.Pressure.Value))

    close
        1e-9
        (float point.DiffusivitySi.Value)
        (float (Curves.diffusivityAt curve 0.75 size gas temperature point.Pressure.Value).Value)

    close 1e-12 limit.KVoxel2 (Curves.permeability curve 0.0)
    close 1e-4 (4.0 / Math.PI * limit.KnudsenDiffusivity.Value) (Curves.permeability curve 1e9 / 1e9)

    let errors, table = curve.LawErrors.Value, Analysis.frame [ found ]

    for worst, column in
        [
            errors.Klinkenberg, "klinkenberg_deviation"
            errors.BeskokKarniadakis, "beskok_karniadakis_deviation"
        ] do
        Assert.InRange(
            table.GetColumn<float>(column).Values |> Seq.map abs |> Seq.max,
            0.5 * abs worst,
            1.02 * abs worst
        )

    Assert.InRange(errors.Bosanquet.Value, -0.15, -0.01)

[<Fact>]
let ``another gas, temperature and voxel size take no solve, and restate the folder`` () : unit =
    use desk = new Desk()
    let first = { inOxygen with Out = Some(desk.PathOf "out") }
    let before = sweep first

    let found, solves =
        solvesOf {
            first with
                Gas = Some Gas.Xenon
                Temperature = Some(kelvin 300.0)
                VoxelSize = Some(nanometres 10.0)
                Points = Points.Pressures [ pascals 1.0; megapascals 0.1 ]
                SchmidtNumber = 1.3
                FromCurve = true
        }

    same ([], [ 0; 0 ]) (solves, [ for point in found.Points -> point.Sweeps ])
    let saved = ResultFile.load (desk.PathOf "out")
    same ("xenon", 11) (saved.Gas.Value.Name, saved.Points.Length)
    close 1e-12 (4.0 * float before.Intrinsic.Head.KSquareMetres.Value) (float saved.Intrinsic.Head.KSquareMetres.Value)
    Assert.DoesNotContain("oxygen", String.concat "\n" saved.Warnings)

    for point in saved.Points do
        close
            1e-9
            (float (Gas.pressure Gas.Xenon (kelvin 300.0) (nanometres (240.0 * point.Kn))))
            (float point.Pressure.Value)

[<Fact>]
let ``the default folder, and one of the first release, serve any gas`` () : unit =
    use desk = new Desk()

    let folderOf (gas: string) =
        (desk.Porekin $"run @carpet.txt --kn 1 --gas {gas} --temperature 300K --json" |> outcomeOf).Folder

    same (folderOf "Ne") (folderOf "steam")

    desk.Run [ "cp"; "-r"; Path.Combine(root, "tests", "formats", "1", "curve", "."); "." ]
    |> succeeded
    |> ignore

    desk.Porekin "run case.toml --axis x --kn 2 --gas krypton --voxel-size 20nm" |> succeeded |> ignore
    let saved = ResultFile.load (desk.PathOf "out")
    same (5, Some 0.009003302792022069) (saved.Points.Length, saved.Points[1].K)
    close 1e-12 (4.0 * 5.1315664704809835e-18) (float saved.Intrinsic[1].KSquareMetres.Value)

[<Fact>]
let ``a point that was read is solved when asked, and a solved one is never replaced by the curve`` () : unit =
    use desk = new Desk()

    let job = {
        atPaths [ 3.0 ] (case { model (Model.CylinderArray(16, 0.7)) }) with
            Out = Some(desk.PathOf "out")
    }

    let methodOf (asked: Case) = (sweep asked).Points.Head.Method

    same
        [ Method.Curve; Method.Kinetic; Method.Kinetic ]
        (List.map methodOf [ { job with FromCurve = true }; job; { job with FromCurve = true } ])

[<Fact>]
let ``a failed solve behind the curve leaves no number`` () : unit =
    use desk = new Desk()
    let finished = desk.Porekin "sweep @carpet.txt --max-sweeps 5 --json"
    same 3 finished.Status
    Assert.All((Json.read<Outcome> finished.Output).Points, fun point -> same None point.K)

[<Fact>]
let ``the report opens with the properties, and ends with the solves`` () : unit =
    let page = Report.toHtml [ swept.Value ]
    let body = page.Substring(page.IndexOf "<body>")

    let places = [
        for part in
            [
                "Knudsen diffusivity"
                "Dots mark solves"
                "Bosanquet&#39;s formula for"
                "data:image/png"
                "Convergence of each"
            ] -> body.IndexOf part
    ]

    same (List.sort (List.filter ((<) 0) places)) places

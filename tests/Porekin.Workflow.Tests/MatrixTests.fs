/// Curves, fields and error bars of samples with a porous matrix. The core's tests hold single solves to closed answers.
module Porekin.Tests.MatrixTests

open System
open System.IO
open System.Text.Json
open Porekin
open Xunit

let private capillaries (diameter: float) = MatrixSpec.Pores(micrometres diameter, 0.3, 3.0)

let private dustyGas (diameter: float) (path: float) =
    0.1 * (diameter ** 2.0 / 32.0 + 4.0 * path * diameter / (3.0 * Math.PI))

/// Voxels of a micrometre, in which 0 is pore, 1 and 2 may be matrix, and 3 is solid.
let private labelled (desk: Desk) (columns: int, rows: int) (label: int -> int -> int) =
    let name = $"{Guid.NewGuid()}.txt"
    desk.SaveLabels(name, columns, rows, label)

    case {
        image (desk.PathOf name)
        pore [ 0.0 ]
        voxelSize (micrometres 1.0)
        velocities (Velocities.Tensor 8)
        threads 1
    }

let private porous (phases: MatrixSpec list) (job: Case) = {
    job with
        MatrixPhases = phases |> List.mapi (fun place spec -> float (place + 1), spec)
}

let private at (paths: float list) (job: Case) = { job with Points = Points.MeanFreePaths paths }

/// In a square of 36: a vug and a grain, and if asked for, a crack five wide that joins the ends.
let private rock (isCracked: bool) (x: float) (y: float) =
    if
        Double.Hypot(x - 12.0, y - 9.0) < 7.0
        || (isCracked && abs (y - 27.0 - 4.0 * cos (Math.PI * x / 18.0)) < 2.5)
    then
        0
    elif Double.Hypot(x - 28.0, y - 8.0) < 5.0 then
        3
    else
        1

let private rockOn (desk: Desk) (isCracked: bool) =
    labelled desk (36, 36) (fun x y -> rock isCracked (float x + 0.5) (float y + 0.5))

[<Theory; InlineData(Walls.Smooth); InlineData(Walls.Voxel)>]
let ``the curve of layers and a gap follows both phases through their transitions`` (walls: Walls) : unit =
    use desk = new Desk()

    let layers =
        labelled desk (20, 4) (fun x _ ->
            if x < 8 then 1
            elif x < 14 then 0
            else 2)

    let found =
        sweep {
            porous [ capillaries 0.05; capillaries 0.001 ] layers with
                Walls = walls
                Diffusion = true
        }

    let resistances path = [ 0.4 / dustyGas 0.05 path; 0.3 / dustyGas 0.001 path ]
    let toTracer diameter path = 10.0 * (3.0 / diameter + 2.0 / path)

    close 1e-3 (1.0 / List.sum (resistances 0.0)) found.Intrinsic.Head.KVoxel2
    close 1e-3 (0.7 * 10.0 + 0.3) found.Intrinsic.Head.FormationFactor.Value
    Assert.InRange(Derived.pathOf found.Points.Head, 3e-6, 3e-5)
    same [ 0.4; 0.3 ] (found.Matrix |> List.map _.Share)
    close 1e-12 (0.3 + 0.7 * 0.3) found.TotalPorosity

    for point in found.Points do
        let path = Derived.pathOf point
        let own = path / point.Schmidt.Value
        close 0.005 (1.0 / List.sum (resistances path)) point.KVoxel2.Value
        Assert.Equal((resistances path).Head / List.sum (resistances path), point.MatrixFlowShares.Value.Head, 0.002)
        Assert.Equal(1.0, point.MatrixFlowShare.Value, 0.002)

        close
            0.01
            (1.0 / (0.4 * toTracer 0.05 own + 0.3 * toTracer 0.001 own + 0.3 * 2.0 / own))
            point.Diffusivity.Value

[<Theory; InlineData true; InlineData false>]
let ``the fitted curve is as close to a solve at each mean free path as it says`` (isCracked: bool) : unit =
    use desk = new Desk()

    let job =
        rockOn desk isCracked |> porous [ capillaries 0.5 ] |> at [ 0.01; 0.1; 0.4; 1.3; 4.0; 30.0; 1000.0 ]

    let read = sweep { job with FromCurve = true; ErrorBars = Some false }

    // Finer cells carry shorter paths, so these are all solved but the first two.
    let solved = solve { job with Refine = 2 }
    let coarse = solve job

    for fitted, direct, finer in List.zip3 read.Points coarse.Points solved.Points do
        close (max 1e-3 fitted.CurveError.Value) direct.K.Value fitted.K.Value
        close 0.02 finer.K.Value fitted.K.Value
        Assert.Equal(direct.MatrixFlowShare.Value, fitted.MatrixFlowShare.Value, 0.01)

    Assert.InRange(read.Curves.Head.Error, 0.004, 0.015)

[<Theory; InlineData true; InlineData false; Trait("Speed", "Slow")>]
let ``a matrix from a finer sweep stands for its resolved pores`` (isCracked: bool) : unit =
    use desk = new Desk()
    let period, paths, grain = 10, [ 0.1; 1.0; 3.0; 50.0 ], Model.CylinderArray(10, 0.5)
    let cell, edge = (Model.image grain).Load(), micrometres 0.1

    let quick (job: Case) = {
        job with
            Tolerance = 1e-3
            ErrorBars = Some false
            Intrinsic = Intrinsic.Limit
    }

    let resolve x y =
        match rock isCracked (0.1 * float x + 0.05) (0.1 * float y + 0.05) with
        | 1 -> if cell.IsPore(x % period, y % period, 0) then 0 else 3
        | other -> other

    let fine =
        case {
            model grain
            ends Ends.Periodic
            periodicSides
            voxelSize edge
            velocities (Velocities.Tensor 8)
        }

    let coarse =
        rockOn desk isCracked |> porous [ Matrix.ofSweep (sweep (quick fine)) ] |> at paths |> quick

    let found = solve { coarse with ErrorBars = Some true }

    let truth =
        labelled desk (360, 360) resolve |> at [ for path in paths -> 10.0 * path ] |> quick |> solve

    close 0.1 truth.Intrinsic.Head.K found.Intrinsic.Head.K

    for resolved, point in List.zip truth.Points found.Points do
        // Once molecules fly along the crack, the roughness of its walls tells, and only the error bar knows of that.
        let isRough = isCracked && Derived.pathOf point > 5.0
        close (if isRough then point.Uncertainty.Value.Total else 0.1) resolved.K.Value point.K.Value

[<Fact>]
let ``a finer sweep gives its curve on each axis, and its error by the matrix's share`` () : unit =
    use desk = new Desk()

    let fine =
        case {
            model (Model.RandomPack(Core.Int3(30, 24, 1), 0.7, 3.0, 2))
            voxelSize (nanometres 10.0)
            velocities (Velocities.Tensor 8)
            axes [ Axis.X; Axis.Y ]
        }
        |> sweep

    desk.SaveLabels("whole.txt", 6, 5, fun _ _ -> 1)

    let whole =
        case {
            image (desk.PathOf "whole.txt")
            voxelSize (micrometres 1.0)
            matrixFromSweep 1.0 fine
            axes [ Axis.X; Axis.Y ]
        }
        |> at [ 1e-3; 0.05; 2.0 ]

    for point in (sweep whole).Points do
        let curve = fine.Curves |> List.find (fun curve -> curve.Axis = point.Axis)
        let budget = fine.ErrorBudgets |> List.find (fun budget -> budget.Axis = point.Axis)
        let path = 100.0 * Derived.pathOf point
        close 1e-3 (1e-4 * Curves.permeability curve path) point.KVoxel2.Value
        close 0.05 (ErrorBars.ofPermeability budget path).Total point.Uncertainty.Value.OfMatrix
        Assert.True(point.Uncertainty.Value.Total >= point.Uncertainty.Value.OfMatrix)

    let beside = (rockOn desk true |> porous [ Matrix.ofSweep fine ] |> at [ 1e-3 ] |> sweep).Points.Head
    let own = (ErrorBars.ofPermeability fine.ErrorBudgets.Head 0.1).Total
    Assert.InRange(beside.Uncertainty.Value.OfMatrix, beside.MatrixFlowShare.Value * own, 0.01)

/// A voxel's own velocity misses a little of what enters through its wall faces.
[<Theory; Trait("Speed", "Slow")>]
[<InlineData("--mean-free-path 2", 1e-5)>]
[<InlineData("--mean-free-path 0.01 --ranks 2 --walls voxel", 2e-3)>]
let ``VTK opens a field with matrix, and it gives k again`` (flags: string) (tolerance: float) : unit =
    use desk = new Desk()
    desk.SaveLabels("rock.txt", 36, 36, fun x y -> rock false (float x + 0.5) (float y + 0.5))

    let found =
        desk.Porekin $"run rock.txt --voxel-size 1um --matrix 1=0.1um,0.3,3 --fields --out out --json {flags}"
        |> outcomeOf

    let point = found.Points.Head

    let read =
        desk.Run [ python; Path.Combine(root, "tests", "support", "read_field.py"); "out/" + point.Fields.Value ]

    let field = JsonDocument.Parse((succeeded read).Output).RootElement
    close 1e-9 found.Porosity (field.GetProperty("porosity").GetDouble())
    close 1e-9 found.Matrix.Head.Share (field.GetProperty("matrix").GetDouble())
    close tolerance point.K.Value (2.0 / sqrt Math.PI * point.Kn * (field.GetProperty("velocity")[0]).GetDouble())

[<Fact; Trait("Speed", "Slow")>]
let ``ranks give the curve of one, and the report shows the matrix's share`` () : unit =
    use desk = new Desk()
    desk.SaveLabels("rock.txt", 36, 36, fun x y -> rock true (float x + 0.5) (float y + 0.5))

    let job =
        "sweep rock.txt --voxel-size 1um --matrix 1=0.3um,0.3,3 --velocities 4 --gas methane --temperature 350K --json"

    let alone, split =
        desk.Porekin $"{job} --out one" |> outcomeOf, desk.Porekin $"{job} --ranks 2 --out two" |> outcomeOf

    for one, many in List.zip alone.Points split.Points do
        close 1e-3 one.K.Value many.K.Value
        close 0.01 one.MatrixFlowShare.Value many.MatrixFlowShare.Value
        close 0.05 one.Uncertainty.Value.Total many.Uncertainty.Value.Total

    let shares = alone.Points |> List.choose _.MatrixFlowShare
    Assert.True(List.last shares > 5.0 * shares.Head)
    mentions "Work in the matrix (%)" (desk.Read "one/report.html")
    close 1e-6 shares.Head ((Analysis.frame [ alone ]).GetColumn<float>("matrix_flow_share").GetAt 0)

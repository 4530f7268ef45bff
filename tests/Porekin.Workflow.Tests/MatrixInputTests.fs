/// How a porous matrix is given, recorded and refused.
module Porekin.Tests.MatrixInputTests

open System.IO
open System.Text.Json
open Porekin
open Xunit

let private withImages () =
    let desk = new Desk()

    desk.SaveLabels(
        "rock.txt",
        12,
        6,
        fun x y ->
            if y = 0 then 2
            elif x > 3 && x < 8 && y > 1 then 0
            else 1
    )

    desk.Write("fine.toml", "model = 'cylinder-array size=8 porosity=0.6'\nvelocities = 4\nuncertainty = 'off'")
    desk

let private fine (desk: Desk) (out: string) (size: float option) = {
    Errors.orRefuse (CaseFile.parse (desk.Read "fine.toml")) with
        Out = Some(desk.PathOf out)
        VoxelSize = Option.map nanometres size
}

[<Theory>]
[<InlineData("matrix = ['1=20nm,0.3,3', '7=scans/micrite 2']")>]
[<InlineData("matrix = '1 = 0.02 um, 0.3, 3; 7=scans/micrite 2'")>]
[<InlineData("[matrix]\n1 = '20 nm,0.3,3'\n7 = 'scans/micrite 2'")>]
let ``a case lists its phases in several ways, and writes them back`` (text: string) : unit =
    let read (toml: string) = Errors.orRefuse (CaseFile.parse toml)
    let found = read ("image = 'a.tif'\n" + text)

    match found.MatrixPhases with
    | [ 1.0, MatrixSpec.Pores(diameter, 0.3, 3.0); 7.0, MatrixSpec.Folder "scans/micrite 2" ] ->
        close 1e-12 2e-8 (float diameter)
    | other -> Assert.Fail $"%A{other}"

    same found (read (CaseFile.toToml found))

[<Fact>]
let ``a result records its finer scan, and goes on when that folder has gone`` () : unit =
    use desk = withImages ()
    let finer = sweep (fine desk "fine" (Some 10.0))

    let job =
        "run rock.txt --voxel-size 1um --matrix 1=fine --velocities 4 --out coarse --json --mean-free-path"

    let first = desk.Porekin $"{job} 1" |> succeeded
    let phase = (JsonDocument.Parse(first.Output).RootElement.GetProperty "matrix")[0]

    same [ 1.0; 44.0 / 72.0; finer.Porosity ] [
        for key in words "value share porosity" -> phase.GetProperty(key).GetDouble()
    ]

    Directory.Delete(desk.PathOf "fine", true)
    let again = desk.Porekin $"{job} 1 3"
    mentions "has gone" again.Errors
    close 1e-4 (firstK (outcomeOf first)) (firstK (outcomeOf again))
    desk.Porekin "report coarse" |> succeeded |> ignore

    let recorded = (ResultFile.load (desk.PathOf "coarse")).Matrix.Head

    close
        1e-9
        (float finer.Intrinsic.Head.KSquareMetres.Value)
        (float (Matrix.permeability recorded Axis.X (nanometres 0.0)))

[<Fact>]
let ``a case that holds a sweep needs no folder, and finds a folder beside itself`` () : unit =
    use desk = withImages ()
    let finer = sweep (fine desk "fine" (Some 10.0))

    let job spec =
        case {
            image (desk.PathOf "rock.txt")
            voxelSize (micrometres 1.0)
            porousMatrix 1.0 spec
            kn [ 0.1 ]
        }

    Directory.CreateDirectory(desk.PathOf "cases") |> ignore
    CaseFile.save (desk.PathOf "cases/held.toml") (job (Matrix.ofSweep finer))
    CaseFile.save (desk.PathOf "cases/beside.toml") (job (MatrixSpec.Folder(desk.PathOf "fine")))
    mentions "1=../fine" (desk.Read "cases/beside.toml")
    let expected = firstK (desk.Porekin "run cases/beside.toml --json" |> outcomeOf)
    Directory.Delete(desk.PathOf "fine", true)
    same expected (firstK (desk.Porekin "run cases/held.toml --json" |> outcomeOf))

[<Fact>]
let ``a folder refuses another matrix, or the same in other voxels`` () : unit =
    use desk = withImages ()
    let run (flags: string) = desk.Porekin $"run rock.txt --kn 0.1 --velocities 4 --pore 0 --out out {flags}"
    run "--voxel-size 1um --matrix 1=20nm,0.3,3" |> succeeded |> ignore

    for flags in [ "--voxel-size 1um --matrix 1=20nm,0.3,4"; "--voxel-size 2um --matrix 1=20nm,0.3,3"; "" ] do
        let refused = run flags
        same 2 refused.Status
        mentions "--overwrite" refused.Errors

[<Fact>]
let ``pores that do not join up in an image of three values are told of the matrix`` () : unit =
    use desk = withImages ()
    let found = desk.Porekin "run rock.txt --pore 0 --kn 0.1 --json" |> outcomeOf
    same 0.0 (firstK found)
    mentions "--matrix" (String.concat " " found.Warnings)

    let joined = desk.Porekin "inspect rock.txt --voxel-size 1um --matrix 1=20nm,0.3,3 --json" |> succeeded
    same [ true; false ] ((Json.read<Inspection> joined.Output).Percolation |> List.map _.Percolates)

[<Theory>]
[<InlineData("--matrix 1=20nm,0.3,3", "needs the voxel size", "--voxel-size")>]
[<InlineData("--voxel-size 1um --matrix 0=20nm,0.3,3", "both pore and matrix", "--pore")>]
[<InlineData("--voxel-size 1um --pore 0 1 --matrix 1=20nm,0.3,3", "both pore and matrix", "another value")>]
[<InlineData("--voxel-size 1um --outside 1 --matrix 1=20nm,0.3,3", "both outside and matrix", "Take it out")>]
[<InlineData("--voxel-size 10nm --matrix 1=20nm,0.3,3", "larger than a voxel", "Check their size")>]
[<InlineData("--voxel-size 1um --matrix 1=20nm,30,3", "porosity of 30", "such as 0.3")>]
[<InlineData("--voxel-size 1um --matrix 1=20nm,0.3", "three numbers", "1=20nm,0.3,3")>]
[<InlineData("--voxel-size 1um --matrix 20nm,0.3,3", "does not give a stored value", "V=FOLDER")>]
[<InlineData("--voxel-size 1um --matrix 1=20nm,0.3,3 1=9nm,0.3,3", "2 times", "Keep one")>]
[<InlineData("--voxel-size 1um --matrix 1=nowhere", "no folder 'nowhere'", "V=FOLDER")>]
[<InlineData("--voxel-size 1um --matrix 1=20nm,0.3,3 --scheme upwind2", "no porous matrix", "--scheme diamond")>]
let ``a matrix that cannot be is refused with its cause and cure``
    (flags: string)
    (cause: string)
    (cure: string)
    : unit =
    use desk = withImages ()
    let refused = desk.Porekin $"run rock.txt --kn 0.1 {flags}"
    same 2 refused.Status
    mentions cause refused.Errors
    mentions cure refused.Errors

[<Fact>]
let ``a folder that is no finished sweep with a size is refused`` () : unit =
    use desk = withImages ()
    Directory.CreateDirectory(desk.PathOf "empty") |> ignore
    solve { fine desk "points" (Some 10.0) with Points = Points.Knudsen [ 0.2 ] } |> ignore
    sweep (fine desk "unsized" None) |> ignore
    sweep (fine desk "coarse" (Some 1000.0)) |> ignore

    // As a sweep of both axes that was stopped after the first leaves it.
    sweep (fine desk "half" (Some 10.0)) |> ignore
    let saved = Nodes.JsonNode.Parse(desk.Read "half/result.json") |> nonNull
    (nonNull saved["settings"])["axis"] <- "all"
    desk.Write("half/result.json", saved.ToJsonString())

    for folder, cause in
        [
            "empty", "not a finished sweep"
            "points", "not a finished sweep"
            "half", "no curve along y"
            "unsized", "no voxel size"
            "coarse", "larger than a voxel"
        ] do
        let job =
            case {
                image (desk.PathOf "rock.txt")
                voxelSize (micrometres 1.0)
                porousMatrix 1.0 (MatrixSpec.Folder(desk.PathOf folder))
                kn [ 0.1 ]
            }

        match Errors.attempt (fun () -> solve job) with
        | Ok _ -> Assert.Fail $"{folder} is taken."
        | Error message -> mentions cause message

module Porekin.Tests.RefusalTests

open System.IO
open Xunit

let private npy (kind: string) (shape: string) (values: byte[]) =
    let header = $"{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}\n"

    Array.concat [
        [| 0x93uy |]
        "NUMPY"B
        [| 1uy; 0uy; byte header.Length; 0uy |]
        Array.map byte (header.ToCharArray())
        values
    ]

let private layOut (desk: Desk) =
    let write name bytes = File.WriteAllBytes(desk.PathOf name, (bytes: byte[]))
    write "cube.raw" (Array.init 27000 (fun i -> byte (i % 2)))
    write "cut.tif" (File.ReadAllBytes(data "tight.tif") |> Array.take 5000)
    write "noise.png" "This is no picture"B
    write "bool.npy" (npy "|b1" "2, 2" [| 0uy; 1uy; 1uy; 1uy |])
    write "grey.npy" (npy "|u1" "10, 10" [| 0uy .. 99uy |])
    write "boast.npy" (npy "<f8" "9000, 9000, 9000" [| 0uy |])
    desk.Write("phases.txt", "0 1 2\n2 1 1\n")
    desk.Write("solid.txt", "1 1\n1 1\n")
    desk.Write("open.txt", "0 0\n0 0\n")
    desk.Write("case.toml", "image = 'open.txt'\nvelocity = 8")
    desk.Write("windows.toml", "image = \"C:\\temp\\new.tif\"")
    Directory.CreateDirectory(desk.PathOf "slices") |> ignore
    desk.Save("slices/1.tif", (4, 4, 1), fun x _ _ -> x > 0)
    desk.Save("slices/2.tif", (4, 5, 1), fun x _ _ -> x > 0)

[<Theory>]
[<InlineData("run cube.raw --shape 30 30 31 --kn 1", "holds 27000 bytes", "--shape 30 30 30")>]
[<InlineData("run cube.raw --shape 30 30 15 --kn 1", "need 13500", "--dtype uint16")>]
[<InlineData("inspect cube.raw", "no header", "--shape 30 30 30")>]
[<InlineData("inspect cut.tif", "truncated or corrupt", "Copy or export it again")>]
[<InlineData("inspect noise.png", "truncated or corrupt", "Copy or export it again")>]
[<InlineData("inspect slices", "unequal size", "export them alike")>]
[<InlineData("run grey.npy --kn 1", "100 values from 0 to 99", "--threshold")>]
[<InlineData("run phases.txt --kn 1", "0 (16.67 %), 1 (50.0 %), 2 (33.33 %)", "--pore")>]
[<InlineData("run bool.npy --kn 1", "0 (25.0 %), 1 (75.0 %)", "--pore 1")>]
[<InlineData("run solid.txt --kn 1", "no pores", "--pore")>]
[<InlineData("run open.txt --kn 1", "no solid", "Check --pore")>]
[<InlineData("run @carpet.txt --kn 0", "Kn cannot be 0", "above zero")>]
[<InlineData("run @carpet.txt --kn -0.1", "Kn cannot be -0.1", "above zero")>]
[<InlineData("run @carpet.txt --kn NaN", "Kn cannot be NaN", "above zero")>]
[<InlineData("run @carpet.txt", "needs a point", "--kn")>]
[<InlineData("run @carpet.txt --kn 1 --crop 0:200,0:50", "outside the 108 × 108 × 1 image", "within 0:108,0:108")>]
[<InlineData("run @carpet.txt --kn 1 --axis z", "2D", "--axis x")>]
[<InlineData("run @carpet.txt --kn 1 --velocities 7", "7 velocities", "even number")>]
[<InlineData("run @carpet.txt --pressure 1MPa --gas air --temperature 300K", "voxel size", "--voxel-size")>]
[<InlineData("inspect boast.npy", "header claims 5832000000000 bytes", "export it again")>]
[<InlineData("run @tight.tif --kn 1 --velocities 16x256 --accommodation 0.5 --walls voxel", "B of memory", "would fit")>]
[<InlineData("run @tight.tif --kn 1 --walls smooth --scheme upwind2", "only voxel walls", "--scheme diamond")>]
[<InlineData("run @tight.tif --kn 1 --velocities 16x256 --accommodation 0.5 --walls voxel",
             "With --velocities auto it needs",
             "with --accommodation 1 it needs")>]
[<InlineData("run @tight.tif --kn 1 --refine 4 --velocities 16x256", "without --refine it needs", "would fit")>]
[<InlineData("inspect windows.toml", "backslash", "single quotes")>]
[<InlineData("inspect @tight.tif --time 1", "has 1 time(s)", "Count from 0")>]
[<InlineData("run @tight.tif --kn 1 --walls round", "round", "smooth")>]
[<InlineData("run @tight.tif --kn 1 --sides periodic --scheme upwind2", "only mirror sides", "--scheme diamond")>]
[<InlineData("run @tight.tif --kn 1 --voxel-size 5nm 20nm", "two edges", "5nm 5nm 20nm")>]
[<InlineData("run @tight.tif --kn 1 --voxel-size 1 1 0", "edge cannot be 0", "above zero")>]
[<InlineData("run @tight.tif --kn 1 --voxel-size 1nm 1nm 1mm", "cannot have edges", "--voxel-size")>]
[<InlineData("run @tight.tif --kn 1 --outside cylinder --axis all", "one axis", "--axis")>]
[<InlineData("run @tight.tif --kn 1 --outside cylindre", "not one of", "cylinder")>]
[<InlineData("run @tight.tif --kn 1 --outside 0", "no pores", "--outside")>]
[<InlineData("run @tight.tif --mean-free-path 68nm", "needs the voxel size", "--voxel-size")>]
[<InlineData("run @carpet.txt --kn 1 --out open.txt/results", "cannot be written", "--out")>]
[<InlineData("run @carpet.txt --kn 1 --voxelsize 1um", "no flag '--voxelsize'", "--voxel-size")>]
[<InlineData("sweep case.toml", "no setting 'velocity'", "velocities")>]
[<InlineData("inspect missing.tif", "no file", "Check the path")>]
[<InlineData("generate carpet open.txt", "holds something else", "--overwrite")>]
[<InlineData("report slices", "no result", "finished run")>]
[<InlineData("swep open.txt", "not one of", "sweep")>]
[<Trait("Speed", "Slow")>]
let ``bad input gets its cause, its cure and status 2, before any solve``
    (line: string)
    (cause: string)
    (cure: string)
    : unit =
    use desk = new Desk()
    layOut desk
    let finished = desk.Porekin line
    same (2, "") (finished.Status, finished.Output)
    mentions cause finished.Errors
    mentions cure finished.Errors
    Assert.DoesNotMatch(@"Exception|\n\s+at |sweep 1,", finished.Errors)

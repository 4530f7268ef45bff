/// Scans, from the command line to the report.
module Porekin.Tests.ScanTests

open System
open System.IO
open Porekin
open Xunit

let private side = 96

/// The greys of a section of cylinders, as `generate` scans them.
let private greys =
    let truth =
        Core.Media.ModelImage.TruthOf(Model.image (Model.RandomPack(Core.Int3(side, side, 1), 0.65, 6.0, 1)))

    Core.Media.Scanner(0.8, 0.04, 1).Scan truth

/// A case for k∞ of those greys, once they are changed and saved as text.
let private scanned (desk: Desk) (change: int -> int -> float -> float) : Case =
    let row y =
        List.init side (fun x -> Format.exact (change x y (float greys[y * side + x]))) |> String.concat " "

    let name = Path.GetRandomFileName() + ".txt"
    desk.Write(name, List.init side row |> String.concat "\n")

    case {
        image (desk.PathOf name)
        threshold 125.0
        intrinsic Intrinsic.Limit
    }

let private asItIs _ _ (grey: float) = grey
let private limit (job: Case) = (solve job).Intrinsic.Head.KVoxel2
let private warned (job: Case) = (Inspection.ofCase job).Warnings |> String.concat "\n"

let private refusal (job: Case) =
    Assert.Throws<Core.InputException>(fun () -> Inspection.ofCase job |> ignore).Message

[<Fact>]
let ``a generated scan runs from one flag, and its report shows what was solved`` () : unit =
    use desk = new Desk()
    desk.Porekin "generate cylinders scan.tif --size 48 --blur 0.8 --noise 0.04" |> succeeded |> ignore
    let finished = desk.Porekin "run scan.tif --threshold auto --intrinsic limit --out out --json"
    let outcome = outcomeOf finished
    let scan = outcome.Scan.Value

    // Sangani and Acrivos (1982).
    close 0.02 0.009718 outcome.Intrinsic.Head.K
    close 0.004 0.7 outcome.SurfacePorosity.Value

    Assert.All(
        List.zip [ 0.8; 62.5; 187.5; 0.04 ] [ scan.Blur; scan.PoreGrey.Value; scan.SolidGrey.Value; scan.Noise.Value ],
        fun (truth, found) -> close 0.08 truth found
    )

    mentions $"chosen as {scan.Threshold}" finished.Errors
    mentions $"--threshold auto, which chooses {scan.Threshold}," (desk.Porekin "inspect scan.tif").Errors

    desk.Porekin "report out" |> succeeded |> ignore
    mentions "The histogram of the greys" (desk.Read "out/report.html")
    mentions "the fitted surface in orange" (desk.Read "out/report.html")
    let picture = (ResultFile.load (desk.PathOf "out")).ScanPicture.Value
    close 0.01 1.0 (List.sumBy snd picture.Histogram)
    File.WriteAllBytes(desk.PathOf "slice.png", picture.Png)

    // The orange pixels lie on the true circle.
    let radius =
        "import numpy as n; from PIL import Image; a = n.array(Image.open('slice.png')); "
        + "p = n.argwhere((a[..., 0] == 255) & (a[..., 2] == 0)) / len(a); print(n.hypot(*(p - 0.5).T).mean())"

    close 0.01 (sqrt (0.3 / Math.PI)) (float (desk.Run [ python; "-c"; radius ] |> succeeded).Output)

[<Fact>]
let ``a binary image has no scan, and a blur does nothing to it`` () : unit =
    let job =
        case {
            image (data "cylinders.tif")
            intrinsic Intrinsic.Limit
        }

    let plain, blurred = solve job, solve { job with Pore = Pore.AutoThreshold; ScanBlur = Some 1.0 }
    same (None, plain.Intrinsic.Head.K) (blurred.Scan, blurred.Intrinsic.Head.K)
    close 0.01 plain.Porosity plain.SurfacePorosity.Value

[<Fact>]
let ``bright pores give what the same dark ones do, fitted or not`` () : unit =
    use desk = new Desk()

    let dark, bright =
        scanned desk asItIs, { scanned desk (fun _ _ grey -> 250.0 - grey) with BrightPores = true }

    close 2e-3 (limit dark) (limit bright)
    close 1e-4 (limit { dark with ScanBlur = Some 0.0 }) (limit { bright with ScanBlur = Some 0.0 })

[<Fact>]
let ``a blur and greys that are given are used, saved and told apart`` () : unit =
    use desk = new Desk()
    let job = { scanned desk asItIs with Out = Some(desk.PathOf "out") }
    let told = solve { job with ScanBlur = Some 0.75; ScanGreys = Some(60.0, 190.0) }
    let scan = (ResultFile.load told.Folder.Value).Scan.Value
    same (125.0, 0.75, Some 60.0, Some 190.0) (scan.Threshold, scan.Blur, scan.PoreGrey, scan.SolidGrey)
    mentions "a different case" (Assert.Throws<Core.InputException>(fun () -> solve job |> ignore).Message)
    mentions "between the two greys" (refusal { job with ScanGreys = Some(130.0, 190.0) })
    mentions "The blur cannot be -1" (refusal { job with ScanBlur = Some -1.0 })

[<Fact>]
let ``shading is warned of, and flattening it gives the even scan's k`` () : unit =
    use desk = new Desk()
    let shaded = scanned desk (fun x _ grey -> grey * (0.75 + 0.5 * float x / float (side - 1)))
    mentions "--shading flatten" (warned shaded)
    Assert.DoesNotContain("shad", warned { shaded with FlattenShading = true })
    close 0.05 (limit (scanned desk asItIs)) (limit { shaded with FlattenShading = true })

[<Fact>]
let ``a caption bar and a fill are warned of, with flags that cure them`` () : unit =
    use desk = new Desk()

    let bar x y grey =
        if y < 80 then grey
        elif y > 84 && y < 92 && x % 6 = 0 then 255.0
        else 0.0

    mentions "--crop 10:96,0:80" (warned { scanned desk bar with Crop = SettingText.crop "10:,:" })
    let filled = scanned desk (fun _ y grey -> if y < 4 then 0.0 else grey)
    mentions "--outside 0" (warned filled)

    for cure in [ Outside.Values [ 0.0 ]; Outside.Fill ] do
        let found = Inspection.ofCase { filled with Outside = cure }
        close 1e-9 (92.0 / 96.0) found.SampleShare
        Assert.DoesNotContain(found.Warnings, _.Contains("fill"))

[<Fact>]
let ``empty ends are warned of before a solve, with their crop`` () : unit =
    use desk = new Desk()
    let pack = (Core.Generators.RandomPack(Core.Int3(24, 24, 12), 0.4, 3.0, 1)).Load()
    desk.Save("open.tif", (24, 24, 21), fun x y z -> z < 5 || z >= 17 || pack.IsPore(x, y, z - 5))

    let job =
        case {
            image (desk.PathOf "open.tif")
            axes [ Axis.Z ]
            intrinsic Intrinsic.Limit
        }

    mentions
        "--crop :,:,5:17, and to keep the open space, --ends pad --padding 5"
        (String.concat "" (solve job).Warnings)

    Assert.DoesNotContain("empty layers", warned { job with Crop = SettingText.crop ":,:,5:17"; Ends = Ends.Pad })

[<Fact>]
let ``NaN is refused unless it is outside`` () : unit =
    use desk = new Desk()

    let write =
        "import numpy as n; z, y, x = n.indices((10, 20, 20)); a = n.sin(x / 2) + n.sin(y / 2) + n.sin(z / 2); "
        + "a[n.hypot(x - 9.5, y - 9.5) > 10] = n.nan; n.save('core.npy', a)"

    desk.Run [ python; "-c"; write ] |> succeeded |> ignore

    let job =
        case {
            image (desk.PathOf "core.npy")
            threshold 0.2
            axes [ Axis.Z ]
            intrinsic Intrinsic.Limit
        }

    let byValue = { job with Outside = SettingText.outside "nan" }
    mentions "--outside nan" (refusal job)
    mentions "--outside nan" (refusal { job with Outside = Outside.Cylinder; Flow = Flow.Along [ Axis.X ] })
    same (limit { job with Outside = Outside.Cylinder }) (limit byValue)
    same (Ok(CaseFile.toToml byValue)) (CaseFile.parse (CaseFile.toToml byValue) |> Result.map CaseFile.toToml)

/// Sampson's orifice and a square duct two voxels long give 1.5e-3.
[<Fact>]
let ``a pinhole between voxel walls has its viscous flow`` () : unit =
    use desk = new Desk()
    desk.Save("pinhole.tif", (16, 12, 12), fun x y z -> x < 7 || x > 8 || (y, z) = (5, 5))

    let outcome =
        solve (
            case {
                image (desk.PathOf "pinhole.tif")
                intrinsic Intrinsic.Limit
            }
        )

    same Walls.Voxel outcome.Walls
    close 0.15 1.5e-3 outcome.Intrinsic.Head.KVoxel2

[<Fact; Trait("Speed", "Slow")>]
let ``two ranks fit the surface that one does`` () : unit =
    use desk = new Desk()

    desk.Porekin "generate foam scan.npy --shape 50 16 14 --radius 4 --blur 0.7 --noise 0.04"
    |> succeeded
    |> ignore

    let on ranks =
        outcomeOf (
            desk.Porekin
                $"run scan.npy --threshold auto --axis y --intrinsic limit --ranks {ranks} --out {ranks} --json"
        )

    let one, two = on 1, on 2
    same (one.Scan, one.SurfacePorosity, one.CaseHash) (two.Scan, two.SurfacePorosity, two.CaseHash)
    close 2e-4 one.Intrinsic.Head.K two.Intrinsic.Head.K
    same (ResultFile.load (desk.PathOf "1")).ScanPicture (ResultFile.load (desk.PathOf "2")).ScanPicture

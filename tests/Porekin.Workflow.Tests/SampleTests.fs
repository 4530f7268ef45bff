/// Cores, margins and voxels that are not cubes, as users' files have them.
module Porekin.Tests.SampleTests

open System.IO
open Porekin
open Xunit

let private rock = (Model.image (Model.RandomPack(Core.Int3(40, 40, 20), 0.35, 3.5, 2))).Load()
let private isAround x y = (float x - 19.5) ** 2.0 + (float y - 19.5) ** 2.0 > 400.0

/// A raw file of the rock, with a value of its own in some voxels.
let private save (desk: Desk) (name: string) (isOutside: int -> int -> bool) (outside: byte) =
    File.WriteAllBytes(
        desk.PathOf name,
        [|
            for z in 0..19 do
                for y in 0..39 do
                    for x in 0..39 ->
                        if isOutside x y then outside
                        elif rock.IsPore(x, y, z) then 0uy
                        else 1uy
        |]
    )

let private run (desk: Desk) (line: string) =
    desk.Porekin $"run {line} --shape 40 40 20 --axis z --kn 0.1 --velocities 4 --json" |> outcomeOf

let private warned (outcome: Outcome) = String.concat "\n" outcome.Warnings

[<Theory>]
[<InlineData("smooth"); InlineData("voxel")>]
let ``the outside of a core is sealed, and counts in neither porosity nor section`` (walls: string) : unit =
    use desk = new Desk()
    save desk "open.raw" isAround 0uy
    save desk "labelled.raw" isAround 2uy

    let inside = [
        for x, y in List.allPairs [ 0..39 ] [ 0..39 ] do
            if not (isAround x y) then
                x, y
    ]

    let share = float inside.Length / 1600.0
    let whole = run desk $"labelled.raw --pore 0 --walls {walls}"
    mentions "solid margin" (warned whole)

    for sealing in [ "open.raw --outside cylinder"; "labelled.raw --outside 2" ] do
        let core = run desk $"{sealing} --walls {walls}"
        close 1e-12 share core.SampleShare
        close 1e-12 (whole.Porosity / share) core.Porosity
        close 1e-12 (whole.ConnectedPorosity / share) core.ConnectedPorosity
        close 1e-6 (firstK whole / share) (firstK core)
        Assert.NotEqual<string>(whole.CaseHash, core.CaseHash)
        Assert.DoesNotContain("--outside", warned core)

[<Fact>]
let ``an open rim, margin or gap inside a sleeve is warned of`` () : unit =
    use desk = new Desk()
    let radius x y = System.Double.Hypot(float x - 19.5, float y - 19.5)
    save desk "rim.raw" isAround 0uy
    save desk "margin.raw" (fun x _ -> x < 3) 0uy
    desk.Save("sleeve.raw", (40, 40, 20), fun x y z -> radius x y < 19.0 && (radius x y > 16.5 || rock.IsPore(x, y, z)))

    for name in [ "rim.raw"; "margin.raw"; "sleeve.raw" ] do
        Assert.Matches("gas bypasses the sample.*--outside.*--crop", warned (run desk name))

[<Fact>]
let ``the open rows of cells, arrays, channels and packs are no bypass`` () : unit =
    use desk = new Desk()

    desk.Save(
        "array.tif",
        (48, 48, 48),
        fun x y z -> List.sum [ for at in [ x; y; z ] -> (float (at % 16) - 7.5) ** 2.0 ] > 42.0
    )

    // A rough fracture across y, across z and aslant, with its matrix.
    let isInFracture x along across =
        let wave = 3.0 * sin (float x / 3.0) + 2.0 * sin (float along / 2.0 + float x / 5.0)
        abs (across - 20.0 - wave) < 1.5 + cos (float (x + along) / 3.0)

    desk.Save("y.tif", (40, 40, 40), fun x y z -> isInFracture x z (float y))
    desk.Save("z.tif", (40, 40, 40), fun x y z -> isInFracture x y (float z))
    desk.Save("aslant.tif", (40, 40, 40), fun x y z -> isInFracture x y (float z + 0.4 * float (y - 20)))
    desk.Save("flat.tif", (40, 40, 1), fun x y _ -> isInFracture x 0 (float y))

    for job in
        [
            for name in [ "array"; "y"; "z"; "aslant"; "flat" ] do
                case { image (desk.PathOf $"{name}.tif") }
            for medium in
                [
                    Model.Carpet(108, 3)
                    Model.CylinderArray(64, 0.7)
                    Model.SphereArray(32, 0.75, false)
                    Model.Duct(8, 8)
                    Model.RandomPack(Core.Int3(48, 48, 48), 0.9, 3.0, 1)
                    Model.RandomPack(Core.Int3(128, 128, 1), 0.85, 4.0, 1)
                ] do
                case { model medium }
        ] do
        Assert.DoesNotContain("margin", String.concat "\n" (Inspection.ofCase job).Warnings)

[<Fact>]
let ``a flow across a core is warned of`` () : unit =
    use desk = new Desk()
    save desk "core.raw" isAround 2uy
    mentions "section vary" (desk.Porekin "inspect core.raw --shape 40 40 20 --outside 2 --axis x").Errors

[<Theory>]
[<InlineData("5nm 5nm 20nm", 5e-9); InlineData("5 nm x 0.005 um x 20 nm", 5e-9); InlineData("5x5x20nm", 5e-9)>]
[<InlineData("5 5 20 nm", 5e-9); InlineData("1 1 4", 0.0); InlineData("2:2:8", 0.0)>]
let ``a voxel's sizes may be written in several ways, and survive a saved case`` (text: string) (width: float) : unit =
    let job = Errors.orRefuse (CaseFile.parse $"model = 'duct size=4 length=4'\nvoxel_size = '{text}'")
    let found = Inspection.ofCase (Errors.orRefuse (CaseFile.parse (CaseFile.toToml job)))
    same [ 1.0; 1.0; 4.0 ] found.VoxelRatio

    same
        (if width > 0.0 then Some [ width; width; 4.0 * width ] else None)
        (Option.map (List.map float) found.VoxelSizes)

/// Along y the gap is 160 nm and the length 320 nm, on either scan. At this pressure δ is 5, where G is 1.9907.
[<Theory>]
[<InlineData(16, 8, "10nm 40nm"); InlineData(16, 64, "10nm 5nm")>]
let ``a slit has the same millidarcies on any voxels`` (across: int) (along: int) (sizes: string) : unit =
    use desk = new Desk()
    desk.Save("slit.tif", (across + 2, along, 1), fun x _ _ -> x > 0 && x <= across)
    let pressure = 5.0 * 12.8e-6 * sqrt (2.0 * 8.314462618 / 0.016043 * 350.0) / 160e-9

    let found =
        desk.Porekin
            $"sweep slit.tif --axis y --voxel-size {sizes} --gas methane --temperature 350K --pressure {Format.exact pressure}Pa --json"
        |> outcomeOf

    close 1e-12 32.0 found.Points.Head.Length
    close 0.005 (16.0 / 18.0 * 1.9907 * 160e-9 ** 2.0 / 10.0) (float found.Points.Head.KSquareMetres.Value)
    close 0.01 (16.0 / 18.0 * 16.0 ** 2.0 / 12.0) found.Intrinsic.Head.KVoxel2
    close 1e-6 (2.0 / 18.0) found.SpecificSurface.Value

let private saveMetaImage (desk: Desk) (calibration: string) =
    save desk "rock.raw" (fun _ _ -> false) 0uy

    desk.Write(
        "rock.mhd",
        $"NDims = 3\nDimSize = 40 40 20\nElementType = MET_UCHAR\n{calibration}\nElementDataFile = rock.raw\n"
    )

[<Fact>]
let ``one size gives a bare ratio its unit, and overrides three sizes with a warning`` () : unit =
    use desk = new Desk()

    let inspect calibration =
        saveMetaImage desk calibration

        Inspection.ofCase {
            case { image (desk.PathOf "rock.mhd") } with
                VoxelSize = Some(nanometres 3.0)
        }

    same [ 3e-9; 3e-9; 6e-9 ] (List.map float (inspect "ElementSpacing = 1 1 2").VoxelSizes.Value)
    let overridden = inspect "ElementSpacing = 1 1 2\nDistanceUnits = um"
    same [ 3e-9; 3e-9; 3e-9 ] (List.map float overridden.VoxelSizes.Value)
    mentions "makes them cubes" (String.concat "\n" overridden.Warnings)

[<Theory>]
[<InlineData(""); InlineData("--ranks 2")>]
let ``every note is saved with the result and shown in the report`` (flags: string) : unit =
    use desk = new Desk()
    saveMetaImage desk "ElementSpacing = 0.00001 0.00001 0.00002"

    let finished =
        desk.Porekin
            $"sweep rock.mhd --crop 0:20,0:20 --gas air --temperature 300K --pressure 0.1mpa --intrinsic none --out out {flags}"
        |> succeeded

    let shown = [
        for line in finished.Errors.Split '\n' do
            if line.StartsWith "note: " then
                line.Substring 6
    ]

    same shown (ResultFile.load (desk.PathOf "out")).Remarks

    for part in [ "is read as MPa"; "taken as millimetres"; "1 : 1 : 2"; "Smooth walls are used" ] do
        mentions part (desk.Read "out/report.html")

[<Fact>]
let ``another shape of voxel is another case`` () : unit =
    use desk = new Desk()
    desk.Porekin "run @carpet.txt --kn 1 --voxel-size 2nm --out out" |> succeeded |> ignore
    desk.Porekin "run @carpet.txt --kn 2 --voxel-size 2nm 2nm --out out" |> succeeded |> ignore
    mentions "different case" (desk.Porekin "run @carpet.txt --kn 1 --voxel-size 2nm 4nm --out out").Errors

[<Fact>]
let ``an open sample is taken for an inverted one only while its pore value is unnamed`` () : unit =
    use desk = new Desk()

    desk.Porekin "generate sphere-pack mat.tif --size 32 --radius 2 --porosity 0.85"
    |> succeeded
    |> ignore

    let warnings phase =
        (Inspection.ofCase { case { image (desk.PathOf "mat.tif") } with Pore = phase }).Warnings

    mentions "inverted" (String.concat " " (warnings Pore.StoredZero))
    Assert.DoesNotContain("inverted", String.concat " " (warnings (Pore.Values [ 0.0 ])))

[<Fact>]
let ``a doubt about the file is saved with the result`` () : unit =
    use desk = new Desk()
    desk.Porekin "generate sphere-pack rock.raw --shape 30 24 16 --radius 4" |> succeeded |> ignore

    let found =
        desk.Porekin "run rock.raw --shape 16 24 30 --kn 1 --walls voxel --velocities 4 --json" |> outcomeOf

    mentions "They agree with --shape 30 24 16" (String.concat " " found.Warnings)

module Porekin.Tests.PiksTests

open Porekin
open Xunit

let piks: string =
    "&physicalNml\n imageFileName = 'pack 1.raw' ! the image\n NX = 30, Ny = 20,\n Nz = 10\n wallExtOrder = 1\n fluidLayer = 2\n Ref_L = 1.5d0\n/\n"
    + "&velocityNml Nc_fundamental = 3, halfRange = .TRUE. /\n&solverNml\n maxStep = 50\n/\n&flowNml\n allKnStr = '1.0d-1, 5.d-2',\n accom = 0.9d0/\n"

let private parsed = CaseFile.parse >> Errors.orRefuse

let private problems (text: string) =
    match CaseFile.parse text with
    | Error found -> found
    | Ok _ -> failwith "It was read."

[<Fact>]
let ``a PIKS input keeps its meaning, and names what has none`` () : unit =
    let expected =
        case {
            image "pack 1.raw"
            shape 30 20 10
            scheme Scheme.Upwind2
            ends Ends.Pad
            velocities (Velocities.Tensor 6)
            kn [ 0.1; 0.05 ]
            accommodation [ 0.9 ]
            intrinsic Intrinsic.SmallestKn
        }

    same { expected with Padding = 2; WallOrder = 1 } (parsed piks)
    mentions "Ref_L, maxStep" (snd (CaseFile.interpret "" piks)).Head
    mentions "Did you mean fluidLayer?" (problems (piks.Replace("fluidLayer", "fluidLayers"))).Head

[<Theory>]
[<InlineData("accom = 0.9d0/", "accom = 0.9d0/ accom = 0.5\n&flowNml allKnStr='1.0', accom=0.2 /")>]
[<InlineData("&physicalNml", "Rock 3's run, Nx = 9\n! &physicalNml Nx=4 /\n&flowNml allKnStr='7' /\n&physicalNml")>]
[<InlineData("&solverNml", "porosity = 0.86\n&otherNml speed = 3 /\n&solverNml")>]
[<InlineData("NX = 30,", "Nx = 7, NX = 1*30, Nx = ,")>]
[<InlineData("&velocityNml Nc_fundamental = 3, halfRange = .TRUE. /", "$VELOCITYNML Nc_fundamental = +3 $end")>]
[<InlineData("wallExtOrder = 1", "wallExtOrder = 01 ! was 2 / 3")>]
[<InlineData("1.0d-1, 5.d-2'", "1.0d-1,\n 5.d-2   '")>]
let ``only what Fortran would read counts`` (plain: string) (odd: string) : unit =
    same (parsed piks) (parsed (piks.Replace(plain, odd)))

[<Theory>]
[<InlineData("maxStep = 50", "accom = 0.5", "Move it to &flowNml")>]
[<InlineData("0.9d0/", "0.9d0", "no closing /")>]
[<InlineData("&solverNml", "&mpiNml block_repx = 2 /\n&solverNml", "repeats its fluid layers")>]
let ``what PIKS would do otherwise is refused`` (plain: string) (odd: string) (cause: string) : unit =
    mentions cause (problems (piks.Replace(plain, odd))).Head

[<Fact>]
let ``block_rep tiles the image, and L with it`` () : unit =
    use desk = new Desk()
    let isPore x y (_: int) = (x % 12 - 5) * (x % 12 - 5) + (y % 10 - 3) * (y % 10 - 3) > 5
    desk.Save("one.txt", (12, 10, 1), isPore)
    desk.Save("six.txt", (36, 20, 1), isPore)

    let solved name (x, y) repeats =
        desk.Write(
            "para.in",
            $"&physicalNml imageFileName='{name}', Nx={x}, Ny={y} /\n&velocityNml Nc_fundamental=2 /\n&mpiNml {repeats} /\n&flowNml allKnStr='0.1' /"
        )

        solve (Errors.orRefuse (CaseFile.load (desk.PathOf "para.in")))

    let tiled, whole = solved "one.txt" (12, 10) "block_repx=3, block_repy=2", solved "six.txt" (36, 20) ""
    same (whole.Shape, whole.ImageHash, firstK whole) (tiled.Shape, tiled.ImageHash, firstK tiled)

/// Real gases, and the numbers that other programs take.
module Porekin.Tests.GasTests

open System.IO
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin
open Xunit

let private askPeer<'T when 'T: not struct and 'T: not null> (desk: Desk) (peer: string) (file: string) : 'T =
    let script = Path.Combine(root, "tests", "support", "gas_peers.py")
    Json.read<'T> (desk.Run [ conda "python"; "-B"; script; peer; file ] |> succeeded).Output

/// Each state with CoolProp's Z, viscosity and saturation pressure.
let private withCoolProp (states: (string * float * float) list) =
    use desk = new Desk()
    desk.Write("states.json", Json.write [ for fluid, t, p in states -> [ box fluid; t; p ] ])
    List.zip states (askPeer<float[] list> desk "coolprop" "states.json")

let private methane (treatment: GasModel) (megapascalsAt: float list) = {
    case {
        model (Model.CylinderArray(24, 0.7))
        voxelSize (nanometres 0.1)
        gas Gas.Methane (kelvin 350.0)
        pressures (List.map megapascals megapascalsAt)
    } with
        GasModel = treatment
}

/// From CoolProp, for where it is not installed.
[<Theory>]
[<InlineData("methane", 350.0, 20.0, 0.923, 1.405); InlineData("methane", 350.0, 40.0, 1.072, 2.024)>]
[<InlineData("co2", 320.0, 5.0, 0.771, 1.079); InlineData("helium", 300.0, 10.0, 1.047, 1.015)>]
let ``a dense gas has its published Z and viscosity``
    (name: string)
    (t: float)
    (p: float)
    (z: float)
    (ratio: float)
    : unit =
    let gas, t, p = Gas.parse name, kelvin t, megapascals p
    close 0.015 z (RealGas.compressibility gas t p)
    close 0.03 ratio (RealGas.viscosity gas t p / Gas.viscosity gas t)
    close 0.04 (z * ratio) (RealGas.meanFreePath gas t p / Gas.meanFreePath gas t p)

[<CondaFact>]
let ``Z and the viscosity follow CoolProp wherever the model does not warn`` () : unit =
    let ranges = [
        "Methane", (300.0, 420.0, 50.0, 0.03, 0.06)
        for fluid in [ "Nitrogen"; "Helium"; "Hydrogen"; "Argon"; "Oxygen"; "Air" ] do
            fluid, (250.0, 500.0, 20.0, 0.03, 0.06)
        for fluid in [ "CO2"; "Ethane" ] do
            fluid, (250.0, 500.0, 50.0, 0.08, 0.08)
        "Water", (300.0, 500.0, 2.0, 0.03, 0.08)
    ]

    let random = System.Random 1

    let states = [
        for fluid, (coldest, hottest, most, _, _) in ranges do
            for _ in 1..400 ->
                fluid,
                coldest + (hottest - coldest) * random.NextDouble() ** 2.0,
                1e6 * most * (0.01 + 0.99 * random.NextDouble()) ** 2.0
    ]

    for (fluid, t, p), theirs in withCoolProp states do
        let gas, t, p = Gas.parse fluid, kelvin t, pascals p
        let _, _, _, ofZ, ofViscosity = (Map ranges)[fluid]
        RealGas.saturationPressure gas t |> Option.iter (float >> close 0.01 theirs[2])

        if float p < 0.99 * theirs[2] || (theirs[2] = 0.0 && (RealGas.doubt gas t p).IsNone) then
            close ofZ theirs[0] (RealGas.compressibility gas t p)
            close ofViscosity theirs[1] (float (RealGas.viscosity gas t p))

[<Fact>]
let ``every gas is nearly ideal at a low pressure`` () : unit =
    for name in words "ch4 n2 air he ar h2 co2 o2 h2o co c2h6 ne kr xe" do
        let gas, t = Gas.parse name, kelvin (if name = "h2o" then 500.0 else 300.0)
        close 0.01 (float (Gas.meanFreePath gas t 1e5<Pa>)) (float (RealGas.meanFreePath gas t 1e5<Pa>))

[<Fact>]
let ``a saved curve answers a real gas with no new solve, on either side of its least mean free path`` () : unit =
    use desk = new Desk()
    let asked = [ 0.1; 10.0; 40.0; 200.0 ]

    let sweep model =
        Run.sweepWith Watch.silent { methane model asked with Out = Some(desk.PathOf "out"); FromCurve = true }

    let ideal = sweep GasModel.Ideal
    let real = sweep GasModel.Real

    let at (outcome: Outcome) (p: float) =
        outcome.Points |> List.find (fun point -> point.Pressure = Some(megapascals p))

    same (List.map _.Seconds ideal.LimitRuns) (List.map _.Seconds real.LimitRuns)
    close 0.01 (at ideal 0.1).K.Value (at real 0.1).K.Value
    close 0.04 2.17 ((at real 40.0).Kn / (at ideal 40.0).Kn)
    same (Some 1.0) (at ideal 40.0).Compressibility
    same ideal.Intrinsic.Head.KlinkenbergPressure real.Intrinsic.Head.KlinkenbergPressure
    mentions "--gas-model real" (String.concat "\n" ideal.Warnings)
    Assert.DoesNotContain("dilute", String.concat "\n" real.Warnings)

    for p in asked do
        let point, t = at real p, kelvin 350.0
        same Method.Curve point.Method
        close 1e-9 (RealGas.compressibility Gas.Methane t (megapascals p)) point.Compressibility.Value
        close 1e-9 (float (RealGas.viscosity Gas.Methane t (megapascals p))) (float point.DynamicViscosity.Value)

[<Fact>]
let ``a mean free path has the lowest pressure that gives it, or none`` () : unit =
    let fluid = Fluid(Gas.Methane, kelvin 350.0, GasModel.Real, [])

    for p in [ 1e-3; 1e5; 1e7; 3e7 ] do
        close 1e-9 p (float (fluid.PressureAt(fluid.MeanFreePath(pascals p), None)).Value)

    same None (fluid.PressureAt(0.5 * fluid.MeanFreePath 5e7<Pa>, None))

[<Fact>]
let ``a liquid is warned of as ideal, and refused as real`` () : unit =
    let water model (p: float) = {
        methane model [ p ] with
            Gas = Some Gas.WaterVapour
            Temperature = Some(kelvin 353.0)
            VoxelSize = Some(nanometres 10.0)
    }

    let warned job = (Run.pointsWith Watch.silent job).Warnings |> String.concat "\n"
    mentions "47.1 kPa, its saturation pressure" (warned (water GasModel.Ideal 0.1))
    Assert.DoesNotContain("liquid", warned (water GasModel.Ideal 0.04))

    mentions
        "is a liquid"
        (Assert.Throws<Core.InputException>(fun () -> warned (water GasModel.Real 0.1) |> ignore)).Message

    let critical = {
        water GasModel.Real 8.0 with
            Gas = Some Gas.CarbonDioxide
            Temperature = Some(kelvin 308.0)
    }

    mentions "near the critical point" (warned { critical with VoxelSize = Some(nanometres 0.1) })

[<CondaFact>]
let ``Cantera's dusty-gas model gives our flux within the law's stated error`` () : unit =
    use desk = new Desk()

    desk.Porekin "generate sphere-pack pack.tif --size 24 --porosity 0.45 --radius 4"
    |> succeeded
    |> ignore

    let found =
        desk.Porekin
            "sweep pack.tif --voxel-size 100nm --gas nitrogen --temperature 300K --uncertainty off --from-curve --pressure 10Pa 1kPa 10kPa 100kPa 1MPa 100MPa --out out --json"
        |> outcomeOf

    let ours (point: Point) =
        float (point.KSquareMetres.Value * point.Pressure.Value / point.DynamicViscosity.Value)
        / (8.314462618 * 300.0)

    let theirs = askPeer<float list> desk "cantera" "out/result.json"

    for point, flux in List.zip found.Points theirs do
        close (abs found.Curves.Head.LawErrors.Value.DustyGas.Value) (ours point) flux

    // With no collisions the law is exact, and in the continuum only the programs' viscosities differ.
    close 0.005 (ours found.Points.Head) theirs.Head
    close 0.02 (ours (List.last found.Points)) (List.last theirs)

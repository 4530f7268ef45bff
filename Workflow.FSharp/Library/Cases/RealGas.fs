namespace Porekin

open System
open FSharp.Data.UnitSystems.SI.UnitSymbols

/// Where a gas's density and viscosity come from.
type GasModel =
    /// p = ρRT, with the viscosity at low pressure.
    | Ideal = 0
    /// See `RealGas`.
    | Real = 1

/// Properties of the built-in gases at high pressure: density after Lee and Kesler (1975), and viscosity after Dean and Stiel (1965).
/// A custom gas, and a pressure at which the gas is liquid, raise `InputException`.
[<RequireQualifiedAccess>]
module RealGas =
    /// In kelvin, pascals and moles in a cubic metre.
    type private CriticalPoint = { Kelvin: float; Pascals: float; Moles: float; Acentric: float }

    [<Literal>]
    let private GasConstant = 8.314462618

    /// Those of each gas's reference equation of state.
    let private criticalPoint gas =
        let point kelvin megapascals moles acentric =
            Some {
                Kelvin = kelvin
                Pascals = 1e6 * megapascals
                Moles = moles
                Acentric = acentric
            }

        match gas with
        | Gas.Methane -> point 190.56 4.5992 10139.0 0.0114
        | Gas.Nitrogen -> point 126.19 3.3958 11184.0 0.0372
        | Gas.Air -> point 132.53 3.786 11831.0 0.0335
        | Gas.Helium -> point 5.1953 0.2276 18130.0 -0.3836
        | Gas.Argon -> point 150.69 4.863 13407.0 -0.0022
        | Gas.Hydrogen -> point 33.145 1.2964 15508.0 -0.219
        | Gas.CarbonDioxide -> point 304.13 7.3773 10625.0 0.2239
        | Gas.Oxygen -> point 154.58 5.043 13630.0 0.0222
        | Gas.WaterVapour -> point 647.096 22.064 17874.0 0.3443
        | Gas.CarbonMonoxide -> point 132.86 3.494 10850.0 0.0497
        | Gas.Ethane -> point 305.32 4.8722 6856.9 0.099
        | Gas.Neon -> point 44.4 2.6616 24100.0 -0.0355
        | Gas.Krypton -> point 209.48 5.525 10850.0 -0.0009
        | Gas.Xenon -> point 289.73 5.842 8400.0 0.0036
        | Gas.Custom _ -> None

    let private isQuantum gas = List.contains gas [ Gas.Helium; Gas.Hydrogen; Gas.Neon ]

    /// The lightest gases follow corresponding states only with 8 K and 8 atm added (Newton 1935).
    let private corresponding gas (point: CriticalPoint) =
        if isQuantum gas then
            {
                point with
                    Kelvin = point.Kelvin + 8.0
                    Pascals = point.Pascals + 8.0 * 101325.0
                    Acentric = 0.0
            }
        else
            point

    /// Lee and Kesler's b₁ to b₄, c₁ to c₄, d₁, d₂, β and γ, for a simple fluid and for octane.
    let private simple, octane, octaneAcentric =
        ([| 0.1181193; 0.265728; 0.15479; 0.030323 |],
         [| 0.0236744; 0.0186984; 0.0; 0.042724 |],
         [| 1.55488e-5; 6.23689e-5; 0.65392; 0.060167 |]),
        ([| 0.2026579; 0.331511; 0.027655; 0.203488 |],
         [| 0.0313385; 0.0503618; 0.016901; 0.041577 |],
         [| 4.8736e-5; 7.40336e-6; 1.226; 0.03754 |]),
        0.3978

    /// Where a condition first holds between two numbers, if it holds at the second.
    let internal bisect (holds: float -> bool) (low: float) (high: float) : float =
        let halve (below, above) _ =
            let middle = (below + above) / 2.0
            if holds middle then below, middle else middle, above

        snd (Seq.fold halve (low, high) (seq { 1..55 }))

    /// Z of one of those fluids at a reduced temperature and pressure. The gas is the root of least density.
    let private ofFluid (b: float[], c: float[], d: float[]) (t: float) (p: float) =
        let z (r: float) =
            1.0
            + (b[0] - b[1] / t - b[2] / (t * t) - b[3] / (t * t * t)) * r
            + (c[0] - c[1] / t + c[2] / (t * t * t)) * r * r
            + (d[0] + d[1] / t) * pown r 5
            + c[3] / (t * t * t) * r * r * (d[2] + d[3] * r * r) * exp (-d[3] * r * r)

        let reaches (r: float) = z r * r * t >= p
        let step = min 0.05 (0.2 * p / t)
        let beyond = Seq.initInfinite (fun i -> step * float (i + 1)) |> Seq.find reaches
        z (bisect reaches (beyond - step) beyond)

    /// The pressure above which the gas is a liquid. None above its critical temperature, and for a custom gas.
    let saturationPressure (gas: Gas) (temperature: float<K>) : float<Pa> option =
        criticalPoint gas
        |> Option.filter (fun point -> float temperature < point.Kelvin)
        |> Option.map (fun point ->
            let t, w = float temperature / point.Kelvin, point.Acentric

            let series powers =
                List.map2 (fun power factor -> factor * (1.0 - t) ** power / t) powers >> List.sum

            let ambroseWalton = series [ 1.0; 1.5; 2.5; 5.0 ]

            // Water is too polar for corresponding states, so it has Wagner and Pruss's own equation.
            let logarithm =
                if gas = Gas.WaterVapour then
                    series [ 1.0; 1.5; 3.0; 3.5; 4.0; 7.5 ] [
                        -7.85951783
                        1.84408259
                        -11.7866497
                        22.6807411
                        -15.9618719
                        1.80122502
                    ]
                else
                    ambroseWalton [ -5.97616; 1.29874; -0.60394; -1.06841 ]
                    + w * ambroseWalton [ -5.03365; 1.11505; -5.41217; -7.46628 ]
                    + w * w * ambroseWalton [ -0.64771; 2.41539; -4.26979; 3.25259 ]

            point.Pascals * exp logarithm * 1.0<Pa>)

    let internal showPressure (pressure: float<Pa>) : string =
        if pressure < 1e6<Pa> then
            $"{Format.rounded 3 (float pressure / 1e3)} kPa"
        else
            $"{Format.rounded 3 (float pressure / 1e6)} MPa"

    /// Why the model has no answer, if it has none.
    let internal objection (gas: Gas) (temperature: float<K>) (pressure: float<Pa>) : string option =
        match criticalPoint gas, saturationPressure gas temperature with
        | None, _ -> Some $"No equation of state is known for {Gas.name gas}. Use a built-in gas, or --gas-model ideal."
        | _, Some saturation when pressure > saturation ->
            Some
                $"At {Format.exact (float temperature)} K and {showPressure pressure}, {Gas.name gas} is a liquid. Keep below its saturation pressure, {showPressure saturation}, or raise the temperature."
        | _ when not (pressure > 0.0<Pa> && pressure <= 1e9<Pa> && temperature >= 1.0<K>) ->
            Some
                $"The real-gas model does not reach {showPressure pressure} at {Format.exact (float temperature)} K. Check both, and their units."
        | _ -> None

    /// Z = p/(ρRT).
    let compressibility (gas: Gas) (temperature: float<K>) (pressure: float<Pa>) : float =
        objection gas temperature pressure |> Option.iter Errors.refuse
        let point = corresponding gas (criticalPoint gas).Value

        let z fluid =
            ofFluid fluid (float temperature / point.Kelvin) (float pressure / point.Pascals)

        z simple + point.Acentric / octaneAcentric * (z octane - z simple)

    /// The mass in a volume.
    let density (gas: Gas) (temperature: float<K>) (pressure: float<Pa>) : float<kg / m^3> =
        pressure * Gas.molarMass gas
        / (compressibility gas temperature pressure * GasConstant * 1.0<J / (mol K)> * temperature)

    /// The dynamic viscosity: that at low pressure, and an excess that depends on the density.
    let viscosity (gas: Gas) (temperature: float<K>) (pressure: float<Pa>) : float<Pa s> =
        let rho, mass = float (density gas temperature pressure), float (Gas.molarMass gas)
        let point = (criticalPoint gas).Value

        // Corresponding states are 11 % off for CO₂, which has its own excess from Fenghour, Wakeham and Vesovic (1998).
        let micropascalSeconds =
            if gas = Gas.CarbonDioxide then
                let t = float temperature / 251.196

                4.071119e-3 * rho
                + 7.198037e-5 * rho * rho
                + 2.411697e-17 * pown rho 6 / pown t 3
                + (2.971072e-23 - 1.627888e-23 / t) * pown rho 8
            else
                let r = rho / mass / point.Moles
                let xi = point.Kelvin ** (1.0 / 6.0) / sqrt (1e3 * mass) / (point.Pascals / 101325.0) ** (2.0 / 3.0)
                0.108 * (exp (1.439 * r) - exp (-1.111 * r ** 1.858)) / xi

        Gas.viscosity gas temperature + micropascalSeconds * 1e-6<Pa s>

    /// The mean free path (μ/ρ) √(π/2RT). It has a least value, since at very high pressure μ rises faster than ρ.
    let meanFreePath (gas: Gas) (temperature: float<K>) (pressure: float<Pa>) : float<m> =
        2.0 * viscosity gas temperature pressure
        / (density gas temperature pressure * Gas.meanSpeed gas temperature)

    /// Where the model's errors are larger than docs/gases.md lists.
    let internal doubt (gas: Gas) (temperature: float<K>) (pressure: float<Pa>) : string option =
        criticalPoint gas
        |> Option.bind (fun point ->
            let t, p = float temperature / point.Kelvin, float pressure / point.Pascals

            if t > 0.97 && t < 1.1 && p > 0.8 && p < 2.0 then
                Some
                    $"near the critical point of {Gas.name gas}, {Format.rounded 4 point.Kelvin} K and {showPressure (point.Pascals * 1.0<Pa>)}"
            elif isQuantum gas && float temperature < 2.0 * (corresponding gas point).Kelvin && p > 0.1 then
                Some $"for {Gas.name gas} as cold as {Format.exact (float temperature)} K"
            elif pressure > 5e7<Pa> then
                Some "above 50 MPa"
            else
                None)

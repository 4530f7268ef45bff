namespace Porekin

open System
open FSharp.Data.UnitSystems.SI.UnitSymbols

/// The gas that fills the pores.
[<RequireQualifiedAccess>]
type Gas =
    | Methane
    | Nitrogen
    | Air
    | Helium
    | Argon
    | Hydrogen
    | CarbonDioxide
    /// Any other, with its viscosity at the temperature of the case.
    | Custom of name: string * molarMass: float<kg / mol> * viscosity: float<Pa s>
    | Oxygen
    | WaterVapour
    | CarbonMonoxide
    | Ethane
    | Neon
    | Krypton
    | Xenon

/// Properties of dilute gases.
[<RequireQualifiedAccess>]
module Gas =
    type private Data = {
        Name: string
        GramsPerMole: float
        Viscosity: float -> float
        Range: float * float
    }

    /// Table 2-312 of Perry's Chemical Engineers' Handbook, as transcribed in the `chemicals` library.
    let private perry name grams (c1, c2, c3, c4) range = {
        Name = name
        GramsPerMole = grams
        Viscosity = fun t -> c1 * t ** c2 / (1.0 + c3 / t + c4 / (t * t))
        Range = range
    }

    /// The polynomials of the VDI Heat Atlas, from the same library. It gives them no range, so this one is ours.
    let private vdi name grams (coefficients: float list) = {
        Name = name
        GramsPerMole = grams
        Viscosity = fun t -> List.foldBack (fun coefficient higher -> coefficient + t * higher) coefficients 0.0
        Range = 200.0, 1000.0
    }

    let private data gas =
        match gas with
        | Gas.Methane -> perry "methane" 16.043 (5.2546e-7, 0.59006, 105.67, 0.0) (90.69, 1000.0)
        | Gas.Nitrogen -> perry "nitrogen" 28.014 (6.5592e-7, 0.6081, 54.714, 0.0) (63.15, 1970.0)
        | Gas.Air -> perry "air" 28.965 (1.425e-6, 0.5039, 108.3, 0.0) (80.0, 2000.0)
        | Gas.Helium -> perry "helium" 4.0026 (3.253e-7, 0.7162, -9.6, 107.0) (20.0, 2000.0)
        | Gas.Argon -> perry "argon" 39.948 (9.2121e-7, 0.60529, 83.24, 0.0) (83.78, 3273.1)
        | Gas.Hydrogen -> perry "hydrogen" 2.016 (1.797e-7, 0.685, -0.59, 140.0) (13.95, 3000.0)
        | Gas.CarbonDioxide -> perry "co2" 44.009 (2.148e-6, 0.46, 290.0, 0.0) (194.67, 1500.0)
        | Gas.Oxygen -> perry "oxygen" 31.998 (1.101e-6, 0.5634, 96.3, 0.0) (54.35, 1500.0)
        | Gas.WaterVapour -> perry "water-vapour" 18.015 (1.7096e-8, 1.1146, 0.0, 0.0) (273.16, 1073.15)
        | Gas.CarbonMonoxide -> perry "carbon-monoxide" 28.01 (1.1127e-6, 0.5338, 94.7, 0.0) (68.15, 1250.0)
        | Gas.Ethane -> perry "ethane" 30.07 (2.5906e-7, 0.67988, 98.902, 0.0) (90.35, 1000.0)
        | Gas.Neon -> perry "neon" 20.18 (7.19e-7, 0.6659, 5.3, 0.0) (30.0, 3273.1)
        | Gas.Krypton -> vdi "krypton" 83.798 [ -7.92e-7; 1.02624e-7; -5.5428e-11; 2.187e-14; -3.69e-18 ]
        | Gas.Xenon -> vdi "xenon" 131.293 [ -2.3692e-6; 9.8454e-8; -4.8314e-11; 1.953e-14; -3.42e-18 ]
        | Gas.Custom(name, mass, viscosity) ->
            perry name (1000.0 * float mass) (float viscosity, 0.0, 0.0, 0.0) (0.0, infinity)

    /// Each gas with its formula and any other names.
    let private known = [
        Gas.Methane, "ch4"
        Gas.Nitrogen, "n2"
        Gas.Air, "air"
        Gas.Helium, "he"
        Gas.Argon, "ar"
        Gas.Hydrogen, "h2"
        Gas.CarbonDioxide, "carbondioxide"
        Gas.Oxygen, "o2"
        Gas.WaterVapour, "h2o water watervapor steam"
        Gas.CarbonMonoxide, "co"
        Gas.Ethane, "c2h6"
        Gas.Neon, "ne"
        Gas.Krypton, "kr"
        Gas.Xenon, "xe"
    ]

    let private gasConstant = 8.314462618<J / (mol K)>
    let private boltzmann = 1.380649e-23<J / K>

    /// The name used in flags and cases.
    let name (gas: Gas) : string = (data gas).Name

    /// The mass of one mole.
    let molarMass (gas: Gas) : float<kg / mol> = (data gas).GramsPerMole * 1e-3<kg / mol>

    /// The dynamic viscosity at low pressure.
    let viscosity (gas: Gas) (temperature: float<K>) : float<Pa s> =
        let found = (data gas).Viscosity(float temperature)

        // A polynomial can pass below zero far outside its range.
        if found > 0.0 then
            found * 1.0<Pa s>
        else
            Errors.refuse
                $"The viscosity of {name gas} is not known at {Format.exact (float temperature)} K. Give it with the gas, as NAME,131.3g/mol,23uPa.s."

    /// The mean speed of the molecules, √(8RT/π).
    let meanSpeed (gas: Gas) (temperature: float<K>) : float<m / s> =
        sqrt (8.0 * gasConstant * temperature / (Math.PI * molarMass gas))

    let private pathTimesPressure gas temperature : float<m Pa> =
        viscosity gas temperature * meanSpeed gas temperature * Math.PI / 4.0

    /// The mean free path (μ/p) √(πRT/2).
    let meanFreePath (gas: Gas) (temperature: float<K>) (pressure: float<Pa>) : float<m> =
        pathTimesPressure gas temperature / pressure

    /// The pressure at which the mean free path has a given length.
    let pressure (gas: Gas) (temperature: float<K>) (meanFreePath: float<m>) : float<Pa> =
        pathTimesPressure gas temperature / meanFreePath

    /// The pressure at which hard spheres with this viscosity exclude a tenth of the volume. The gas is dense above it.
    let diluteLimit (gas: Gas) (temperature: float<K>) : float<Pa> =
        let molecule = molarMass gas * boltzmann / gasConstant

        let diameter =
            sqrt (5.0 / 16.0 * sqrt (molecule * boltzmann * temperature / Math.PI) / viscosity gas temperature)

        0.1 * boltzmann * temperature / (2.0 * Math.PI / 3.0 * diameter * diameter * diameter)

    let internal range (gas: Gas) : float * float = (data gas).Range

    let internal show (gas: Gas) : string =
        match gas with
        | Gas.Custom(name, mass, viscosity) ->
            $"{name}, {Format.exact (float mass)} kg/mol, {Format.exact (float viscosity)} Pa.s"
        | _ -> name gas

    let internal parse (text: string) : Gas =
        let isCalled (_, names: string) =
            Array.contains (Parse.plain (text.Normalize Text.NormalizationForm.FormKC)) (names.Split ' ')

        match text.Split(',', StringSplitOptions.TrimEntries), List.tryFind isCalled known with
        | _, Some(gas, _) -> gas
        | [| word |], _ -> Parse.choice [ for gas, _ in known -> name gas, gas ] word
        | [| name; mass; viscosity |], _ ->
            Gas.Custom(
                name,
                Quantity.one Quantity.molarMass mass * 1.0<kg / mol>,
                Quantity.one Quantity.viscosity viscosity * 1.0<Pa s>
            )
        | _ ->
            Errors.refuse
                $"'{text}' is not a gas. Give a name such as methane, or your own as propane,44.1g/mol,8.2uPa.s."

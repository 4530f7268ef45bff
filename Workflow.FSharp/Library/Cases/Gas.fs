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

/// Properties of dilute gases.
[<RequireQualifiedAccess>]
module Gas =
    /// μ = C1 T^C2 / (1 + C3/T + C4/T²), from Table 2-312 of Perry's Chemical Engineers' Handbook as transcribed in
    /// the `chemicals` library. A custom gas has only C1.
    type private Data = {
        Name: string
        GramsPerMole: float
        C: float * float * float * float
        Range: float * float
    }

    let private data gas =
        let entry name grams c range = { Name = name; GramsPerMole = grams; C = c; Range = range }

        match gas with
        | Gas.Methane -> entry "methane" 16.043 (5.2546e-7, 0.59006, 105.67, 0.0) (90.69, 1000.0)
        | Gas.Nitrogen -> entry "nitrogen" 28.014 (6.5592e-7, 0.6081, 54.714, 0.0) (63.15, 1970.0)
        | Gas.Air -> entry "air" 28.965 (1.425e-6, 0.5039, 108.3, 0.0) (80.0, 2000.0)
        | Gas.Helium -> entry "helium" 4.0026 (3.253e-7, 0.7162, -9.6, 107.0) (20.0, 2000.0)
        | Gas.Argon -> entry "argon" 39.948 (9.2121e-7, 0.60529, 83.24, 0.0) (83.78, 3273.1)
        | Gas.Hydrogen -> entry "hydrogen" 2.016 (1.797e-7, 0.685, -0.59, 140.0) (13.95, 3000.0)
        | Gas.CarbonDioxide -> entry "co2" 44.009 (2.148e-6, 0.46, 290.0, 0.0) (194.67, 1500.0)
        | Gas.Custom(name, mass, viscosity) ->
            entry name (1000.0 * float mass) (float viscosity, 0.0, 0.0, 0.0) (0.0, infinity)

    let private gasConstant = 8.314462618<J / (mol K)>
    let private boltzmann = 1.380649e-23<J / K>

    /// The name used in flags and cases.
    let name (gas: Gas) : string = (data gas).Name

    /// The mass of one mole.
    let molarMass (gas: Gas) : float<kg / mol> = (data gas).GramsPerMole * 1e-3<kg / mol>

    /// The dynamic viscosity at low pressure.
    let viscosity (gas: Gas) (temperature: float<K>) : float<Pa s> =
        let (c1, c2, c3, c4), t = (data gas).C, float temperature
        c1 * t ** c2 / (1.0 + c3 / t + c4 / (t * t)) * 1.0<Pa s>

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
        let known = [ Gas.Methane; Gas.Nitrogen; Gas.Air; Gas.Helium; Gas.Argon; Gas.Hydrogen; Gas.CarbonDioxide ]
        let aliases = List.zip [ "ch4"; "n2"; "air"; "he"; "ar"; "h2"; "carbondioxide" ] known

        match text.Split(',', StringSplitOptions.TrimEntries), List.tryFind (fst >> (=) (Parse.plain text)) aliases with
        | _, Some(_, gas) -> gas
        | [| word |], _ -> Parse.choice [ for gas in known -> name gas, gas ] word
        | [| name; mass; viscosity |], _ ->
            Gas.Custom(
                name,
                Quantity.one Quantity.molarMass mass * 1.0<kg / mol>,
                Quantity.one Quantity.viscosity viscosity * 1.0<Pa s>
            )
        | _ ->
            Errors.refuse
                $"'{text}' is not a gas. Give a name such as methane, or your own as xenon,131.3g/mol,23uPa.s."

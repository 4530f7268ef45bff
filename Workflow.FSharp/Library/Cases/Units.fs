namespace Porekin

open System.Text.RegularExpressions
open FSharp.Data.UnitSystems.SI.UnitSymbols

/// The millidarcy.
[<Measure>]
type mD

/// Quantities in SI units, made from the units that people think in.
[<AutoOpen>]
module Units =
    /// A length in nanometres.
    let nanometres (value: float) : float<m> = Words.tidy (value * 1e-9) * 1.0<m>

    /// A length in micrometres.
    let micrometres (value: float) : float<m> = Words.tidy (value * 1e-6) * 1.0<m>

    /// A pressure in pascals.
    let pascals (value: float) : float<Pa> = value * 1.0<Pa>

    /// A pressure in megapascals.
    let megapascals (value: float) : float<Pa> = Words.tidy (value * 1e6) * 1.0<Pa>

    /// An absolute temperature.
    let kelvin (value: float) : float<K> = value * 1.0<K>

    /// A temperature in degrees Celsius.
    let celsius (value: float) : float<K> = Words.tidy (value + 273.15) * 1.0<K>

    /// A permeability in millidarcies.
    let toMillidarcy (k: float<m^2>) : float<mD> = k / 9.869233e-16<m^2 / mD>

/// Numbers with a unit, as typed in flags and cases.
module internal Quantity =
    /// A kind of quantity: an example for messages, and each unit's name with its conversion to SI.
    type Kind = { Example: string; Units: (string * (float -> float)) list }

    let private scaled example (units: (string * float) list) = {
        Example = example
        Units = [
            for names, factor in units do
                for name in names.Split ' ' -> name, (fun value -> value * factor)
        ]
    }

    let length: Kind =
        scaled "5.345um" [ "m", 1.0; "cm", 1e-2; "mm", 1e-3; "um micron microns", 1e-6; "nm", 1e-9; "å", 1e-10 ]

    let pressure: Kind =
        scaled "2MPa" [
            "Pa", 1.0
            "hPa mbar", 1e2
            "kPa", 1e3
            "bar", 1e5
            "MPa", 1e6
            "atm", 101325.0
            "torr", 101325.0 / 760.0
            "psi psia", 6894.757293168
        ]

    let temperature: Kind = {
        Example = "350K"
        Units = [ "K", id; "C", (+) 273.15; "F", (fun degrees -> (degrees + 459.67) / 1.8) ]
    }

    let time: Kind = scaled "30s" [ "ms", 1e-3; "s", 1.0; "min", 60.0; "h", 3600.0 ]
    let molarMass: Kind = scaled "131.3g/mol" [ "g/mol", 1e-3; "kg/mol", 1.0 ]
    let viscosity: Kind = scaled "23uPa.s" [ "Pa.s", 1.0; "mPa.s cP", 1e-3; "uPa.s", 1e-6 ]

    let private spelling (unit: string) =
        Regex.Replace((Words.lower unit).Replace('µ', 'u').Replace('μ', 'u'), @"[\s.*·°º]|^deg", "")

    /// Every quantity in a text such as "0.1MPa 1 MPa, 50 bar".
    let many (kind: Kind) (text: string) : float list =
        let parts = Regex.Split(text, @"([-+−]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eEdD][-+−]?\d+)?)")
        let names = kind.Units |> List.map fst |> String.concat ", "

        let fail () =
            Words.refuse
                $"'{text}' needs a number and a unit for each value, such as {kind.Example}. The units are {names}."

        if parts.Length < 3 || parts[0].Trim() <> "" then
            fail ()

        [
            for i in 1..2 .. parts.Length - 2 do
                match
                    kind.Units
                    |> List.tryFind (fun (name, _) -> spelling name = spelling (parts[i + 1].Trim(' ', ',', ';')))
                with
                | Some(_, toSi) -> Words.tidy (toSi (Words.number parts[i]))
                | None -> fail ()
        ]

    let one (kind: Kind) (text: string) : float =
        match many kind text with
        | [ value ] -> value
        | _ -> Words.refuse $"'{text}' has several values. Give one, such as {kind.Example}."

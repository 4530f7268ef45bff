/// Numbers with a unit, as typed in flags and cases.
module internal Porekin.Quantity

open System.Text.RegularExpressions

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
        "mPa", 1e-3
        "atm", 101325.0
        "torr", 101325.0 / 760.0
        "mTorr", 101.325 / 760.0
        "psi psia", 6894.757293168
    ]

let temperature: Kind = {
    Example = "350K"
    Units = [ "K", id; "C", (+) 273.15; "F", (fun degrees -> (degrees + 459.67) / 1.8) ]
}

let time: Kind = scaled "30s" [ "ms", 1e-3; "s", 1.0; "min", 60.0; "h", 3600.0 ]
let molarMass: Kind = scaled "131.3g/mol" [ "g/mol", 1e-3; "kg/mol", 1.0 ]
let viscosity: Kind = scaled "23uPa.s" [ "Pa.s", 1.0; "mPa.s cP", 1e-3; "uPa.s", 1e-6 ]

/// K, M and G alone are binary, as they are for Slurm and Docker.
let memory: Kind =
    scaled "8GB" [
        "B", 1.0
        for power, prefix in List.indexed [ "k"; "M"; "G"; "T" ] do
            $"{prefix}B", 1e3 ** float (power + 1)
            $"{prefix}iB {prefix}", 1024.0 ** float (power + 1)
    ]

let private spelling (unit: string) =
    Regex.Replace((Format.lower unit).Replace('µ', 'u').Replace('μ', 'u'), @"[\s.*·°º]|^deg", "")

/// Letter case matters only between units that differ by nothing else, MPa and mPa. There the first letter decides,
/// unless the unit is all in lower case, which says nothing: then it is the one listed first.
let private candidates (kind: Kind) (unit: string) =
    let alike = kind.Units |> List.filter (fun (name, _) -> spelling name = spelling unit)

    if alike.Length > 1 && unit <> Format.lower unit then
        alike |> List.filter (fun (name, _) -> name[0] = unit[0])
    else
        alike

/// Each number with the text after it. Empty unless the text starts with a number.
let private split (text: string) =
    let parts = Regex.Split(text, @"([-+−]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eEdD][-+−]?\d+)?)")

    if parts[0].Trim() <> "" then
        []
    else
        [ for i in 1..2 .. parts.Length - 2 -> parts[i], parts[i + 1].Trim().Trim(' ', ',', ';') ]

/// Every quantity in a text such as "0.1MPa 1 MPa, 50 bar".
let many (kind: Kind) (text: string) : float list =
    let names = kind.Units |> List.map fst |> String.concat ", "

    let fail () =
        Errors.refuse
            $"'{text}' needs a number and a unit for each value, such as {kind.Example}. The units are {names}."

    match split text with
    | [] -> fail ()
    | quantities -> [
        for number, unit in quantities do
            match candidates kind unit with
            | (_, toSi) :: _ -> Format.tidy (toSi (Parse.number number))
            | [] -> fail ()
      ]

/// Says how each unit that could be read in two ways is read.
let doubts (kind: Kind) (text: string) : string list = [
    for unit in split text |> List.map snd |> List.distinct do
        match candidates kind unit with
        | (taken, _) :: (other, _) :: _ -> $"'{unit}' is read as {taken}. Write {other} if that is meant."
        | _ -> ()
]

let one (kind: Kind) (text: string) : float =
    match many kind text with
    | [ value ] -> value
    | _ -> Errors.refuse $"'{text}' has several values. Give one, such as {kind.Example}."

/// Reading the words of flags and cases, the same in every locale.
module internal Porekin.Parse

open System
open Porekin.Core
open Porekin.Core.Formats

open Porekin.Core

let number (text: string) : float =
    match Option.ofNullable (TextFile.Number(text.AsSpan())) with
    | Some value -> value
    | None when text.Contains ',' ->
        Errors.refuse $"'{text}' is not a number. Use a decimal point, and spaces between numbers."
    | None -> Errors.refuse $"'{text}' is not a number. Write it like 0.02 or 2e-2."

let whole (text: string) : int =
    match number text with
    | value when value = floor value && abs value <= float Int32.MaxValue -> int value
    | _ -> Errors.refuse $"'{text}' is not a whole number in range. Write it like 8."

let flag (text: string) : bool =
    match Format.lower text with
    | "true"
    | "yes" -> true
    | "false"
    | "no" -> false
    | _ -> Errors.refuse $"'{text}' is neither true nor false. Write one of those."

/// Keys and choices match whatever their case, and with any of hyphens, underscores or neither.
let plain (word: string) : string = (Format.lower word).Trim().Replace("-", "").Replace("_", "").Replace(" ", "")

let private distance (a: string) (b: string) =
    let nextRow (above: int[]) (letter: char) =
        let row = Array.create above.Length (above[0] + 1)

        for j in 1 .. b.Length do
            row[j] <- min (1 + min above[j] row[j - 1]) (above[j - 1] + (if b[j - 1] = letter then 0 else 1))

        row

    Seq.fold nextRow [| 0 .. b.Length |] a |> Array.last

let nearest (known: string list) (word: string) : string =
    let typed = plain word

    known
    |> List.minBy (fun candidate ->
        let other = plain candidate
        let overlaps = min typed.Length other.Length >= 2 && (other.StartsWith typed || typed.StartsWith other)
        min (2 * distance typed other) (if overlaps then 3 else Int32.MaxValue), distance typed other)

let choice (choices: (string * 'T) list) (word: string) : 'T =
    match choices |> List.tryFind (fun (name, _) -> plain name = plain word) with
    | Some(_, value) -> value
    | None ->
        let names = List.map fst choices
        Errors.refuse $"""'{word}' is not one of {String.concat ", " names}. Did you mean {nearest names word}?"""

/// An enumeration's values under their lower-case names.
let named<'T when 'T: struct and 'T :> Enum and 'T: (new: unit -> 'T)> () : (string * 'T) list = [
    for value in Enum.GetValues<'T>() -> Format.lower value, value
]

/// Reads "64 64 32", "64x64x32" or "540, 540".
let shape (text: string) : Int3 =
    match text.Split([| ' '; ','; 'x'; 'X'; '×' |], StringSplitOptions.RemoveEmptyEntries) |> Array.map whole with
    | [| x; y |] -> Int3(x, y, 1)
    | [| x; y; z |] -> Int3(x, y, z)
    | _ -> Errors.refuse $"'{text}' is not a shape. Give NX NY, or NX NY NZ."

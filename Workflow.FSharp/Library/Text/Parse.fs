/// Reading and writing the words of flags, cases and messages, the same in every locale.
module internal Porekin.Words

open System
open System.Globalization
open Porekin.Core

let refuse (message: string) : 'T = raise (InputException message)

/// The value, or the message of its refusal.
let attempt (work: unit -> 'T) : Result<'T, string> =
    try
        Ok(work ())
    with :? InputException as error ->
        Error error.Message

let orRefuse (result: Result<'T, string list>) : 'T = result |> Result.defaultWith (String.concat "\n" >> refuse)

/// The shortest text that reads back as the same number.
let exact (value: float) : string = value.ToString CultureInfo.InvariantCulture

let format (pattern: string) (value: float) : string = value.ToString(pattern, CultureInfo.InvariantCulture)

let rounded (digits: int) (value: float) : string = format ("g" + string digits) value

/// Drops the noise that a change of unit leaves in the last digit, so that 10 nm equals 0.01 µm.
let tidy (value: float) : float = Double.Parse(rounded 15 value, CultureInfo.InvariantCulture)

let lower (value: 'T) : string = (string value).ToLowerInvariant()

let number (text: string) : float =
    match Option.ofNullable (TextFile.Number(text.AsSpan())) with
    | Some value -> value
    | None when text.Contains ',' ->
        refuse $"'{text}' is not a number. Use a decimal point, and spaces between numbers."
    | None -> refuse $"'{text}' is not a number. Write it like 0.02 or 2e-2."

let whole (text: string) : int =
    match number text with
    | value when value = floor value && abs value <= float Int32.MaxValue -> int value
    | _ -> refuse $"'{text}' is not a whole number in range. Write it like 8."

let flag (text: string) : bool =
    match lower text with
    | "true"
    | "yes" -> true
    | "false"
    | "no" -> false
    | _ -> refuse $"'{text}' is neither true nor false. Write one of those."

/// Keys and choices match whatever their case, and with any of hyphens, underscores or neither.
let plain (word: string) : string = (lower word).Trim().Replace("-", "").Replace("_", "").Replace(" ", "")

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
        refuse $"""'{word}' is not one of {String.concat ", " names}. Did you mean {nearest names word}?"""

/// An enumeration's values under their lower-case names.
let named<'T when 'T: struct and 'T :> Enum and 'T: (new: unit -> 'T)> () : (string * 'T) list = [
    for value in Enum.GetValues<'T>() -> lower value, value
]

/// Reads "64 64 32", "64x64x32" or "540, 540".
let shape (text: string) : Int3 =
    match text.Split([| ' '; ','; 'x'; 'X'; '×' |], StringSplitOptions.RemoveEmptyEntries) |> Array.map whole with
    | [| x; y |] -> Int3(x, y, 1)
    | [| x; y; z |] -> Int3(x, y, z)
    | _ -> refuse $"'{text}' is not a shape. Give NX NY, or NX NY NZ."

/// A file name made from a user's text, which may be anything.
let slug (text: string) : string =
    text
    |> Seq.truncate 40
    |> Seq.map (fun c -> if Char.IsLetterOrDigit c || c = '_' then c else '-')
    |> Seq.toArray
    |> String

let shortHash (parts: string list) : string =
    let bytes = parts |> String.concat "\n" |> Text.Encoding.UTF8.GetBytes
    Convert.ToHexStringLower(Security.Cryptography.SHA256.HashData bytes).Substring(0, 16)

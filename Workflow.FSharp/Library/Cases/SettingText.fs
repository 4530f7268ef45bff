/// Reading the values of settings that are more than one word.
module internal Porekin.SettingText

open System
open System.Text.RegularExpressions
open FSharp.Data.UnitSystems.SI.UnitSymbols

/// A lone comma between bare digits, as in 0,5, may be a decimal comma, so it is left in and refused.
let numbers (text: string) : float list =
    let split (word: string) =
        if word.Contains '.' || word.Split(',').Length > 2 then
            word.Split ','
        else
            [| word |]

    [
        for word in Regex.Split(text.Trim(), @"[,;]?\s+|;") do
            yield! split word
    ]
    |> List.filter ((<>) "")
    |> List.map Parse.number

let private items (text: string) =
    text.Split([| ' '; ',' |], StringSplitOptions.RemoveEmptyEntries) |> List.ofArray

let crop (text: string) : Span list = [
    for range in items (Regex.Replace(text, @"\s*:\s*(?=\d)", ":")) do
        match range.Split ':' with
        | [| first; last |] -> {
            Start = (if first = "" then 0 else Parse.whole first)
            End = (if last = "" then None else Some(Parse.whole last))
          }
        | _ -> Errors.refuse $"'{text}' is not a crop. Write it like 0:64,0:64,0:64."
]

let flow (text: string) : Flow =
    let choices = ("all", None) :: [ for name, axis in Parse.named<Axis>() -> name, Some axis ]
    let chosen = items text |> List.map (Parse.choice choices)

    if List.contains None chosen then
        Flow.AllAxes
    else
        Flow.Along(List.choose id chosen)

let storedValues (text: string) : float list = numbers ((Format.lower text).Replace("true", "1").Replace("false", "0"))

let outside (text: string) : Outside =
    if Regex.IsMatch(text, @"\d|true|false|\bnan\b", RegexOptions.IgnoreCase) then
        Outside.Values(storedValues text)
    else
        Parse.choice [ "cylinder", Outside.Cylinder; "fill", Outside.Fill; "none", Outside.Nothing ] text

/// None for auto.
let unlessAuto (read: string -> 'T) (text: string) : 'T option =
    if Parse.plain text = "auto" then None else Some(read text)

let greys (text: string) : float * float =
    match numbers text with
    | [ pore; solid ] -> pore, solid
    | _ -> Errors.refuse $"'{text}' is not two greys. Give that of pore, then that of solid, such as 40 190."

let private hasUnit (text: string) = Regex.IsMatch(text, @"[\p{L}-[eEdD]]")

let private lengths (text: string) = [ for value in Quantity.many Quantity.length text -> value * 1.0<m> ]

let meanFreePaths (text: string) : Points =
    if hasUnit text then
        Points.MeanFreePathLengths(lengths text)
    else
        Points.MeanFreePaths(numbers text)

/// The edge along x and the ratio of the edges, from such as 5nm, 5nm 5nm 20nm, 5x5x20nm or 1:1:4.
let voxelSize (text: string) : float<m> option * float list =
    let apart = Regex.Replace(text.Trim(), @"\s*[xX×:]\s*(?=[\d.])", " ")
    let sharedUnit = Regex.Match(apart, @"^(?:([\d.eE+-]+)\s+)+[\d.eE+-]+\s*(\p{L}+)$")
    let leading = [ for number in sharedUnit.Groups[1].Captures -> number.Value ]

    // In "5 345um" the space may be a slip.
    let spelled =
        if leading.Length > 1 || (leading.Length = 1 && apart <> text.Trim()) then
            Regex.Replace(apart, @"\s+(?=[\d.])", sharedUnit.Groups[2].Value + " ")
        else
            apart

    if not (hasUnit spelled) && (numbers spelled).Length > 1 then
        None, numbers spelled
    else
        match lengths spelled with
        | [ size ] -> Some size, []
        | sizes -> List.tryHead sizes, List.map float sizes

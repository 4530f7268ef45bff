/// The one list of settings, which flags, TOML cases and the settings saved in a result all go through.
module internal Porekin.Settings

open System
open System.Text.RegularExpressions
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core

type Value =
    | Text of string
    | Number of float
    | Flag of bool
    | Many of Value list

type Setting = {
    Key: string
    /// Takes the value as one text, and refuses it if it is bad.
    Read: string -> Case -> Case
    Show: Case -> Value option
}

/// A lone comma between bare digits, as in 0,5, may be a decimal comma, so it is left in and refused.
let private numbers (text: string) =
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
    |> List.map Words.number

let private items (text: string) =
    text.Split([| ' '; ',' |], StringSplitOptions.RemoveEmptyEntries) |> List.ofArray

let private crop (text: string) = [
    for range in items (Regex.Replace(text, @"\s*:\s*(?=\d)", ":")) do
        match range.Split ':' with
        | [| first; last |] -> {
            Start = (if first = "" then 0 else Words.whole first)
            End = (if last = "" then None else Some(Words.whole last))
          }
        | _ -> Words.refuse $"'{text}' is not a crop. Write it like 0:64,0:64,0:64."
]

let private flow (text: string) =
    let choices = ("all", None) :: [ for name, axis in Words.named<Axis>() -> name, Some axis ]
    let chosen = items text |> List.map (Words.choice choices)

    if List.contains None chosen then
        Flow.AllAxes
    else
        Flow.Along(List.choose id chosen)

let private intrinsics = [
    "default", Intrinsic.Default
    "limit", Intrinsic.Limit
    "smallest-kn", Intrinsic.SmallestKn
    "none", Intrinsic.Skip
]

let private setting key read show = { Key = key; Read = read; Show = show }
let private count (value: int) = Number(float value)
let private list (values: float list) = Some(Many(List.map Number values))
let private quantity (unit: string) (value: float) = Text $"{Words.exact value} {unit}"
let private word (value: 'T) = Some(Text(Words.lower value))

let private image = [
    setting "name" (fun text c -> { c with Name = Some text }) (fun c -> Option.map Text c.Name)
    setting "image" (fun text c -> { c with Source = Some(Source.File text) }) (fun c ->
        match c.Source with
        | Some(Source.File path) -> Some(Text path)
        | _ -> None)
    setting "model" (fun text c -> { c with Source = Some(Source.Model(Model.parse text)) }) (fun c ->
        match c.Source with
        | Some(Source.Model model) -> Some(Text(Model.show model))
        | _ -> None)
    setting "shape" (fun text c -> { c with Shape = Some(Words.shape text) }) (fun c ->
        c.Shape |> Option.map (fun shape -> Many [ count shape.X; count shape.Y; count shape.Z ]))
    setting "dtype" (fun text c -> { c with DataType = Some(string (SampleFormat.Parse text)) }) (fun c ->
        Option.map Text c.DataType)
    setting "key" (fun text c -> { c with Key = Some text }) (fun c -> Option.map Text c.Key)
    setting
        "pore"
        (fun text c -> {
            c with
                Pore = Pore.Values(numbers ((Words.lower text).Replace("true", "1").Replace("false", "0")))
        })
        (fun c ->
            match c.Pore with
            | Pore.Values values -> list values
            | _ -> None)
    setting "threshold" (fun text c -> { c with Pore = Pore.Below(Words.number text) }) (fun c ->
        match c.Pore with
        | Pore.Below threshold -> Some(Number threshold)
        | _ -> None)
    setting "crop" (fun text c -> { c with Crop = crop text }) (fun c ->
        let ranges = [
            for span in c.Crop -> $"""{span.Start}:{span.End |> Option.map string |> Option.defaultValue ""}"""
        ]

        if ranges.IsEmpty then None else Some(Text(String.concat "," ranges)))
    setting "refine" (fun text c -> { c with Refine = Words.whole text }) (fun c -> Some(count c.Refine))
]

let private conditions = [
    setting "axis" (fun text c -> { c with Flow = flow text }) (fun c ->
        match c.Flow with
        | Flow.AllAxes -> Some(Text "all")
        | Flow.Along axes -> Some(Text(axes |> List.map Words.lower |> String.concat ",")))
    setting "ends" (fun text c -> { c with Ends = Words.choice (Words.named ()) text }) (fun c -> word c.Ends)
    setting "padding" (fun text c -> { c with Padding = Words.whole text }) (fun c -> Some(count c.Padding))
    setting "kn" (fun text c -> { c with Points = Points.Knudsen(numbers text) }) (fun c ->
        match c.Points with
        | Points.Knudsen values -> list values
        | _ -> None)
    setting "kn_effective" (fun text c -> { c with Points = Points.EffectiveKnudsen(numbers text) }) (fun c ->
        match c.Points with
        | Points.EffectiveKnudsen values -> list values
        | _ -> None)
    setting
        "pressure"
        (fun text c -> {
            c with
                Points = Points.Pressures(Quantity.many Quantity.pressure text |> List.map pascals)
        })
        (fun c ->
            match c.Points with
            | Points.Pressures values -> Some(Many [ for value in values -> quantity "Pa" (float value) ])
            | _ -> None)
    setting "accommodation" (fun text c -> { c with Accommodation = numbers text }) (fun c -> list c.Accommodation)
    setting
        "voxel_size"
        (fun text c -> { c with VoxelSize = Some(Quantity.one Quantity.length text * 1.0<m>) })
        (fun c -> c.VoxelSize |> Option.map (float >> quantity "m"))
    setting "gas" (fun text c -> { c with Gas = Some(Gas.parse text) }) (fun c ->
        c.Gas |> Option.map (Gas.show >> Text))
    setting
        "temperature"
        (fun text c -> { c with Temperature = Some(kelvin (Quantity.one Quantity.temperature text)) })
        (fun c -> c.Temperature |> Option.map (float >> quantity "K"))
]

let private numerics = [
    setting "intrinsic" (fun text c -> { c with Intrinsic = Words.choice intrinsics text }) (fun c ->
        intrinsics |> List.tryFind (snd >> (=) c.Intrinsic) |> Option.map (fst >> Text))
    setting "velocities" (fun text c -> { c with Velocities = Velocities.Parse text }) (fun c -> word c.Velocities)
    setting "scheme" (fun text c -> { c with Scheme = Words.choice (Words.named ()) text }) (fun c -> word c.Scheme)
    setting "solver" (fun text c -> { c with Solver = Words.choice (Words.named ()) text }) (fun c -> word c.Solver)
    setting "wall_order" (fun text c -> { c with WallOrder = Words.whole text }) (fun c -> Some(count c.WallOrder))
    setting "tolerance" (fun text c -> { c with Tolerance = Words.number text }) (fun c -> Some(Number c.Tolerance))
    setting "max_sweeps" (fun text c -> { c with MaxSweeps = Some(Words.whole text) }) (fun c ->
        Option.map count c.MaxSweeps)
    setting "verify" (fun text c -> { c with Verify = Words.flag text }) (fun c -> Some(Flag c.Verify))
]

let private running = [
    setting "fields" (fun text c -> { c with Fields = Words.flag text }) (fun c -> Some(Flag c.Fields))
    setting "out" (fun text c -> { c with Out = Some text }) (fun c -> Option.map Text c.Out)
    setting "overwrite" (fun text c -> { c with Overwrite = Words.flag text }) (fun c -> Some(Flag c.Overwrite))
    setting
        "checkpoint_every"
        (fun text c -> { c with CheckpointEvery = Quantity.one Quantity.time text * 1.0<s> })
        (fun c -> Some(quantity "s" (float c.CheckpointEvery)))
    setting "threads" (fun text c -> { c with Threads = Some(Words.whole text) }) (fun c -> Option.map count c.Threads)
    setting "ranks" (fun text c -> { c with Ranks = Some(Words.whole text) }) (fun c -> Option.map count c.Ranks)
]

let all: Setting list = image @ conditions @ numerics @ running

let private alternatives = [ [ "kn"; "kn_effective"; "pressure" ]; [ "pore"; "threshold" ]; [ "image"; "model" ] ]

/// Applies keys and values in turn, and lists every one that is bad. `label` gives a key as the user would write it.
let apply (label: string -> string) (pairs: (string * string) list) (start: Case) : Case * string list =
    let find key = all |> List.tryFind (fun setting -> Words.plain setting.Key = Words.plain key)

    let step (case, problems) (key, text) =
        match find key |> Option.map (fun setting -> Words.attempt (fun () -> setting.Read text case)) with
        | Some(Ok changed) -> changed, problems
        | Some(Error message) -> case, problems @ [ $"{label key}: {message}" ]
        | None ->
            case,
            problems
            @ [ $"There is no setting '{key}'. Did you mean {label (Words.nearest (List.map _.Key all) key)}?" ]

    let given = pairs |> List.choose (fst >> find) |> List.map _.Key

    let clashes = [
        for group in alternatives @ [ for key in given -> [ key ] ] do
            match given |> List.filter (fun key -> List.contains key group) with
            | first :: second :: _ when first = second -> $"{label first} is given twice. Keep one."
            | first :: second :: _ -> $"{label first} and {label second} cannot be given together. Keep one."
            | _ -> ()
    ]

    List.fold step (start, List.distinct clashes) pairs

/// The case, if neither reading nor checking it found a problem; else all that they found.
let check (case: Case, problems: string list) : Result<Case, string list> =
    match problems, Case.validate case with
    | [], verdict -> verdict
    | _, Ok _ -> Error problems
    | _, Error more -> Error(problems @ more)

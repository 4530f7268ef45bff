/// TOML as flat keys and values.
module internal Porekin.Toml

open System
open System.Text.RegularExpressions
open Tomlyn
open Tomlyn.Model

// TOML nests only as deep as its parser allows, so plain recursion is safe.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
let rec private textOf (value: obj | null) =
    match value with
    | :? TomlArray as values -> values |> Seq.map textOf |> String.concat " "
    | :? bool as flag -> Format.lower flag
    | :? float as number -> Format.exact number
    | :? int64 as number -> number.ToString Globalization.CultureInfo.InvariantCulture
    | other -> string other

/// Tables only group keys, so a case may have any sections or none. One whose keys are numbers is a list of V=TEXT.
let rec private pairsOf (table: TomlTable) = [
    for entry in table do
        match entry.Value with
        | :? TomlTable as list when list.Count > 0 && Seq.forall (Seq.forall Char.IsDigit) list.Keys ->
            entry.Key, String.concat " " [ for item in list -> $"{item.Key}={textOf item.Value}" ]
        | :? TomlTable as section -> yield! pairsOf section
        | value -> entry.Key, textOf value
]

/// Outside strings and comments, mends what TOML forbids but people type: 1.0d-3, .5, True, odd spaces.
let private mend (text: string) =
    Regex.Replace(
        text,
        """(?<keep>"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)|(?<=[=\[,]\s*)(?<number>[-+]?(?:\d+\.?\d*|\.\d+)[dD][-+]?\d+|[-+]?\.\d+(?:[eE][-+]?\d+)?)|(?<==\s*)(?<flag>(?i:true|false))\b|[\u00a0\u202f]""",
        fun (found: Match) ->
            if found.Groups["keep"].Success then found.Value
            elif found.Groups["number"].Success then Format.exact (Parse.number found.Value)
            elif found.Groups["flag"].Success then Format.lower found.Value
            else " "
    )

let read (text: string) : (string * string) list =
    try
        match TomlSerializer.Deserialize<TomlTable>(mend text) with
        | null -> []
        | table -> pairsOf table
    with :? TomlException as error ->
        let first = error.Message.Split('\n')[0]

        Errors.refuse
            $"The case is not valid TOML: {first.Trim()} Put text and values with units in straight quotes, and a Windows path in single quotes."

let rec show (value: Value) : string =
    match value with
    | Value.Number number when Double.IsFinite number -> Format.exact number
    | Value.Number number -> show (Value.Text(Format.exact number))
    | Value.Flag flag -> Format.lower flag
    | Value.Many values -> $"""[{values |> List.map show |> String.concat ", "}]"""
    | Value.Text text ->
        "\""
        + Regex.Replace(text, """["\\\p{Cc}\u2028\u2029]""", fun (c: Match) -> $"\\u%04x{int c.Value[0]}")
        + "\""

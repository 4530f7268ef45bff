namespace Porekin

open System
open System.IO
open System.Text.RegularExpressions
open Porekin.Core
open Tomlyn
open Tomlyn.Model

/// Cases on disk: TOML, and the para.in of PIKS2D and PIKS3D.
[<RequireQualifiedAccess>]
module CaseFile =
    /// The format number that saved cases carry.
    [<Literal>]
    let Format = 1

    [<Literal>]
    let private LargestCase = 1_000_000L

    // TOML nests only as deep as its parser allows, so plain recursion is safe.
    // fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
    let rec private textOf (value: obj | null) =
        match value with
        | :? TomlArray as values -> values |> Seq.map textOf |> String.concat " "
        | :? bool as flag -> Words.lower flag
        | :? float as number -> Words.exact number
        | :? int64 as number -> number.ToString Globalization.CultureInfo.InvariantCulture
        | other -> string other

    /// Tables only group keys, so a case may have any sections or none.
    let rec private pairsOf (table: TomlTable) = [
        for entry in table do
            match entry.Value with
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
                elif found.Groups["number"].Success then Words.exact (Words.number found.Value)
                elif found.Groups["flag"].Success then Words.lower found.Value
                else " "
        )

    let private tomlPairs (text: string) =
        let pairs =
            try
                match TomlSerializer.Deserialize<TomlTable>(mend text) with
                | null -> []
                | table -> pairsOf table
            with :? TomlException as error ->
                let first = error.Message.Split('\n')[0]

                Words.refuse
                    $"The case is not valid TOML: {first.Trim()} Put text and values with units in straight quotes, and Windows paths in 'single' ones."

        match pairs |> List.partition (fun (key, _) -> Words.plain key = "format") with
        | (_, format) :: _, _ when Words.whole format <> Format ->
            Words.refuse $"The case has format {format}, but this version reads format {Format}. Update Porekin."
        | _, settings -> settings

    /// The case with its unread problems, and notices. Paths are taken relative to `folder`.
    let internal interpret (folder: string) (text: string) : (Case * string list) * string list =
        let pairs, notices = if PiksInput.recognises text then PiksInput.read text else tomlPairs text, []

        let locate (path: string) =
            let fromWindows = Path.Combine(folder, path.Replace('\\', '/'))
            if Path.Exists fromWindows then fromWindows else Path.Combine(folder, path)

        let located = [
            for key, value in pairs ->
                key,
                (if List.contains (Words.plain key) [ "image"; "out" ] then
                     locate value
                 else
                     value)
        ]

        Settings.apply id located Case.defaults, notices

    /// Whether a path is a case rather than an image.
    let internal recognises (path: string) : bool =
        let ending = Words.lower (Path.GetExtension path)
        not (Directory.Exists path) && List.contains ending [ ".toml"; ".in"; ".nml" ]

    let internal read (path: string) : (Case * string list) * string list =
        let text =
            try
                if FileInfo(path).Length > LargestCase then
                    Words.refuse $"'{path}' is too large to be a case. If it is an image, give it another ending."

                TextFile.ReadAll path
            with
            | :? IOException
            | :? UnauthorizedAccessException as error -> raise (ImageFile.Explain(path, error))

        interpret (string (Path.GetDirectoryName path)) text

    let private checkedBy (reading: unit -> (Case * string list) * string list) =
        Words.attempt reading |> Result.mapError List.singleton |> Result.bind (fst >> Settings.check)

    /// Reads a TOML case or a PIKS para.in. Paths in it are relative to the file.
    let load (path: string) : Result<Case, string list> = checkedBy (fun () -> read path)

    /// Reads a case from TOML text, and lists every problem at once.
    let parse (text: string) : Result<Case, string list> = checkedBy (fun () -> interpret "" text)

    /// The case as TOML that `parse` reads back.
    let toToml (case: Case) : string =
        let rec show value =
            match value with
            | Settings.Number number when Double.IsFinite number -> Words.exact number
            | Settings.Number number -> show (Settings.Text(Words.exact number))
            | Settings.Flag flag -> Words.lower flag
            | Settings.Many values -> $"""[{values |> List.map show |> String.concat ", "}]"""
            | Settings.Text text ->
                "\""
                + Regex.Replace(text, """["\\\p{Cc}\u2028\u2029]""", fun (c: Match) -> $"\\u%04x{int c.Value[0]}")
                + "\""

        [
            $"format = {Format}\n"
            for setting in Settings.all do
                for value in Option.toList (setting.Show case) do
                    $"{setting.Key} = {show value}\n"
        ]
        |> String.concat ""

    /// Saves a case as TOML, with its paths made relative to the file.
    let save (path: string) (case: Case) : unit =
        let relative (target: string) =
            Path.GetRelativePath(string (Path.GetDirectoryName(Path.GetFullPath path)), target)

        let source =
            match case.Source with
            | Some(Source.File image) -> Some(Source.File(relative image))
            | other -> other

        AtomicFile.WriteText(path, toToml { case with Source = source; Out = Option.map relative case.Out })

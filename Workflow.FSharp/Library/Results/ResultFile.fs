namespace Porekin

open System
open System.IO
open System.Text.Json
open System.Text.Json.Nodes
open System.Text.Json.Serialization
open Porekin.Core

module internal Json =
    let options: JsonSerializerOptions =
        JsonSerializerOptions(
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            WriteIndented = true,
            TypeInfoResolver = Metadata.DefaultJsonTypeInfoResolver()
        )

    options.Converters.Add(JsonStringEnumConverter JsonNamingPolicy.SnakeCaseLower)

    /// Builds the serialiser's tables, which takes a tenth of a second, ahead of their first use.
    let warmUp () : unit =
        options.MakeReadOnly()
        options.GetTypeInfo typeof<Outcome> |> ignore

    let write (value: 'T) : string = JsonSerializer.Serialize<'T>(value, options)

    let read<'T when 'T: not struct and 'T: not null> (text: string) : 'T =
        match JsonSerializer.Deserialize<'T>(text, options) with
        | null -> raise (JsonException())
        | value -> value

    let settings (case: Case) : JsonObject =
        // A list holds only single values, so this goes one level deep.
        // fsharplint:disable-next-line EnsureTailCallDiagnosticsInRecursiveFunctions
        let rec node value : JsonNode | null =
            match value with
            | Settings.Number number when Double.IsFinite number -> JsonValue.Create number
            | Settings.Number number -> JsonValue.Create(Words.exact number)
            | Settings.Text text -> JsonValue.Create text
            | Settings.Flag flag -> JsonValue.Create flag
            | Settings.Many values -> JsonArray(values |> List.map node |> Array.ofList)

        let all = JsonObject()

        for setting in Settings.all do
            all[setting.Key] <-
                (match setting.Show case with
                 | Some value -> node value
                 | None -> null)

        all

/// Results on disk: result.json, with the pictures for reports in slices.json beside it.
[<RequireQualifiedAccess>]
module ResultFile =
    /// The format number that results carry.
    [<Literal>]
    let Format = 1

    [<Literal>]
    let internal FileName = "result.json"

    [<Literal>]
    let private SlicesName = "slices.json"

    /// The version of Porekin.
    let version: string = typeof<Outcome>.Assembly.GetName().Version |> nonNull |> _.ToString(3)

    /// The text of result.json.
    let toJson (outcome: Outcome) : string =
        let node =
            (nonNull (JsonSerializer.SerializeToNode({ outcome with Slices = [] }, Json.options))).AsObject()

        node.Remove "slices" |> ignore
        node.ToJsonString Json.options

    let internal save (folder: string) (outcome: Outcome) : unit =
        AtomicFile.WriteText(Path.Combine(folder, FileName), toJson outcome + "\n")

        if not outcome.Slices.IsEmpty then
            AtomicFile.WriteText(
                Path.Combine(folder, SlicesName),
                Json.write {| Format = Format; CaseHash = outcome.CaseHash; Slices = outcome.Slices |}
            )

    /// The pictures are only an illustration, so a result opens without them.
    let private slicesBeside (file: string) (outcome: Outcome) =
        try
            let saved =
                Json.read<{| CaseHash: string; Slices: Slice list |}>(
                    File.ReadAllText(Path.Combine(string (Path.GetDirectoryName file), SlicesName))
                )

            if saved.CaseHash = outcome.CaseHash then saved.Slices else []
        with
        | :? IOException
        | :? JsonException -> []

    /// Reads a saved result, given its folder or its result.json.
    let load (path: string) : Outcome =
        let file = Path.GetFullPath(if Directory.Exists path then Path.Combine(path, FileName) else path)

        try
            let text = TextFile.ReadAll file
            let format = (Json.read<{| Format: int |}> text).Format

            if format > Format then
                Words.refuse $"'{file}' has format {format}, but this version reads format {Format}. Update Porekin."

            let outcome = Json.read<Outcome> text

            let parts: objnull list = [
                outcome.Points
                outcome.Intrinsic
                outcome.LimitRuns
                outcome.Shape
                outcome.Warnings
                outcome.Name
            ]

            if format < 1 || List.exists isNull parts then
                raise (JsonException())

            {
                outcome with
                    Slices = slicesBeside file outcome
                    Folder = Option.ofObj (Path.GetDirectoryName file)
            }
        with
        | :? JsonException ->
            Words.refuse
                $"'{file}' is damaged or is not a Porekin result. Run the case again in another folder, or with --overwrite."
        | :? IOException
        | :? UnauthorizedAccessException ->
            Words.refuse $"There is no result to read at '{file}'. Give the folder of a finished run."

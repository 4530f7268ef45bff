/// How results are written as JSON, and read back.
module internal Porekin.Json

open System
open System.Text.Json
open System.Text.Json.Nodes
open System.Text.Json.Serialization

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
        | Value.Number number when Double.IsFinite number -> JsonValue.Create number
        | Value.Number number -> JsonValue.Create(Format.exact number)
        | Value.Text text -> JsonValue.Create text
        | Value.Flag flag -> JsonValue.Create flag
        | Value.Many values -> JsonArray(values |> List.map node |> Array.ofList)

    let all = JsonObject()

    for setting in Settings.all do
        all[setting.Key] <-
            (match setting.Show case with
             | Some value -> node value
             | None -> null)

    all

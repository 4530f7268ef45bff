/// What programs can see of Porekin, as lines that can be compared between releases.
module Porekin.Tests.PublicSurface

open System.Reflection
open System.Text.Json
open System.Text.RegularExpressions
open FSharp.Reflection
open PublicApiGenerator

/// These say how the compiler laid a type out, which no program depends on.
let private layoutAttributes = [|
    "Microsoft.FSharp.Core.CompilationMappingAttribute"
    "System.Diagnostics.CodeAnalysis.DynamicDependencyAttribute"
    "System.Diagnostics.DebuggerDisplayAttribute"
    "System.Diagnostics.DebuggerTypeProxyAttribute"
    "System.SerializableAttribute"
|]

/// A union is an abstract class or a plain one by how many cases it has, and no program can derive from either.
let withoutLayout (line: string) : string = line.Replace("public abstract class", "public class")

/// Each declaration on one line, with its attributes, after the names of the types around it.
let private declarations (library: Assembly) =
    let options =
        ApiGeneratorOptions(IncludeAssemblyAttributes = false, ExcludeAttributes = layoutAttributes)

    let unwrapped =
        Regex.Replace(library.GeneratePublicApi options, @"(?<=\(|\]|\[\] \{|\d,(?=\s+\d))\n\s+", " ")

    let lines = Regex.Replace(unwrapped, @",\n {20,}", ", ").Split('\n') |> Array.map _.Trim()

    let step (scope: string list, found: string list) (line: string, next: string) =
        let declared = $"""{String.concat "." (List.rev scope)}: {line}"""

        match line, next with
        | ("{" | ""), _ -> scope, found
        | "}", _ -> scope.Tail, found
        | _, "{" ->
            Regex.Match(line, @"(?:namespace|class|enum|struct) ([\w.]+)").Groups[1].Value :: scope, declared :: found
        | _ -> scope, declared :: found

    Array.pairwise lines |> Array.fold step ([], []) |> snd |> List.rev

/// The F# library's API. Record constructors are left out, since records may gain fields, and so are the numbers of
/// union cases. The cases themselves are added, because the generator takes them for the compiler's own members.
let api (library: Assembly) : string list =
    let types = library.GetExportedTypes()
    let records = types |> Array.filter FSharpType.IsRecord |> Array.map _.Name

    let isLayout (line: string) =
        line.Contains ".Tags: " || records |> Array.exists (fun name -> line.Contains $": public {name}(")

    [
        yield! declarations library |> List.filter (isLayout >> not)

        for union in types |> Array.filter (fun kind -> FSharpType.IsUnion kind && not kind.IsNested) do
            for case in FSharpType.GetUnionCases union do
                let fields = [ for field in case.GetFields() -> $"{field.Name}: {field.PropertyType}" ]
                $"""{union.FullName}: | {case.Name}({String.concat ", " fields})"""
    ]

// JSON nests only as deep as its parser allows, so plain recursion is safe.
// fsharplint:disable-next-line EnsureTailCallDiagnosticsInRecursiveFunctions
let rec private keysUnder (path: string) (element: JsonElement) = [
    match element.ValueKind with
    | JsonValueKind.Object ->
        for property in element.EnumerateObject() do
            yield! keysUnder $"{path}.{property.Name}" property.Value
    | JsonValueKind.Array when element.GetArrayLength() = 0 -> $"{path}[] null"
    | JsonValueKind.Array ->
        for item in element.EnumerateArray() do
            yield! keysUnder $"{path}[]" item
    | JsonValueKind.True
    | JsonValueKind.False -> $"{path} boolean"
    | kind -> $"{path} {(string kind).ToLowerInvariant()}"
]

/// Whether a line is for a null whose key is in `other` too, or has `other` within it.
let isNullOf (line: string) (other: string) : bool =
    line.EndsWith " null"
    && [ " "; "."; "[" ] |> List.exists (fun next -> other.StartsWith(line[.. line.Length - 6] + next))

/// The path and the kind of every value, as in ".points[].k number". A key is null only if no document gives it a
/// value, and so are the items of a list that is always empty.
let jsonKeys (documents: string list) : string list =
    let all =
        documents
        |> List.collect (fun json -> keysUnder "" (JsonDocument.Parse json).RootElement)
        |> List.distinct

    all
    |> List.filter (fun line -> not (all |> List.exists (fun other -> other <> line && isNullOf line other)))
    |> List.sort

/// The flags that a command's help lists.
let flags (desk: Desk) (command: string) : string list = [
    for flag in Regex.Matches((desk.Porekin $"{command} --help" |> succeeded).Output, "(?m)^    (--[a-z-]+)") ->
        flag.Groups[1].Value
]

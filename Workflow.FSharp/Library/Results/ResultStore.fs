/// A folder of results that several jobs may share. Each change is read, merged and written under one lock.
module internal Porekin.ResultStore

open System
open System.IO
open System.Text.RegularExpressions
open Porekin.Core.Output
open Porekin.Core.Storage

[<Literal>]
let TableName = "result.csv"

[<Literal>]
let ReportName = "report.html"

let locked (folder: string) (work: unit -> 'T) : 'T =
    use _ = FileLock.Take(Path.Combine(folder, "result.lock"), TimeSpan.FromMinutes 5.0)
    work ()

let checkpointOf (folder: string) (identity: string list) : string =
    Path.Combine(folder, "checkpoint-" + Identity.hash identity)

/// The path of a point's flow field, without its ending.
let fieldOf (folder: string) (point: Point) : string =
    let walls =
        if point.Accommodation = 1.0 then
            ""
        else
            $"-alpha{Format.exact point.Accommodation}"

    Path.Combine(folder, $"field-{Format.lower point.Axis}{walls}-kn{Format.rounded 9 point.Kn}")

let private hasResult (folder: string) = File.Exists(Path.Combine(folder, ResultFile.FileName))

/// Makes the folder, and refuses one that cannot be written. Returns what the user should know of it.
let create (folder: string) : string list =
    try
        Directory.CreateDirectory folder |> ignore
        let probe = Path.Combine(folder, Path.GetRandomFileName())

        try
            File.WriteAllBytes(probe, Array.zeroCreate<byte> 4096)
        finally
            File.Delete probe

        [
            if not (FileLock.WorksIn folder) then
                $"The file system of '{folder}' has no locks, so jobs that share it can lose each other's points. Give each job that runs at the same time its own --out."
        ]
    with error when FileFault.Is error || (error :? ArgumentException) ->
        Errors.refuse
            $"The output folder '{folder}' cannot be written. {FileFault.Describe error} Or choose another with --out."

/// What the folder has for this case. The results of another are refused.
let read (folder: string) (owns: Outcome -> bool) : Outcome option =
    match (if hasResult folder then Some(ResultFile.load folder) else None) with
    | Some saved when not (owns saved) ->
        Errors.refuse
            $"'{folder}' holds the results of a different case: another image or other settings, such as --walls. Choose another folder with --out, or replace them with --overwrite."
    | saved -> saved

/// Whether the folder has results of this case or, before its first result, a checkpoint that `isOwn` accepts.
let isBegun (folder: string) (owns: Outcome -> bool) (isOwn: string -> bool) : bool =
    let identityOf checkpoint = Option.ofObj (Checkpoint.IdentityIn checkpoint)

    try
        if hasResult folder then
            Errors.attempt (fun () -> owns (ResultFile.load folder)) = Ok true
        else
            Directory.GetDirectories(folder, "checkpoint-*") |> Array.exists (identityOf >> Option.exists isOwn)
    with error when FileFault.Is error || (error :? ArgumentException) ->
        false

/// Joins a job's results to whatever the folder has by now, or says why not. Then the folder is as it was.
let add (folder: string) (owns: Outcome -> bool) (scale: Derived.Scale) (own: Outcome) : Result<unit, string> =
    let merge () =
        read folder owns
        |> Option.fold (fun own saved -> Merge.outcomes scale saved own) own
        |> ResultFile.save folder

    try
        Errors.attempt (fun () -> locked folder merge)
    with error when FileFault.Is error ->
        Error(FileFault.Describe error)

/// Removes what Porekin has written there, and nothing else.
let clear (folder: string) : unit =
    let named (pattern: string) (paths: string[]) =
        paths |> Array.filter (fun path -> Regex.IsMatch(string (Path.GetFileName path), pattern))

    let remove () =
        Directory.GetDirectories folder
        |> named @"^checkpoint-[0-9a-f]{16}(\.set-aside-\d+)?$"
        |> Array.iter Checkpoint.Remove

        Directory.GetFiles folder
        |> named @"^field-[xyz](-alpha[\d.E-]+)?-kn[\d.e+-]+(-part\d+)?\.p?vti$"
        |> Array.iter File.Delete

        // Without a result beside them, a table and a report of these names may be the user's own.
        if hasResult folder then
            for name in [ TableName; ReportName; ResultFile.SlicesName; ResultFile.FileName ] do
                File.Delete(Path.Combine(folder, name))

    try
        locked folder remove
    with error when FileFault.Is error ->
        Errors.refuse $"The results in '{folder}' cannot be removed. {FileFault.Describe error}"

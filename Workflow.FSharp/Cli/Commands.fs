/// The commands. Each returns its exit status.
module internal Porekin.Cli.Commands

open System
open System.IO
open Porekin
open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Parallel
open Porekin.Core.Storage
open Porekin.Cli.Arguments

[<Literal>]
let NotConverged = 3

let private writing (target: string) (write: unit -> unit) =
    try
        write ()
    with error when FileFault.Is error ->
        Errors.refuse $"'{target}' cannot be written. {FileFault.Describe error}"

/// The outcomes are read under the folder's lock, so the last of several jobs to end reports the points of all.
let private writeReport (folder: string) (read: unit -> Outcome list) =
    let report = Path.Combine(folder, ResultStore.ReportName)

    writing folder (fun () ->
        Directory.CreateDirectory folder |> ignore

        ResultStore.locked folder (fun () ->
            let outcomes = read ()
            Analysis.saveCsv (Path.Combine(folder, ResultStore.TableName)) outcomes
            Report.save report outcomes))

    Terminal.tell $"The report is {report}, and the table {ResultStore.TableName} beside it."

/// Effective Knudsen numbers give no points at all when there is no k∞, and a run for k∞ alone has none.
let statusOf (outcome: Outcome) : int =
    let hasLimit (run: Point) = outcome.Intrinsic |> List.exists (fun limit -> limit.Axis = run.Axis)

    let hasAnswer =
        not outcome.Points.IsEmpty
        || (not outcome.Intrinsic.IsEmpty && List.forall hasLimit outcome.LimitRuns)

    if outcome.Folder.IsNone then
        Launcher.BadInput
    elif hasAnswer && List.forall _.Converged (outcome.Points @ outcome.LimitRuns @ outcome.DiffusionRuns) then
        0
    else
        NotConverged

/// Shows a finished run or sweep.
let conclude (mode: Goals.Mode) (asJson: bool) (outcome: Outcome) : unit =
    if asJson then
        Console.Out.WriteLine(ResultFile.toJson outcome)
    else
        Terminal.outcome outcome

    for folder in Option.toList outcome.Folder do
        Terminal.tell $"The results are in {Path.Combine(folder, ResultFile.FileName)}."

        if mode.IsSweep then
            writeReport folder (fun () -> [ ResultFile.load folder ])

let inspect (words: string list) : int =
    let case, notices, asJson = CommandLine.case "inspect" words
    let found = Inspection.ofCase case
    List.iter (Progress.Notice >> Terminal.show) (notices @ found.Notes)

    if asJson then
        Console.Out.WriteLine(Inspection.toJson found)
    else
        Terminal.inspection found

    List.iter (Progress.Warning >> Terminal.show) found.Warnings
    0

let generate (words: string list) : int =
    let flags = CommandLine.parse<GenerateFlag> "generate" words

    let options =
        flags |> List.filter (fun flag -> not (flag.IsTarget || flag.IsOverwrite)) |> List.map pair

    match
        [
            for flag in flags do
                match flag with
                | GenerateFlag.Target target -> yield! target
                | _ -> ()
        ]
    with
    | [ kind; path ] ->
        let image = (Model.image (Model.create kind options)).Load()
        let survey = Survey.Of(image, World.Single)

        let holdsTheSame () =
            use file = ImageFile.Open(path, ImageHints(Shape = image.Shape))
            Survey.Of(file.Segment(), World.Single).Hash = survey.Hash

        if
            File.Exists path
            && not (List.contains GenerateFlag.Overwrite flags)
            && Errors.attempt holdsTheSame <> Ok true
        then
            Errors.refuse $"'{path}' holds something else already. Choose another name, or give --overwrite."

        writing path (fun () -> ImageWriter.Save(image, path))
        Terminal.say $"""{path}: {image.Shape}, porosity {Format.pattern "0.000000" survey.Porosity}, pore value 0"""
        0
    | _ ->
        Errors.refuse
            "porekin generate needs a KIND and a FILE, as in: porekin generate carpet carpet.tif. See porekin generate --help."

let report (words: string list) : int =
    let flags = CommandLine.parse<ReportFlag> "report" words

    let outcomes = [
        for flag in flags do
            match flag with
            | ReportFlag.Folders folders -> yield! List.map ResultFile.load folders
            | _ -> ()
    ]

    let folder =
        match
            flags
            |> List.tryPick (function
                | ReportFlag.Out folder -> Some folder
                | _ -> None),
            outcomes
        with
        | _, [] -> Errors.refuse "porekin report needs the folder of a finished run. Give one or more."
        | Some chosen, _ -> chosen
        | None, [ only ] -> only.Folder.Value
        | None, _ -> Path.Combine("porekin-results", "report")

    if
        File.Exists(Path.Combine(folder, ResultFile.FileName))
        && not (List.exists (fun (outcome: Outcome) -> outcome.Folder = (ResultFile.load folder).Folder) outcomes)
    then
        Errors.refuse $"'{folder}' holds the results of a different case. Choose another folder with --out."

    if List.contains ReportFlag.Json flags then
        Console.Out.WriteLine $"""[{outcomes |> List.map ResultFile.toJson |> String.concat ",\n"}]"""
    else
        for outcome in outcomes do
            Terminal.say outcome.Name
            Terminal.outcome outcome

    writeReport folder (fun () -> outcomes)
    0

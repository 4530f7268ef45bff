/// The commands. Each returns its exit status.
module internal Porekin.Cli.Commands

open System
open System.IO
open Porekin
open Porekin.Core
open Porekin.Cli.Arguments

[<Literal>]
let NotConverged = 3

let private writing (target: string) (write: unit -> unit) =
    try
        write ()
    with
    | :? IOException
    | :? UnauthorizedAccessException as error ->
        Words.refuse
            $"'{target}' cannot be written ({error.Message.TrimEnd '.'}). Choose another place, or free some space."

let private writeReport (folder: string) (outcomes: Outcome list) =
    writing folder (fun () ->
        Directory.CreateDirectory folder |> ignore
        Analysis.saveCsv (Path.Combine(folder, "result.csv")) outcomes
        Report.save (Path.Combine(folder, "report.html")) outcomes)

    Terminal.tell $"""The report is {Path.Combine(folder, "report.html")}, and the table result.csv beside it."""

let statusOf (outcome: Outcome) : int =
    if outcome.Folder.IsNone then Launcher.BadInput
    elif List.forall _.Converged (outcome.Points @ outcome.LimitRuns) then 0
    else NotConverged

/// Shows a finished run or sweep.
let conclude (mode: Study.Mode) (asJson: bool) (outcome: Outcome) : unit =
    if asJson then
        Console.Out.WriteLine(ResultFile.toJson outcome)
    else
        Terminal.outcome outcome

    for folder in Option.toList outcome.Folder do
        Terminal.tell $"The results are in {Path.Combine(folder, ResultFile.FileName)}."

        if mode.IsSweep then
            writeReport folder [ ResultFile.load folder ]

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
        flags
        |> List.filter (fun flag -> not (flag.IsTarget || flag.IsOverwrite))
        |> List.map CommandLine.pair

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
            && Words.attempt holdsTheSame <> Ok true
        then
            Words.refuse $"'{path}' holds something else already. Choose another name, or give --overwrite."

        writing path (fun () -> ImageWriter.Save(image, path))
        Terminal.say $"""{path}: {image.Shape}, porosity {Words.format "0.000000" survey.Porosity}, pore value 0"""
        0
    | _ ->
        Words.refuse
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
        | _, [] -> Words.refuse "porekin report needs the folder of a finished run. Give one or more."
        | Some chosen, _ -> chosen
        | None, [ only ] -> only.Folder.Value
        | None, _ -> Path.Combine("porekin-results", "report")

    if
        File.Exists(Path.Combine(folder, ResultFile.FileName))
        && not (List.exists (fun (outcome: Outcome) -> outcome.Folder = (ResultFile.load folder).Folder) outcomes)
    then
        Words.refuse $"'{folder}' holds the results of a different case. Choose another folder with --out."

    if List.contains ReportFlag.Json flags then
        Console.Out.WriteLine $"""[{outcomes |> List.map ResultFile.toJson |> String.concat ",\n"}]"""
    else
        for outcome in outcomes do
            Terminal.say outcome.Name
            Terminal.outcome outcome

    writeReport folder outcomes
    0

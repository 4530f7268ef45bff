/// The commands. Each returns its exit status.
module internal Porekin.Cli.Commands

open System
open System.IO
open Porekin
open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Media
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
        outcome.ErrorBudgets |> List.iter (_.Advice >> Terminal.tell)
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

/// Writes a file, unless that would replace something else.
let private create (path: string) (shape: Int3) (overwrite: bool) (isSame: ImageFile -> bool) (write: unit -> unit) =
    let holdsTheSame () =
        use file = ImageFile.Open(path, ImageHints(Shape = shape))
        isSame file

    if File.Exists path && not overwrite && Errors.attempt holdsTheSame <> Ok true then
        Errors.refuse $"'{path}' holds something else already. Choose another name, or give --overwrite."

    writing path write

let generate (words: string list) : int =
    let flags = CommandLine.parse<GenerateFlag> "generate" words
    let overwrite = List.contains GenerateFlag.Overwrite flags

    let ofScanner, options =
        flags
        |> List.filter (fun flag -> not (flag.IsTarget || flag.IsOverwrite))
        |> List.partition (fun flag -> flag.IsBlur || flag.IsNoise)

    let given name fallback =
        flags |> List.map pair |> Map |> Map.tryFind name |> Option.defaultValue fallback

    match
        [
            for flag in flags do
                match flag with
                | GenerateFlag.Target target -> yield! target
                | _ -> ()
        ]
    with
    | [ kind; path ] ->
        let model = Model.image (Model.create kind (List.map pair options))
        let image = model.Load()
        let survey = Survey.Of(image, World.Single)
        let made = $"""{path}: {image.Shape}, porosity {Format.pattern "0.000000" survey.Porosity}"""

        if ofScanner.IsEmpty then
            let isSame (file: ImageFile) = Survey.Of(file.Segment(), World.Single).Hash = survey.Hash
            create path image.Shape overwrite isSame (fun () -> ImageWriter.Save(image, path))
            Terminal.say $"{made}, pore value 0"
        else
            let scanner =
                Scanner(
                    Parse.number (given "Blur" "0"),
                    Parse.number (given "Noise" "0"),
                    Parse.whole (given "Seed" "1")
                )

            let greys = scanner.Scan(ModelImage.TruthOf model)
            let isSame (file: ImageFile) = file.Greys(image.Bounds).Read image.Bounds = Array.map float32 greys
            create path image.Shape overwrite isSame (fun () -> ImageWriter.Save(image.Shape, greys, path))

            Terminal.say
                $"{made}, greys {Format.exact Scanner.PoreGrey} for pore and {Format.exact Scanner.SolidGrey} for solid"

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

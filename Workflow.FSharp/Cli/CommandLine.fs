/// From the words after a command to a case.
module internal Porekin.Cli.CommandLine

open System
open System.IO
open Argu
open Porekin
open Porekin.Cli.Arguments

/// Its message is the help.
type HelpException(text: string) =
    inherit Exception(text)

/// Flags may be in any case, with underscores, with a typographic dash, or joined to their value by =.
let private normalise (words: string list) = [
    for word in words do
        match Text.RegularExpressions.Regex.Match(word, "^(?:--|–|—)([A-Za-z][\w-]*)(?:=(.*))?$") with
        | flag when flag.Success ->
            "--" + (Format.lower flag.Groups[1].Value).Replace('_', '-')

            if flag.Groups[2].Success then
                flag.Groups[2].Value
        | _ -> if word = "-h" then "--help" else word
]

/// Known before the rest is read, since a task that is alone must not wait for others even to be refused.
let asksForOneRank (words: string list) : bool = normalise words |> List.pairwise |> List.contains ("--ranks", "1")

let parse<'Flag when 'Flag :> IArgParserTemplate> (command: string) (words: string list) : 'Flag list =
    let parser =
        ArgumentParser.Create<'Flag>(
            programName = $"porekin {command}",
            checkStructure = false,
            usageStringCharacterWidth = 110
        )

    let words = normalise words

    let known = [
        for case in parser.GetArgumentCases() do
            yield! case.CommandLineNames.Value
    ]

    if List.contains "--help" words then
        raise (HelpException(parser.PrintUsage()))

    for word in words do
        if word.StartsWith "--" && not (List.contains word known) then
            Errors.refuse $"porekin {command} has no flag '{word}'. Did you mean {Parse.nearest known word}?"

    try
        parser.ParseCommandLine(Array.ofList words, raiseOnUsage = false).GetAllResults()
    with :? ArguParseException as error ->
        Errors.refuse $"""{error.Message.Split('\n').[0].Replace("ERROR: ", "").Trim()} See porekin {command} --help."""

/// A flag that takes a list would swallow an INPUT that follows it, so that is moved to the front.
let private inputFirst (words: string list) =
    let isInput (before: string, word: string) =
        not (
            before.StartsWith "--"
            && not (
                List.contains (Format.lower before) [
                    "--json"
                    "--fields"
                    "--verify"
                    "--pore-sizes"
                    "--overwrite"
                    "--diffusion"
                    "--from-curve"
                ]
            )
        )
        && Path.Exists word

    match words with
    | first :: _ when first.StartsWith "-" ->
        match words |> List.pairwise |> List.tryFindIndex isInput with
        | Some index -> words[index + 1] :: List.removeAt (index + 1) words
        | None -> words
    | _ -> words

let private flagName (key: string) = Errors.flagOf (Settings.tryFind key).Value.Key

/// The valid case, notices about its file, and whether JSON is wanted.
let case (command: string) (words: string list) : Case * string list * bool =
    let flags = parse<CaseFlag> command (inputFirst words)

    let (start, problems), notices =
        match
            [
                for flag in flags do
                    match flag with
                    | CaseFlag.Input paths -> yield! paths
                    | _ -> ()
            ]
        with
        | [ path ] when CaseFile.recognises path -> CaseFile.read path
        | [ path ] -> ({ Case.defaults with Source = Some(Source.File path) }, []), []
        | [] ->
            Errors.refuse
                $"porekin {command} needs an INPUT: an image, a folder of slices, a TOML case or a PIKS para.in. Give it first."
        | several ->
            Errors.refuse
                $"""porekin {command} takes one INPUT, not '{String.concat "', '" several}'. Put a path with spaces in quotes."""

    // Each phase of matrix may have a flag of its own.
    let phases, others =
        flags |> List.filter (fun flag -> not (flag.IsInput || flag.IsJson)) |> List.partition _.IsMatrix

    let overrides =
        List.map pair others
        @ [
            for key, given in List.groupBy fst (List.map pair phases) -> key, String.concat " " (List.map snd given)
        ]

    let merged, more = CaseReader.apply flagName overrides start

    Errors.orRefuse (CaseReader.check (merged, problems @ more)),
    notices @ CaseReader.doubts overrides,
    List.contains CaseFlag.Json flags

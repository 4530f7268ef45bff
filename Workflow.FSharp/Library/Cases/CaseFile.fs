namespace Porekin

open System
open System.IO
open Porekin.Core
open Porekin.Core.Formats
open Porekin.Core.Storage

/// Cases on disk: TOML, and the para.in of PIKS2D and PIKS3D.
[<RequireQualifiedAccess>]
module CaseFile =
    /// The format number that saved cases carry.
    [<Literal>]
    let Format = 1

    [<Literal>]
    let private LargestCase = 1_000_000L

    let private tomlPairs (text: string) =
        match Toml.read text |> List.partition (fun (key, _) -> Parse.plain key = "format") with
        | (_, format) :: _, _ when Parse.whole format <> Format ->
            Errors.refuse $"The case has format {format}, but this version reads format {Format}. Update Porekin."
        | _, settings -> settings

    /// The case with its unread problems, and notices. Paths are taken relative to `folder`.
    let internal interpret (folder: string) (text: string) : (Case * string list) * string list =
        let pairs, notices = if PiksInput.recognises text then PiksInput.read text else tomlPairs text, []

        let locate (path: string) =
            if Seq.exists Char.IsControl path then
                Errors.refuse
                    "A path in the case has a backslash between double quotes, which TOML reads as an escape. Put a Windows path in single quotes, as in image = 'C:\\scans\\rock.tif'."

            let fromWindows = Path.Combine(folder, path.Replace('\\', '/'))
            if Path.Exists fromWindows then fromWindows else Path.Combine(folder, path)

        let located = [
            for key, value in pairs ->
                key,
                (if List.contains (Parse.plain key) [ "image"; "out" ] then
                     locate value
                 else
                     value)
        ]

        let case, problems = CaseReader.apply id located Case.defaults

        ({ case with MatrixPhases = MatrixText.mapFolders locate case.MatrixPhases }, problems),
        notices @ CaseReader.doubts pairs

    /// Whether a path is a case rather than an image.
    let internal recognises (path: string) : bool =
        let ending = (string (Path.GetExtension path)).ToLowerInvariant()
        not (Directory.Exists path) && List.contains ending [ ".toml"; ".in"; ".nml" ]

    let internal read (path: string) : (Case * string list) * string list =
        let text =
            try
                if FileInfo(path).Length > LargestCase then
                    Errors.refuse $"'{path}' is too large to be a case. If it is an image, give it another ending."

                TextFile.ReadAll path
            with
            | :? IOException
            | :? UnauthorizedAccessException as error -> raise (ImageFile.Explain(path, error))

        interpret (string (Path.GetDirectoryName path)) text

    let private checkedBy (reading: unit -> (Case * string list) * string list) =
        Errors.attempt reading |> Result.mapError List.singleton |> Result.bind (fst >> CaseReader.check)

    /// Reads a TOML case or a PIKS para.in. Paths in it are relative to the file.
    let load (path: string) : Result<Case, string list> = checkedBy (fun () -> read path)

    /// Reads a case from TOML text, and lists every problem at once.
    let parse (text: string) : Result<Case, string list> = checkedBy (fun () -> interpret "" text)

    /// The case as TOML that `parse` reads back.
    let toToml (case: Case) : string =
        [
            $"format = {Format}\n"
            for setting in Settings.all do
                for value in Option.toList (setting.Show case) do
                    $"{setting.Key} = {Toml.show value}\n"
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

        let moved = {
            case with
                Source = source
                Out = Option.map relative case.Out
                MatrixPhases = MatrixText.mapFolders relative case.MatrixPhases
        }

        AtomicFile.WriteText(path, toToml moved)

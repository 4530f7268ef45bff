namespace Porekin

open System.IO
open System.Text.RegularExpressions
open FSharp.Data.UnitSystems.SI.UnitSymbols

/// What a matrix needs of a finished sweep, in a form that a case can hold. `Matrix.ofSweep` makes one.
type RecordedSweep = internal RecordedSweep of base64: string

/// What is known of a material that is porous below the voxel.
[<RequireQualifiedAccess>]
type MatrixSpec =
    /// Capillaries of one size, by the dusty-gas law. `tortuosity` is the factor by which their winding lowers a flux.
    | Pores of diameter: float<m> * porosity: float * tortuosity: float
    /// The results of a sweep of a finer scan.
    | Folder of path: string
    /// The same, without their folder.
    | Sweep of RecordedSweep

/// Phases of matrix as text: V=SPEC, one after another.
module internal MatrixText =
    [<Literal>]
    let private Recorded = "recorded:"

    [<Literal>]
    let Forms =
        "Write V=FOLDER for the sweep of a finer scan, or V=DIAMETER,POROSITY,TORTUOSITY such as 1=20nm,0.3,3."

    let private pores (text: string) =
        match text.Split ',' with
        | [| diameter; porosity; tortuosity |] ->
            MatrixSpec.Pores(
                Quantity.one Quantity.length diameter * 1.0<m>,
                Parse.number (porosity.Trim()),
                Parse.number (tortuosity.Trim())
            )
        | _ -> Errors.refuse $"'{text}' is not three numbers with commas between them. {Forms}"

    let private spec (text: string) =
        if text.StartsWith Recorded then
            MatrixSpec.Sweep(RecordedSweep(text.Substring Recorded.Length))
        elif Regex.IsMatch(text, @"^[-+.\d][^/\\]*,[^/\\]*$") then
            pores text
        else
            MatrixSpec.Folder text

    let parse (text: string) : (float * MatrixSpec) list =
        let parts = Regex.Split(text.Trim(), @"(?:^|[,;]?\s+)([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*=\s*")

        if parts[0] <> "" || Array.contains "" parts[1..] then
            Errors.refuse $"'{text}' does not give a stored value and what it is. {Forms}"

        [ for i in 1..2 .. parts.Length - 2 -> Parse.number parts[i], spec parts[i + 1] ]

    let show (value: float, spec: MatrixSpec) : string =
        match spec with
        | MatrixSpec.Pores(diameter, porosity, tortuosity) ->
            $"{Format.exact (float diameter)}m,{Format.exact porosity},{Format.exact tortuosity}"
        // A name that reads as numbers is still a folder's.
        | MatrixSpec.Folder path when path.Contains ',' && Path.GetFileName path = path -> "./" + path
        | MatrixSpec.Folder path -> path
        | MatrixSpec.Sweep(RecordedSweep text) -> Recorded + text
        |> (+) $"{Format.exact value}="

    let mapFolders (change: string -> string) (phases: (float * MatrixSpec) list) : (float * MatrixSpec) list = [
        for value, spec in phases ->
            match spec with
            | MatrixSpec.Folder path -> value, MatrixSpec.Folder(change path)
            | other -> value, other
    ]

    let problems (phases: (float * MatrixSpec) list) : string list = [
        if phases.Length > Core.Geometry.PorousMatrix.MostPhases then
            $"--matrix has {phases.Length} phases. Give at most {Core.Geometry.PorousMatrix.MostPhases}."

        for value, count in List.countBy fst phases do
            if count > 1 || not (System.Double.IsFinite value) then
                $"--matrix needs each stored value once, as a number, and has {Format.exact value} {count} times. Keep one."

        for _, spec in phases do
            match spec with
            | MatrixSpec.Pores(diameter, porosity, tortuosity) ->
                if not (diameter >= 1e-20<m> && diameter <= 1e3<m>) then
                    $"A matrix's pores cannot be {Format.exact (float diameter)} m wide. Give a diameter such as 20nm."

                if not (porosity >= 1e-12 && porosity <= 1.0) then
                    $"A matrix cannot have a porosity of {Format.exact porosity}. Give a share above 0 and at most 1, such as 0.3."

                if not (tortuosity >= 1.0 && tortuosity <= 1e12) then
                    $"A matrix cannot have a tortuosity factor of {Format.exact tortuosity}. Give 1 or more, such as 3."
            | _ -> ()
    ]

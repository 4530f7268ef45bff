namespace Porekin

open System
open System.IO
open System.Text.Json
open Porekin.Core.Formats
open Porekin.Core.Physics
open Porekin.Core.Storage

/// Results on disk: result.json, with the pictures for reports in slices.json beside it.
[<RequireQualifiedAccess>]
module ResultFile =
    /// The format number that results carry.
    [<Literal>]
    let Format = 1

    [<Literal>]
    let internal FileName = "result.json"

    [<Literal>]
    let internal SlicesName = "slices.json"

    /// The version of Porekin.
    let version: string = typeof<Outcome>.Assembly.GetName().Version |> nonNull |> _.ToString(3)

    /// The text of result.json.
    let toJson (outcome: Outcome) : string =
        let node =
            (nonNull (JsonSerializer.SerializeToNode({ outcome with Slices = []; ScanPicture = None }, Json.options)))
                .AsObject()

        [ "slices"; "scan_picture" ] |> List.iter (node.Remove >> ignore)
        node.ToJsonString Json.options

    let internal save (folder: string) (outcome: Outcome) : unit =
        AtomicFile.WriteText(Path.Combine(folder, FileName), toJson outcome + "\n")

        if not outcome.Slices.IsEmpty || outcome.ScanPicture.IsSome then
            AtomicFile.WriteText(
                Path.Combine(folder, SlicesName),
                Json.write {|
                    Format = Format
                    CaseHash = outcome.CaseHash
                    Slices = outcome.Slices
                    Scan = outcome.ScanPicture
                |}
            )

    /// The pictures are only an illustration, so a result opens without them.
    let private picturesBeside (file: string) (outcome: Outcome) =
        try
            let saved =
                Json.read<{| CaseHash: string; Slices: Slice list; Scan: ScanPicture option |}>(
                    File.ReadAllText(Path.Combine(string (Path.GetDirectoryName file), SlicesName))
                )

            // Version 0.1.0 had one step for both ways.
            [
                for slice in (if saved.CaseHash = outcome.CaseHash then saved.Slices else []) ->
                    if slice.StepAcross > 0.0 then slice else { slice with StepAcross = slice.Step }
            ],
            saved.Scan |> Option.filter (fun _ -> saved.CaseHash = outcome.CaseHash)
        with
        | :? IOException
        | :? JsonException -> [], None

    /// Version 0.1.0 said only once in a file what had computed it.
    let private withOrigin (outcome: Outcome) (point: Point) =
        if point.Ranks > 0 then
            point
        else
            {
                point with
                    Version = outcome.Version
                    Ranks = outcome.Ranks
                    Threads = outcome.Threads
            }

    /// Up to version 0.2.0 every gas was ideal, and points did not say so.
    let private withGas (outcome: Outcome) (point: Point) =
        match outcome.Gas with
        | Some gas when point.Pressure.IsSome && point.Compressibility.IsNone -> {
            point with
                Compressibility = Some 1.0
                DynamicViscosity = Some gas.Viscosity
          }
        | _ -> point

    let internal wallLaw (walls: Walls) : string = if walls = Walls.Smooth then "tangential-momentum" else "maxwell"

    /// Reads a saved result, given its folder or its result.json.
    let load (path: string) : Outcome =
        let file = Path.GetFullPath(if Directory.Exists path then Path.Combine(path, FileName) else path)

        try
            let text = TextFile.ReadAll file
            let format = (Json.read<{| Format: int |}> text).Format

            if format > Format then
                Errors.refuse $"'{file}' has format {format}, but this version reads format {Format}. Update Porekin."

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

            // Version 0.1.0 had only voxel walls, cubes and whole images, and did not say so.
            let orElse (fallback: 'T list) (saved: 'T list) = if isNull (box saved) then fallback else saved
            let slices, scan = picturesBeside file outcome
            let walls = if outcome.Walls = Walls.Smooth then Walls.Smooth else Walls.Voxel

            {
                outcome with
                    Walls = walls
                    WallLaw = wallLaw walls
                    VoxelSizes = outcome.VoxelSizes |> Option.orElse (Option.map (List.replicate 3) outcome.VoxelSize)
                    VoxelRatio = outcome.VoxelRatio |> orElse [ 1.0; 1.0; 1.0 ]
                    SampleShare = (if outcome.SampleShare > 0.0 then outcome.SampleShare else 1.0)
                    Tensors = outcome.Tensors |> orElse []
                    Remarks = outcome.Remarks |> orElse []
                    Curves = outcome.Curves |> orElse []
                    DiffusionRuns = outcome.DiffusionRuns |> orElse []
                    ErrorBudgets = outcome.ErrorBudgets |> orElse []
                    Matrix = outcome.Matrix |> orElse []
                    TotalPorosity = max outcome.TotalPorosity outcome.Porosity
                    Points = List.map (withOrigin outcome >> withGas outcome) outcome.Points
                    LimitRuns = List.map (withOrigin outcome >> withGas outcome) outcome.LimitRuns
                    Slices = slices
                    ScanPicture = scan
                    Folder = Option.ofObj (Path.GetDirectoryName file)
            }
        with
        | :? JsonException ->
            Errors.refuse
                $"'{file}' is damaged or is not a Porekin result. Run the case again in another folder, or with --overwrite."
        | :? FileNotFoundException
        | :? DirectoryNotFoundException ->
            Errors.refuse $"There is no result to read at '{file}'. Give the folder of a finished run."
        | error when FileFault.Is error -> Errors.refuse $"'{file}' cannot be read. {FileFault.Describe error}"

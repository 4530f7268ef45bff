namespace Porekin

open System.IO
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Parallel

/// Turns the phases of matrix that a case names into what they are, before the image is read.
module internal MatrixSpecs =
    /// A result holds what it used, so a job can go on there when the finer scan's folder has gone.
    let private recorded (case: Case) (value: float) (folder: string) =
        case.Out
        |> Option.filter (fun _ -> not (Path.Exists folder || case.Overwrite))
        |> Option.bind (fun out -> Errors.attempt (fun () -> ResultFile.load out) |> Result.toOption)
        |> Option.bind (_.Matrix >> List.tryFind (fun phase -> phase.Value = value))
        |> Option.bind _.FinerScan
        |> Option.filter (fun scan -> scan.Folder = Some(Path.GetFullPath folder))

    let private phaseOf (case: Case) (value: float, spec: MatrixSpec) : MatrixPhase =
        let ofScan (scan: FinerScan) : MatrixPhase = {
            Value = value
            Share = 0.0
            Porosity = scan.Porosity
            PoreDiameter = scan.PoreDiameter
            Tortuosity = None
            FinerScan = Some scan
        }

        match spec with
        | MatrixSpec.Pores(diameter, porosity, tortuosity) -> {
            Value = value
            Share = 0.0
            Porosity = porosity
            PoreDiameter = diameter
            Tortuosity = Some tortuosity
            FinerScan = None
          }
        | MatrixSpec.Folder path ->
            ofScan (recorded case value path |> Option.defaultWith (fun () -> Matrix.ofFolder path))
        | MatrixSpec.Sweep record -> ofScan (Matrix.ofRecord record)

    let private require (case: Case) (size: float<m>) (finest: float<m>) (phase: MatrixPhase) =
        let inNanometres (length: float<m>) = $"{Format.rounded 3 (float length * 1e9)} nm"

        if phase.PoreDiameter > finest then
            Errors.refuse
                $"The pores of matrix {Format.exact phase.Value} are {inNanometres phase.PoreDiameter} wide, which is larger than a voxel of {inNanometres finest}, so the scan would show them. Check their size and --voxel-size."

        for scan in Option.toList phase.FinerScan do
            if case.Diffusion && not (FinerLaw(scan, size).KnowsTracer) then
                Errors.refuse
                    $"The finer scan '{scan.Name}' has a slit, so its limits do not give a tracer's diffusivity. Sweep it again with --diffusion."

    /// Their shares are not known yet. Every rank calls this, and gets what rank 0 reads.
    let read (case: Case) (voxel: Calibration.Voxel) (world: World) : MatrixPhase list =
        match case.MatrixPhases, voxel.Size with
        | [], _ -> []
        | _, None ->
            Errors.refuse "--matrix needs the voxel size, and the image gives none. Give --voxel-size, such as 4um."
        | given, Some size ->
            let phases =
                Json.read<MatrixPhase list>(
                    world.Broadcast(if world.IsRoot then Json.write (List.map (phaseOf case) given) else "")
                )

            List.iter (require case size (size * min 1.0 (min voxel.Shape.Y voxel.Shape.Z))) phases
            phases

/// The phases of a sample that are porous below the voxel, each with an image whose pores are its voxels. There is at least one.
/// Every rank makes one at once.
type internal MatrixSource(given: (MatrixPhase * PoreImage) list, voxel: float<m>, sampleShare: float, world: World) =
    let images = [ for _, image in given -> if world.Size = 1 then image.LoadPores() else image ]
    let surveys = [ for image in images -> Survey.Of(image, world) ]

    let phases = [
        for (phase, _), survey in List.zip given surveys -> { phase with Share = survey.Porosity / sampleShare }
    ]

    member _.Phases: MatrixPhase list = phases
    member _.Images: PoreImage list = images
    member _.Voxels: int64 = List.sumBy (fun (survey: Survey) -> survey.PoreVoxels) surveys
    member _.Laws: IMatrixLaw list = List.map (Matrix.law voxel) phases
    member _.FinerLaws: FinerLaw option list = ErrorBars.finerLaws (Some voxel) phases

    /// That of its narrowest pores, in voxels.
    member _.PoreDiameter: float = List.min [ for phase in phases -> phase.PoreDiameter / voxel ]

    /// Stands for its voxels and its laws in the hashes of folders and checkpoints.
    member _.Identity: string =
        Identity.hash [
            for phase, survey in List.zip phases surveys do
                survey.Hash

                match phase.FinerScan with
                | Some scan ->
                    Format.rounded 12 (scan.VoxelSize / voxel)
                    Json.write scan.Curves
                | None ->
                    yield!
                        List.map (Format.rounded 12) [
                            phase.PoreDiameter / voxel
                            phase.Porosity
                            phase.Tortuosity.Value
                        ]
        ]

    /// For the solver, in other images of the same phases whose voxels are `coarsening` times as large.
    member _.In(others: PoreImage list, coarsening: float, refine: int) : PorousMatrix =
        PorousMatrix(
            [|
                for phase, image in List.zip phases others -> PorousPhase(image, Matrix.law (coarsening * voxel) phase)
            |],
            refine
        )

    member _.Warnings(case: Case) : string list = [
        for phase in phases do
            if phase.Share = 0.0 then
                $"No voxel has the value {Format.exact phase.Value} of --matrix."

            for scan in Option.toList phase.FinerScan do
                for accommodation in
                    case.Accommodation
                    |> List.except (List.map (fun (curve: FittedCurve) -> curve.Accommodation) scan.Curves) do
                    $"The finer scan '{scan.Name}' has no curve at an accommodation of {Format.exact accommodation}, so its nearest stands in. Sweep it with that --accommodation too."
    ]

    member _.Notes(case: Case) : string list = [
        for phase in phases do
            match phase.FinerScan with
            | Some scan ->
                for folder in Option.toList scan.Folder |> List.filter (Path.Exists >> not) do
                    $"The folder '{folder}' has gone, so its curves are taken as these results recorded them."

                if scan.ErrorBudgets.IsEmpty then
                    $"The finer scan '{scan.Name}' was swept without error bars, so those of this sample leave its error out."
            | None when List.exists ((>) 1.0) case.Accommodation ->
                $"The dusty-gas law of matrix {Format.exact phase.Value} has diffuse walls, whatever the accommodation."
            | None -> ()
    ]

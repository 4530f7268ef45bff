namespace Porekin

open System
open System.IO
open System.Text.Json
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core.Geometry

/// Phases that are porous below the voxel, and the finer scans that they are known from.
[<RequireQualifiedAccess>]
module Matrix =
    /// The smaller of the critical diameter, and of the capillary that has the same k∞ and formation factor.
    let private throats (outcome: Outcome) =
        List.max [
            for limit in outcome.Intrinsic ->
                let capillary = sqrt (32.0 * limit.KVoxel2 * defaultArg limit.FormationFactor 0.0)
                limit.CriticalDiameter |> Option.filter ((<) 0.0) |> Option.fold min capillary
        ]

    /// The axes that the last job there asked for, and did not get to the end of.
    let private unfinished (outcome: Outcome) =
        let asked = if isNull (box outcome.Settings) then "" else string outcome.Settings["axis"]

        [
            for axis in [ Axis.X; Axis.Y; Axis.Z ] do
                let isAsked = (asked = "all" && outcome.Shape[int axis] > 1) || asked.Contains(Format.lower axis)
                let hasCurve = outcome.Curves |> List.exists (fun curve -> curve.Axis = axis)
                let hasPoint = outcome.Points |> List.exists (fun point -> point.Axis = axis && point.Converged)

                if isAsked && not hasCurve && not hasPoint then
                    Format.lower axis
        ]

    /// `name` is what messages call it.
    let internal finerScan (name: string) (outcome: Outcome) : FinerScan =
        match outcome.Curves, unfinished outcome, outcome.VoxelSize with
        | [], _, _ ->
            Errors.refuse
                $"{name} has no fitted curve, so it is not a finished sweep. Run porekin sweep on the finer scan until it ends."
        | _, axis :: _, _ ->
            Errors.refuse
                $"{name} is an unfinished sweep, with no curve along {axis}. Run the same porekin sweep again until it ends."
        | _, _, None ->
            Errors.refuse
                $"{name} has no voxel size, so its pores have no size. Sweep it again with --voxel-size, which solves nothing anew."
        | curves, _, _ when curves |> List.forall (fun curve -> curve.Expansion[0] = 0.0) ->
            Errors.refuse
                $"{name} does not percolate, so it would be solid. Leave it out of --matrix, or sweep another axis."
        | curves, _, Some size -> {
            Name = outcome.Name
            ImageHash = outcome.ImageHash
            Folder = None
            VoxelSize = size
            Porosity = outcome.TotalPorosity
            PoreDiameter = throats outcome * size
            Curves = curves |> List.sortBy (fun curve -> curve.Axis, curve.Accommodation)
            ErrorBudgets = [ for budget in outcome.ErrorBudgets -> { budget with Advice = "" } ]
          }

    let private compact = lazy (JsonSerializerOptions(Json.options, WriteIndented = false))

    /// The matrix that a finished sweep of a finer scan describes. It needs that scan's voxel size.
    let ofSweep (outcome: Outcome) : MatrixSpec =
        JsonSerializer.SerializeToUtf8Bytes(finerScan $"The outcome of '{outcome.Name}'" outcome, compact.Value)
        |> Convert.ToBase64String
        |> RecordedSweep
        |> MatrixSpec.Sweep

    let internal ofRecord (RecordedSweep text: RecordedSweep) : FinerScan =
        let damaged () =
            Errors.refuse "A recorded sweep in --matrix is damaged. Give the finer scan's folder in its place."

        try
            let scan = Json.read<FinerScan>(Text.Encoding.UTF8.GetString(Convert.FromBase64String text))

            if isNull (box scan.Curves) || isNull (box scan.ErrorBudgets) then
                damaged ()
            else
                scan
        with
        | :? FormatException
        | :? JsonException -> damaged ()

    let internal ofFolder (path: string) : FinerScan =
        if not (Path.Exists path) then
            Errors.refuse $"There is no folder '{path}' for --matrix. {MatrixText.Forms}"

        if Directory.Exists path && not (File.Exists(Path.Combine(path, ResultFile.FileName))) then
            Errors.refuse
                $"'{path}' has no results, so it is not a finished sweep. Run porekin sweep on the finer scan until it ends."

        {
            finerScan $"'{path}'" (ResultFile.load path) with
                Folder = Some(Path.GetFullPath path)
        }

    /// For an image with voxels of this size.
    let internal law (voxel: float<m>) (phase: MatrixPhase) : IMatrixLaw =
        match phase.FinerScan with
        | Some scan -> FinerLaw(scan, voxel)
        | None -> Core.Physics.DustyGas(phase.PoreDiameter / voxel, phase.Porosity, phase.Tortuosity.Value)

    /// A phase's own apparent permeability along an axis, at a mean free path. At zero it is the intrinsic one.
    let permeability (phase: MatrixPhase) (axis: Axis) (meanFreePath: float<m>) : float<m^2> =
        (law 1.0<m> phase).Permeability(int axis, float meanFreePath, 1.0) * 1.0<m^2>

/// The builder's operation that needs an outcome.
[<AutoOpen>]
module MatrixOperations =
    type CaseBuilder with
        /// A stored value is porous below the voxel, as the sweep of a finer scan found it.
        [<CustomOperation("matrixFromSweep")>]
        member builder.MatrixFromSweep(case: Case, value: float, sweep: Outcome) : Case =
            builder.PorousMatrix(case, value, Matrix.ofSweep sweep)

namespace Porekin

open System.Threading
open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Scans

/// Where a job's walls lie.
[<RequireQualifiedAccess>]
type internal Placement =
    /// On the voxels' faces.
    | Faces
    /// On the surface whose own scan matches the greys, where that is better than a threshold; otherwise through the voxels.
    | Fitted
    /// On the surface through the voxels that version 0.2.0 made, for the folders that it began.
    | AsReleased

/// A sample with its walls placed. Every rank makes one at once, and asks for the same of it.
type internal WallSource(case: Case, sample: Sample, placement: Placement, cancellation: CancellationToken) =
    let world = sample.World

    let estimate =
        sample.Scan
        |> Option.filter (fun _ -> placement.IsFitted && case.ScanBlur <> Some 0.0)
        |> Option.map _.Estimate.Value

    let used = estimate |> Option.filter (fun found -> found.IsFittedUnder sample.Scan.Value.Hints)

    let fit =
        lazy
            (used
             |> Option.map (fun found ->
                 let threads = defaultArg case.Threads world.Cores
                 ScanFit.Of(sample.Scan.Value.Greys.Value, found.Centred, world, threads, cancellation)))

    let voxels = lazy (fit.Value |> Option.map _.Voxels |> Option.defaultValue sample.Image)

    let staircase =
        lazy
            (if used.IsSome then
                 Staircase.Of(voxels.Value, world, case.Sides)
             else
                 sample.Surface.Staircase)

    /// The voxels' porosity over that of the surface's own voxels, by which it is connected.
    let asVoxels =
        lazy
            (if used.IsSome then
                 sample.Porosity * sample.Share / max 1e-300 (Survey.Of(voxels.Value, world).Porosity)
             else
                 1.0)

    member _.Sample: Sample = sample
    member _.Placement: Placement = placement

    /// Of the scan, if the walls could depend on one.
    member _.Estimate: ScanEstimate option = estimate

    member _.IsFitted: bool = used.IsSome
    member _.Fit: ScanFit option = fit.Value

    /// The pores by which the sample is connected.
    member _.Voxels: PoreImage = voxels.Value

    /// Stands for the image in the hashes of folders and checkpoints. Greys move only smooth walls.
    member _.Identity: string =
        String.concat ", " [
            sample.Hash
            for scan in Option.toList sample.Scan do
                if not placement.IsFaces then
                    $"greys {scan.Rule}" + (if scan.IsFlattened then " flattened" else "")
            if sample.Image.VoxelShape <> VoxelShape.Cube then
                $"edges {sample.Image.VoxelShape}"
            if sample.Share < 1.0 then
                $"inside {sample.Enclosure.Value.Voxels}"
            match used with
            | Some found ->
                [
                    found.Model.Blur
                    found.Model.PoreGrey
                    found.Model.SolidGrey
                    found.Model.Noise
                    found.Model.Mottle
                ]
                |> List.map Format.exact
                |> String.concat " "
                |> (+) "scan "
            | None when placement.IsFitted -> "throats"
            | None -> ()
        ]

    /// `shift` moves smooth walls into the solid, in the image's voxels.
    member _.Space(axis: Axis, refine: int, throatLimit: int, ?shift: float32) : PoreSpace =
        let surface =
            SurfaceSource(
                staircase.Value,
                refine,
                sample.Surface.Greys,
                defaultArg shift 0f,
                Fitted = (fit.Value |> Option.map _.Levels |> Option.toObj),
                KeepsThroats = placement.IsFitted
            )

        let source = if placement.IsFaces then None else Some surface

        PoreSpace(
            voxels.Value.Refine refine,
            sample.Frame(axis, refine),
            world,
            throatLimit,
            Surface = Option.toObj source
        )

    /// The share of the voxels that are pores joining the two ends along an axis.
    member _.ConnectedPorosity(space: PoreSpace, axis: Axis) : float =
        if sample.Image.Shape[int axis] = 1 && axis = Axis.Z then
            0.0
        else
            asVoxels.Value * float space.SpanningVoxels[int axis]
            / float space.Frame.Sample.Size.Volume
            / sample.Share

    /// A fit has it. A surface through the voxels has only the pores that carry flow, so it takes a mesh, and the others count as their voxels.
    member _.SurfacePorosity(domain: FlowDomain option) : float option =
        match fit.Value, domain with
        | Some found, _ -> Some(found.OpenVolume / float sample.Image.Shape.Volume / sample.Share)
        | None, Some flowing when flowing.Percolates && not placement.IsFaces ->
            let frame = flowing.Space.Frame
            let meshed = float (flowing.Space.Counts.Voxels - frame.Size.Volume + frame.Sample.Size.Volume)
            let gained = Mesh.WallArea.OpenShare flowing.Mesh - meshed / float frame.Sample.Size.Volume
            Some(sample.Porosity + gained / sample.Share)
        | _ -> None

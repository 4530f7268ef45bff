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

/// What a sample's error bars must know of its scan.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal ScanFacts = {
    Shape: int list
    /// Whether the walls are exactly the image's boxes, so that no scan has lost anything.
    IsExact: bool
    /// Whether they are the voxels' faces on a medium that is not made of boxes.
    IsStaircase: bool
    IsFitted: bool
    /// The coarser scan's voxel, in the image's.
    Coarsening: float
    /// How far the threshold may have moved the walls, in voxels. Every rank asks at once.
    ThresholdShift: Lazy<float>
}

/// A sample with its walls placed. Every rank makes one at once, and asks for the same of it.
type internal WallSource(case: Case, sample: Sample, placement: Placement, cancellation: CancellationToken) =
    let world = sample.World

    /// An inspection has one rank, whatever blocks it plans for.
    let blocksOf (frame: Frame) =
        if world.Size > 1 then
            System.Nullable(Case.blocks case frame world.Size)
        else
            System.Nullable()

    let estimate =
        sample.Scan
        |> Option.filter (fun _ -> placement.IsFitted && case.ScanBlur <> Some 0.0)
        |> Option.map _.Estimate.Value

    let used = estimate |> Option.filter (fun found -> found.IsFittedUnder sample.Scan.Value.Hints)

    /// The fit comes before any forecast, so its threads keep to a quarter of a limit.
    let threads =
        let room = defaultArg case.MemoryLimit 1e12 / 4.0 / float world.RanksOnHost
        min (defaultArg case.Threads world.Cores) (max 1 (int (room / ScanFit.ThreadBytes)))

    let fitTo (greys: GreyImage) (found: ScanEstimate) = ScanFit.Of(greys, found.Centred, world, threads, cancellation)
    let fit = lazy (used |> Option.map (fun found -> fitTo sample.Scan.Value.Greys.Value found))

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

    let coarser = CoarserScan sample.Image.Shape

    /// The coarser scan's voxels and surface, found as the sample's own were.
    let coarse =
        lazy
            (let greysOf (scan: Segmentation) = coarser.Greys(scan.Greys.Value, scan.Estimate.Value.Model.Blur)
             let fitted = used |> Option.map (fun found -> fitTo (greysOf sample.Scan.Value) found)

             let image =
                 match fitted, sample.Scan with
                 | Some found, _ -> found.Voxels
                 | None, Some scan -> scan.Thresholded(greysOf scan)
                 | None, None -> coarser.Voxels sample.Image

             let voxels = if world.Size = 1 then image.LoadPores() else image

             voxels,
             SurfaceSource(
                 Staircase.Of(voxels, world, case.Sides),
                 case.Refine,
                 image.Greys,
                 0f,
                 Fitted = (fitted |> Option.map _.Levels |> Option.toObj),
                 KeepsThroats = not placement.IsAsReleased
             ))

    let coarseMatrix (matrix: MatrixSource) =
        let loaded (image: PoreImage) = if world.Size = 1 then image.LoadPores() else image

        matrix.In(
            [ for phase in coarser.Phases(sample.Image, matrix.Images) -> loaded phase ],
            coarser.Ratio,
            case.Refine
        )

    /// Whether the pores and each phase of matrix are made of boxes.
    let isBoxes =
        lazy
            (sample.Surface.IsBoxes
             && Option.toList sample.Matrix
                |> List.collect _.Images
                |> List.forall (fun image -> Staircase.Of(image, world, case.Sides).IsBoxes))

    let coarseSpace (axis: Axis) (isSmooth: bool) =
        let image, surface = (fst coarse.Value).Refine case.Refine, snd coarse.Value
        let padding = max 1 (int (round (float case.Padding / coarser.Ratio))) * case.Refine
        let frame = Frame(image.Shape, axis, case.Ends, padding, case.Sides, System.Nullable image.VoxelShape)

        PoreSpace(
            image,
            frame,
            world,
            1,
            blocksOf frame,
            Option.toObj (Option.map coarseMatrix sample.Matrix),
            Surface = Option.toObj (if isSmooth then Some surface else None)
        )

    let thresholdShift = lazy (sample.Scan |> Option.map _.ThresholdShift() |> Option.defaultValue 0.0)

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
            for matrix in Option.toList sample.Matrix do
                $"matrix {matrix.Identity}"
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

        let frame = sample.Frame(axis, refine)
        let matrix = sample.Matrix |> Option.map (fun found -> found.In(found.Images, 1.0, refine))

        PoreSpace(
            voxels.Value.Refine refine,
            frame,
            world,
            throatLimit,
            blocksOf frame,
            Option.toObj matrix,
            Surface = Option.toObj source
        )

    /// That of the coarser scan, under the same walls.
    member _.CoarserSpace(axis: Axis) : PoreSpace = coarseSpace axis (not placement.IsFaces)

    member _.SmoothCoarserSpace(axis: Axis) : PoreSpace = coarseSpace axis true

    /// Every rank asks at once.
    member _.Facts: ScanFacts = {
        Shape = sample.Shape
        IsExact = placement.IsFaces && isBoxes.Value
        IsStaircase = placement.IsFaces && not sample.Surface.IsBoxes
        IsFitted = used.IsSome
        Coarsening = coarser.Ratio
        ThresholdShift = thresholdShift
    }

    /// Whether pores and matrix join the two ends along an axis.
    member _.Percolates(space: PoreSpace, axis: Axis) : bool =
        let spanning =
            Option.ofObj space.Matrix |> Option.map _.SpanningVoxels |> Option.defaultValue space.SpanningVoxels

        spanning[int axis] > 0L && not (sample.Image.Shape[int axis] = 1 && axis = Axis.Z)

    /// The share of the voxels that are pores joining them, if need be through the matrix.
    member _.ConnectedPorosity(space: PoreSpace, axis: Axis) : float =
        let pores =
            Option.ofObj space.Matrix |> Option.map _.SpanningPores |> Option.defaultValue space.SpanningVoxels

        if sample.Image.Shape[int axis] = 1 && axis = Axis.Z then
            0.0
        else
            asVoxels.Value * float pores[int axis] / float space.Frame.Sample.Size.Volume / sample.Share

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

namespace Porekin

open System
open Porekin.Core
open Porekin.Core.Formats
open Porekin.Core.Geometry
open Porekin.Core.Parallel
open Porekin.Core.Scans

/// A part of a file, turned into pore and solid as a case asks. `outside` is what is not sample. Every rank makes one at once.
type internal Segmentation
    (
        case: Case,
        file: ImageFile,
        crop: Box,
        voxel: VoxelShape,
        outside: Enclosure option,
        census: ValueCensus,
        world: World
    ) =
    let greysOf (source: ImageFile) =
        let all = source.Greys(crop).WithVoxelShape voxel
        outside |> Option.fold (fun (greys: GreyImage) enclosure -> greys.Without enclosure.Outside) all

    let outsideValues =
        match case.Outside with
        | Outside.Values values -> Array.ofList values
        | _ -> [||]

    let matrixValues = [| for value, _ in case.MatrixPhases -> file.Format.Round value |]

    do
        let nan = SegmentedImage(file, PoreRule.Values Double.NaN, crop, census, [||]) :> PoreImage
        let inside = outside |> Option.fold (fun image enclosure -> enclosure.Seal image) nan

        if census.HasNaN && Survey.Of(inside, world).PoreVoxels > 0L then
            Errors.refuse
                $"'{file.Path}' has voxels that are NaN, and so neither pore nor solid. If they are not sample, give --outside nan; or crop them away."

    let shading = lazy (Shading.Of(greysOf file))
    let caption = lazy (Option.ofNullable (Borders.WithoutCaption(greysOf file)))
    let fillValue = lazy (Option.ofNullable (Borders.FillValue(greysOf file)))
    let hasConstantEdge = lazy (not (Seq.isEmpty (Borders.EdgeValues(greysOf file))))
    let isFlattened = case.FlattenShading && census.HasGreys
    let source = if isFlattened then FlattenedImage.Of(file, shading.Value, crop) else file
    let isBright = Segmentation.IsBright case

    let hints =
        ScanHints(
            (match case.Pore with
             | Pore.Below given -> Nullable given
             | _ -> Nullable()),
            isBright,
            case.ScanBlur |> Option.filter (fun width -> width > 0.0) |> Option.toNullable,
            case.ScanGreys |> Option.map (fun (pore, solid) -> struct (pore, solid)) |> Option.toNullable
        )

    let estimateUnder (told: ScanHints) =
        ScanEstimate.Of(greysOf source, told, world, defaultArg case.Threads world.Cores)

    let estimate = lazy (estimateUnder hints)

    /// The values of the sample, if they are few enough to count.
    let labels = [
        for struct (value, _) in census.Shares do
            if Double.IsFinite value && not (Array.contains value outsideValues) then
                value
    ]

    /// Among labels, the pores are the one that is furthest to their side.
    let chosenThreshold () =
        match (if isBright then List.rev labels else labels) with
        | _ when census.HasGreys -> estimate.Value.Threshold
        | first :: second :: _ -> (first + second) / 2.0
        | _ ->
            Errors.refuse
                $"'{file.Path}' has one value, so no threshold parts it: {census}. Check --crop and --outside."

    /// Those that are pore or solid.
    let twoPhases = List.except matrixValues labels

    let rule =
        let atThreshold value = if isBright then PoreRule.Above value else PoreRule.Below value

        match case.Pore with
        | Pore.Values values -> PoreRule.Values(Array.ofList values)
        | Pore.Below threshold -> atThreshold threshold
        | Pore.AutoThreshold -> atThreshold (chosenThreshold ())
        | Pore.StoredZero when case.ScanGreys.IsSome || (isBright && labels.Length = 2) ->
            atThreshold (chosenThreshold ())
        | Pore.StoredZero when census.HasGreys && (labels.IsEmpty || twoPhases.Length > 2) ->
            Errors.refuse
                $"'{file.Path}' has more than two values: {census}. For a scan, give --threshold auto, which chooses {Format.exact (chosenThreshold ())}, or --threshold T to make everything below T pore. For labels, say which are pore with --pore V..."
        | Pore.StoredZero when twoPhases.Length > 2 && matrixValues.Length = 0 ->
            Errors.refuse
                $"'{file.Path}' has more than two values: {census}. Say which are pore with --pore V..., or give --threshold T to make everything below T pore. If one is porous below the voxel, give it with --matrix."
        | Pore.StoredZero when twoPhases.Length = 2 && matrixValues.Length > 0 && not (List.contains 0.0 labels) ->
            Errors.refuse
                $"'{file.Path}' has no value 0 to take for pore: it has {census}. Say which are pore with --pore V..."
        | Pore.StoredZero -> PoreRule.StoredZero

    do
        for value in matrixValues do
            if rule.Threshold.HasValue && census.HasGreys then
                Errors.refuse
                    $"--matrix takes a stored value, and '{file.Path}' is read as greys: it has {census}. Segment it into labels, and name those of pore with --pore."

            if rule.Takes(value, file.Format) then
                Errors.refuse
                    $"The value {Format.exact value} is both pore and matrix, since pore is {rule}. Name other pores with --pore, or give --matrix another value."

    let image =
        SegmentedImage(
            source,
            rule,
            crop,
            (if isFlattened then ValueCensus(source, crop, world) else census),
            Array.append outsideValues matrixValues
        )

    static member private IsBright(case: Case) : bool =
        case.BrightPores || case.ScanGreys |> Option.exists (fun (pore, solid) -> pore > solid)

    /// A stand-in that needs no pass over the file.
    static member Rough(case: Case, file: ImageFile, crop: Box) : PoreImage =
        let isBright = Segmentation.IsBright case

        let rule =
            match case.Pore with
            | Pore.Values values -> Some(PoreRule.Values(Array.ofList values))
            | Pore.Below limit -> Some(if isBright then PoreRule.Above limit else PoreRule.Below limit)
            | Pore.StoredZero when not isBright && case.ScanGreys.IsNone -> Some PoreRule.StoredZero
            | _ -> None

        RoughImage(file, PoreImage.CheckCrop(crop, file.Shape), Option.toObj rule, isBright)

    member _.Image: SegmentedImage = image
    member _.Rule: PoreRule = rule
    member _.Census: ValueCensus = census

    /// The values of the sample that are neither outside nor matrix, if they are few enough to count.
    member _.Labels: float list = twoPhases

    member _.IsFlattened: bool = isFlattened

    /// These three read the file, and are the same for every axis.
    member _.RowsWithoutCaption: (struct (int * int)) option = caption.Value

    member _.FillValue: float option = fillValue.Value
    member _.HasConstantEdge: bool = hasConstantEdge.Value

    /// Those that the threshold parts. None for labels.
    member _.Greys: GreyImage option = if isNull image.Greys then None else Some(greysOf source)

    member _.Hints: ScanHints = hints
    member _.Shading: Shading = shading.Value

    /// It is made when it is first asked for, which every rank must do at once.
    member _.Estimate: Lazy<ScanEstimate> = estimate

    /// Other greys of the same scan, parted as its own are.
    member _.Thresholded(greys: GreyImage) : PoreImage =
        Thresholded(greys, rule.Threshold.Value, float rule.Side * min (census.Highest - census.Lowest) 1e38, true)

    /// How far the threshold may have moved the walls, in voxels. Every rank asks at once.
    member _.ThresholdShift() : float =
        let untold () = estimateUnder (ScanHints(Nullable(), isBright, hints.Blur, hints.Greys))
        ThresholdDoubt.Shift(estimate.Value, voxel, untold)

    member _.Notes: string list = [
        if isFlattened then
            $"""The shading is flattened. It moved the threshold by {Format.pattern "0" (100.0 * shading.Value.Drift)} %% of the contrast, and the greys are now those of the middle of that drift."""
        if rule.Threshold.HasValue && not case.Pore.IsBelow then
            $"The threshold is chosen as {Format.exact rule.Threshold.Value}, so pore is {rule}."
        if isNull image.Greys && (case.ScanBlur > Some 0.0 || case.ScanGreys.IsSome || case.FlattenShading) then
            "The image has labels and no greys, so --blur, --greys and --shading do nothing."
    ]

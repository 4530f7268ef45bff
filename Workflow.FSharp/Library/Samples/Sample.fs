namespace Porekin

open System
open System.IO
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core
open Porekin.Core.Formats
open Porekin.Core.Geometry
open Porekin.Core.Parallel

/// A case's image: opened, cropped and segmented. One rank keeps it in memory; several read their parts from the file.
/// `admit` may refuse it before it is read, from an image whose pores are only roughly right.
type internal Sample(case: Case, world: World, admit: PoreImage -> unit) =
    let file, model =
        match case.Source with
        | Some(Source.File path) ->
            let hints =
                ImageHints(
                    Shape = Option.toNullable case.Shape,
                    DataType = Option.toObj case.DataType,
                    Key = Option.toObj case.Key,
                    Channel = Option.toNullable case.ChannelIndex,
                    Time = Option.toNullable case.TimeIndex
                )

            let opened = RepeatedImage.Of(ImageFile.Open(path, hints), defaultArg case.Copies (Int3(1, 1, 1)))
            Some opened, None
        | Some(Source.Model model) -> None, Some(Model.image model)
        | None -> invalidArg (nameof case) "The case has not been validated."

    let crop =
        let whole = file |> Option.map _.Shape |> Option.defaultWith (fun () -> model.Value.Shape)
        let span axis = List.tryItem axis case.Crop |> Option.defaultValue { Start = 0; End = None }
        Box(Int3.From(fun axis -> (span axis).Start), Int3.From(fun axis -> defaultArg (span axis).End whole[axis]))

    let enclose (voxel: VoxelShape) (census: ValueCensus option) =
        match case.Outside, case.Flow with
        | Outside.Values values, _ ->
            let outside = SegmentedImage(file.Value, PoreRule.Values(Array.ofList values), crop, census.Value, [||])
            Some(Enclosure(outside, world)), outside.AbsentValues
        | Outside.Fill, _ ->
            match Scans.Borders.EdgeValues(file.Value.Greys crop) |> Seq.tryHead with
            | Some value ->
                let filled = SegmentedImage(file.Value, PoreRule.Values(float value), crop, census.Value, [||])
                Some(Enclosure(Outline(filled, world).OpenEdges(), world)), [||]
            | None -> Errors.refuse "No page has an edge of one value, so there is no fill. Leave --outside fill out."
        | Outside.Cylinder, _ when min crop.Size.X (min crop.Size.Y crop.Size.Z) = 1 ->
            Errors.refuse "The image is 2D, so it has no cylinder. Use --crop, or --outside with a stored value."
        | Outside.Cylinder, Flow.Along [ axis ] -> Some(Enclosure.Cylinder(crop.Size, voxel, axis, world)), [||]
        | _ -> None, [||]

    let shareOf (enclosure: Enclosure option) = enclosure |> Option.map _.Share |> Option.defaultValue 1.0

    let segmentation, voxel, (enclosure, absentOutside), (image, survey), matrix =
        try
            file |> Option.iter (SameJob.requireImage world)

            let cropped = model |> Option.map (fun whole -> whole.Crop crop)
            admit (cropped |> Option.defaultWith (fun () -> Segmentation.Rough(case, file.Value, crop)))

            let census =
                file
                |> Option.map (fun opened -> ValueCensus(opened, PoreImage.CheckCrop(crop, opened.Shape), world))

            let voxel = Calibration.voxel case file crop.Size
            let phases = MatrixSpecs.read case voxel world
            let enclosure, absent = enclose voxel.Shape census

            let segmentation =
                file
                |> Option.map (fun opened ->
                    Segmentation(case, opened, crop, voxel.Shape, enclosure, census.Value, world))

            let whole =
                (cropped |> Option.defaultWith (fun () -> segmentation.Value.Image)).WithVoxelShape voxel.Shape

            let seal (image: PoreImage) = enclosure |> Option.fold (fun image inside -> inside.Seal image) image
            let streamed = seal whole
            let image = if world.Size = 1 then streamed.LoadPores() else streamed
            let survey = Survey.Of(image, world)

            let voxelsOf (phase: MatrixPhase) =
                match file with
                | Some opened ->
                    SegmentedImage(opened, PoreRule.Values phase.Value, crop, census.Value, [||]) :> PoreImage
                | None -> whole.Inverse()
                |> fun found -> phase, seal (found.WithVoxelShape voxel.Shape)

            let matrix =
                if phases.IsEmpty then
                    None
                else
                    Some(MatrixSource(List.map voxelsOf phases, voxel.Size.Value, shareOf enclosure, world))

            let values =
                segmentation
                |> Option.map (fun read -> $" Pore is {read.Rule}, and the image has {read.Census}.")
                |> Option.defaultValue ""

            if survey.PoreVoxels = 0L && matrix |> Option.forall (fun found -> found.Voxels = 0L) then
                Errors.refuse
                    $"The image has no pores.{values} Name the pore value with --pore, or check --crop and --outside."

            if survey.PoreVoxels = image.Shape.Volume then
                Errors.refuse
                    $"The image has no solid, so nothing resists the flow.{values} Check --pore, --threshold and --crop."

            segmentation, voxel, (enclosure, absent), (image, survey), matrix
        with _ ->
            file |> Option.iter _.Dispose()
            reraise ()

    let share = shareOf enclosure
    let ratio = [ 1.0; voxel.Shape.Y; voxel.Shape.Z ]
    let staircase = lazy (Staircase.Of(image, world, case.Sides))
    let outline = lazy (Outline(image, world))

    let missingIn (opened: ImageFile) = [
        let outside =
            match case.Outside with
            | Outside.Values values -> Array.ofList (List.map opened.Format.Round values)
            | _ -> [||]

        for missing in opened.Missing do
            for warning in missing.WarningFor(segmentation.Value.Census, outside) |> Option.ofObj |> Option.toList do
                Errors.withFlags warning
    ]

    member _.World: World = world
    member _.Image: PoreImage = image
    member _.Hash: string = survey.Hash

    /// The share of the image that is not outside.
    member _.Share: float = share

    member _.Porosity: float = survey.Porosity / share
    member _.Matrix: MatrixSource option = matrix
    member _.MatrixPhases: MatrixPhase list = Option.toList matrix |> List.collect _.Phases

    member this.TotalPorosity: float =
        this.Porosity + (this.MatrixPhases |> List.sumBy (fun phase -> phase.Share * phase.Porosity))

    member _.Enclosure: Enclosure option = enclosure
    member _.Census: ValueCensus option = segmentation |> Option.map _.Census

    /// None for a model.
    member _.Segmentation: Segmentation option = segmentation

    /// The same, if it is a threshold of greys.
    member _.Scan: Segmentation option = segmentation |> Option.filter _.Greys.IsSome

    member _.DataType: string option = file |> Option.map (fun opened -> string opened.Format)
    member _.Corner: Int3 = crop.Start
    member _.VoxelSize: float<m> option = voxel.Size
    member _.Ratio: float list = ratio

    member _.VoxelSizes: float<m> list option =
        voxel.Size
        |> Option.map (fun size -> [ for edge in ratio -> Format.tidy (float size * edge) * 1.0<m> ])

    /// A case with the voxels that are used, whether it or the file gave them.
    member _.Calibrate(given: Case) : Case = {
        given with
            VoxelSize = voxel.Size
            VoxelRatio = (if voxel.Shape = VoxelShape.Cube then [] else ratio)
    }

    member _.Pore: string =
        match segmentation with
        | Some read -> string read.Rule
        | None -> string PoreRule.StoredZero

    member _.Shape: int list = [ image.Shape.X; image.Shape.Y; image.Shape.Z ]

    /// What smooth walls through the voxels would be made from. Every rank asks at once.
    member _.Surface: SurfaceSource =
        SurfaceSource(
            staircase.Value,
            1,
            segmentation |> Option.bind (_.Image.Greys >> Option.ofObj) |> Option.toObj,
            0f
        )

    /// Every rank asks at once.
    member _.Outline: Outline = outline.Value

    member _.Notes: string list = [
        for opened in Option.toList file do
            yield! Seq.map Errors.withFlags opened.Remarks
        yield! voxel.Notes
        for read in Option.toList segmentation do
            yield! read.Notes
        for found in Option.toList matrix do
            yield! found.Notes case
        if share < 1.0 then
            $"""The outside takes {Format.pattern "0.0" (100.0 * (1.0 - share))} %% of the image. It is sealed, and counts in neither porosity nor section."""
    ]

    /// Those that hold along any axis.
    member _.Warnings: string list = [
        for opened in Option.toList file do
            yield! Seq.map Errors.withFlags opened.Warnings
            yield! missingIn opened
        // An image may be all matrix.
        for read in Option.toList segmentation |> List.filter (fun read -> matrix.IsNone || not read.Labels.IsEmpty) do
            for value in read.Image.AbsentValues do
                $"No voxel has the pore value {Format.exact value}."
        for found in Option.toList matrix do
            yield! found.Warnings case
        for value in absentOutside do
            $"No voxel has the value {Format.exact value} of --outside."
        yield! voxel.Warnings
    ]

    member _.Name: string =
        match case.Name, case.Source with
        | Some name, _ -> name
        | None, Some(Source.File path) ->
            string (Path.GetFileNameWithoutExtension(Path.TrimEndingDirectorySeparator(Path.GetFullPath path)))
        | None, Some(Source.Model model) -> (Model.show model).Split(' ')[0]
        | None, None -> ""

    member _.Axes: Axis list =
        match case.Flow with
        | Flow.Along axes -> List.distinct axes
        | Flow.AllAxes -> [
            for axis in [ Axis.X; Axis.Y; Axis.Z ] do
                if image.Shape[int axis] > 1 then
                    axis
          ]

    member _.Frame(axis: Axis, refine: int) : Frame =
        Frame(image.Refine(refine).Shape, axis, case.Ends, case.Padding * refine, case.Sides, Nullable voxel.Shape)

    member this.Scale: Derived.Scale = {
        Porosity = this.TotalPorosity
        Dimensions = fun axis -> this.Frame(axis, 1).Dimensions
        VoxelSize = voxel.Size
        Gas = Fluid.Of case
    }

    /// In 1/voxel of the image. It is not known where nothing flows.
    member _.SpecificSurface(domain: FlowDomain) : float option =
        if domain.Percolates then
            Some(domain.SpecificSurface * float case.Refine / share)
        else
            None

    interface IDisposable with
        member _.Dispose() = file |> Option.iter _.Dispose()

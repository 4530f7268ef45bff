namespace Porekin

open System
open System.IO
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core
open Porekin.Core.Formats
open Porekin.Core.Geometry
open Porekin.Core.Parallel

/// A case's image: opened, cropped and segmented. One rank keeps it in memory; several read their parts from the file.
type internal Sample(case: Case, world: World) =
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

    let rule =
        match case.Pore with
        | Pore.StoredZero -> PoreRule.StoredZero
        | Pore.Values values -> PoreRule.Values(Array.ofList values)
        | Pore.Below threshold -> PoreRule.Below threshold

    let crop =
        let whole = file |> Option.map _.Shape |> Option.defaultWith (fun () -> model.Value.Shape)
        let span axis = List.tryItem axis case.Crop |> Option.defaultValue { Start = 0; End = None }
        Box(Int3.From(fun axis -> (span axis).Start), Int3.From(fun axis -> defaultArg (span axis).End whole[axis]))

    let outsideValues =
        match case.Outside with
        | Outside.Values values -> Array.ofList values
        | _ -> [||]

    let enclose (whole: PoreImage) =
        match case.Outside, case.Flow with
        | Outside.Values _, _ ->
            let outside = SegmentedImage(file.Value, PoreRule.Values outsideValues, Nullable crop, world)
            Some(Enclosure(outside, world)), outside.AbsentValues
        | Outside.Cylinder, _ when min whole.Shape.X (min whole.Shape.Y whole.Shape.Z) = 1 ->
            Errors.refuse "The image is 2D, so it has no cylinder. Use --crop, or --outside with a stored value."
        | Outside.Cylinder, Flow.Along [ axis ] -> Some(Enclosure.Cylinder(whole, axis, world)), [||]
        | _ -> None, [||]

    let segmented, voxel, (enclosure, absentOutside), image, survey =
        try
            file |> Option.iter (SameJob.requireImage world)

            let segmented =
                file |> Option.map (fun opened -> SegmentedImage(opened, rule, Nullable crop, world, outsideValues))

            let asStored =
                segmented
                |> Option.map (fun image -> image :> PoreImage)
                |> Option.defaultWith (fun () -> model.Value.Crop crop)

            let voxel = Calibration.voxel case file asStored.Shape
            let whole = asStored.WithVoxelShape voxel.Shape
            let enclosure, absent = enclose whole
            let streamed = enclosure |> Option.fold (fun image inside -> inside.Seal image) whole
            let image = if world.Size = 1 then streamed.LoadPores() else streamed
            let survey = Survey.Of(image, world)

            let values =
                segmented
                |> Option.map (fun image -> $" Pore is {rule}, and the image has {image.Census}.")
                |> Option.defaultValue ""

            if survey.PoreVoxels = 0L then
                Errors.refuse
                    $"The image has no pores.{values} Name the pore value with --pore, or check --crop and --outside."

            if survey.PoreVoxels = image.Shape.Volume then
                Errors.refuse
                    $"The image has no solid, so nothing resists the flow.{values} Check --pore, --threshold and --crop."

            segmented, voxel, (enclosure, absent), image, survey
        with _ ->
            file |> Option.iter _.Dispose()
            reraise ()

    let share = enclosure |> Option.map _.Share |> Option.defaultValue 1.0
    let ratio = [ 1.0; voxel.Shape.Y; voxel.Shape.Z ]
    let greys = segmented |> Option.bind (fun opened -> Option.ofObj opened.Greys)
    let surface = lazy (SurfaceSource(Staircase.Of(image, world, case.Sides), 1, Option.toObj greys, 0f))

    member _.Image: PoreImage = image
    member _.Hash: string = survey.Hash

    /// The share of the image that is not outside.
    member _.Share: float = share

    member _.Porosity: float = survey.Porosity / share
    member _.Enclosure: Enclosure option = enclosure
    member _.Census: ValueCensus option = segmented |> Option.map _.Census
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

    member _.Pore: string = string rule
    member _.Shape: int list = [ image.Shape.X; image.Shape.Y; image.Shape.Z ]

    /// What smooth walls would be made from. Every rank asks at once.
    member _.Surface: SurfaceSource = surface.Value

    /// Stands for the image in the hashes of folders and checkpoints. Greys move only smooth walls.
    member _.Identity(walls: Walls) : string =
        String.concat ", " [
            survey.Hash
            if greys.IsSome && not (isNull (surface.Value.For walls)) then
                $"greys {rule}"
            if voxel.Shape <> VoxelShape.Cube then
                $"edges {voxel.Shape}"
            if share < 1.0 then
                $"inside {enclosure.Value.Voxels}"
        ]

    member _.Notes: string list = [
        for opened in Option.toList file do
            yield! Seq.map Errors.withFlags opened.Remarks
        yield! voxel.Notes
        if share < 1.0 then
            $"""The outside takes {Format.pattern "0.0" (100.0 * (1.0 - share))} %% of the image. It is sealed, and counts in neither porosity nor section."""
    ]

    /// Those that hold along any axis.
    member _.Warnings: string list = [
        for opened in Option.toList file do
            yield! Seq.map Errors.withFlags opened.Warnings
        for value in segmented |> Option.map _.AbsentValues |> Option.defaultValue [||] do
            $"No voxel has the pore value {Format.exact value}."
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

    /// `shift` moves smooth walls into the solid, in the image's voxels.
    member this.Space(axis: Axis, walls: Walls, refine: int, throatLimit: int, ?shift: float32) : PoreSpace =
        let source =
            SurfaceSource(surface.Value.Staircase, refine, surface.Value.Greys, defaultArg shift 0f).For walls

        PoreSpace(image.Refine refine, this.Frame(axis, refine), world, throatLimit, Surface = source)

    member this.Scale: Derived.Scale = {
        Porosity = this.Porosity
        Dimensions = fun axis -> this.Frame(axis, 1).Dimensions
        VoxelSize = voxel.Size
        Gas = Option.map2 (fun gas temperature -> gas, temperature) case.Gas case.Temperature
    }

    /// The share of the voxels that are pores joining the two ends along an axis.
    member _.ConnectedPorosity(space: PoreSpace, axis: Axis) : float =
        if image.Shape[int axis] = 1 && axis = Axis.Z then
            0.0
        else
            float space.SpanningVoxels[int axis] / float space.Frame.Sample.Size.Volume / share

    /// In 1/voxel of the image. It is not known where nothing flows.
    member _.SpecificSurface(domain: FlowDomain) : float option =
        if domain.Percolates then
            Some(domain.SpecificSurface * float case.Refine / share)
        else
            None

    interface IDisposable with
        member _.Dispose() = file |> Option.iter _.Dispose()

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
            Some(
                ImageFile.Open(
                    path,
                    ImageHints(
                        Shape = Option.toNullable case.Shape,
                        DataType = Option.toObj case.DataType,
                        Key = Option.toObj case.Key
                    )
                )
            ),
            None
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

    let segmented, image, survey =
        try
            let segmented = file |> Option.map (fun opened -> SegmentedImage(opened, rule, Nullable crop, world))

            let streamed =
                segmented
                |> Option.map (fun image -> image :> PoreImage)
                |> Option.defaultWith (fun () -> model.Value.Crop crop)

            let image = if world.Size = 1 then streamed.Load() else streamed
            let survey = Survey.Of(image, world)

            let values =
                segmented
                |> Option.map (fun image -> $" Pore is {rule}, and the image has {image.Census}.")
                |> Option.defaultValue ""

            if survey.PoreVoxels = 0L then
                Errors.refuse $"The image has no pores.{values} Name the pore value with --pore, or check --crop."

            if survey.PoreVoxels = image.Shape.Volume then
                Errors.refuse
                    $"The image has no solid, so nothing resists the flow.{values} Check --pore, --threshold and --crop."

            segmented, image, survey
        with _ ->
            file |> Option.iter _.Dispose()
            reraise ()

    let voxelSize =
        case.VoxelSize
        |> Option.orElse (
            file
            |> Option.bind (fun f -> Option.ofNullable f.VoxelSize)
            |> Option.map (fun size -> Format.tidy size * 1.0<m>)
        )

    /// Rock is rarely this porous, unless it is a few large shapes or straight passages, as models are.
    let looksInverted (space: PoreSpace) (refine: int) =
        let longest = max image.Shape.X (max image.Shape.Y image.Shape.Z)

        file.IsSome
        && survey.Porosity > (if space.Frame.Dimensions = 3 then 0.6 else 0.72)
        && space.Counts.PoreLength < 0.8 * float (longest * refine)
        && space.Sightlines.CorridorShare < 0.7

    let greys = segmented |> Option.bind (fun opened -> Option.ofObj opened.Greys)
    let surface = lazy (SurfaceSource(Staircase.Of(image, world), 1, Option.toObj greys, 0f))

    member _.Image: PoreImage = image
    member _.Survey: Survey = survey
    member _.Census: ValueCensus option = segmented |> Option.map _.Census
    member _.DataType: string option = file |> Option.map (fun opened -> string opened.Format)
    member _.Corner: Int3 = crop.Start
    member _.VoxelSize: float<m> option = voxelSize
    member _.Pore: string = string rule
    member _.Shape: int list = [ image.Shape.X; image.Shape.Y; image.Shape.Z ]

    /// What smooth walls would be made from. Every rank asks at once.
    member _.Surface: SurfaceSource = surface.Value

    /// Stands for the image in the hashes of folders and checkpoints. Greys move only smooth walls.
    member _.Identity(walls: Walls) : string =
        if walls = Walls.Smooth && greys.IsSome then
            $"{survey.Hash}, greys {rule}"
        else
            survey.Hash

    member _.Notes: string list = [
        for opened in Option.toList file do
            yield! Seq.map Errors.withFlags opened.Remarks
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
        Frame(image.Refine(refine).Shape, axis, case.Ends, case.Padding * refine)

    /// `shift` moves smooth walls into the solid, in the image's voxels.
    member this.Space(axis: Axis, walls: Walls, refine: int, throatLimit: int, ?shift: float32) : PoreSpace =
        let source: SurfaceSource | null =
            if walls = Walls.Smooth then
                SurfaceSource(surface.Value.Staircase, refine, surface.Value.Greys, defaultArg shift 0f)
            else
                null

        PoreSpace(image.Refine refine, this.Frame(axis, refine), world, throatLimit, Surface = source)

    /// The share of the voxels that are pores joining the two ends along an axis.
    member _.ConnectedPorosity(space: PoreSpace, axis: Axis) : float =
        if image.Shape[int axis] = 1 && axis = Axis.Z then
            0.0
        else
            float space.SpanningVoxels[int axis] / float space.Frame.Sample.Size.Volume

    /// In 1/voxel of the image. It is not known where nothing flows.
    member _.SpecificSurface(domain: FlowDomain) : float option =
        if domain.Percolates then
            Some(domain.SpecificSurface * float case.Refine)
        else
            None

    member this.Warnings(space: PoreSpace, refine: int) : string list = [
        let axis = Format.lower (enum<Axis> space.Frame.Axes.X)

        let percolating = [
            for other in [ Axis.X; Axis.Y; Axis.Z ] do
                if image.Shape[int other] > 1 && this.ConnectedPorosity(space, other) > 0.0 then
                    Format.lower other
        ]

        for value in segmented |> Option.map _.AbsentValues |> Option.defaultValue [||] do
            $"No voxel has the pore value {Format.exact value}."

        if not space.Percolates && List.contains axis percolating then
            $"Along {axis}, no path meets itself across the periodic ends, so k = 0. Use --ends mirror or --ends pad."
        elif not space.Percolates then
            let others =
                if percolating.IsEmpty then
                    "It percolates along no axis; if the phases are swapped, use --pore"
                else
                    $"""It does percolate along {String.concat " and " percolating}; choose with --axis"""

            $"The sample does not percolate along {axis}, so k = 0. {others}."
        else
            if space.ThroatSize < Throats.NarrowestTrusted then
                $"Along {axis}, every path has a throat under {Throats.NarrowestTrusted} voxels wide, so k depends on the voxel size. Measure that with --verify; --refine 2 or a finer scan reduces it."

            if case.Ends = Ends.Periodic && space.EndMismatch > 0.3 then
                $"""Along {axis}, the periodic ends do not match: {Format.pattern "0" (100.0 * space.EndMismatch)} %% of their pore area faces solid, which lowers k. Use --ends mirror or --ends pad."""

            if looksInverted space refine then
                $"""The porosity is {Format.pattern "0.000" survey.Porosity} with pore = {rule}, so the phases may be inverted. If they are, give the other value with --pore."""
    ]

    interface IDisposable with
        member _.Dispose() = file |> Option.iter _.Dispose()

/// Warnings of what an image has that is not sample, or that moves its greys. Every rank asks at once.
module internal Porekin.Flaws

open System
open Porekin.Core.Geometry

/// The flag that keeps only some layers along one axis, within the case's own crop.
let private cropTo (case: Case) (sample: Sample) (layers: (int * struct (int * int)) list) =
    let range axis =
        let first = sample.Corner[axis]

        match List.tryFind (fst >> (=) axis) layers, List.tryItem axis case.Crop with
        | Some(_, struct (start, stop)), _ -> $"{first + start}:{first + stop}"
        | None, Some span when span <> { Start = 0; End = None } -> $"{first}:{first + sample.Shape[axis]}"
        | None, _ -> ":"

    "--crop "
    + String.Join(',', List.init (if sample.Shape[2] > 1 || case.Crop.Length = 3 then 3 else 2) range)

let private emptyEnds (case: Case) (sample: Sample) (axis: Axis) = [
    for struct (start, stop) as kept in Option.toList (Option.ofNullable (sample.Outline.WithoutEmptyEnds(int axis))) do
        let after = sample.Shape[int axis] - stop

        $"Along {Format.lower axis}, the image has empty layers at its ends, {start} before the sample and {after} after it. They count as sample, so k and porosity are too high. Give {cropTo case sample [ int axis, kept ]}, and to keep the open space, --ends pad --padding {max start after}."
]

let private sideFill (case: Case) (sample: Sample) (axes: int list) = [
    match
        axes
        |> List.choose (fun axis ->
            sample.Outline.WithoutFill axis |> Option.ofNullable |> Option.map (fun kept -> axis, kept))
    with
    | [] -> ()
    | layers ->
        let names = layers |> List.map (fst >> enum<Axis> >> Format.lower) |> String.concat " and "

        $"Across {names}, the image's sides have a constant fill that reads as pore, as aligning slices leaves. Gas runs along it, so k is too high. Seal it with --outside fill, or cut it off with {cropTo case sample layers}."
]

let private ofBorders (case: Case) (sample: Sample) (read: Segmentation) (space: PoreSpace) =
    let axis = enum<Axis> space.Frame.Axes.X
    let others = [ 0..2 ] |> List.except [ int axis ]

    // In a scan, a pore that runs along a side has noise, and a fill has none.
    let mayHaveFill =
        case.Sides = Sides.Mirror
        && case.Ends <> Ends.Periodic
        && (read.Greys.IsNone || read.HasConstantEdge)

    match read.RowsWithoutCaption with
    | Some rows -> [
        $"The image seems to have a caption bar, which counts as sample and makes k wrong. Cut it off with {cropTo case sample [ 1, rows ]}."
      ]
    | None -> [
        // One cell of a periodic medium may have any faces, and an open margin has its own warning.
        if case.Ends <> Ends.Periodic then
            yield! emptyEnds case sample axis

        match (if read.Greys.IsSome then read.FillValue else None) with
        | Some value ->
            let text = Format.rounded 9 value
            $"The image's sides have a constant fill of {text}, as aligning slices leaves. It counts as sample, and makes k wrong. Give --outside {text}, or cut it off with --crop."
        | None when mayHaveFill && space.Margin.Bypass = 0.0 -> yield! sideFill case sample others
        | None -> ()
      ]

let warnings (case: Case) (sample: Sample) (space: PoreSpace) : string list = [
    for read in Option.toList sample.Segmentation do
        yield! ofBorders case sample read space

        if read.Greys.IsSome && not read.IsFlattened && read.Shading.IsNoticeable then
            $"""The scan is shaded: across it, the grey between pore and solid drifts by {Format.pattern "0" (100.0 * read.Shading.Drift)} %% of the contrast. No one threshold suits it all, so k is wrong. Give --shading flatten."""
]

/// What the user is told of how a scan's greys became walls.
module internal Porekin.ScanFindings

open Porekin.Core.Output
open Porekin.Core.Scans

let reading (source: WallSource) : ScanReading option =
    source.Sample.Scan
    |> Option.map (fun scan ->
        let model =
            if scan.Estimate.IsValueCreated && scan.Estimate.Value.CanFit then
                Some scan.Estimate.Value.Model
            else
                None

        {
            Threshold = scan.Rule.Threshold.Value
            Blur = (if source.IsFitted then model.Value.Blur else 0.0)
            PoreGrey = model |> Option.map _.PoreGrey
            SolidGrey = model |> Option.map _.SolidGrey
            Noise = model |> Option.map _.Noise
            EstimatedBlur = model |> Option.map _.Blur
        })

let private numbers (model: ScanModel) =
    $"a blur of {Format.exact model.Blur} voxel, greys of {Format.exact model.PoreGrey} for pore and {Format.exact model.SolidGrey} for solid, and noise of {Format.percent model.Noise} of the contrast"

let notes (source: WallSource) : string list = [
    for found in Option.toList source.Estimate do
        match found.Doubt with
        | _ when source.IsFitted ->
            $"The walls are fitted to the scan, for {numbers found.Model}. To correct those, give --blur and --greys; to take the greys as they are, --blur 0."
        | Doubt.Sharp -> "The greys show no blur, so they are taken as they are."
        | Doubt.TooBlurred ->
            $"The greys change over more than {Calibration.MostBlur} voxels, so they are taken as they are."
        | Doubt.NoContrast -> ()
        | _ ->
            $"The scan seems to have {numbers found.Model}. That does not explain all of it, so its greys are taken as they are."
]

let warnings (source: WallSource) : string list = [
    for found in Option.toList source.Estimate do
        let outcome =
            if source.IsFitted then
                "The walls are fitted all the same, since --blur is given. Compare with --blur 0."
            else
                $"The walls are placed by the plain threshold, which loses what is thin. To fit them all the same, give --blur {Format.exact found.Model.Blur}."

        match found.Doubt with
        | Doubt.Halos ->
            $"The scan has halos along its walls, as phase contrast or sharpening leaves, which a blur does not explain. {outcome}"
        | Doubt.ThirdPhase ->
            $"The scan has a third phase: {Format.percent found.Extent} of it has the grey of neither pore nor solid. Check in the report that the threshold, {Format.exact found.Threshold}, puts it on the right side. {outcome}"
        | Doubt.ThinPhase ->
            $"One phase is too thin to show its own grey, and the scan cannot tell the contrast to within {Format.percent found.Extent}. That sets its thickness, and so k. Give --greys PORE SOLID if you know them."
        | Doubt.NoPlateau ->
            $"Neither phase is wide enough to show its own grey, so the scan cannot tell its blur. Give --greys PORE SOLID if you know them. {outcome}"
        | Doubt.NoContrast ->
            $"The threshold, {Format.exact found.Threshold}, does not lie well between the greys of two phases, so no blur can be estimated and the greys are taken as they are. Check it, or give --greys."
        | _ -> ()
]

/// Every rank calls this, and rank 0 gets the picture.
let picture (source: WallSource) : ScanPicture option =
    source.Sample.Scan
    |> Option.bind (fun scan ->
        let greys, corner = scan.Greys.Value, source.Sample.Corner

        let page =
            PagePicture(greys, scan.Rule.Threshold.Value, source.Fit |> Option.map _.Levels |> Option.toObj)

        if source.Sample.World.IsRoot then
            Some {
                Histogram = [ for struct (grey, share) in GreyLines.Histogram greys -> grey, share ]
                Png = page.ToPng()
                Part = string (Core.Box(page.Part.Start.Plus corner, page.Part.End.Plus corner))
            }
        else
            None)

namespace Porekin

open System
open System.IO
open System.Net
open Plotly.NET
open Porekin.Core.Storage

/// One HTML page with the tables and charts of one or several outcomes. It needs no network.
[<RequireQualifiedAccess>]
module Report =
    let private style =
        "body{font:15px/1.5 Helvetica,Arial,sans-serif;color:#222;max-width:1100px;margin:2em auto;padding:0 1em}"
        + "h2{margin-top:1.6em;border-bottom:1px solid #ccc}figure{margin:1em 0}figcaption,footer{color:#555;font-size:14px}"
        + "table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums}th,td{padding:2px 9px;text-align:right}"
        + ".wide{overflow-x:auto;white-space:nowrap}"
        + "th{border-bottom:1px solid #222;border-top:2px solid #222}table{border-bottom:2px solid #222}"
        + ".row{display:flex;flex-wrap:wrap}.warning{border-left:4px solid #E69F00;padding-left:.7em}"
        + ".note{border-left:4px solid #ccc;padding-left:.7em;color:#555}"
        + ".answer{font-size:15px}.answer td:first-child{text-align:left}figure img{max-width:100%}"
        + ".advice{font-size:17px}h1,h2,p{overflow-wrap:anywhere}pre{overflow-x:auto}"
        + "@media(max-width:600px){h1{font-size:22px}.answer{font-size:13px;white-space:normal}th,td{padding:2px 5px}}"
        + ".modebar{opacity:0}.chart:hover .modebar{opacity:1}"

    /// A chart is data in an attribute, so nothing in it can ever run. On a narrow page its legend goes above it.
    let private drawCharts =
        "for(const box of document.querySelectorAll('.chart')){const figure=JSON.parse(box.dataset.figure.replaceAll('\"NaN\"','null'));"
        + "const room=box.parentElement.clientWidth,layout=figure.layout;"
        + "if(room<layout.width&&layout.showlegend){layout.legend={orientation:'h',y:1.02,yanchor:'bottom'};layout.font.size=11;"
        + "layout.margin.l=55;layout.margin.r=8}layout.width=Math.min(layout.width,room);"
        + "Plotly.newPlot(box,figure.data,figure.layout,{displaylogo:false,toImageButtonOptions:{format:'svg'}})}"

    let private plotlyScript () =
        let assembly = typeof<GenericChart>.Assembly
        let name = assembly.GetManifestResourceNames() |> Array.find _.EndsWith(".min.js")
        use reader = new StreamReader(nonNull (assembly.GetManifestResourceStream name))
        reader.ReadToEnd()

    let private text (tag: string) (content: string) = $"<{tag}>{WebUtility.HtmlEncode content}</{tag.Split(' ')[0]}>\n"

    let private figure (caption: string) (charts: GenericChart list) =
        let boxes = [
            for chart in charts ->
                $"<div class=\"chart\" data-figure=\"{WebUtility.HtmlEncode(GenericChart.toFigureJson chart)}\"></div>"
        ]

        $"""<figure><div class="row">{String.concat "" boxes}</div>{text "figcaption" caption}</figure>"""

    let private table (kind: string) (rows: string list list) =
        let row index cells =
            "<tr>" + (cells |> List.map (text (if index = 0 then "th" else "td")) |> String.concat "") + "</tr>"

        $"<div class=\"wide\"><table class=\"{kind}\">"
        + (rows |> List.mapi row |> String.concat "")
        + "</table></div>"

    let private image (name: string) (caption: string) (png: byte[]) =
        $"""<figure><img alt="{name}" src="data:image/png;base64,{Convert.ToBase64String png}">{text "figcaption" caption}</figure>"""

    let private scan (outcome: Outcome) = [
        match outcome.Scan, outcome.ScanPicture with
        | Some reading, Some picture ->
            let walls =
                if reading.Blur > 0.0 then
                    "the fitted surface in orange. Where the threshold alone would put the walls is thin and blue"
                else
                    "the threshold's contour in orange, which the walls follow"

            text "h2" $"The scan of {outcome.Name}"
            figure $"The histogram of the greys: {Summary.scan reading}." [ Charts.histogram reading picture.Histogram ]

            image
                "A slice of the scan with its walls"
                $"The slice {picture.Part} of the scan, with {walls}."
                picture.Png
        | _ -> ()
    ]

    let private volume (slice: Slice) = [
        match slice.Volume, slice.VolumeShape with
        | Some speeds, Some [ (x, _); (y, height); (z, depth) ] when speeds.Length = x * y * z && speeds.Length > 0 ->
            let picture =
                Core.Output.VolumePicture(
                    speeds,
                    Core.Int3(x, y, z),
                    Numerics.Vector3(1f, float32 height, float32 depth)
                )

            let caption =
                $"The connected pores, for flow from left to right along {Format.lower slice.Axis}. Still gas is a grey haze; faster gas is blue, green and then yellow."

            image "The pore space and its flow" caption (picture.ToPng())
        | _ -> ()
    ]

    let private answer (outcome: Outcome) = [
        text "h2" outcome.Name

        [
            $"""{outcome.Shape |> List.map string |> String.concat " × "} voxels"""
            for size in Option.toList (Summary.voxels outcome.Shape outcome.VoxelSizes outcome.VoxelRatio) do
                $" of {size}"
            $""", porosity {Format.pattern "0.0000" outcome.Porosity} ({Format.pattern "0.0000" outcome.ConnectedPorosity} connected)"""
            for gas in Option.toList outcome.Gas do
                $", {gas.Name} at {Format.exact (float gas.Temperature)} K"

                if gas.Treatment = GasModel.Real then
                    " as a real gas"
            $"; {Summary.walls outcome}."
        ]
        |> String.concat ""
        |> text "p"

        if not outcome.Matrix.IsEmpty then
            $"""Porous below the voxel: {outcome.Matrix |> List.map Summary.matrix |> String.concat "; "}. The total porosity is {Format.pattern "0.0000" outcome.TotalPorosity}."""
            |> text "p"
        if not outcome.Intrinsic.IsEmpty then
            table "answer" (Properties.answers outcome)
        for budget in outcome.ErrorBudgets do
            text "p class=\"advice\"" budget.Advice
        for warning in outcome.Warnings do
            text "p class=\"warning\"" warning
        for note in outcome.Remarks do
            text "p class=\"note\"" note
    ]

    let private errors (outcome: Outcome) = [
        if not (outcome.ErrorBudgets.IsEmpty && outcome.Curves.IsEmpty) then
            text "h2" $"The errors of {outcome.Name}"
        if not outcome.ErrorBudgets.IsEmpty then
            table "" (Properties.errors outcome)

            figure
                "The parts of the error. Their total is in quadrature, and is meant to cover the truth nine times in ten. How far another piece would differ stands apart."
                [ Charts.errorParts outcome ]
        if not outcome.Curves.IsEmpty then
            table "answer" (Properties.fits outcome)
    ]

    let private pores (outcomes: Outcome list) = [
        let sizes = [
            for outcome in outcomes do
                for found in Option.toList outcome.PoreSizes -> $" {outcome.Name}: {Summary.poreSizes found}."
        ]

        let profiled = outcomes |> List.filter _.PorosityProfiles.IsSome

        if not profiled.IsEmpty then
            text "h2" "Pores"

        if not sizes.IsEmpty then
            figure
                ("A place's pore size is the diameter of the largest sphere in the pores that covers it. Gas is rarefied in pores that are not much wider than its mean free path λ."
                 + String.concat "" sizes)
                [ Charts.poreSizes outcomes ]

        for outcome in profiled do
            figure $"The porosity of each slice of {outcome.Name}." [ Charts.porosityProfiles outcome ]
    ]

    let private pictures (outcome: Outcome) = [
        if not outcome.Slices.IsEmpty then
            text "h2" $"The flow in {outcome.Name}"
            yield! volume outcome.Slices.Head
        for slice in outcome.Slices do
            let matrix = if slice.MatrixPhases.IsSome then " and matrix (grey)" else ""

            figure
                $"Connected pores (white){matrix}, speed and pressure in the middle plane, for flow along {Format.lower slice.Axis} at Kn = {Format.rounded 3 slice.Kn}."
                [ Charts.geometry slice; Charts.speed slice; Charts.pressureField slice ]
        if not outcome.Tensors.IsEmpty then
            text "h2" $"The permeability tensor of {outcome.Name}"
            text "p" "The principal values are those of its symmetric part."
            table "" (Summary.tensors outcome)
    ]

    let private details (outcome: Outcome) = [
        text "h2" $"Points and solves of {outcome.Name}"
        table "" (Summary.table outcome)
        figure "Convergence of each solve, including those behind the limits and the curve." [
            Charts.convergence outcome
        ]
        let settings = [
            for entry in outcome.Settings do
                for value in Option.toList (Option.ofObj entry.Value) -> $"{entry.Key} = {value.ToJsonString()}"
        ]

        $"""<details>{text "summary" "Settings"}{text "pre" (String.concat "\n" (settings @ [ "image_hash = " + outcome.ImageHash ]))}</details>"""
    ]

    let private page (title: string) (body: string list) =
        [
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
            "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">"
            text "title" title
            $"<style>{style}</style><script>{plotlyScript ()}</script></head><body>"
            yield! body
            $"<script>{drawCharts}</script></body></html>\n"
        ]
        |> String.concat ""

    /// A page that holds just these charts, under a title.
    let ofCharts (title: string) (charts: GenericChart list) : string =
        page title [ for chart in charts -> figure "" [ chart ] ]

    /// The report, which has each outcome's properties, then their curves side by side, their errors, pores, flows and their solves.
    let toHtml (outcomes: Outcome list) : string =
        let points = List.collect _.Points outcomes
        let title = "Gas transport in " + (outcomes |> List.map _.Name |> String.concat ", ")

        let bands =
            if points |> List.exists _.Uncertainty.IsSome then
                ", and bands the total error"
            else
                ""

        page title [
            text "h1" title
            yield! List.collect answer outcomes
            text "h2" "Curves"
            figure $"Apparent permeability against Knudsen number. Dots mark solves{bands}." [ Charts.curve outcomes ]
            if points |> List.exists _.Pressure.IsSome then
                figure "Apparent permeability against mean pressure." [ Charts.pressure outcomes ]
            if points |> List.exists _.MatrixFlowShare.IsSome then
                figure
                    "The share of the pressure's work that is spent in the matrix. k changes by that share of a change in the matrix's own."
                    [ Charts.matrixShare outcomes ]
            if points |> List.exists _.Diffusivity.IsSome then
                figure "A tracer's effective diffusivity, beside Bosanquet's formula for the same two limits." [
                    Charts.diffusivity outcomes
                ]
            if points |> List.exists _.KnEffective.IsSome then
                figure
                    "The gain over the intrinsic permeability, beside two closed formulas. Klinkenberg's line has the computed slope at Kn = 0."
                    [ Charts.enhancement outcomes ]
            yield! List.collect errors outcomes
            yield! pores outcomes
            yield! List.collect scan outcomes
            yield! List.collect pictures outcomes
            yield! List.collect details outcomes
            text "footer" $"Porekin {ResultFile.version}: linearised BGK equation for a dilute, ideal, isothermal gas."
        ]

    /// Writes the report to a file.
    let save (path: string) (outcomes: Outcome list) : unit = AtomicFile.WriteText(path, toHtml outcomes)

namespace Porekin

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
        + "th{border-bottom:1px solid #222;border-top:2px solid #222}table{border-bottom:2px solid #222}"
        + ".row{display:flex;flex-wrap:wrap}.warning{border-left:4px solid #E69F00;padding-left:.7em}"
        + ".note{border-left:4px solid #ccc;padding-left:.7em;color:#555}"
        + ".modebar{opacity:0}.chart:hover .modebar{opacity:1}"

    /// A chart is data in an attribute, so nothing in it can ever run.
    let private drawCharts =
        "for(const box of document.querySelectorAll('.chart')){const figure=JSON.parse(box.dataset.figure.replaceAll('\"NaN\"','null'));"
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

    let private table (rows: string list list) =
        let row index cells =
            "<tr>" + (cells |> List.map (text (if index = 0 then "th" else "td")) |> String.concat "") + "</tr>"

        "<table>" + (rows |> List.mapi row |> String.concat "") + "</table>"

    let private section (outcome: Outcome) = [
        text "h2" outcome.Name

        [
            $"""{outcome.Shape |> List.map string |> String.concat " × "} voxels"""
            for size in Option.toList (Summary.voxels outcome.Shape outcome.VoxelSizes outcome.VoxelRatio) do
                $" of {size}"
            $""", porosity {Format.pattern "0.0000" outcome.Porosity} ({Format.pattern "0.0000" outcome.ConnectedPorosity} connected)"""
            for gas in Option.toList outcome.Gas do
                $", {gas.Name} at {Format.exact (float gas.Temperature)} K"
            $"; {Summary.walls outcome}."
        ]
        |> String.concat ""
        |> text "p"

        for limit in outcome.Intrinsic do
            text "p" (Summary.intrinsic limit + ".")
        for warning in outcome.Warnings do
            text "p class=\"warning\"" warning
        for note in outcome.Notes do
            text "p class=\"note\"" note
        table (Summary.table outcome)
        if not outcome.Tensors.IsEmpty then
            text
                "p"
                "The permeability tensor of the periodic cell. The principal values are those of its symmetric part."

            table (Summary.tensors outcome)
        for slice in outcome.Slices do
            figure
                $"Connected pores (white), speed and pressure in the middle plane, for flow along {Format.lower slice.Axis} at Kn = {Format.rounded 3 slice.Kn}."
                [ Charts.geometry slice; Charts.speed slice; Charts.pressureField slice ]
        figure "Convergence of each solve, including those for k∞." [ Charts.convergence outcome ]
        let settings = [
            for entry in outcome.Settings do
                for value in Option.toList (Option.ofObj entry.Value) -> $"{entry.Key} = {value.ToJsonString()}"
        ]

        $"""<details>{text "summary" "Settings"}{text "pre" (String.concat "\n" (settings @ [ "image_hash = " + outcome.ImageHash ]))}</details>"""
    ]

    let private page (title: string) (body: string list) =
        [
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
            text "title" title
            $"<style>{style}</style><script>{plotlyScript ()}</script></head><body>"
            yield! body
            $"<script>{drawCharts}</script></body></html>\n"
        ]
        |> String.concat ""

    /// A page that holds just these charts, under a title.
    let ofCharts (title: string) (charts: GenericChart list) : string =
        page title [ for chart in charts -> figure "" [ chart ] ]

    /// The report, with the curves of all outcomes side by side and then a section for each.
    let toHtml (outcomes: Outcome list) : string =
        let points = List.collect _.Points outcomes
        let title = "Gas permeability of " + (outcomes |> List.map _.Name |> String.concat ", ")

        page title [
            text "h1" title
            figure "Apparent permeability against Knudsen number." [ Charts.curve outcomes ]
            if points |> List.exists _.Pressure.IsSome then
                figure "Apparent permeability against mean pressure." [ Charts.pressure outcomes ]
            if points |> List.exists _.KnEffective.IsSome then
                figure
                    "The gain over the intrinsic permeability, beside two closed formulas. Klinkenberg's line has the computed slope at Kn = 0."
                    [ Charts.enhancement outcomes ]
            yield! List.collect section outcomes
            text "footer" $"Porekin {ResultFile.version}: linearised BGK equation for a dilute, ideal, isothermal gas."
        ]

    /// Writes the report to a file.
    let save (path: string) (outcomes: Outcome list) : unit = AtomicFile.WriteText(path, toHtml outcomes)

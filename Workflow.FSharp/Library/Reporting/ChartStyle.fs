/// The colours, axes and frame that all charts share.
module internal Porekin.ChartStyle

open Plotly.NET
open Plotly.NET.LayoutObjects
open Plotly.NET.StyleParam

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
let palette: string[] = [| "#0072B2"; "#D55E00"; "#009E73"; "#CC79A7"; "#E69F00"; "#56B4E9"; "#000000" |]

let colour (index: int) : Color = Color.fromHex palette[index % palette.Length]

/// Plotly reads tags in labels, so a user's text is escaped.
let literal (text: string) : string = text.Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;")

let axis (title: string) (kind: AxisType) : LinearAxis =
    LinearAxis.init (
        AxisType = kind,
        Title = Title.init (Text = title, Standoff = 8),
        ExponentFormat = ExponentFormat.Power,
        ShowLine = true,
        Mirror = Mirror.True,
        Ticks = TickOptions.Outside,
        LineColor = Color.fromHex "#333333",
        GridColor = Color.fromHex "#e4e4e4",
        ZeroLine = false
    )

/// Labels at each decade, or over a short range at 1, 2 and 5. Plotly's own are bare digits there.
let logAxis (title: string) (values: float list) : LinearAxis =
    let ticks = [
        for low in Option.toList (List.tryHead (List.sort values)) do
            for decade in -1.0 .. 3.0 do
                for step in [ 1.0; 2.0; 5.0 ] -> step * 10.0 ** (floor (log10 low) + decade)
    ]

    match values.IsEmpty || List.max values < 3.0 * List.min values, axis title AxisType.Log with
    | true, narrow -> narrow |> LinearAxis.style (TickFormat = "~g")
    | _, wide when List.max values > 100.0 * List.min values -> wide |> LinearAxis.style (DTick = 1)
    | _, middling -> middling |> LinearAxis.style (TickVals = ticks, TickText = List.map (Format.rounded 3) ticks)

let framed (xAxis: LinearAxis) (yAxis: LinearAxis) (traces: GenericChart list) : GenericChart =
    Chart.combine (Chart.Point(List.empty<float * float>, UseDefaults = false, ShowLegend = false) :: traces)
    |> Chart.withXAxis xAxis
    |> Chart.withYAxis yAxis
    |> Chart.withLayoutStyle (
        Font = Font.init (Family = FontFamily.Custom "Helvetica, Arial, sans-serif", Size = 14.0),
        ShowLegend = true
    )
    |> Chart.withMarginSize (Left = 85, Right = 20, Top = 20, Bottom = 60)
    |> Chart.withSize (860, 480)

let broken (index: int) (label: string) (dash: DrawingStyle) (xy: (float * float) list) : GenericChart =
    Chart.Line(xy, Name = label, LineColor = colour index, LineDash = dash, LineWidth = 1.3, UseDefaults = false)

namespace Porekin

open Plotly.NET
open Plotly.NET.LayoutObjects
open Plotly.NET.StyleParam
open Porekin.ChartStyle

/// Plotly.NET charts of one or several outcomes. Points that did not converge are left out, and error bars are bands.
[<RequireQualifiedAccess>]
module Charts =
    let private pairs x y (points: Point list) =
        points
        |> List.choose (fun point -> Option.map2 (fun (a: float) (b: float) -> a, b) (x point) (y point))

    /// A line, with the solves on it marked.
    let private solid index (trace: Traces.Trace) (marked: Point list) x y =
        Chart.combine [
            Chart.Line(pairs x y trace.Line, Name = literal trace.Label, LineColor = colour index, UseDefaults = false)
            Chart.Point(
                pairs x y marked,
                Name = "solved",
                ShowLegend = false,
                MarkerColor = colour index,
                UseDefaults = false
            )
        ]

    /// The range that an uncertainty leaves a line, which is as wide below as above on a log axis. A lone point has a bar.
    let private band index (trace: Traces.Trace) (uncertainty: Point -> Uncertainty option) x y =
        let edge power =
            pairs
                x
                (fun point ->
                    (y point, uncertainty point)
                    ||> Option.map2 (fun value parts -> value * (1.0 + parts.Total) ** power))
                trace.Line

        Chart.Scatter(
            edge 1.0 @ List.rev (edge -1.0),
            Mode.Lines,
            Name = "error",
            ShowLegend = false,
            Fill = Fill.ToSelf,
            FillColor = colour index,
            LineColor = colour index,
            LineWidth = (if trace.Line.Length = 1 then 6.0 else 0.0),
            Opacity = 0.22,
            UseDefaults = false
        )

    let private withRegimes (values: float list) (chart: GenericChart) =
        let lowest, highest = List.min values / 1.5, List.max values * 1.5
        let starts = 0.0 :: [ for _, _, limit in Analysis.regimes -> limit ]

        let bands = [
            for index, (_, name, limit) in List.indexed Analysis.regimes do
                if max lowest starts[index] < min highest limit then
                    index, name, max lowest starts[index], min highest limit
        ]

        let shade (index, _, left: float, right: float) =
            Shape.init (
                ShapeType = ShapeType.Rectangle,
                X0 = left,
                X1 = right,
                Y0 = 0,
                Y1 = 1,
                Yref = "paper",
                Layer = Layer.Below,
                FillColor = Color.fromHex "#5b7590",
                Opacity = (if index % 2 = 1 then 0.09 else 0.0),
                Line = Line.init (Width = 0.0)
            )

        let label (_, name: string, left, right) =
            Annotation.init (
                X = log10 (sqrt (left * right)),
                Y = 0.98,
                YRef = "paper",
                Text = $"<i>{name}</i>",
                ShowArrow = false
            )

        chart
        |> Chart.withShapes (List.map shade bands)
        |> Chart.withAnnotations (
            bands
            |> List.filter (fun (_, _, left, right) -> log (right / left) > 0.12 * log (highest / lowest))
            |> List.map label
        )

    /// k in millidarcies if every point has that, else in voxel².
    let private permeability (points: Point list) =
        if List.forall (fun (point: Point) -> point.KMillidarcy.IsSome) points then
            "k (mD)", (fun (point: Point) -> Option.map float point.KMillidarcy)
        else
            "k (voxel²)", _.KVoxel2

    let private allPoints (traces: Traces.Trace list) = traces |> List.collect (fun trace -> trace.Line @ trace.Solved)

    /// k against Knudsen number on log axes. Where k∞ is known it is drawn too, against effective Kn with its regimes.
    let curve (outcomes: Outcome list) : GenericChart =
        let traces = Traces.ofOutcomes outcomes
        let points = allPoints traces
        let isEffective = not points.IsEmpty && points |> List.forall _.KnEffective.IsSome
        let x (point: Point) = if isEffective then point.KnEffective else Some point.Kn
        let title, y = permeability points
        let limit point = Option.map2 (/) (y point) (Analysis.enhancement point)

        [
            for index, trace in List.indexed traces do
                band index trace _.Uncertainty x y
                solid index trace trace.Solved x y

                if isEffective then
                    broken index "k∞" DrawingStyle.Dash (pairs x limit trace.Line)
        ]
        |> framed
            (logAxis (if isEffective then "Effective Knudsen number" else "Knudsen number") (List.choose x points))
            (logAxis ("Apparent permeability " + title) (List.choose y points @ List.choose limit points))
        |> (if isEffective then withRegimes (List.choose x points) else id)

    /// k/k∞ against effective Kn, beside the formulas of Klinkenberg and of Beskok and Karniadakis.
    let enhancement (outcomes: Outcome list) : GenericChart =
        let traces = Traces.ofOutcomes outcomes
        let points = allPoints traces
        let numbers = List.choose _.KnEffective points

        [
            for index, trace in List.indexed traces do
                let outcome, own = trace.Outcome, trace.Line
                solid index trace trace.Solved _.KnEffective Analysis.enhancement
                broken index "Klinkenberg" DrawingStyle.Dash (pairs _.KnEffective (Analysis.klinkenberg outcome) own)

                broken
                    index
                    "Beskok-Karniadakis"
                    DrawingStyle.Dot
                    (pairs _.KnEffective (Analysis.beskokKarniadakisAt outcome) own)
        ]
        |> framed
            (logAxis "Effective Knudsen number" numbers)
            (logAxis "k / k∞" (List.choose Analysis.enhancement points))
        |> (if numbers.IsEmpty then id else withRegimes numbers)

    /// k against mean pressure.
    let pressure (outcomes: Outcome list) : GenericChart =
        let traces = Traces.ofOutcomes outcomes
        let points = allPoints traces
        let title, y = permeability points
        let x (point: Point) = point.Pressure |> Option.map (fun value -> float value / 1e6)

        [
            for index, trace in List.indexed traces do
                band index trace _.Uncertainty x y
                solid index trace trace.Solved x y
        ]
        |> framed
            (logAxis "Mean pressure (MPa)" (List.choose x points))
            (logAxis ("Apparent permeability " + title) (List.choose y points))

    let private pressureOrPath (traces: Traces.Trace list) : string * (Point -> float option) =
        if allPoints traces |> List.forall _.Pressure.IsSome then
            "Mean pressure (MPa)", _.Pressure >> Option.map (fun value -> float value / 1e6)
        else
            "Mean free path (voxels)", Derived.pathOf >> Some

    /// A tracer's effective diffusivity beside Bosanquet's formula: in m²/s against pressure if those are known, else in voxels.
    let diffusivity (outcomes: Outcome list) : GenericChart =
        let traces =
            Traces.ofOutcomes outcomes |> List.filter (fun trace -> List.exists _.Diffusivity.IsSome trace.Line)

        let inSi = allPoints traces |> List.forall _.Pressure.IsSome

        let title, x = pressureOrPath traces

        let unitOf (outcome: Outcome) =
            if inSi then
                float outcome.Gas.Value.MeanSpeed * float outcome.VoxelSize.Value
            else
                1.0

        let y (trace: Traces.Trace) (point: Point) = point.Diffusivity |> Option.map ((*) (unitOf trace.Outcome))

        let bosanquet (trace: Traces.Trace) (point: Point) =
            let limit = Derived.ofCurve trace.Outcome.Intrinsic point

            point.Schmidt
            |> Option.map (fun schmidt -> Derived.pathOf point / schmidt)
            |> Option.map3
                Curves.bosanquet
                (Option.bind _.FormationFactor limit)
                (Option.bind _.KnudsenDiffusivity limit)
            |> Option.map ((*) (unitOf trace.Outcome))

        [
            for index, trace in List.indexed traces do
                band index trace _.DiffusivityUncertainty x (y trace)
                solid index trace trace.Diffused x (y trace)
                broken index "Bosanquet" DrawingStyle.Dash (pairs x (bosanquet trace) trace.Line)
        ]
        |> framed
            (logAxis title (List.choose x (allPoints traces)))
            (logAxis
                (if inSi then
                     "Effective diffusivity (m²/s)"
                 else
                     "Effective diffusivity (v̄ voxel)")
                (traces |> List.collect (fun trace -> List.choose (y trace) trace.Line)))

    /// The share of the pressure's work that is spent in a porous matrix: against pressure if that is known, else in voxels.
    let matrixShare (outcomes: Outcome list) : GenericChart =
        let traces = Traces.ofOutcomes outcomes |> List.filter (fun trace -> not trace.Outcome.Matrix.IsEmpty)
        let title, x = pressureOrPath traces
        let y (point: Point) = point.MatrixFlowShare |> Option.map ((*) 100.0)

        [ for index, trace in List.indexed traces -> solid index trace trace.Solved x y ]
        |> framed
            (logAxis title (List.choose x (allPoints traces)))
            (axis "Work in the matrix (%)" AxisType.Linear |> LinearAxis.style (RangeMode = RangeMode.ToZero))
        |> Chart.withSize (860, 340)

    /// The parts of each uncertainty that was measured, side by side.
    let errorParts (outcome: Outcome) : GenericChart = SampleCharts.errorParts outcome

    /// The distribution of pore sizes, with the mean free paths of the first outcome's points marked on it.
    let poreSizes (outcomes: Outcome list) : GenericChart = SampleCharts.poreSizes outcomes

    /// The porosity of each slice along each axis.
    let porosityProfiles (outcome: Outcome) : GenericChart = SampleCharts.profiles outcome

    /// The residual of each solve, sweep by sweep, whether it converged or not.
    let convergence (outcome: Outcome) : GenericChart =
        let solves =
            outcome.Points @ outcome.LimitRuns @ outcome.DiffusionRuns
            |> List.filter (fun point -> not point.History.IsEmpty)

        solves
        |> List.mapi (fun index point ->
            let every = max 1 (point.Sweeps / point.History.Length)
            let dash = if index < palette.Length then DrawingStyle.Solid else DrawingStyle.Dash

            broken
                index
                $"{Format.lower point.Axis}, {Format.lower point.Method}, Kn {Format.rounded 3 point.Kn}"
                dash
                (point.History |> List.mapi (fun sweep residual -> float ((sweep + 1) * every), residual)))
        |> framed
            (axis "Sweep" AxisType.Linear)
            (logAxis "Relative residual" (List.collect _.History solves |> List.filter ((<) 0.0)))

    let private plane (slice: Slice) (values: byte[]) (toValue: byte -> float) scale (bar: string option) =
        let rows = values |> Array.map toValue |> Array.chunkBySize slice.Width
        let centres count step = [ for i in 0 .. count - 1 -> (float i + 0.5) * step ]

        let along (direction: Axis) =
            axis $"{Format.lower direction} (voxels)" AxisType.Linear
            |> LinearAxis.style (ShowGrid = false, Constrain = AxisConstraint.Domain)

        [
            Chart.Heatmap(
                rows,
                X = centres slice.Width slice.Step,
                Y = centres rows.Length slice.StepAcross,
                ColorScale = scale,
                ShowScale = bar.IsSome,
                UseDefaults = false
            )
            |> Chart.withColorBar (
                ColorBar.init (
                    Title = Title.init (Text = defaultArg bar "", Side = Side.Right),
                    Thickness = 12.0,
                    Len = 0.8
                )
            )
        ]
        |> Chart.combine
        |> Chart.withXAxis (along slice.Axis)
        |> Chart.withYAxis (
            along slice.Across
            |> LinearAxis.style (ScaleAnchor = ScaleAnchor.X 1, AutoRange = AutoRange.Reversed)
        )
        |> Chart.withLayoutStyle (
            PlotBGColor = Color.fromHex "#c9c9c9",
            Font = Font.init (Family = FontFamily.Custom "Helvetica, Arial, sans-serif", Size = 12.0)
        )
        |> Chart.withMarginSize (Left = 55, Right = 80, Top = 10, Bottom = 50, Autoexpand = false)
        |> Chart.withSize (360, 300)

    let private fraction (value: byte) = if value = 255uy then nan else System.Math.Round(float value / 254.0, 3)

    /// The pores that carry flow in a slice, in white, and any matrix that does, in light grey.
    let geometry (slice: Slice) : GenericChart =
        let isMatrix place = slice.MatrixPhases |> Option.exists (fun phases -> phases[place] > 0uy)

        let shades =
            slice.Pressure
            |> Array.mapi (fun place value ->
                if value = 255uy then 2uy
                elif isMatrix place then 1uy
                else 0uy)

        let greys = Colorscale.Custom [ 0.0, Color.fromHex "#ffffff"; 1.0, Color.fromHex "#4a4a4a" ]
        plane slice shades (fun shade -> float shade / 2.0) greys None

    /// The speed in a slice, over its highest.
    let speed (slice: Slice) : GenericChart =
        plane slice slice.Speed fraction Colorscale.Viridis (Some "speed / highest")

    /// The pressure in a slice, from 1 at the inlet to 0 at the outlet.
    let pressureField (slice: Slice) : GenericChart =
        plane slice slice.Pressure fraction Colorscale.Portland (Some "relative pressure")

    /// A scan's greys, with the threshold and the greys of pore and solid marked.
    let internal histogram (reading: ScanReading) (bins: (float * float) list) : GenericChart =
        let top = 1.05 * List.max (0.0 :: List.map snd bins)
        let mark index label dash grey = broken index $"{label}, {Format.exact grey}" dash [ grey, 0.0; grey, top ]

        framed (axis "grey" AxisType.Linear) (axis "share of the voxels" AxisType.Linear) [
            Chart.Area(bins, Name = "the scan", LineColor = Color.fromHex "#777777", UseDefaults = false)
            mark 1 "threshold" DrawingStyle.Solid reading.Threshold
            for grey in Option.toList reading.PoreGrey do
                mark 0 "pore" DrawingStyle.Dash grey
            for grey in Option.toList reading.SolidGrey do
                mark 2 "solid" DrawingStyle.Dash grey
        ]
        |> Chart.withSize (860, 340)

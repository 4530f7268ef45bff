/// Charts of a sample itself: its pores, and how far its answers can be trusted.
module internal Porekin.SampleCharts

open Plotly.NET
open Plotly.NET.StyleParam
open Porekin.ChartStyle

let private linear (title: string) = axis title AxisType.Linear

let errorParts (outcome: Outcome) : GenericChart =
    let measured = [
        for budget in outcome.ErrorBudgets do
            for name, parts in Properties.measured budget do
                let along =
                    if outcome.ErrorBudgets.Length > 1 then
                        $" ({Properties.along budget.Axis budget.Accommodation})"
                    else
                        ""

                name + along, parts
    ]

    [
        for index, (name, read) in List.indexed (Properties.parts outcome) ->
            Chart.Column(
                [ for _, parts in measured -> 100.0 * read parts ],
                Keys = List.map fst measured,
                Name = name,
                MarkerColor = colour index,
                UseDefaults = false
            )
    ]
    |> framed
        (axis "" AxisType.Category |> LayoutObjects.LinearAxis.style (AutoMargin = TickAutoMargin.All))
        (linear "Error (%)")
    |> Chart.withSize (860, 340)

/// The longest few that are on the chart's scale, or failing that, the shortest.
let private marks (outcome: Outcome) (largest: float) =
    let points =
        outcome.Points
        |> List.distinctBy (Derived.pathOf >> Format.rounded 3)
        |> List.sortByDescending Derived.pathOf

    let label (point: Point) =
        $"λ = {Format.significant 2 (Derived.pathOf point)}"
        + (point.Pressure
           |> Option.map (fun pressure -> $" at {Format.significant 2 (float pressure / 1e6)} MPa")
           |> Option.defaultValue "")

    match points |> List.filter (fun point -> Derived.pathOf point <= 1.5 * largest) with
    | [] -> [ for point in Option.toList (List.tryLast points) -> label point + ", beyond", 1.1 * largest ]
    | shown -> [ for point in List.truncate 3 shown -> label point, Derived.pathOf point ]

let poreSizes (outcomes: Outcome list) : GenericChart =
    let densities = [
        for outcome in outcomes do
            for sizes in Option.toList outcome.PoreSizes do
                let width = sizes.Diameters |> List.tryHead |> Option.defaultValue 1.0

                outcome,
                (0.0, 0.0) :: [ for size, share in List.zip sizes.Diameters sizes.Shares -> size, share / width ]
                @ [ List.max (0.0 :: sizes.Diameters) + width, 0.0 ]
    ]

    let sizes, heights = List.unzip ((0.0, 0.0) :: List.collect snd densities)
    let dashes = [ DrawingStyle.Dash; DrawingStyle.DashDot; DrawingStyle.Dot ]

    [
        for index, (outcome, density) in List.indexed densities do
            Chart.Area(density, Name = literal outcome.Name, LineColor = colour index, UseDefaults = false)
            |> Chart.withLineStyle (Shape = Shape.Hvh)
        for outcome, _ in List.truncate 1 densities do
            for place, (label, path) in List.indexed (marks outcome (List.max sizes)) do
                broken (palette.Length - 1) label dashes[place] [ path, 0.0; path, 1.05 * List.max heights ]
    ]
    |> framed (linear "Pore size (voxels)") (linear "Share of pore volume / voxel")
    |> Chart.withSize (860, 340)

let profiles (outcome: Outcome) : GenericChart =
    [
        for along, slices in Analysis.profiles outcome ->
            List.indexed slices
            |> List.map (fun (slice, porosity) -> float slice, porosity)
            |> broken (int along) $"along {Format.lower along}" DrawingStyle.Solid
    ]
    |> framed (linear "Slice") (linear "Porosity" |> LayoutObjects.LinearAxis.style (RangeMode = RangeMode.ToZero))
    |> Chart.withSize (860, 300)

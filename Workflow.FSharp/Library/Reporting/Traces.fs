/// What the charts draw of each curve: a line, and the solves on it.
module internal Porekin.Traces

open FSharp.Data.UnitSystems.SI.UnitSymbols

[<NoComparison>]
type Trace = {
    /// It may hold a user's text.
    Label: string
    Outcome: Outcome
    /// By rising Kn: many points of the fitted curve if there is one, else the curve's own.
    Line: Point list
    Solved: Point list
    /// Where a tracer was solved.
    Diffused: Point list
}

/// Another point of the same curve, in all the units that this one has.
let private moved (outcome: Outcome) (known: Point) (path: float) (kVoxel2: float) (diffusivity: float option) =
    let longer, more = path / Derived.pathOf known, kVoxel2 / known.KVoxel2.Value

    let pressure =
        match outcome.Gas, outcome.VoxelSize with
        | Some gas, Some size when gas.Treatment = GasModel.Real ->
            Fluid(Gas.parse gas.Name, gas.Temperature, GasModel.Real, []).PressureAt(path * size, None)
        | _ -> known.Pressure |> Option.map (fun (own: float<Pa>) -> own / longer)

    {
        known with
            Kn = known.Kn * longer
            KnEffective = known.KnEffective |> Option.map ((*) longer)
            Pressure = pressure
            K = known.K |> Option.map ((*) more)
            KVoxel2 = Some kVoxel2
            KMillidarcy = known.KMillidarcy |> Option.map (fun k -> k * more)
            Diffusivity = diffusivity
    }

let private ofFit (label: string) (outcome: Outcome) (points: Point list) (fit: FittedCurve) =
    let first, last =
        min (Derived.pathOf points.Head) (0.01 * fit.PoreLength),
        max (Derived.pathOf (List.last points)) (10.0 * fit.PoreLength)

    // A slit's curve is not drawn beyond its solves.
    let reach =
        if fit.KnudsenDiffusivity.IsSome then
            last
        else
            min last (2.0 * (List.last fit.Permeabilities).MeanFreePath)

    let schmidt = points |> List.tryPick _.Schmidt |> Option.defaultValue Case.defaults.SchmidtNumber
    let template = { points.Head with Schmidt = Some schmidt }

    let budget = ErrorBars.budgetOf outcome.ErrorBudgets fit.Axis fit.Accommodation

    let read path = {
        moved outcome template path (Curves.permeability fit path) (Curves.diffusivity fit schmidt path) with
            Uncertainty =
                budget
                |> Option.map (fun known -> ErrorBars.atPoint outcome known path (Curves.matrixFlowShares fit path))
            MatrixFlowShare = Curves.matrixFlowShares fit path |> Option.map List.sum
            DiffusivityUncertainty = budget |> Option.map (fun known -> ErrorBars.ofDiffusivity known schmidt path)
    }

    let solved = points |> List.filter (fun point -> point.Method = Method.Kinetic)

    {
        Label = label
        Outcome = outcome
        Line = [ for step in 0..80 -> read (first * (reach / first) ** (float step / 80.0)) ]
        Solved =
            solved
            @ [
                for node in fit.Permeabilities do
                    if node.MeanFreePath <= reach then
                        read node.MeanFreePath
            ]
        Diffused =
            solved
            @ [
                for node in fit.Diffusivities do
                    if node.MeanFreePath * schmidt <= reach then
                        read (node.MeanFreePath * schmidt)
            ]
    }

/// One for each axis and accommodation. Points that did not converge are left out.
let ofOutcomes (outcomes: Outcome list) : Trace list = [
    for outcome in outcomes do
        let groups =
            outcome.Points
            |> List.filter (fun point -> point.K |> Option.exists (fun k -> k > 0.0))
            |> List.sortBy _.Kn
            |> List.groupBy (fun point -> point.Axis, point.Accommodation)
            |> List.sortBy (fun ((axis, accommodation), _) -> axis, -accommodation)

        for (axis, accommodation), points in groups do
            let walls = if accommodation < 1.0 then $", α = {Format.exact accommodation}" else ""
            let label = $"{outcome.Name}, {Format.lower axis}{walls}"

            match Derived.fitOf outcome.Curves axis accommodation with
            | Some fit -> ofFit label outcome points fit
            | None -> {
                Label = label
                Outcome = outcome
                Line = points
                Solved = points
                Diffused = points
              }
]

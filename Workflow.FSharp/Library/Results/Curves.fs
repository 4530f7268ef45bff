namespace Porekin

open System
open FSharp.Data.UnitSystems.SI.UnitSymbols

/// Reading a fitted curve at any mean free path or pressure. It needs no solve.
[<RequireQualifiedAccess>]
module Curves =
    /// Solves on different automatic velocity grids disagree by about this much, so no fit is nearer to them all.
    [<Literal>]
    let private Scatter = 0.004

    /// With a collisionless limit the abscissa ends at 2. Without, it is the logarithm that a slit's flow grows as.
    let private abscissa (curve: FittedCurve) (path: float) =
        let stretch = 1.0 + 4.0 * path / curve.PoreLength

        if curve.KnudsenDiffusivity.IsSome then
            2.0 - 2.0 / sqrt stretch
        else
            log stretch

    let private between (curve: FittedCurve) (first: float) (nodes: (float * float) list) (last: float option) path =
        let points = [
            0.0, first
            for at, value in nodes do
                abscissa curve at, value
            for value in Option.toList last do
                2.0, value
        ]

        // Two nodes this close lie either side of a step, which must not bend the curve beyond them.
        let steps = [
            for (low, _), (high, _) in List.pairwise nodes do
                if high < 1.3 * low then
                    yield! [ abscissa curve low; abscissa curve high ]
        ]

        let x = abscissa curve path
        let before, after = List.partition (fun step -> step < x && step < fst (List.last points)) steps
        let start, stop = List.max (0.0 :: before), List.min (infinity :: after)
        Interpolation.at (points |> List.filter (fun (at, _) -> at >= start && at <= stop)) x

    /// k and the fit's absolute error. The slip for each unit of mean free path hardly changes, so that is what is fitted.
    let internal permeabilityFit (curve: FittedCurve) (path: float) : float * float =
        let limit = curve.Expansion[0]

        let bridge = curve.WithMatrix |> Option.toList |> List.collect _.Bridge

        match bridge @ curve.Permeabilities with
        | first :: _ as nodes when path > first.MeanFreePath ->
            let slips = [ for node in nodes -> node.MeanFreePath, (node.Value - limit) / node.MeanFreePath ]

            let slip, error =
                between
                    curve
                    curve.Expansion[1]
                    slips
                    (curve.KnudsenDiffusivity |> Option.map ((*) (4.0 / Math.PI)))
                    path

            limit + path * slip, (if path > curve.Permeabilities.Head.MeanFreePath then path * error else 0.0)
        | _ -> limit + path * (curve.Expansion[1] + path * curve.Expansion[2]), 0.0

    /// A tracer's diffusivity by Bosanquet's formula, from its own mean free path and the two limits.
    let internal bosanquet (formation: float) (knudsen: float) (path: float) : float =
        1.0 / (2.0 * formation / path + 1.0 / knudsen)

    /// Below the shortest solve, the walls' resistance stays what it is there, beside that of the collisions.
    let internal nearBulk (formation: float) (shortest: CurveNode) (path: float) : float =
        1.0 / (2.0 * formation * (1.0 / path - 1.0 / shortest.MeanFreePath) + 1.0 / shortest.Value)

    /// Between nodes whose logarithms lie on a smooth line, and level beyond them.
    let private geometric (nodes: CurveNode list) (path: float) =
        let logs = [ for node in nodes -> log node.MeanFreePath, log (max 1e-300 node.Value) ]

        match logs with
        | [ _, only ] -> exp only
        | _ -> exp (fst (Interpolation.at logs (Math.Clamp(log path, fst logs.Head, fst (List.last logs)))))

    /// The same for a tracer, by its own mean free path. What is fitted is the ratio to Bosanquet's formula.
    let internal diffusivityFit (curve: FittedCurve) (path: float) : (float * float) option =
        match curve.FormationFactor, curve.Diffusivities with
        | None, _ when curve.Expansion[0] = 0.0 -> Some(0.0, 0.0)
        | Some formation, first :: _ when path > first.MeanFreePath ->
            let guess =
                bosanquet formation (defaultArg curve.KnudsenDiffusivity (curve.PoreLength / (3.0 * formation)))

            let ratios = [ for node in curve.Diffusivities -> node.MeanFreePath, node.Value / guess node.MeanFreePath ]
            let ratio, error = between curve 1.0 ratios (curve.KnudsenDiffusivity |> Option.map (fun _ -> 1.0)) path
            Some(guess path * ratio, guess path * error)
        | Some formation, first :: _ ->
            match (curve.WithMatrix |> Option.toList |> List.collect _.TracerBridge) @ [ first ] with
            | shortest :: _ as bridge when path > shortest.MeanFreePath -> Some(geometric bridge path, 0.0)
            | bridge -> Some(nearBulk formation bridge.Head path, 0.0)
        | _ -> None

    let internal stated (value: float, error: float) : float =
        if value > 0.0 then Scatter + 1.5 * error / value else 0.0

    let private require (path: float) =
        if path >= 0.0 && Double.IsFinite path then
            path
        else
            Errors.refuse
                $"The curve has no value at a mean free path of {Format.exact path}. Give a finite one, or a pressure, above zero."

    /// k in voxel², at a mean free path in voxels.
    let permeability (curve: FittedCurve) (meanFreePath: float) : float =
        fst (permeabilityFit curve (require meanFreePath))

    /// The estimated relative error of that against a direct solve. Beyond the last node of a slit it grows without end.
    let error (curve: FittedCurve) (meanFreePath: float) : float =
        let ofGrid (step: CurveNode) =
            if meanFreePath < 1.05 * step.MeanFreePath then
                step.Value * meanFreePath / step.MeanFreePath
            else
                0.0

        let ofBridge (matrix: MatrixCurve) =
            if meanFreePath < curve.Permeabilities.Head.MeanFreePath then
                matrix.BridgeError
            else
                0.0

        stated (permeabilityFit curve (require meanFreePath))
        + (Option.toList curve.GridStep |> List.sumBy ofGrid)
        + (Option.toList curve.WithMatrix |> List.sumBy ofBridge)

    /// The share of the pressure's work that is spent in each phase of a porous matrix. None if there is none.
    let matrixFlowShares (curve: FittedCurve) (meanFreePath: float) : float list option =
        curve.WithMatrix
        |> Option.map (fun matrix ->
            let shares = [ for nodes in matrix.Shares -> geometric nodes (require meanFreePath) ]
            [ for share in shares -> if share > 1e-200 then share / max 1.0 (List.sum shares) else 0.0 ])

    /// A tracer's effective diffusivity over the mean molecular speed times a voxel, given its Schmidt number and the gas's
    /// mean free path in voxels. None unless the sweep had `Diffusion`.
    let diffusivity (curve: FittedCurve) (schmidt: float) (meanFreePath: float) : float option =
        diffusivityFit curve (require (meanFreePath / schmidt)) |> Option.map fst

    /// k for a voxel size, a gas, a temperature and a mean pressure.
    let permeabilityAt
        (curve: FittedCurve)
        (voxelSize: float<m>)
        (gas: Gas)
        (temperature: float<K>)
        (pressure: float<Pa>)
        : float<m^2> =
        permeability curve (Gas.meanFreePath gas temperature pressure / voxelSize) * voxelSize * voxelSize

    /// The same for the diffusivity of a tracer whose molecules have the gas's mass.
    let diffusivityAt
        (curve: FittedCurve)
        (schmidt: float)
        (voxelSize: float<m>)
        (gas: Gas)
        (temperature: float<K>)
        (pressure: float<Pa>)
        : float<m^2 / s> option =
        diffusivity curve schmidt (Gas.meanFreePath gas temperature pressure / voxelSize)
        |> Option.map (fun value -> value * Gas.meanSpeed gas temperature * voxelSize)

    /// Ten mean free paths a decade, over all that some nodes and the limits cover.
    let internal span (curve: FittedCurve) (nodes: CurveNode list) : float list =
        let longest =
            if curve.KnudsenDiffusivity.IsSome then
                infinity
            else
                (List.last nodes).MeanFreePath

        let first =
            match curve.WithMatrix with
            | Some { Bridge = shortest :: _ } -> min -30 (int (10.0 * log10 (shortest.MeanFreePath / curve.PoreLength)))
            | _ -> -30

        [ for step in first..60 -> curve.PoreLength * 10.0 ** (float step / 10.0) ]
        |> List.filter (fun path -> path <= longest)

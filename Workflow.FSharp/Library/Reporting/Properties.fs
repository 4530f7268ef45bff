/// The answer in short: a material's properties, with their units and errors, for the terminal and the top of the report.
module internal Porekin.Properties

let private number (uncertainty: Uncertainty option) = Summary.within uncertainty (Format.rounded 4)

let private inUnit (uncertainty: Uncertainty option) (unit: string) (value: float) =
    $"{number uncertainty value} {unit}"

let private withBar (uncertainty: Uncertainty option) (text: string) =
    uncertainty |> Option.fold (fun text parts -> $"{text} {Summary.plusMinus parts.Total}") text

let private signed (share: float) = Format.pattern "+0.0;-0.0;0.0" (100.0 * share) + " %"
let private within (share: float) = $"""±{Format.pattern "0.0" (100.0 * share)} %%"""

type private Row = string * (IntrinsicPermeability -> string option)

let private ofMaterial (outcome: Outcome) : Row list =
    let permeability (limit: IntrinsicPermeability) =
        let error = limit.Uncertainty

        match limit.KSquareMetres, limit.KMillidarcy with
        | Some area, Some darcies -> $"{number error (float area)} m² = {number error (float darcies)} mD"
        | _ -> inUnit error "voxel²" limit.KVoxel2
        + (if limit.Method = Derived.Limit then "" else " (k at the smallest Kn)")
        |> withBar error

    let klinkenberg (limit: IntrinsicPermeability) =
        limit.KlinkenbergPressure
        |> Option.map (float >> inUnit limit.Uncertainty "Pa")
        |> Option.orElse (limit.KlinkenbergSlope |> Option.map (inUnit limit.Uncertainty "per Kn"))

    let knudsen (limit: IntrinsicPermeability) =
        let error = limit.KnudsenDiffusivityUncertainty

        match limit.KnudsenDiffusivitySi, limit.KnudsenDiffusivity with
        | Some value, _ -> Some(inUnit error "m²/s" (float value) |> withBar error)
        | None, Some value -> Some(inUnit error "v̄ voxel" value |> withBar error)
        | None, None -> limit.FormationFactor |> Option.map (fun _ -> "none")

    let factor (read: IntrinsicPermeability -> float option) (limit: IntrinsicPermeability) =
        read limit
        |> Option.map (number limit.FormationFactorUncertainty >> withBar limit.FormationFactorUncertainty)

    let radius (limit: IntrinsicPermeability) =
        limit.DustyGas
        |> Option.map (_.MeanPoreRadius >> float >> inUnit limit.KnudsenDiffusivityUncertainty "m")

    let size (voxels: float) =
        let inMetres =
            outcome.VoxelSize
            |> Option.map (fun size -> $" = {Format.significant 2 (1e6 * voxels * float size)} µm")

        Format.pattern "0.0" voxels + " voxels" + defaultArg inMetres ""

    [
        "Intrinsic permeability k∞", permeability >> Some
        "Another piece would differ by", _.Uncertainty >> Option.map (_.Sampling >> Summary.plusMinus)
        "Its error from the scan", _.Checks >> Option.bind Summary.voxelError
        "Its work in the matrix", _.MatrixFlowShares >> Option.map (List.sum >> min 1.0 >> Format.percent)
        "Klinkenberg's b", klinkenberg
        "Formation factor", factor _.FormationFactor
        "Tortuosity factor", factor _.TortuosityFactor
        "Knudsen diffusivity", knudsen
        "Dusty-gas pore radius", radius
        "Median pore size", (fun _ -> outcome.PoreSizes |> Option.map (_.D50 >> size))
        "Critical diameter", _.CriticalDiameter >> Option.map size
    ]

let private ofCurve (outcome: Outcome) : Row list =
    let ofFit value (limit: IntrinsicPermeability) =
        Derived.fitOf outcome.Curves limit.Axis limit.Accommodation |> Option.bind value

    let ofLaw (value: LawErrors -> float option) =
        ofFit (fun curve -> curve.LawErrors |> Option.bind value |> Option.map signed)

    [
        "Error of the fitted k", ofFit (fun curve -> Some(within curve.Error))
        "Error of the fitted diffusivity", ofFit (fun curve -> Option.map within curve.DiffusivityError)
        "Worst error of Klinkenberg's law", ofLaw (_.Klinkenberg >> Some)
        "Worst error of the dusty-gas flow", ofLaw _.DustyGas
        "Worst error of Beskok-Karniadakis", ofLaw (_.BeskokKarniadakis >> Some)
        "Worst error of Bosanquet's formula", ofLaw _.Bosanquet
    ]

let along (axis: Axis) (accommodation: float) : string =
    Format.lower axis + (if accommodation < 1.0 then $", α = {Format.exact accommodation}" else "")

/// A column for each axis and accommodation, and a row for each property that one of them has. Empty without k∞.
let private table (outcome: Outcome) (rows: Row list) =
    let heading (limit: IntrinsicPermeability) = "Along " + along limit.Axis limit.Accommodation

    [
        if not outcome.Intrinsic.IsEmpty then
            "" :: List.map heading outcome.Intrinsic
        for name, value in rows do
            if List.exists (value >> Option.isSome) outcome.Intrinsic then
                name :: [ for limit in outcome.Intrinsic -> defaultArg (value limit) "-" ]
    ]

let answers (outcome: Outcome) : string list list = table outcome (ofMaterial outcome)

/// How well the fit and the common formulas follow the solves.
let fits (outcome: Outcome) : string list list = table outcome (ofCurve outcome)

let all (outcome: Outcome) : string list list = table outcome (ofMaterial outcome @ ofCurve outcome)

/// Each uncertainty that was measured, with its name.
let measured (budget: ErrorBudget) : (string * Uncertainty) list = [
    for node in budget.Nodes do
        if node.MeanFreePath = 0.0 then
            "k∞", node.Uncertainty
        elif node.MeanFreePath > 1e4 * budget.PoreLength then
            "k, no collisions", node.Uncertainty
        else
            $"k at λ = {Format.rounded 3 node.MeanFreePath} voxels", node.Uncertainty
    "formation factor", budget.FormationFactor
]

let parts (outcome: Outcome) : (string * (Uncertainty -> float)) list = [
    "resolution", _.Resolution
    "threshold", _.Threshold
    "cells", _.Cells
    "velocities", _.Velocities
    if not outcome.Matrix.IsEmpty then
        "matrix", _.OfMatrix
]

/// The headings, then the parts of each of those.
let errors (outcome: Outcome) : string list list =
    let columns: (string * (Uncertainty -> float)) list =
        ("total", _.Total) :: parts outcome @ [ "another piece", _.Sampling ]

    let cell (share: float) = if share = 0.0 then "-" else Format.percent share

    ("error of" :: "along" :: List.map fst columns)
    :: [
        for budget in outcome.ErrorBudgets do
            for name, found in measured budget ->
                name :: along budget.Axis budget.Accommodation :: [ for _, read in columns -> cell (read found) ]
    ]

/// The short table that the terminal and the report show: the columns that some point has a value for.
module internal Porekin.Summary

open FSharp.Data.UnitSystems.SI.UnitSymbols

let private scientific = Format.pattern "0.0000e+0"
let private percent = Option.map (fun share -> Format.pattern "+0.00;-0.00" (100.0 * share) + " %")

let plusMinus (share: float) : string = "±" + Format.percent share

/// Its sign is known only if it is all the cells'.
let voxelError (found: Verification) : string option =
    match found.SurfaceError with
    | None when found.CellError.IsNone || found.CellError = found.VoxelError -> percent found.VoxelError
    | _ -> found.VoxelError |> Option.map (abs >> plusMinus)

/// As many digits as an uncertainty allows, and without one, what `full` gives.
let within (uncertainty: Uncertainty option) (full: float -> string) (value: float) : string =
    match uncertainty with
    | Some parts -> Format.withinError parts.Total value
    | None -> full value

let private ofK (read: Point -> float option) full (point: Point) =
    read point |> Option.map (within point.Uncertainty full)

let private ofD (read: Point -> float option) full (point: Point) =
    read point |> Option.map (within point.DiffusivityUncertainty full)

/// A point that is read from the curve had no solve.
let private ofSolve (text: Point -> string option) (point: Point) =
    if point.Method = Method.Curve then None else text point

let private columns: (string * (Point -> string option)) list = [
    "axis", _.Axis >> Format.lower >> Some
    "α",
    fun point ->
        if point.Accommodation < 1.0 then
            Some(Format.exact point.Accommodation)
        else
            None
    "Kn", _.Kn >> Format.rounded 4 >> Some
    "Kn eff.", _.KnEffective >> Option.map (Format.rounded 3)
    "p (MPa)", _.Pressure >> Option.map (fun pressure -> Format.rounded 4 (float pressure / 1e6))
    "k (L²)", ofK _.K scientific >> Option.orElse (Some "not converged")
    "k (voxel²)", ofK _.KVoxel2 (Format.rounded 5)
    "k (mD)", ofK (_.KMillidarcy >> Option.map float) (Format.rounded 5)
    "error", _.Uncertainty >> Option.map (_.Total >> plusMinus)
    "k/k∞",
    fun point ->
        Analysis.enhancement point
        |> Option.map (if point.Uncertainty.IsSome then Format.significant 3 else Format.rounded 4)
    "in matrix", _.MatrixFlowShare >> Option.map Format.percent
    "D / (v̄ voxel)", ofD _.Diffusivity (Format.rounded 4)
    "D (m²/s)", ofD (_.DiffusivitySi >> Option.map float) (Format.pattern "0.000e+0")
    "error of D", _.DiffusivityUncertainty >> Option.map (_.Total >> plusMinus)
    "Bosanquet / D",
    fun point -> Option.map2 (/) point.DiffusivityBosanquet point.Diffusivity |> Option.map (Format.pattern "0.000")
    "fit error",
    fun point -> point.CurveError |> Option.filter (fun _ -> point.Uncertainty.IsNone) |> Option.map plusMinus
    "voxel error", _.Verification >> Option.bind voxelError
    "velocity error", _.Verification >> Option.bind _.VelocityError >> percent
    "method", _.Method >> Format.lower >> Some
    "velocities", ofSolve (_.Velocities >> string >> Some)
    "sweeps", ofSolve (_.Sweeps >> string >> Some)
    "residual", ofSolve (_.Residual >> Option.map (Format.pattern "0e+0"))
    "flux imbalance", ofSolve (_.FluxImbalance >> Option.map (Format.pattern "0e+0"))
    "seconds", ofSolve (_.Seconds >> Format.pattern "0.0" >> Some)
]

/// The headings, then a row for each point.
let table (outcome: Outcome) : string list list =
    let shown =
        columns |> List.filter (fun (_, value) -> List.exists (value >> Option.isSome) outcome.Points)

    let blank heading = if heading = "α" then "1" else "-"

    List.map fst shown
    :: [
        for point in outcome.Points -> [ for heading, value in shown -> defaultArg (value point) (blank heading) ]
    ]

/// Such as "5 × 5 × 20 µm", or nothing for cubes of no known size.
let voxels (shape: int list) (sizes: float<m> list option) (ratio: float list) : string option =
    let shown (edges: float list) =
        edges
        |> List.take (
            if List.distinct ratio = [ 1.0 ] then 1
            elif shape[2] = 1 then 2
            else 3
        )
        |> List.map (Format.rounded 6)

    match sizes with
    | Some edges -> Some(String.concat " × " (shown [ for edge in edges -> float edge * 1e6 ]) + " µm")
    | None when List.distinct ratio = [ 1.0 ] -> None
    | None -> Some(String.concat " : " (shown ratio))

/// The headings, then for each tensor its rows, with a principal value and axis beside each.
let tensors (outcome: Outcome) : string list list = [
    for first in List.truncate 1 outcome.Tensors do
        [ "λ (voxels)"; "α"; "flow along" ]
        @ [ for axis in first.Axes -> $"k (voxel²), drive {Format.lower axis}" ]
        @ [ "principal value"; "principal axis" ]
    for tensor in outcome.Tensors do
        let error =
            ErrorBars.budgetOf outcome.ErrorBudgets tensor.Axes.Head tensor.Accommodation
            |> Option.map (fun budget -> ErrorBars.ofPermeability budget tensor.MeanFreePath)

        for row, axis in List.indexed tensor.Axes do
            let direction = tensor.PrincipalAxes[row] |> List.map (Format.pattern "0.000;-0.000;0.000")
            let once text = if row = 0 then text else ""

            [
                once (
                    if tensor.MeanFreePath = 0.0 then
                        "0 (k∞)"
                    else
                        Format.rounded 4 tensor.MeanFreePath
                )
                once (Format.exact tensor.Accommodation)
                Format.lower axis
                yield! List.map (within error scientific) tensor.KVoxel2[row]
                within error scientific tensor.PrincipalValues[row]
                $"""({String.concat ", " direction})"""
            ]
]

let walls (outcome: Outcome) : string =
    [
        $"{Format.lower outcome.Walls} walls"

        if outcome.Points |> List.exists (fun point -> point.Accommodation < 1.0) then
            $", {outcome.WallLaw} law"

        for area in Option.toList outcome.SpecificSurface do
            $"; specific surface {Format.rounded 4 area} / voxel"

        for porosity in Option.toList outcome.SurfacePorosity do
            $"""; porosity within them {Format.pattern "0.0000" porosity}"""
    ]
    |> String.concat ""

let matrix (phase: MatrixPhase) : string =
    let size = $"{Format.significant 2 (1e9 * float phase.PoreDiameter)} nm"

    let origin =
        match phase.FinerScan with
        | Some finer -> $"from the sweep of {finer.Name}, whose throats are about {size}"
        | None -> $"with pores of {size} and a tortuosity factor of {Format.exact phase.Tortuosity.Value}"

    $"value {Format.exact phase.Value} takes {Format.percent phase.Share} of the voxels, at a porosity of {Format.rounded 3 phase.Porosity}, {origin}"

let scan (reading: ScanReading) : string =
    String.concat ", " [
        $"threshold {Format.exact reading.Threshold}"
        $"blur {Format.exact reading.Blur} voxel"
        for pore, solid in Option.toList (Option.map2 (fun a b -> a, b) reading.PoreGrey reading.SolidGrey) do
            $"pore grey {Format.exact pore}, solid grey {Format.exact solid}"
        for noise in Option.toList reading.Noise do
            $"noise {Format.percent noise}"
    ]

let intrinsic (limit: IntrinsicPermeability) : string =
    [
        let number, derived =
            within limit.Uncertainty (Format.rounded 5), within limit.Uncertainty (Format.rounded 4)

        let how =
            if limit.Method = Derived.Limit then
                "limit λ → 0"
            else
                "the paper's: k at the smallest Kn"

        let walls =
            if limit.Accommodation < 1.0 then
                $", α = {Format.exact limit.Accommodation}"
            else
                ""

        $"k∞ along {Format.lower limit.Axis}{walls} ({how}) = {within limit.Uncertainty scientific limit.K} L² = {number limit.KVoxel2} voxel²"

        for k in Option.toList limit.KMillidarcy do
            $" = {number (float k)} mD"

        for parts in Option.toList limit.Uncertainty do
            $" {plusMinus parts.Total}"

        for error in Option.toList (Option.bind voxelError limit.Checks) do
            $"; voxel error {error}"

        if limit.K > 0.0 then
            $"; hydraulic length {Format.rounded 3 limit.MeanPoreSize} voxels"

        for slope in Option.toList limit.KlinkenbergSlope do
            $"; Klinkenberg slope {derived slope}"

        for pressure in Option.toList limit.KlinkenbergPressure do
            $" (b = {derived (float pressure / 1e3)} kPa)"
    ]
    |> String.concat ""

let poreSizes (sizes: PoreSizes) : string =
    let size = Format.pattern "0.0"
    $"d10 {size sizes.D10}, d50 {size sizes.D50}, d90 {size sizes.D90} voxels"

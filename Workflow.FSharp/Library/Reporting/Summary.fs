/// The short table that the terminal and the report show: the columns that some point has a value for.
module internal Porekin.Summary

open FSharp.Data.UnitSystems.SI.UnitSymbols

let private scientific = Format.pattern "0.0000e+0"
let private percent = Option.map (fun share -> Format.pattern "+0.00;-0.00" (100.0 * share) + " %")

/// With smooth walls only the error's size is known.
let voxelError (found: Verification) : string option =
    match found.SurfaceError with
    | Some _ -> found.VoxelError |> Option.map (fun share -> $"""±{Format.pattern "0.00" (100.0 * abs share)} %%""")
    | None -> percent found.VoxelError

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
    "k (L²)", fun point -> Some(point.K |> Option.map scientific |> Option.defaultValue "not converged")
    "k (voxel²)", _.KVoxel2 >> Option.map (Format.rounded 5)
    "k (mD)", _.KMillidarcy >> Option.map (float >> Format.rounded 5)
    "k/k∞", Analysis.enhancement >> Option.map (Format.rounded 4)
    "D / (v̄ voxel)", _.Diffusivity >> Option.map (Format.rounded 4)
    "D (m²/s)", _.DiffusivitySi >> Option.map (float >> Format.pattern "0.000e+0")
    "Bosanquet / D",
    fun point -> Option.map2 (/) point.DiffusivityBosanquet point.Diffusivity |> Option.map (Format.pattern "0.000")
    "fit error", _.CurveError >> Option.map (fun share -> $"""±{Format.pattern "0.0" (100.0 * share)} %%""")
    "voxel error", _.Verification >> Option.bind voxelError
    "velocity error", _.Verification >> Option.bind _.VelocityError >> percent
    "method", _.Method >> Format.lower >> Some
    "velocities", _.Velocities >> string >> Some
    "sweeps", _.Sweeps >> string >> Some
    "residual", _.Residual >> Option.map (Format.pattern "0e+0")
    "flux imbalance", _.FluxImbalance >> Option.map (Format.pattern "0e+0")
    "seconds", _.Seconds >> Format.pattern "0.0" >> Some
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
                yield! List.map scientific tensor.KVoxel2[row]
                scientific tensor.PrincipalValues[row]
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

        $"k∞ along {Format.lower limit.Axis}{walls} ({how}) = {scientific limit.K} L² = {Format.rounded 5 limit.KVoxel2} voxel²"

        for k in Option.toList limit.KMillidarcy do
            $" = {Format.rounded 5 (float k)} mD"

        for error in Option.toList (Option.bind voxelError limit.Checks) do
            $"; voxel error {error}"

        if limit.K > 0.0 then
            $"; hydraulic pore size {Format.rounded 3 limit.MeanPoreSize} voxels"

        for slope in Option.toList limit.KlinkenbergSlope do
            $"; Klinkenberg slope {Format.rounded 4 slope}"

        for pressure in Option.toList limit.KlinkenbergPressure do
            $" (b = {Format.rounded 4 (float pressure / 1e3)} kPa)"
    ]
    |> String.concat ""

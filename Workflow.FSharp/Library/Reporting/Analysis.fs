namespace Porekin

open System
open Deedle
open Porekin.Core
open Porekin.Core.Storage

/// The usual bands of the effective Knudsen number.
[<RequireQualifiedAccess>]
type Regime =
    /// Below 0.001.
    | Continuum
    /// Up to 0.1.
    | Slip
    /// Up to 10.
    | Transition
    | FreeMolecular

/// Tables of results, and the closed formulas that they are often compared with.
[<RequireQualifiedAccess>]
module Analysis =
    /// Each regime with its name and the effective Kn where it ends.
    let internal regimes: (Regime * string * float) list = [
        Regime.Continuum, "continuum", 1e-3
        Regime.Slip, "slip", 0.1
        Regime.Transition, "transition", 10.0
        Regime.FreeMolecular, "free-molecular", infinity
    ]

    let private band knEffective =
        regimes |> List.find (fun (_, _, limit) -> knEffective < limit || limit = infinity)

    /// The regime of an effective Knudsen number.
    let regime (knEffective: float) : Regime =
        let found, _, _ = band knEffective
        found

    /// k/k∞ in a tube by Beskok and Karniadakis, given λ over the tube's radius. That is a 3D point's effective Kn over
    /// √π; `beskokKarniadakisAt` takes the point itself.
    let beskokKarniadakis (knEffective: float) : float = ClosedLaws.beskokForm 4.0 knEffective

    /// k/k∞ by Beskok and Karniadakis, for the tube (in 2D, the slit) with this sample's k∞ and porosity.
    let beskokKarniadakisAt (outcome: Outcome) (point: Point) : float option =
        let shape = Int3(outcome.Shape[0], outcome.Shape[1], outcome.Shape[2])

        point.KnEffective
        |> Option.map (ClosedLaws.beskokKarniadakis (Core.Geometry.Frame(shape, point.Axis, Ends.Mirror).Dimensions))

    /// k/k∞.
    let enhancement (point: Point) : float option =
        Option.map2 (/) point.K (point.KIntrinsic |> Option.filter (fun k -> k > 0.0))

    /// k/k∞ by Klinkenberg's straight line, with the slope that this curve has at Kn = 0.
    let klinkenberg (outcome: Outcome) (point: Point) : float option =
        Derived.ofCurve outcome.Intrinsic point
        |> Option.bind _.KlinkenbergSlope
        |> Option.map (fun slope -> 1.0 + slope * point.Kn)

    /// k p/μ, the diffusivity that would carry the same flow, over the mean molecular speed times the voxel size.
    let private diffusivity (point: Point) =
        point.KVoxel2 |> Option.map (fun k -> Math.PI / 4.0 * k / Derived.pathOf point)

    type private Column =
        | Text of (Outcome -> Point -> string option)
        | Number of (Outcome -> Point -> float option)

    let private columns =
        let own value = Number(fun _ point -> value point)
        let text value = Text(fun _ point -> Some(Format.lower (value point)))

        let ofCurve value =
            Number(fun outcome point -> Derived.ofCurve outcome.Intrinsic point |> Option.bind value)

        let ofK (part: Uncertainty -> float) = own (_.Uncertainty >> Option.map part)
        let total: Uncertainty option -> float option = Option.map _.Total
        let ofSizes (size: PoreSizes -> float) = Number(fun outcome _ -> Option.map size outcome.PoreSizes)

        let deviation formula point =
            Option.map2 (fun guess ratio -> guess / ratio - 1.0) formula (enhancement point)

        let inSi (outcome: Outcome) =
            Option.map3
                (fun (gas: GasState) size value -> value * float gas.MeanSpeed * float size)
                outcome.Gas
                outcome.VoxelSize

        [
            "sample", Text(fun outcome _ -> Some outcome.Name)
            "axis", text _.Axis
            "accommodation", own (_.Accommodation >> Some)
            "kn", own (_.Kn >> Some)
            "kn_effective", own _.KnEffective
            "regime", Text(fun _ point -> point.KnEffective |> Option.map (band >> fun (_, name, _) -> name))
            "pressure_pa", own (_.Pressure >> Option.map float)
            "k", own _.K
            "k_voxel2", own _.KVoxel2
            "k_m2", own (_.KSquareMetres >> Option.map float)
            "k_millidarcy", own (_.KMillidarcy >> Option.map float)
            "k_intrinsic", own _.KIntrinsic
            "k_over_k_intrinsic", own enhancement
            "klinkenberg_slope", ofCurve _.KlinkenbergSlope
            "klinkenberg_pa", ofCurve (_.KlinkenbergPressure >> Option.map float)
            "klinkenberg_deviation", Number(fun outcome point -> deviation (klinkenberg outcome point) point)
            "beskok_karniadakis_deviation",
            Number(fun outcome point -> deviation (beskokKarniadakisAt outcome point) point)
            "apparent_diffusivity_m2_s", Number(fun outcome point -> inSi outcome (diffusivity point))
            "knudsen_diffusivity", ofCurve _.KnudsenDiffusivity
            "knudsen_diffusivity_m2_s", ofCurve (_.KnudsenDiffusivitySi >> Option.map float)
            "tortuosity", own _.Tortuosity
            "voxel_error", own (_.Verification >> Option.bind _.VoxelError)
            "velocity_error", own (_.Verification >> Option.bind _.VelocityError)
            "method", text _.Method
            "converged", text _.Converged
            "velocities", own (_.Velocities >> float >> Some)
            "sweeps", own (_.Sweeps >> float >> Some)
            "seconds", own (_.Seconds >> Some)
            "version", text _.Version
            "mean_free_path", own (Derived.pathOf >> Format.tidy >> Some)
            for axis in [ Axis.X; Axis.Y; Axis.Z ] do
                $"flow_{Format.lower axis}_voxel2", own (_.FlowVoxel2 >> Option.map (List.item (int axis)))
            "diffusivity", own _.Diffusivity
            "diffusivity_m2_s", own (_.DiffusivitySi >> Option.map float)
            "diffusivity_bosanquet", own _.DiffusivityBosanquet
            "schmidt", own _.Schmidt
            "formation_factor", ofCurve _.FormationFactor
            "tortuosity_factor", ofCurve _.TortuosityFactor
            "curve_error", own _.CurveError
            "uncertainty", ofK _.Total
            "uncertainty_resolution", ofK _.Resolution
            "uncertainty_threshold", ofK _.Threshold
            "uncertainty_cells", ofK _.Cells
            "uncertainty_velocities", ofK _.Velocities
            "uncertainty_sampling", ofK _.Sampling
            "diffusivity_uncertainty", own (_.DiffusivityUncertainty >> total)
            "k_intrinsic_uncertainty", ofCurve (_.Uncertainty >> total)
            "knudsen_diffusivity_uncertainty", ofCurve (_.KnudsenDiffusivityUncertainty >> total)
            "formation_factor_uncertainty", ofCurve (_.FormationFactorUncertainty >> total)
            "critical_diameter", ofCurve _.CriticalDiameter
            "d10", ofSizes _.D10
            "d50", ofSizes _.D50
            "d90", ofSizes _.D90
            "compressibility", own _.Compressibility
            "viscosity_pa_s", own (_.DynamicViscosity >> Option.map float)
            "matrix_flow_share", own _.MatrixFlowShare
            "uncertainty_matrix", ofK _.OfMatrix
        ]

    let private rows (outcomes: Outcome list) = [
        for outcome in outcomes do
            for point in outcome.Points -> outcome, point
    ]

    /// One row for each point of each outcome. What is not known is a missing value.
    let frame (outcomes: Outcome list) : Frame<int, string> =
        let series value =
            rows outcomes
            |> List.mapi (fun row (outcome, point) -> row, value outcome point)
            |> Series.ofOptionalObservations

        Frame.ofColumns [
            for name, column in columns do
                match column with
                | Text value -> name, series value :> ISeries<int>
                | Number value -> name, series value :> ISeries<int>
        ]

    let private ofRows (rows: (string * objnull) list list) =
        rows |> List.mapi (fun row entries -> row, series entries) |> Frame.ofRows

    /// One row for each bin of pore sizes: its middle `diameter` in voxels, and its `share` of the pore volume.
    let poreSizes (outcomes: Outcome list) : Frame<int, string> =
        ofRows [
            for outcome in outcomes do
                for sizes in Option.toList outcome.PoreSizes do
                    for diameter, share in List.zip sizes.Diameters sizes.Shares ->
                        [ "sample", box outcome.Name; "diameter", box diameter; "share", box share ]
        ]

    /// Each axis of an outcome that has more than one slice, with their porosities.
    let internal profiles (outcome: Outcome) : (Axis * float list) list =
        Option.toList outcome.PorosityProfiles
        |> List.collect (fun found -> [ Axis.X, found.X; Axis.Y, found.Y; Axis.Z, found.Z ])
        |> List.filter (fun (_, slices) -> slices.Length > 1)

    /// One row for each `slice` across each `axis`, with its `porosity`.
    let porosityProfiles (outcomes: Outcome list) : Frame<int, string> =
        ofRows [
            for outcome in outcomes do
                for axis, slices in profiles outcome do
                    for slice, porosity in List.indexed slices ->
                        [
                            "sample", box outcome.Name
                            "axis", box (Format.lower axis)
                            "slice", box slice
                            "porosity", box porosity
                        ]
        ]

    /// One row for each tensor: its entries, such as k_xy for the flow along x under a drive along y, and its principal values
    /// and axes, such as k_1 and axis_1_x. All are in voxel².
    let tensors (outcomes: Outcome list) : Frame<int, string> =
        let cells (outcome: Outcome) (tensor: Tensor) = [
            let names = List.map Format.lower tensor.Axes
            "sample", box outcome.Name
            "accommodation", box tensor.Accommodation
            "mean_free_path", box tensor.MeanFreePath

            for along, row in List.zip names tensor.KVoxel2 do
                for drive, k in List.zip names row do
                    $"k_{along}{drive}", box k

            for rank, k in List.indexed tensor.PrincipalValues do
                $"k_{rank + 1}", box k

                for along, part in List.zip names tensor.PrincipalAxes[rank] do
                    $"axis_{rank + 1}_{along}", box part

            "asymmetry", box tensor.Asymmetry
        ]

        ofRows [
            for outcome in outcomes do
                yield! List.map (cells outcome) outcome.Tensors
        ]

    /// The table of `frame` as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    let toCsv (outcomes: Outcome list) : string =
        let quote (text: string) =
            let inert =
                if text.TrimStart().IndexOfAny [| '='; '+'; '-'; '@' |] = 0 then
                    "'" + text
                else
                    text

            if inert.IndexOfAny [| '"'; ','; ';'; '\t'; '\r'; '\n' |] >= 0 then
                "\"" + inert.Replace("\"", "\"\"") + "\""
            else
                inert

        let cell (outcome, point) (_, column) =
            match column with
            | Text value -> value outcome point |> Option.map quote
            | Number value -> value outcome point |> Option.map Format.exact
            |> Option.defaultValue ""

        List.map fst columns :: [ for row in rows outcomes -> List.map (cell row) columns ]
        |> List.map (fun cells -> String.concat "," cells + "\n")
        |> String.concat ""

    /// Writes `toCsv` to a file.
    let saveCsv (path: string) (outcomes: Outcome list) : unit = AtomicFile.WriteText(path, toCsv outcomes)

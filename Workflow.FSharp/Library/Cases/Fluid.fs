namespace Porekin

open FSharp.Data.UnitSystems.SI.UnitSymbols

/// A job's gas at its temperature, by which pressures and mean free paths are turned into one another.
type internal Fluid(gas: Gas, temperature: float<K>, model: GasModel, asked: float<Pa> list) =
    let isReal = model = GasModel.Real
    let atTemperature = $"{Gas.name gas} at {Format.exact (float temperature)} K"

    let pathAt (pressure: float<Pa>) =
        if isReal then
            RealGas.meanFreePath gas temperature pressure
        else
            Gas.meanFreePath gas temperature pressure

    let isGasAt (pressure: float<Pa>) = (RealGas.objection gas temperature pressure).IsNone

    /// Z μ/μ₀ is never under 0.3, so the search starts below the answer.
    let lowestWith (path: float<m>) =
        let top = defaultArg (RealGas.saturationPressure gas temperature) 1e9<Pa>
        let reaches (pressure: float) = pathAt (pressure * 1.0<Pa>) <= path

        Seq.initInfinite (fun step -> 0.3 * 1.1 ** float step * Gas.pressure gas temperature path)
        |> Seq.pairwise
        |> Seq.takeWhile (fun (low, _) -> isGasAt low)
        |> Seq.map (fun (low, high) -> float low, float (min high top))
        |> Seq.tryFind (snd >> reaches)
        |> Option.map (fun (low, high) -> RealGas.bisect reaches low high * 1.0<Pa>)

    static member Of(case: Case) : Fluid option =
        let asked =
            match case.Points with
            | Points.Pressures values -> values
            | _ -> []

        Option.map2 (fun gas temperature -> Fluid(gas, temperature, case.GasModel, asked)) case.Gas case.Temperature

    member _.Gas: Gas = gas
    member _.Temperature: float<K> = temperature
    member _.Model: GasModel = model
    member _.MeanSpeed: float<m / s> = Gas.meanSpeed gas temperature
    member _.MeanFreePath(pressure: float<Pa>) : float<m> = pathAt pressure

    member _.Compressibility(pressure: float<Pa>) : float =
        if isReal then RealGas.compressibility gas temperature pressure else 1.0

    member _.Viscosity(pressure: float<Pa>) : float<Pa s> =
        if isReal then
            RealGas.viscosity gas temperature pressure
        else
            Gas.viscosity gas temperature

    /// A real gas may have a mean free path at two pressures, or at none. One that was asked for, or is `known`, comes first.
    member _.PressureAt(path: float<m>, known: float<Pa> option) : float<Pa> option =
        if isReal then
            asked @ Option.toList known
            |> List.tryFind (fun pressure -> isGasAt pressure && abs (pathAt pressure / path - 1.0) < 1e-8)
            |> Option.orElseWith (fun () -> lowestWith path)
        else
            Some(Gas.pressure gas temperature path)

    /// Where the gas is not what its model assumes. A point without a pressure has a mean free path that the gas cannot have.
    member _.Warnings(pressures: float<Pa> option list) : string list = [
        let lowest, highest = Gas.range gas
        let known = List.choose id pressures
        let saturation, dense = RealGas.saturationPressure gas temperature, Gas.diluteLimit gas temperature
        let isGas pressure = saturation |> Option.forall (fun limit -> pressure <= limit)

        if float temperature < lowest || float temperature > highest then
            $"The viscosity of {Gas.name gas} is known from {Format.exact lowest} to {Format.exact highest} K, and is extrapolated to {Format.exact (float temperature)} K."

        if not (List.forall isGas known) then
            $"Above about {RealGas.showPressure saturation.Value}, its saturation pressure, {atTemperature} is a liquid. The points there describe no real gas."

        if not isReal && known |> List.exists (fun pressure -> pressure > dense && isGas pressure) then
            let cure =
                if gas.IsCustom then
                    ""
                else
                    " --gas-model real takes its true density and viscosity."

            $"Above about {Format.rounded 2 (float dense / 1e6)} MPa, {atTemperature} is no longer dilute. The model takes it as ideal, so the slip at those pressures is approximate.{cure}"

        if isReal then
            for place in known |> List.choose (RealGas.doubt gas temperature) |> List.distinct do
                $"The real-gas model is rough {place}, so the density, the viscosity and the slip there are approximate."

            if known.Length < pressures.Length then
                $"The real-gas model has no pressure for the shortest mean free paths: {atTemperature} never has them as a gas."
    ]

    /// Such warnings are dropped when results are restated for another gas.
    static member IsWarning(text: string) : bool =
        [ "The viscosity of "; "Above about "; "The real-gas model " ]
        |> List.exists (fun start -> text.StartsWith(start, System.StringComparison.Ordinal))

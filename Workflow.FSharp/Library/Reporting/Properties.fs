/// The answer in short: a material's properties, with their units and errors, for the terminal and the top of the report.
module internal Porekin.Properties

let private number = Format.rounded 4
let private inUnit (unit: string) (value: float) = $"{number value} {unit}"
let private signed (share: float) = Format.pattern "+0.0;-0.0" (100.0 * share) + " %"
let private within (share: float) = $"""±{Format.pattern "0.0" (100.0 * share)} %%"""

let private rows (outcome: Outcome) : (string * (IntrinsicPermeability -> string option)) list =
    let ofFit value (limit: IntrinsicPermeability) =
        outcome.Curves
        |> List.tryFind (fun curve -> (curve.Axis, curve.Accommodation) = (limit.Axis, limit.Accommodation))
        |> Option.bind value

    let ofLaw (value: LawErrors -> float option) =
        ofFit (fun curve -> curve.LawErrors |> Option.bind value |> Option.map signed)

    let permeability (limit: IntrinsicPermeability) =
        match limit.KSquareMetres, limit.KMillidarcy with
        | Some area, Some darcies -> $"{number (float area)} m² = {number (float darcies)} mD"
        | _ -> inUnit "voxel²" limit.KVoxel2
        + (if limit.Method = Derived.Limit then "" else " (k at the smallest Kn)")

    let klinkenberg (limit: IntrinsicPermeability) =
        limit.KlinkenbergPressure
        |> Option.map (float >> inUnit "Pa")
        |> Option.orElse (limit.KlinkenbergSlope |> Option.map (inUnit "per Kn"))

    let knudsen (limit: IntrinsicPermeability) =
        match limit.KnudsenDiffusivitySi, limit.KnudsenDiffusivity with
        | Some value, _ -> Some(inUnit "m²/s" (float value))
        | None, Some value -> Some(inUnit "v̄ voxel" value)
        | None, None -> limit.FormationFactor |> Option.map (fun _ -> "none")

    [
        "Intrinsic permeability k∞", permeability >> Some
        "Its error from the scan", _.Checks >> Option.bind Summary.voxelError
        "Klinkenberg's b", klinkenberg
        "Formation factor", _.FormationFactor >> Option.map number
        "Tortuosity factor", _.TortuosityFactor >> Option.map number
        "Knudsen diffusivity", knudsen
        "Dusty-gas pore radius", _.DustyGas >> Option.map (fun model -> inUnit "m" (float model.MeanPoreRadius))
        "Error of the fitted k", ofFit (fun curve -> Some(within curve.Error))
        "Error of the fitted diffusivity", ofFit (fun curve -> Option.map within curve.DiffusivityError)
        "Worst error of Klinkenberg's law", ofLaw (_.Klinkenberg >> Some)
        "Worst error of the dusty-gas flow", ofLaw _.DustyGas
        "Worst error of Beskok-Karniadakis", ofLaw (_.BeskokKarniadakis >> Some)
        "Worst error of Bosanquet's formula", ofLaw _.Bosanquet
    ]

/// A column for each axis and accommodation, and a row for each property that one of them has. Empty without k∞.
let table (outcome: Outcome) : string list list =
    let heading (limit: IntrinsicPermeability) =
        $"Along {Format.lower limit.Axis}"
        + (if limit.Accommodation < 1.0 then
               $", α = {Format.exact limit.Accommodation}"
           else
               "")

    [
        if not outcome.Intrinsic.IsEmpty then
            "" :: List.map heading outcome.Intrinsic
        for name, value in rows outcome do
            if List.exists (value >> Option.isSome) outcome.Intrinsic then
                name :: [ for limit in outcome.Intrinsic -> defaultArg (value limit) "-" ]
    ]

/// The formulas that stand in for a curve in other programs, and how far each is from ours.
module internal Porekin.ClosedLaws

open System

/// (1 + α Kn)(1 + c Kn/(1 + Kn)) with α = 128/(15π²) atan(4 Kn^0.4). Slip gives c: 4 in a tube and 6 in a slit.
let beskokForm (slip: float) (kn: float) : float =
    let alpha = 128.0 / (15.0 * Math.PI * Math.PI) * atan (4.0 * kn ** 0.4)
    (1.0 + alpha * kn) * (1.0 + slip * kn / (1.0 + kn))

/// k/k∞ at an effective Kn. The hydraulic length is a slit's gap, but a tube's radius over √π.
let beskokKarniadakis (dimensions: int) (knEffective: float) : float =
    if dimensions = 2 then
        beskokForm 6.0 knEffective
    else
        beskokForm 4.0 (knEffective / sqrt Math.PI)

let errors (dimensions: int) (poreSize: float) (curve: FittedCurve) : LawErrors =
    let worst (nodes: CurveNode list) (exact: float -> float) (law: float -> float) =
        Curves.span curve nodes |> List.map (fun path -> law path / exact path - 1.0) |> List.maxBy abs

    let limit, ofFlow = curve.Expansion[0], worst curve.Permeabilities (Curves.permeability curve)

    {
        Klinkenberg = ofFlow (fun path -> limit + curve.Expansion[1] * path)
        BeskokKarniadakis = ofFlow (fun path -> limit * beskokKarniadakis dimensions (path / poreSize))
        DustyGas =
            curve.KnudsenDiffusivity
            |> Option.map (fun knudsen -> ofFlow (fun path -> limit + 4.0 / Math.PI * knudsen * path))
        Bosanquet =
            Option.map2 Curves.bosanquet curve.FormationFactor curve.KnudsenDiffusivity
            |> Option.filter (fun _ -> not curve.Diffusivities.IsEmpty)
            |> Option.map (worst curve.Diffusivities (Curves.diffusivity curve 1.0 >> Option.get))
    }

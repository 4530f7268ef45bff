/// What follows from k without another solve: physical units, k∞ and the effective Knudsen number.
module internal Porekin.Derived

open System
open FSharp.Data.UnitSystems.SI.UnitSymbols

type Scale = {
    Porosity: float
    Dimensions: Axis -> int
    VoxelSize: float<m> option
    Gas: (Gas * float<K>) option
}

[<Literal>]
let Limit = "limit"

[<Literal>]
let SmallestKn = "smallest-kn"

/// The paper's mean pore size over L, from k∞ in L² and the total porosity.
let poreSize (dimensions: int) (porosity: float) (kIntrinsic: float) : float =
    sqrt ((if dimensions = 2 then 12.0 else 8.0 / Math.PI) * kIntrinsic / porosity)

let private squareMetres scale (kVoxel2: float) = scale.VoxelSize |> Option.map (fun size -> kVoxel2 * size * size)

let private pressureAt scale (meanFreePath: float) =
    (scale.VoxelSize, scale.Gas)
    ||> Option.map2 (fun size (gas, temperature) -> Gas.pressure gas temperature (meanFreePath * size))

let intrinsic (scale: Scale) (curve: Point) (method: string) (k: float) (slope: float option) : IntrinsicPermeability =
    let kVoxel2 = k * curve.Length * curve.Length
    let relativeSlope = slope |> Option.filter (fun _ -> k > 0.0) |> Option.map (fun value -> value / k)

    {
        Axis = curve.Axis
        Accommodation = curve.Accommodation
        Method = method
        K = k
        KVoxel2 = kVoxel2
        KSquareMetres = squareMetres scale kVoxel2
        KMillidarcy = squareMetres scale kVoxel2 |> Option.map toMillidarcy
        KlinkenbergSlope = relativeSlope
        KlinkenbergPressure = (relativeSlope, pressureAt scale curve.Length) ||> Option.map2 (*)
        MeanPoreSize = curve.Length * poreSize (scale.Dimensions curve.Axis) scale.Porosity k
        Verification = None
        FlowVoxel2 = None
    }

let ofCurve (known: IntrinsicPermeability list) (point: Point) : IntrinsicPermeability option =
    known
    |> List.tryFind (fun curve -> curve.Axis = point.Axis && curve.Accommodation = point.Accommodation)

let complete (scale: Scale) (known: IntrinsicPermeability list) (point: Point) : Point =
    let kVoxel2 = point.K |> Option.map (fun k -> k * point.Length * point.Length)
    let limit = ofCurve known point

    {
        point with
            KVoxel2 = kVoxel2
            KSquareMetres = Option.bind (squareMetres scale) kVoxel2
            KMillidarcy = Option.bind (squareMetres scale) kVoxel2 |> Option.map toMillidarcy
            Pressure =
                pressureAt scale (point.Kn * point.Length)
                |> Option.filter (fun _ -> point.Kn > 0.0)
                |> Option.map (float >> Format.rounded 12 >> Parse.number >> pascals)
            KIntrinsic = limit |> Option.map _.K
            KnEffective =
                limit
                |> Option.filter (fun curve -> curve.K > 0.0)
                |> Option.map (fun curve -> Format.tidy (point.Kn * point.Length / curve.MeanPoreSize))
    }

/// Where the gas is not the dilute one that the model assumes.
let gasWarnings (scale: Scale) (points: Point list) : string list = [
    for gas, temperature in Option.toList scale.Gas do
        let lowest, highest = Gas.range gas
        let limit = Gas.diluteLimit gas temperature

        if float temperature < lowest || float temperature > highest then
            $"The viscosity of {Gas.name gas} is known from {Format.exact lowest} to {Format.exact highest} K, and is extrapolated to {Format.exact (float temperature)} K."

        if
            points
            |> List.exists (fun point -> point.Pressure |> Option.exists (fun pressure -> pressure > limit))
        then
            $"Above about {Format.rounded 2 (float limit / 1e6)} MPa, {Gas.name gas} at {Format.exact (float temperature)} K is no longer dilute. The model takes it as ideal, so the slip at those pressures is approximate."
]

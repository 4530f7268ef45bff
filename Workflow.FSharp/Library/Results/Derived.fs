/// What follows from k without another solve: physical units, k∞ and the effective Knudsen number.
module internal Porekin.Derived

open System
open FSharp.Data.UnitSystems.SI.UnitSymbols

type Scale = {
    /// With that of any matrix.
    Porosity: float
    Dimensions: Axis -> int
    VoxelSize: float<m> option
    Gas: Fluid option
}

[<Literal>]
let Limit = "limit"

[<Literal>]
let SmallestKn = "smallest-kn"

/// The hydraulic length, which is the paper's mean pore size, over L, from k∞ in L² and the total porosity.
let poreSize (dimensions: int) (porosity: float) (kIntrinsic: float) : float =
    sqrt ((if dimensions = 2 then 12.0 else 8.0 / Math.PI) * kIntrinsic / porosity)

/// A point's mean free path, in voxels.
let pathOf (point: Point) : float = point.Kn * point.Length

/// Whether it is a solve of Stokes flow or of Fick's law.
let isContinuum (run: Point) : bool = run.Method = Method.Stokes || run.Method = Method.Laplace

let fitOf (curves: FittedCurve list) (axis: Axis) (accommodation: float) : FittedCurve option =
    curves |> List.tryFind (fun curve -> curve.Axis = axis && curve.Accommodation = accommodation)

let private squareMetres scale (kVoxel2: float) = scale.VoxelSize |> Option.map (fun size -> kVoxel2 * size * size)

/// Klinkenberg's b is that of the gas at low pressure, whatever its model.
let private idealPressure scale (meanFreePath: float) =
    (scale.VoxelSize, scale.Gas)
    ||> Option.map2 (fun size fluid -> Gas.pressure fluid.Gas fluid.Temperature (meanFreePath * size))

/// A limit has no pressure.
let private fluidOf scale (point: Point) =
    Option.map2 (fun fluid size -> fluid, pathOf point * size) scale.Gas scale.VoxelSize
    |> Option.filter (fun _ -> point.Kn > 0.0)

let private diffusivityInSi scale (value: float option) =
    Option.map3 (fun size (fluid: Fluid) value -> value * fluid.MeanSpeed * size) scale.VoxelSize scale.Gas value

/// A limit with all that follows from its numbers in voxels. `length` is L.
let inUnits (scale: Scale) (length: float) (limit: IntrinsicPermeability) : IntrinsicPermeability =
    // That model takes D = (2/3) r v̄ ε/τ with no collisions.
    let dustyGas (size: float<m>) formation knudsen : DustyGas = {
        Porosity = scale.Porosity
        Tortuosity = scale.Porosity * formation
        MeanPoreRadius = 1.5 * formation * knudsen * size
        Permeability = limit.KVoxel2 * size * size
    }

    {
        limit with
            KSquareMetres = squareMetres scale limit.KVoxel2
            KMillidarcy = squareMetres scale limit.KVoxel2 |> Option.map toMillidarcy
            KlinkenbergPressure = (limit.KlinkenbergSlope, idealPressure scale length) ||> Option.map2 (*)
            KnudsenDiffusivitySi = diffusivityInSi scale limit.KnudsenDiffusivity
            TortuosityFactor = limit.FormationFactor |> Option.map ((*) scale.Porosity)
            DustyGas = Option.map3 dustyGas scale.VoxelSize limit.FormationFactor limit.KnudsenDiffusivity
    }

let intrinsic (scale: Scale) (curve: Point) (method: string) (k: float) (slope: float option) : IntrinsicPermeability =
    inUnits scale curve.Length {
        Axis = curve.Axis
        Accommodation = curve.Accommodation
        Method = method
        K = k
        KVoxel2 = k * curve.Length * curve.Length
        KSquareMetres = None
        KMillidarcy = None
        KlinkenbergSlope = slope |> Option.filter (fun _ -> k > 0.0) |> Option.map (fun value -> value / k)
        KlinkenbergPressure = None
        MeanPoreSize = curve.Length * poreSize (scale.Dimensions curve.Axis) scale.Porosity k
        Checks = None
        FlowVoxel2 = None
        KnudsenDiffusivity = None
        KnudsenDiffusivitySi = None
        FormationFactor = None
        TortuosityFactor = None
        DustyGas = None
        Uncertainty = None
        KnudsenDiffusivityUncertainty = None
        FormationFactorUncertainty = None
        CriticalDiameter = None
        MatrixFlowShares = None
    }

let ofCurve (known: IntrinsicPermeability list) (point: Point) : IntrinsicPermeability option =
    known
    |> List.tryFind (fun curve -> curve.Axis = point.Axis && curve.Accommodation = point.Accommodation)

let complete (scale: Scale) (known: IntrinsicPermeability list) (point: Point) : Point =
    let kVoxel2 = point.K |> Option.map (fun k -> k * point.Length * point.Length)
    let limit = ofCurve known point

    let pressure =
        fluidOf scale point |> Option.bind (fun (fluid, path) -> fluid.PressureAt(path, point.Pressure))

    let ofGas (property: Fluid -> float<Pa> -> 'T) = Option.map2 property scale.Gas pressure

    {
        point with
            KVoxel2 = kVoxel2
            MatrixFlowShare = point.MatrixFlowShares |> Option.map (List.sum >> min 1.0)
            KSquareMetres = Option.bind (squareMetres scale) kVoxel2
            KMillidarcy = Option.bind (squareMetres scale) kVoxel2 |> Option.map toMillidarcy
            Pressure = pressure |> Option.map (float >> Format.rounded 12 >> Parse.number >> pascals)
            Compressibility = ofGas (fun fluid -> fluid.Compressibility)
            DynamicViscosity = ofGas (fun fluid -> fluid.Viscosity)
            KIntrinsic = limit |> Option.map _.K
            DiffusivitySi = diffusivityInSi scale point.Diffusivity
            DiffusivityBosanquet =
                Option.map3
                    Curves.bosanquet
                    (limit |> Option.bind _.FormationFactor)
                    (limit |> Option.bind _.KnudsenDiffusivity)
                    (point.Schmidt |> Option.map (fun schmidt -> pathOf point / schmidt))
            KnEffective =
                limit
                |> Option.filter (fun curve -> curve.K > 0.0)
                |> Option.map (fun curve -> Format.tidy (pathOf point / curve.MeanPoreSize))
    }

/// Where the gas is not what its model assumes.
let gasWarnings (scale: Scale) (points: Point list) : string list = [
    for fluid in Option.toList scale.Gas do
        yield! fluid.Warnings(points |> List.filter (fluidOf scale >> Option.isSome) |> List.map _.Pressure)
]

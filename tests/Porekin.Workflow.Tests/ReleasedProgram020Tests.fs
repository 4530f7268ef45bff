/// A program written against 0.2.0, for what that release added and an assembly does not show. Like the first
/// release's, it is never edited to make it compile.
module Porekin.Tests.ReleasedProgram020Tests

open FSharp.Data.UnitSystems.SI.UnitSymbols
open Xunit

let private enumerations: Porekin.Sides * Porekin.Walls = Porekin.Sides.Periodic, Porekin.Walls.Smooth

open Porekin
open Porekin.Core

[<Fact>]
let ``the operations of 0.2.0 keep their names and units, and hide no likely variable`` () : unit =
    let sides, walls = enumerations
    let channel, time, repeat, key, outside, schmidt, padding = 1, 2, 3, "im", [ 7.0 ], 0.9, 5
    let meanFreePath, sizes, ratio = [ 20e-9<m> ], [ 1e-9<m>; 2e-9<m> ], [ 1.0; 3.0 ]

    let first =
        case {
            arrayKey key
            dtype "uint16"
            takeChannel channel
            takeTime time
            repeatImage repeat 1 1
            outsideValues outside
            periodicSides
            everyAxis
            padLayers padding
            wallKind walls
            wallOrder 1
            atMeanFreePathLengths meanFreePath
            voxelSizes sizes
            withDiffusion
            schmidtNumber schmidt
            fromCurve
            maxSweeps 9
            checkpointEvery 30.0<s>
            overwrite
        }

    same
        {
            Case.defaults with
                Key = Some "im"
                DataType = Some "uint16"
                ChannelIndex = Some 1
                TimeIndex = Some 2
                Copies = Some(Int3(3, 1, 1))
                Outside = Outside.Values [ 7.0 ]
                Sides = sides
                Flow = Flow.AllAxes
                Padding = 5
                Walls = Walls.Smooth
                WallOrder = 1
                Points = Points.MeanFreePathLengths [ 20e-9<m> ]
                VoxelSize = Some 1e-9<m>
                VoxelRatio = [ 1e-9; 2e-9 ]
                Diffusion = true
                SchmidtNumber = 0.9
                FromCurve = true
                MaxSweeps = Some 9
                CheckpointEvery = 30.0<s>
                Overwrite = true
        }
        first

    let second =
        case {
            outsideCylinder
            voxelWalls
            voxelRatio ratio
            atMeanFreePaths [ 2.0 ]
        }

    same
        (Outside.Cylinder, Walls.Voxel, ratio, Points.MeanFreePaths [ 2.0 ], Walls.Smooth)
        (second.Outside, second.Walls, second.VoxelRatio, second.Points, (case { smoothWalls }).Walls)

[<Fact>]
let ``a program written against 0.2.0 reads a curve in its units`` () : unit =
    let size, temperature, pressure = nanometres 10.0, kelvin 300.0, megapascals 0.5

    let job =
        case {
            model (Model.RandomPack(Int3(16, 14, 1), 0.6, 2.0, 1))
            smoothWalls
            velocities (Velocities.Tensor 4)
            voxelSize size
            gas Gas.Xenon temperature
            pressures [ pressure ]
            withDiffusion
            fromCurve
        }

    let outcome = Run.sweepWith Watch.silent job
    let point, limit = outcome.Points.Head, outcome.Intrinsic.Head
    let curve: FittedCurve = outcome.Curves.Head
    let dusty: DustyGas = limit.DustyGas.Value
    let k: float<m^2> = Curves.permeabilityAt curve size Gas.Xenon temperature pressure

    let diffusivity: float<m^2 / s> option =
        Curves.diffusivityAt curve 0.75 size Gas.Xenon temperature pressure

    let radius: float<m> = dusty.MeanPoreRadius
    let edges: float<m> list option = outcome.VoxelSizes

    let knudsen: float<m^2 / s> =
        2.0 / 3.0 * radius * outcome.Gas.Value.MeanSpeed * dusty.Porosity / dusty.Tortuosity

    same Method.Curve point.Method
    close 1e-6 1.0 (k / point.KSquareMetres.Value)
    close 1e-6 1.0 (diffusivity.Value / point.DiffusivitySi.Value)
    close 1e-9 1.0 (dusty.Permeability / limit.KSquareMetres.Value)
    close 1e-9 1.0 (knudsen / limit.KnudsenDiffusivitySi.Value)
    same edges (Inspection.ofCase job).VoxelSizes

/// The record that the compiler picks for a field. Of namesakes it takes the last in the first file that has one.
let private recordOf (_: 'Record -> 'Field) = typeof<'Record>

let private areAll<'Record> (found: System.Type list) = Assert.All(found, same typeof<'Record>)

[<Fact>]
let ``every field without an annotation still means the record that it did in 0.2.0`` () : unit =
    areAll<Span> [ recordOf _.Start; recordOf _.End ]

    areAll<Case> [
        recordOf _.Name
        recordOf _.Source
        recordOf _.Shape
        recordOf _.DataType
        recordOf _.Key
        recordOf _.Pore
        recordOf _.Crop
        recordOf _.Refine
        recordOf _.Flow
        recordOf _.Ends
        recordOf _.Padding
        recordOf _.Points
        recordOf _.Intrinsic
        recordOf _.Velocities
        recordOf _.Accommodation
        recordOf _.Scheme
        recordOf _.Solver
        recordOf _.WallOrder
        recordOf _.Tolerance
        recordOf _.MaxSweeps
        recordOf _.VoxelSize
        recordOf _.Gas
        recordOf _.Temperature
        recordOf _.Verify
        recordOf _.Fields
        recordOf _.Out
        recordOf _.Overwrite
        recordOf _.CheckpointEvery
        recordOf _.Threads
        recordOf _.Ranks
        recordOf _.Walls
        recordOf _.Sides
        recordOf _.VoxelRatio
        recordOf _.Outside
        recordOf _.Diffusion
        recordOf _.SchmidtNumber
        recordOf _.FromCurve
        recordOf _.ChannelIndex
        recordOf _.TimeIndex
        recordOf _.Copies
    ]

    areAll<Preparation> [ recordOf _.Axis; recordOf _.Porosity; recordOf _.ConnectedPorosity; recordOf _.MemoryBytes ]

    areAll<Slice> [
        recordOf _.Across
        recordOf _.Width
        recordOf _.Step
        recordOf _.Speed
        recordOf _.StepAcross
        recordOf _.Volume
        recordOf _.VolumeShape
    ]

    areAll<Point> [
        recordOf _.Kn
        recordOf _.Pressure
        recordOf _.KnEffective
        recordOf _.KIntrinsic
        recordOf _.VelocityGrid
        recordOf _.Sweeps
        recordOf _.Converged
        recordOf _.Seconds
        recordOf _.SweepSeconds
        recordOf _.PreconditionerSeconds
        recordOf _.SetupSeconds
        recordOf _.Updates
        recordOf _.Residual
        recordOf _.FluxImbalance
        recordOf _.ErrorEstimate
        recordOf _.History
        recordOf _.Length
        recordOf _.Tortuosity
        recordOf _.Verification
        recordOf _.Diffusivity
        recordOf _.DiffusivitySi
        recordOf _.DiffusivityBosanquet
        recordOf _.Schmidt
        recordOf _.CurveError
    ]

    areAll<Verification> [
        recordOf _.VoxelError
        recordOf _.KRefined
        recordOf _.VelocityError
        recordOf _.KFinerVelocities
        recordOf _.FinerVelocities
        recordOf _.SurfaceError
        recordOf _.KMoved
    ]

    areAll<IntrinsicPermeability> [
        recordOf _.K
        recordOf _.KVoxel2
        recordOf _.KSquareMetres
        recordOf _.KMillidarcy
        recordOf _.Method
        recordOf _.FlowVoxel2
        recordOf _.KlinkenbergSlope
        recordOf _.KlinkenbergPressure
        recordOf _.MeanPoreSize
        recordOf _.Checks
        recordOf _.KnudsenDiffusivity
        recordOf _.KnudsenDiffusivitySi
        recordOf _.FormationFactor
        recordOf _.TortuosityFactor
        recordOf _.DustyGas
    ]

    areAll<Outcome> [
        recordOf _.Warnings
        recordOf _.Version
        recordOf _.Format
        recordOf _.LimitRuns
        recordOf _.ImageHash
        recordOf _.CaseHash
        recordOf _.Settings
        recordOf _.Folder
        recordOf _.Slices
        recordOf _.WallLaw
        recordOf _.SpecificSurface
        recordOf _.VoxelSizes
        recordOf _.SampleShare
        recordOf _.Tensors
        recordOf _.Remarks
        recordOf _.Curves
        recordOf _.DiffusionRuns
    ]

    areAll<GasState> [ recordOf _.Viscosity; recordOf _.MeanSpeed ]
    areAll<Watch> [ recordOf _.OnProgress; recordOf _.Cancellation ]
    areAll<ValueShare> [ recordOf _.Value; recordOf _.Share ]
    areAll<Percolation> [ recordOf _.Percolates ]
    areAll<RankPart> [ recordOf _.Box; recordOf _.PoreVoxels; recordOf _.SentBytesPerSweep ]

    areAll<PartitionForecast> [
        recordOf _.Imbalance
        recordOf _.ModelledSweepEfficiency
        recordOf _.ModelledEfficiency
        recordOf _.Parts
    ]

    areAll<Inspection> [
        recordOf _.Values
        recordOf _.Percolation
        recordOf _.PoreSize
        recordOf _.ThroatSize
        recordOf _.RunMemoryBytes
        recordOf _.Partition
        recordOf _.Notes
        recordOf _.Picture
    ]

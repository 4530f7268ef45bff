namespace Porekin

open System
open System.Text.Json.Nodes
open System.Text.Json.Serialization
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Kinetics
open Porekin.Core.Memory
open Porekin.Core.Solving
open Porekin.Core.Parallel
open Porekin.Core.Physics
open Porekin.Core.Planning

/// A stored value and its share of the voxels.
type ValueShare = { Value: float; Share: float }

/// The pores that join the two ends along one axis.
type Percolation = { Axis: Axis; Percolates: bool; ConnectedPorosity: float }

/// One rank's part of the image. `Box` is in the form of `--crop`.
type RankPart = {
    Box: string
    PoreVoxels: int64
    MemoryBytes: float
    SentBytesPerSweep: float
    MessagesPerSweep: int64
}

/// How a job would divide among ranks. The efficiencies are modelled, not measured.
type PartitionForecast = {
    /// The pore voxels of the largest part over the mean, less one.
    Imbalance: float
    ModelledSweepEfficiency: float
    ModelledEfficiency: float
    Parts: RankPart list
    /// The most ranks along each of the image's axes.
    Blocks: int list
}

/// What an image is, and what the case would need. Sizes and parts are for its first axis.
[<NoComparison>]
type Inspection = {
    Format: int
    Version: string
    Name: string
    Shape: int list
    Porosity: float
    ConnectedPorosity: float
    Ranks: int
    Threads: int
    Axis: Axis
    [<JsonPropertyName "dtype">]
    DataType: string option
    /// Empty when there are more than 256.
    Values: ValueShare list
    /// The stored values that are pore.
    Pore: string
    Percolation: Percolation list
    /// The mean chord through the connected pores, in voxels.
    PoreSize: float option
    /// The side of the largest cube (in 2D, square) that can pass from end to end, in voxels.
    ThroatSize: int option
    [<JsonPropertyName "voxel_size_m">]
    VoxelSize: float<m> option
    /// The most that a sweep of the case would need on one rank: on any of its axes, with k∞ and with its checks.
    MemoryBytes: float
    /// The same for a run, which leaves out k∞ if it can. None if the case names no points, and does not ask for k∞ alone.
    RunMemoryBytes: float option
    Partition: PartitionForecast option
    Notes: string list
    Warnings: string list
    ImageHash: string
    Settings: JsonObject
    /// The middle page in rows of text, solid shaded.
    Picture: string list
    /// Those that the case would use: smooth or voxel.
    Walls: Walls
    /// As in a result. It takes a mesh, so it is left out for a large image.
    SpecificSurface: float option
    /// These three are as in a result.
    [<JsonPropertyName "voxel_sizes_m">]
    VoxelSizes: float<m> list option
    VoxelRatio: float list
    SampleShare: float
    /// So are these two.
    Scan: ScanReading option
    SurfacePorosity: float option
    /// With `MeasurePoreSizes`.
    PoreSizes: PoreSizes option
    PorosityProfiles: PorosityProfiles
    /// These two are as in a result.
    [<JsonPropertyName "matrix">]
    MatrixPhases: MatrixPhase list
    TotalPorosity: float
}

/// Looking at an image without solving anything.
[<RequireQualifiedAccess>]
module Inspection =
    /// A character is about twice as tall as it is wide, so each holds two rows.
    let private picture (image: PoreImage) =
        let shape = image.Shape
        let step = (max shape.X shape.Y - 1) / 64 + 1
        let isSolid x y = y < shape.Y && not (image.IsPore(x, y, shape.Z / 2))

        let glyph y x =
            " ▀▄█"[(if isSolid x y then 1 else 0) + (if isSolid x (y + step) then 2 else 0)]

        [
            for y in 0 .. 2 * step .. shape.Y - 1 -> String [| for x in 0..step .. shape.X - 1 -> glyph y x |]
        ]

    let private sweep: Goals.Mode = { IsSweep = true; AlwaysSaves = false; Notes = [] }
    let private run = { sweep with IsSweep = false }

    /// What a sweep and what a run would demand along one axis, each with its peak. Only a limit that is given makes them leaner.
    let private demands (case: Case) (source: WallSource) (threads: int) (space: PoreSpace) =
        let limit = Allowance.Within(defaultArg case.MemoryLimit infinity, space.World, threads)
        let memory = Forecast.allowance limit source space
        let spaces = Spaces(case, source, space)

        let under mode =
            let found = Forecast.demands mode case spaces memory
            found, Forecast.peak mode case source.Sample memory found

        under sweep, under run

    /// An inspection makes no mesh that takes more bytes.
    let private mostForMesh () = min 5e8 (MachineMemory.Limit / 2.0)

    /// Traffic and efficiency are for the run's largest solve, and memory for everything that a sweep does.
    let private forecast
        (space: PoreSpace)
        ((inSweep: Forecast.Demand list, _), (inRun: Forecast.Demand list, _))
        (blocks: BlockGrid)
        (threads: int)
        =
        let bytesOf (part: PoreCounts) (demand: Forecast.Demand) =
            let frame = demand.Problem.Frame

            let even = part.WithConducting(space.Counts.Conducting / int64 blocks.Ranks)
            let own = if frame.Size.X > space.Frame.Size.X then even.Split frame.Dimensions else even

            demand.Problem.On(blocks).Bytes(own, threads)
            + demand.Memory.Overhead
            + demand.Memory.Held * float part.Voxels / float space.Counts.Voxels

        let kinetic (demands: Forecast.Demand list) = [
            for demand in demands do
                match demand.Problem with
                | :? KineticPlan as problem when problem.Space = space && not demand.IsOptional -> problem
                | _ -> ()
        ]

        let largest =
            (if (kinetic inRun).IsEmpty then kinetic inSweep else kinetic inRun)
            |> List.maxBy (fun problem -> problem.Bytes space.Counts)

        let passages = Passages.Of(space, mostForMesh ())
        let model = ScalingModel.Of(largest, passages, blocks, threads, Costs.Measured largest.Walls.Kind)
        let counts = space.Frame.ToImageAxes blocks.Counts

        {
            Imbalance = model.Imbalance
            ModelledSweepEfficiency = model.SweepEfficiency
            ModelledEfficiency = model.Efficiency
            Parts = [
                for load in model.Ranks ->
                    {
                        Box = string load.Box
                        PoreVoxels = load.Counts.Voxels
                        MemoryBytes = inSweep |> List.map (bytesOf load.Counts) |> List.max
                        SentBytesPerSweep = load.SentBytes
                        MessagesPerSweep = load.Messages
                    }
            ]
            Blocks = [ counts.X; counts.Y; counts.Z ]
        }

    /// The specific surface and the surface's porosity.
    let private ofSurface (source: WallSource) (space: PoreSpace) =
        let walls = WallTraits.Of space

        if walls.FitBytes space.Counts > mostForMesh () then
            None, source.SurfacePorosity None
        else
            use domain = new FlowDomain(space, Environment.ProcessorCount)
            source.Sample.SpecificSurface domain, source.SurfacePorosity(Some domain)

    let private inspect (given: Case) : Inspection =
        use sample = new Sample(Errors.orRefuse (Case.validate given), World.Single, ignore)
        let choice = Destination.choose sweep sample given Threading.CancellationToken.None
        let source = choice.Source
        let case = { given with Walls = Destination.wallsOf source }
        let axis, ranks = sample.Axes.Head, defaultArg (Case.ranks case) 1
        let threads = defaultArg case.Threads (max 1 (Environment.ProcessorCount / ranks))

        let space =
            source.Space(axis, case.Refine, case.Refine * List.max sample.Shape + Throats.NarrowestTrusted)

        let first = demands case source threads space

        let peaks (inSweep, inRun) = snd inSweep, snd inRun
        let isRun = not case.Points.IsDefaultRange || Goals.findsLimitAlone run case

        let ofSweeps, ofRuns =
            List.unzip (
                peaks first
                :: [
                    for other in sample.Axes.Tail ->
                        peaks (demands case source threads (source.Space(other, case.Refine, 1)))
                ]
            )

        let specificSurface, surfacePorosity = ofSurface source space
        let hasGas = space.Percolates && space.Counts.Voxels > 0L
        let ifFlowing value = if hasGas then Some value else None

        {
            Format = ResultFile.Format
            Version = ResultFile.version
            Name = sample.Name
            Shape = sample.Shape
            Porosity = sample.Porosity
            ConnectedPorosity = source.ConnectedPorosity(space, axis)
            Ranks = ranks
            Threads = threads
            Axis = axis
            DataType = sample.DataType
            Values = [
                for census in Option.toList sample.Census do
                    for struct (value, share) in census.Shares do
                        if Double.IsFinite value then
                            { Value = value; Share = share }
            ]
            Pore = sample.Pore
            Percolation = [
                for along in
                    Parse.named<Axis>() |> List.map snd |> List.take (if sample.Image.Shape.Z = 1 then 2 else 3) ->
                    {
                        Axis = along
                        Percolates = source.Percolates(space, along)
                        ConnectedPorosity = source.ConnectedPorosity(space, along)
                    }
            ]
            // Over all directions, a chord is 4 V/A in 3D and π A/P in 2D.
            PoreSize =
                ifFlowing (
                    space.Counts.PoreLength * space.Frame.Unit / float case.Refine
                    * (if space.Frame.Dimensions = 2 then Math.PI / 4.0 else 1.0)
                )
            ThroatSize = (if space.HasOpenPath then Some(space.ThroatSize / case.Refine) else None)
            VoxelSize = sample.VoxelSize
            MemoryBytes = List.max ofSweeps
            RunMemoryBytes = (if isRun then Some(List.max ofRuns) else None)
            Partition =
                (if ranks > 1 && hasGas then
                     Some(forecast space first (Case.blocks case space.Frame ranks) threads)
                 else
                     None)
            Notes = sample.Notes @ choice.Notices @ Cautions.notes case space
            Warnings = Cautions.warnings case source space
            ImageHash = sample.Hash
            Settings = Json.settings given
            Picture = picture source.Voxels
            Walls = case.Walls
            SpecificSurface = specificSurface
            VoxelSizes = sample.VoxelSizes
            VoxelRatio = sample.Ratio
            SampleShare = sample.Share
            Scan = ScanFindings.reading source
            SurfacePorosity = surfacePorosity
            PoreSizes =
                if case.MeasurePoreSizes && sample.Porosity > 0.0 then
                    Some(
                        Morphology.poreSizes source (Goals.threadsOf case World.Single) Threading.CancellationToken.None
                    )
                else
                    None
            PorosityProfiles = Morphology.profiles sample
            MatrixPhases = sample.MatrixPhases
            TotalPorosity = sample.TotalPorosity
        }

    /// Inspects a case's image. If the case has ranks, they are only modelled, so there may be any number.
    let ofCase (case: Case) : Inspection = Errors.inOwnTerms (fun () -> inspect case)

    /// The inspection as `porekin inspect --json` prints it.
    let toJson (inspection: Inspection) : string = Json.write inspection

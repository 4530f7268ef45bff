namespace Porekin

open System
open System.Text.Json.Nodes
open System.Text.Json.Serialization
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core

/// A stored value and its share of the voxels.
type ValueShare = { Value: float; Share: float }

/// The pores that join the two ends along one axis.
type Percolation = { Axis: Axis; Percolates: bool; ConnectedPorosity: float }

/// One rank's part of the image. `Box` is in the form of `--crop`.
type RankPart = { Box: string; PoreVoxels: int64; MemoryBytes: float; SentBytesPerSweep: float }

/// How a job would divide among ranks. The efficiencies are modelled, not measured.
type PartitionForecast = {
    /// The pore voxels of the largest part over the mean, less one.
    Imbalance: float
    ModelledSweepEfficiency: float
    ModelledEfficiency: float
    Parts: RankPart list
}

/// What an image is, and what a run along the case's first axis would need.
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
    /// For the case's most demanding point, or for a mean free path of one pore length if it names none.
    MemoryBytes: float
    Partition: PartitionForecast option
    Notes: string list
    Warnings: string list
    ImageHash: string
    Settings: JsonObject
    /// The middle page in rows of text, solid shaded.
    Picture: string list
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

    let private largestPlan (case: Case) (sample: Sample) (space: PoreSpace) =
        use domain = new FlowDomain(space, 1)
        let length = float (domain.Length case.Scheme)
        let typical = space.Counts.PoreLength / length
        let shortest = List.last (SlipExpansion.paths space.Frame.Dimensions) / length

        let numbers =
            if case.Points = Points.DefaultRange then
                [ typical ]
            else
                Study.knudsenNumbers case sample space (length / float case.Refine) (fun () -> Some typical)

        [
            for accommodation in case.Accommodation do
                for kn in numbers -> domain.Plan(max kn shortest, Case.options case accommodation)
        ]
        |> List.maxBy (fun plan -> plan.Bytes space.Counts)

    let private forecast (image: PoreImage) space plan ranks threads =
        let model = ScalingModel.Of(image, space, plan, ranks, threads)

        {
            Imbalance = model.Imbalance
            ModelledSweepEfficiency = model.SweepEfficiency
            ModelledEfficiency = model.Efficiency
            Parts = [
                for load in model.Ranks ->
                    {
                        Box = string load.Box
                        PoreVoxels = load.PoreVoxels
                        MemoryBytes = load.MemoryBytes
                        SentBytesPerSweep = load.SentBytesPerSweep
                    }
            ]
        }

    /// Inspects a case's image. If the case has ranks, they are only modelled, so there may be any number.
    let ofCase (case: Case) : Inspection =
        use sample = new Sample(Words.orRefuse (Case.validate case), World.Single)
        let axis, ranks = sample.Axes.Head, defaultArg case.Ranks 1
        let threads = defaultArg case.Threads (max 1 (Environment.ProcessorCount / ranks))

        let space =
            sample.Space(axis, case.Refine, case.Refine * List.max sample.Shape + Throats.NarrowestTrusted)

        let plan = largestPlan case sample space
        let ifFlowing value = if space.Percolates then Some value else None

        {
            Format = ResultFile.Format
            Version = ResultFile.version
            Name = sample.Name
            Shape = sample.Shape
            Porosity = sample.Survey.Porosity
            ConnectedPorosity = sample.ConnectedPorosity(space, axis)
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
                    Words.named<Axis>() |> List.map snd |> List.take (if sample.Image.Shape.Z = 1 then 2 else 3) ->
                    let connected = sample.ConnectedPorosity(space, along)
                    { Axis = along; Percolates = connected > 0.0; ConnectedPorosity = connected }
            ]
            // Over all directions, a chord is 4 V/A in 3D and π A/P in 2D.
            PoreSize =
                ifFlowing (
                    space.Counts.PoreLength / float case.Refine
                    * (if space.Frame.Dimensions = 2 then Math.PI / 4.0 else 1.0)
                )
            ThroatSize = ifFlowing (space.ThroatSize / case.Refine)
            VoxelSize = sample.VoxelSize
            MemoryBytes = MemoryCheck.Needed(plan, space)
            Partition =
                (if ranks > 1 && space.Percolates then
                     Some(forecast (sample.Image.Refine case.Refine) space plan ranks threads)
                 else
                     None)
            Notes = sample.Notes
            Warnings = sample.Warnings(space, case.Refine)
            ImageHash = sample.Survey.Hash
            Settings = Json.settings case
            Picture = picture sample.Image
        }

    /// The inspection as `porekin inspect --json` prints it.
    let toJson (inspection: Inspection) : string = Json.write inspection

/// The shapes of a sample's pores, apart from any flow. Every rank asks at once.
module internal Porekin.Morphology

open System.Threading
open Porekin.Core.Geometry

[<Literal>]
let private MostBins = 120

/// Those of the voxels by which the sample is connected.
let poreSizes (source: WallSource) (threads: int) (cancellation: CancellationToken) : PoreSizes =
    let sample = source.Sample

    let found =
        Core.Morphology.PoreSizes.Of(
            source.Voxels,
            sample.Frame(sample.Axes.Head, 1),
            sample.World,
            threads,
            cancellation
        )

    let bins = List.ofArray (found.Histogram MostBins)

    {
        Diameters = [ for struct (diameter, _) in bins -> diameter ]
        Shares = [ for struct (_, share) in bins -> share ]
        D10 = found.Quantile 0.1
        D50 = found.Quantile 0.5
        D90 = found.Quantile 0.9
        CriticalDiameters = List.ofArray found.Critical |> List.take (if sample.Image.Shape.Z = 1 then 2 else 3)
    }

let profiles (sample: Sample) : PorosityProfiles =
    let shape, pores = sample.Image.Shape, Sections.Pores(sample.Image, sample.World)

    let along axis = [
        for section, count in Array.indexed pores[axis] do
            let voxels =
                match sample.Enclosure with
                | Some inside -> inside.VoxelsIn(axis, section)
                | None -> shape.Volume / int64 shape[axis]

            float count / float (max 1L voxels)
    ]

    { X = along 0; Y = along 1; Z = along 2 }

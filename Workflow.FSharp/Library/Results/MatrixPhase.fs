namespace Porekin

open System.Text.Json.Serialization
open FSharp.Data.UnitSystems.SI.UnitSymbols

/// All that a matrix takes from the sweep of a finer scan. Lengths in its curves are in that scan's voxels.
[<RequireQualifiedAccess>]
type FinerScan = {
    Name: string
    ImageHash: string
    /// Where it was read from, if it was.
    Folder: string option
    [<JsonPropertyName "voxel_size_m">]
    VoxelSize: float<m>
    /// With that of any matrix of its own.
    Porosity: float
    /// About the width of the throats that hold its flow back.
    [<JsonPropertyName "pore_diameter_m">]
    PoreDiameter: float<m>
    Curves: FittedCurve list
    ErrorBudgets: ErrorBudget list
}

/// A phase of an image that is porous below the voxel, as it was used.
[<RequireQualifiedAccess>]
type MatrixPhase = {
    /// The stored value.
    Value: float
    /// Of the sample's voxels.
    Share: float
    /// Within the phase.
    Porosity: float
    [<JsonPropertyName "pore_diameter_m">]
    PoreDiameter: float<m>
    /// The factor of the dusty-gas law, if that is used.
    Tortuosity: float option
    FinerScan: FinerScan option
}

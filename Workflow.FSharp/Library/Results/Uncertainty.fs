namespace Porekin

open System.Text.Json.Serialization

/// How far a k or a diffusivity may be from the material's, as shares of it.
[<RequireQualifiedAccess>]
type Uncertainty = {
    /// From what the scan's voxels are too large to show.
    Resolution: float
    /// From where the threshold puts the walls. It is 0 for an image with no greys.
    Threshold: float
    /// From the size of the solver's cells.
    Cells: float
    /// From the velocity grid, and from the fit where a point is read from the curve.
    Velocities: float
    /// Those four and `OfMatrix` in quadrature. It is meant to cover the truth nine times in ten.
    Total: float
    /// How far another piece of this size would differ, as a standard deviation. It is no part of the total.
    Sampling: float
    /// The voxels along x, y and z of a sample that would bring that to 5 %.
    [<JsonPropertyName "shape_for_5_percent">]
    ShapeFor5Percent: int list
    /// From a porous matrix: its finer scans, each by its share of the work, and the roughness that it gives the walls.
    [<JsonPropertyName "matrix">]
    OfMatrix: float
}

/// The uncertainty of k where it was measured.
[<RequireQualifiedAccess>]
type BudgetNode = {
    /// In voxels, and 0 for k∞.
    MeanFreePath: float
    Uncertainty: Uncertainty
}

/// The uncertainties along one curve. The module `ErrorBars` reads them at any mean free path.
[<RequireQualifiedAccess>]
type ErrorBudget = {
    Axis: Axis
    Accommodation: float
    /// The sample's, in voxels.
    Shape: int list
    /// The pores' mean chord, in voxels, which is the scale between the nodes.
    PoreLength: float
    /// By rising mean free path, from k∞.
    Nodes: BudgetNode list
    FormationFactor: Uncertainty
    /// One sentence that names the largest part, and what would reduce it.
    Advice: string
}

/// What a solve of Stokes flow or of Fick's law tells of other walls and other pieces, by its adjoint.
[<RequireQualifiedAccess>]
type Sensitivity = {
    /// The rise in the answer's logarithm as the walls recede by a voxel.
    ToWalls: float
    /// The standard deviation of that logarithm if each voxel's wall moves by that much at random.
    ToPatches: float
    /// Its standard deviation among pieces of this size.
    ToPiece: float
}

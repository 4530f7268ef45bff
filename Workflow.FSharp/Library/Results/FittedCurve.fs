namespace Porekin

open System.Text.Json.Serialization

/// A solve that a curve passes through.
[<RequireQualifiedAccess>]
type CurveNode = {
    /// In voxels.
    MeanFreePath: float
    Value: float
}

/// The largest relative error of each closed law against a curve, with its sign.
[<RequireQualifiedAccess>]
type LawErrors = {
    Klinkenberg: float
    BeskokKarniadakis: float
    DustyGas: float option
    Bosanquet: float option
}

/// What a porous matrix adds to a curve. Its own transition lies below the first solve of the kinetic equation.
[<RequireQualifiedAccess>]
type MatrixCurve = {
    /// k in voxel² there, as the solves of the continuum give it. `Expansion` holds only up to the first of these.
    Bridge: CurveNode list
    /// The largest relative error that is estimated for those.
    BridgeError: float
    /// The same for a tracer, by its own mean free path.
    TracerBridge: CurveNode list
    /// For each phase, its share of the work, from the continuum up.
    Shares: CurveNode list list
}

/// Permeability and diffusivity against the mean free path, for any gas and voxel size. The module `Curves` evaluates it.
[<RequireQualifiedAccess>]
type FittedCurve = {
    Axis: Axis
    Accommodation: float
    /// The pores' mean chord, in voxels, which is the scale of the fit.
    PoreLength: float
    /// Up to the first node, k in voxel² is this polynomial in the mean free path, lowest power first.
    Expansion: float list
    /// k in voxel².
    Permeabilities: CurveNode list
    /// By the tracer's own mean free path. Empty unless diffusion was asked for.
    Diffusivities: CurveNode list
    KnudsenDiffusivity: float option
    FormationFactor: float option
    /// The largest relative error that is estimated for k, up to the last node or the collisionless limit.
    Error: float
    DiffusivityError: float option
    LawErrors: LawErrors option
    /// In a slit, where direct solves change to a finer velocity grid, and their relative distance from the curve just before.
    GridStep: CurveNode option
    [<JsonPropertyName "matrix">]
    WithMatrix: MatrixCurve option
}

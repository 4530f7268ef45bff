/// How the probes of a sample become the parts of an uncertainty. The constants were fitted on other seeds than those that
/// docs/uncertainty.md counts on.
module internal Porekin.ErrorLaw

open System

/// What differs between Stokes flow, Fick's law and flow with no collisions. The first three are shifts of the walls, in voxels,
/// which the adjoint turns into errors.
type Law = {
    /// That which the cells' error amounts to.
    OfCells: float
    /// That of walls through the voxels, however smooth the medium.
    OfPlacing: float
    /// That for each share of the walls' area which a coarser scan loses. Such roughness is partly lost already.
    OfRoughness: float
    /// The share that counts of a slight fall on the coarser scan.
    OfClosing: float
}

let stokes: Law = { OfCells = 0.013; OfPlacing = 0.03; OfRoughness = 0.5; OfClosing = 0.3 }
let laplace: Law = { OfCells = 0.03; OfPlacing = 0.045; OfRoughness = 1.4; OfClosing = 1.0 }
let knudsen: Law = { OfCells = 0.032; OfPlacing = 0.045; OfRoughness = 0.75; OfClosing = 0.3 }

/// A surface that is fitted to greys keeps more of what is small than one through the voxels.
[<Literal>]
let private FittedShare = 0.5

/// The flow round a box's edge converges only at first order, so its cells err by this much instead.
[<Literal>]
let private OfCorners = 0.045

/// How far one voxel misplaces its wall, by rounding or by noise, in voxels.
[<Literal>]
let private Scatter = 0.3

/// No velocity grid is taken to be better than this, since two may agree by chance.
[<Literal>]
let LeastOfVelocities = 0.003

/// What one answer's probes found.
type Evidence = {
    Law: Law
    Sensitivity: Sensitivity
    /// The coarser scan's answer over the sample's, as far as it opens thin walls, which raises it.
    Opened: float
    /// The same, as far as it closes thin pores.
    Closed: float
    /// The share by which the coarser scan's mean chord is longer.
    Smoothed: float
    /// Errors of the cells that were measured.
    OfScheme: float list
    OfVelocities: float
}

/// A small step from the coarser scan is mostly that scan's own error. A large one shows features that go on below the voxel,
/// like a foam's knife edges, whose error falls only as fast as the voxel's size.
let private ofOpening (ratio: float) =
    let step = max 0.0 (log (max ratio Double.Epsilon))
    exp (min 1.4 (step * min 2.4 (0.25 + step / 0.08))) - 1.0

/// Pores close rather suddenly, so a fall counts in full only as the coarser scan comes apart.
let private ofClosing (weight: float) (ratio: float) =
    let fall = max 0.0 (1.0 - ratio)
    fall * Double.Lerp(weight, 1.0, fall)

/// `cell` is the size of the solver's, in voxels.
let uncertainty (scan: ScanFacts) (cell: float) (found: Evidence) : Uncertainty =
    let law = found.Law
    let moved (shift: float) = exp (min 3.0 (found.Sensitivity.ToWalls * shift)) - 1.0

    let unseen =
        ErrorBars.quadrature [ law.OfPlacing; law.OfRoughness * min 0.25 (max 0.0 found.Smoothed) ]
        * (if scan.IsFitted then FittedShare else 1.0)

    let resolution = [
        ofOpening found.Opened
        ofClosing law.OfClosing found.Closed
        moved unseen
        found.Sensitivity.ToPatches * Scatter
    ]

    ErrorBars.totalled scan.Shape {
        Resolution = (if scan.IsExact then 0.0 else ErrorBars.quadrature resolution)
        Threshold = moved scan.ThresholdShift.Value
        Cells =
            ErrorBars.quadrature (moved ((if scan.IsExact then OfCorners else law.OfCells) * cell) :: found.OfScheme)
        Velocities = found.OfVelocities
        Total = 0.0
        Sampling = sqrt (exp (min 4.0 (found.Sensitivity.ToPiece ** 2.0)) - 1.0)
        ShapeFor5Percent = []
        OfMatrix = 0.0
    }

/// Between Stokes flow and flow with no collisions, which in a tube goes as the cube of the radius: halfway to Fick's law.
let ofGas (rarefaction: float) (ofStokes: Sensitivity) (ofLaplace: Sensitivity) : Law * Sensitivity =
    let between (read: Law -> float) = Double.Lerp(read stokes, read knudsen, rarefaction)
    let sensitivity (read: Sensitivity -> float) = Double.Lerp(read ofStokes, read ofLaplace, rarefaction / 2.0)

    {
        OfCells = between _.OfCells
        OfPlacing = between _.OfPlacing
        OfRoughness = between _.OfRoughness
        OfClosing = between _.OfClosing
    },
    {
        ToWalls = sensitivity _.ToWalls
        ToPatches = sensitivity _.ToPatches
        ToPiece = sensitivity _.ToPiece
    }

namespace Porekin

open System.Text.Json.Nodes
open System.Text.Json.Serialization
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core.Physics
open Porekin.Core.Quadrature

/// Where a point's k comes from.
type Method =
    /// A solve of the kinetic equation at this Knudsen number.
    | Kinetic = 0
    /// The expansion about λ = 0, where the mean free path is too short for the voxels.
    | Slip = 1
    /// Stokes flow past smooth walls. It is only among the solves behind k∞, at Kn = 0 or at that of a porous matrix.
    | Stokes = 2
    /// Read from the fitted curve.
    | Curve = 3
    /// A solve for a tracer. It is only among the diffusion runs.
    | Tracer = 4
    /// A solve of Fick's law. It is only among the diffusion runs, likewise.
    | Laplace = 5

/// The middle plane along the flow, thinned for a picture. A byte of 255 is solid or dropped pore.
type Slice = {
    Axis: Axis
    Across: Axis
    Kn: float
    Width: int
    /// Voxels from one sample to the next.
    Step: float
    /// 0 to 254 from outlet to inlet pressure.
    Pressure: byte[]
    /// 0 to 254 from rest to the slice's highest speed.
    Speed: byte[]
    /// Voxels from one row to the next.
    StepAcross: float
    /// In 3D, the speed in the whole sample, coded like `Speed`: along `Axis` fastest, then along `Across`.
    Volume: byte[] option
    /// Its blocks along each of its axes, and a block's edges.
    VolumeShape: (int * float) list option
    /// With a porous matrix, the number of its phase from 1, and elsewhere 0.
    MatrixPhases: byte[] option
}

/// Errors of discretisation, measured by solving again on finer grids. They are relative, and positive if k is too high.
type Verification = {
    /// All that comes of the voxels, in quadrature: the errors of the cells, the surface, the resolution and the threshold. Its
    /// sign is that of the first, and is to be trusted only for an image that is made of boxes.
    VoxelError: float option
    KRefined: float option
    /// The change in k with a much finer velocity grid.
    VelocityError: float option
    KFinerVelocities: float option
    FinerVelocities: string
    /// With smooth walls, the size of the change in k when they move by as much as the scan leaves open.
    SurfaceError: float option
    /// k with the walls so moved, into the solid.
    KMoved: float option
    /// From the change in k when each voxel is split in two: twice that with voxel walls, and 4/3 of it with smooth ones.
    CellError: float option
}

/// The permeability at one Knudsen number. Every k is None unless the solve converged.
type Point = {
    Axis: Axis
    Accommodation: float
    /// The mean free path over the sample's length L.
    Kn: float
    /// In units of L².
    K: float option
    KVoxel2: float option
    [<JsonPropertyName "k_m2">]
    KSquareMetres: float<m^2> option
    KMillidarcy: float<mD> option
    [<JsonPropertyName "pressure_pa">]
    Pressure: float<Pa> option
    /// The mean free path over the hydraulic length.
    KnEffective: float option
    /// In units of L².
    KIntrinsic: float option
    Method: Method
    /// The number of discrete velocities.
    Velocities: int
    /// The grid, as `--velocities` takes it.
    VelocityGrid: string
    Sweeps: int
    Converged: bool
    Seconds: float
    SweepSeconds: float
    PreconditionerSeconds: float
    SetupSeconds: float
    /// Pore voxels times velocities times sweeps.
    Updates: float
    Residual: float option
    FluxImbalance: float option
    /// The estimated relative iteration error in k.
    ErrorEstimate: float option
    /// The residual after each sweep; after each hundredth for source iteration.
    History: float list
    /// L, in voxels.
    Length: float
    /// The mean speed over the mean velocity along the flow.
    Tortuosity: float option
    Verification: Verification option
    /// The field file, relative to the results' folder.
    Fields: string option
    Warnings: string list
    /// The version of Porekin that computed it. A folder may hold points of several.
    Version: string
    Ranks: int
    Threads: int
    /// The permeability tensor's column for this axis: the mean flow along x, y and z. Known only between periodic ends and sides.
    FlowVoxel2: float list option
    /// A tracer's effective diffusivity over the whole section, over the mean molecular speed times a voxel.
    Diffusivity: float option
    [<JsonPropertyName "diffusivity_m2_s">]
    DiffusivitySi: float<m^2 / s> option
    /// What Bosanquet's formula makes of the two limits, in the units of `Diffusivity`.
    DiffusivityBosanquet: float option
    /// That of the tracer.
    Schmidt: float option
    /// For a point that is read from the curve, the relative error that this may add to k.
    CurveError: float option
    /// That of k.
    Uncertainty: Uncertainty option
    DiffusivityUncertainty: Uncertainty option
    /// Only the solves of Stokes flow and of Fick's law have it.
    Sensitivity: Sensitivity option
    /// Z = p/(ρRT) at the point's pressure, which is 1 for an ideal gas.
    Compressibility: float option
    /// The gas's, at that pressure.
    [<JsonPropertyName "viscosity_pa_s">]
    DynamicViscosity: float<Pa s> option
    /// The share of the pressure's work that is spent in a porous matrix. k changes by that share of a change in the matrix's.
    MatrixFlowShare: float option
    /// The same for each of its phases.
    MatrixFlowShares: float list option
    /// For a solve, each phase's share split among the flows along x, y and z.
    MatrixAxisShares: float list list option
}

// F# infers a record from a field's name. So that released programs keep their types, later records require qualified access.

/// The parameters of the dusty-gas model. They give back k∞, the formation factor and the Knudsen diffusivity.
[<RequireQualifiedAccess>]
type DustyGas = {
    Porosity: float
    /// The tortuosity factor.
    Tortuosity: float
    [<JsonPropertyName "mean_pore_radius_m">]
    MeanPoreRadius: float<m>
    [<JsonPropertyName "permeability_m2">]
    Permeability: float<m^2>
}

/// The intrinsic permeability of one curve, and what follows from it.
type IntrinsicPermeability = {
    Axis: Axis
    Accommodation: float
    /// "limit" for λ → 0, or "smallest-kn" for the paper's own k∞.
    Method: string
    /// In units of L².
    K: float
    KVoxel2: float
    [<JsonPropertyName "k_m2">]
    KSquareMetres: float<m^2> option
    KMillidarcy: float<mD> option
    /// b in k/k∞ = 1 + b Kn as Kn goes to zero.
    KlinkenbergSlope: float option
    /// b in k/k∞ = 1 + b/p.
    [<JsonPropertyName "klinkenberg_pa">]
    KlinkenbergPressure: float<Pa> option
    /// The hydraulic length, which the paper calls the mean pore size, in voxels.
    MeanPoreSize: float
    /// With smooth walls and `Verify`. It has no velocity error.
    [<JsonPropertyName "verification">]
    Checks: Verification option
    /// As for a point.
    FlowVoxel2: float list option
    /// With no collisions, over the mean molecular speed times a voxel. A slit has none.
    KnudsenDiffusivity: float option
    [<JsonPropertyName "knudsen_diffusivity_m2_s">]
    KnudsenDiffusivitySi: float<m^2 / s> option
    /// The bulk diffusivity over the effective one, at short mean free paths.
    FormationFactor: float option
    /// The porosity times that.
    TortuosityFactor: float option
    /// It needs both limits and the voxel size.
    DustyGas: DustyGas option
    /// That of k∞.
    Uncertainty: Uncertainty option
    KnudsenDiffusivityUncertainty: Uncertainty option
    /// It holds for the tortuosity factor too.
    FormationFactorUncertainty: Uncertainty option
    /// The largest sphere that passes from end to end, in voxels.
    CriticalDiameter: float option
    /// As for a point.
    MatrixFlowShares: float list option
}

/// The permeability of a periodic cell at one mean free path, from a solve along each axis.
[<RequireQualifiedAccess>]
type Tensor = {
    /// In voxels, and 0 for k∞.
    MeanFreePath: float
    Accommodation: float
    /// Those of the rows and columns: two for a 2D image.
    Axes: Axis list
    /// Row i, column j is the mean flow along i for a drive along j.
    KVoxel2: float list list
    /// Of the symmetric part, largest first, in voxel².
    PrincipalValues: float list
    /// A unit vector for each principal value.
    PrincipalAxes: float list list
    /// The largest difference between two opposite entries, over the largest entry. The true tensor has none.
    Asymmetry: float
}

/// The gas of a result.
type GasState = {
    Name: string
    [<JsonPropertyName "temperature_k">]
    Temperature: float<K>
    [<JsonPropertyName "viscosity_pa_s">]
    Viscosity: float<Pa s>
    [<JsonPropertyName "mean_speed_m_s">]
    MeanSpeed: float<m / s>
    /// With the real one, `Viscosity` is that at low pressure, and each point has its own.
    [<JsonPropertyName "model">]
    Treatment: GasModel
}

/// How a scan's greys were turned into walls. Greys are as stored, or as they are once any shading is flattened.
[<RequireQualifiedAccess>]
type ScanReading = {
    /// The grey at which the walls lie.
    Threshold: float
    /// In voxels. It is 0 where the greys are taken as they are.
    Blur: float
    /// These three are not known if nothing was estimated.
    PoreGrey: float option
    SolidGrey: float option
    /// As a share of the contrast.
    Noise: float option
    /// Whether it was used or not.
    EstimatedBlur: float option
}

/// What a report shows of a scan.
[<RequireQualifiedAccess>]
type ScanPicture = {
    /// The middles of a histogram's bins, each with its share of the voxels.
    Histogram: (float * float) list
    /// The middle of the middle page, with the walls drawn on it.
    Png: byte[]
    /// That part, in the form of `--crop`.
    Part: string
}

/// What a run or a sweep found. It is saved as result.json.
[<NoComparison>]
type Outcome = {
    Format: int
    Version: string
    Name: string
    /// Voxels along x, y and z, after cropping and before refining or padding.
    Shape: int list
    Porosity: float
    /// Along the first axis asked for.
    ConnectedPorosity: float
    Ranks: int
    Threads: int
    Points: Point list
    Intrinsic: IntrinsicPermeability list
    /// The solves behind k∞, the slip points, the Knudsen diffusivity and the curve.
    LimitRuns: Point list
    [<JsonPropertyName "voxel_size_m">]
    VoxelSize: float<m> option
    Gas: GasState option
    Warnings: string list
    /// SHA-256 of the shape and the pores.
    ImageHash: string
    /// Equal for results that may share a folder.
    CaseHash: string
    Settings: JsonObject
    /// Where it is saved, if it is.
    Folder: string option
    Slices: Slice list
    /// As used: smooth or voxel.
    Walls: Walls
    /// How walls accommodate: "maxwell" on voxels, "tangential-momentum" on a smooth surface. Both are diffuse at 1.
    WallLaw: string
    /// The area of the walls that the flow along the first axis meets, over the sample's volume, in 1/voxel.
    SpecificSurface: float option
    /// A voxel's edges along x, y and z. `VoxelSize` is the first.
    [<JsonPropertyName "voxel_sizes_m">]
    VoxelSizes: float<m> list option
    /// Those edges over the first, which is what "voxel" means as a unit.
    VoxelRatio: float list
    /// The share of the image that is sample. It is under 1 if some is outside.
    SampleShare: float
    /// For each mean free path that was solved along all axes of a periodic cell.
    Tensors: Tensor list
    /// How the image and the settings were read, and what was chosen.
    [<JsonPropertyName "notes">]
    Remarks: string list
    /// One for each axis and accommodation of a sweep.
    Curves: FittedCurve list
    /// The solves behind the diffusivities. A tracer's has its own Kn, and the Laplace solve's diffusivity is over the bulk one.
    DiffusionRuns: Point list
    /// None for an image with no greys.
    Scan: ScanReading option
    /// The porosity within smooth walls. `Porosity` is that of the voxels.
    SurfacePorosity: float option
    ScanPicture: ScanPicture option
    /// One for each axis and accommodation that has error bars.
    ErrorBudgets: ErrorBudget list
    /// From a sweep, or with `MeasurePoreSizes`.
    PoreSizes: PoreSizes option
    PorosityProfiles: PorosityProfiles option
    /// The phases that are porous below the voxel.
    Matrix: MatrixPhase list
    /// That of the pores and of those together. `Porosity` is that of the pores alone.
    TotalPorosity: float
}

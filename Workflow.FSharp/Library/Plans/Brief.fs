namespace Porekin

/// What a plan knows of a porous matrix. Lengths are in the image's voxels.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal MatrixFacts = {
    Laws: Core.Geometry.IMatrixLaw list
    /// For each phase that comes from a finer scan.
    FinerLaws: FinerLaw option list
    /// That of its narrowest pores.
    PoreDiameter: float
    /// Whether the pores join the ends without it.
    HasOpenPath: bool
    /// About its share of the pores' walls.
    OfWalls: float
}

/// What a plan knows of a pore space. Lengths are in the solver's voxels.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal Pores = {
    Percolates: bool
    Dimensions: int
    /// Whether the sample is a periodic cell, whose mean flow is wanted along every axis.
    IsCell: bool
    /// Whether some pore is open without end in two directions, here or in the finer scan of a matrix.
    HasSlit: bool
    /// L.
    Length: float
    /// A voxel of the solver, in voxels of the image.
    Voxel: float
    /// The longest edge of a voxel.
    Coarsest: float
    PoreLength: float
    /// As `WallRules` gives them.
    SlipPaths: float list
    /// In a slit, the longest mean free path below a given one that is solved on a tensor grid, whose error is largest there.
    LastOfTensorGrid: float -> float option
    Matrix: MatrixFacts option
}

/// All that the plan of one curve goes by: one axis and accommodation of a case, on one variant of its sample.
[<NoComparison; NoEquality>]
type internal Brief = {
    Case: Case
    Mode: Goals.Mode
    Scale: Derived.Scale
    /// The image's length along x, in its voxels.
    ImageLength: float
    Walls: WallRules
    PoresOf: Variant -> Pores
    Variant: Variant
    /// A point of this curve with nothing solved yet.
    Blank: Point
    /// The points in the folder that need no more work.
    Saved: Point list
    /// This curve's, if the folder has one.
    SavedBudget: ErrorBudget option
    Scan: ScanFacts
} with

    member this.Pores: Pores = this.PoresOf this.Variant

    member this.KnOf(path: float) : float = path / this.Pores.Length

    member this.Solve (purpose: Purpose) (equation: Equation) : Plan<Point> =
        Plan.solve {
            Equation = equation
            Accommodation =
                match equation with
                | Equation.Stokes
                | Equation.Laplace -> 1.0
                | _ -> this.Blank.Accommodation
            Purpose = purpose
            Variant = this.Variant
        }

    member this.FinerLaws: FinerLaw option list = Option.toList this.Pores.Matrix |> List.collect _.FinerLaws

    /// A point that is not solved. It takes what describes a solve from one that was.
    member this.Derive(method: Method, source: Point, kn: float) : Point = {
        this.Blank with
            Kn = kn
            Method = method
            Velocities = source.Velocities
            VelocityGrid = source.VelocityGrid
            Residual = source.Residual
            FluxImbalance = source.FluxImbalance
            ErrorEstimate = source.ErrorEstimate
            Tortuosity = source.Tortuosity
    }

[<RequireQualifiedAccess>]
module internal Brief =
    /// A point at Kn = 0 with nothing solved. `length` is L in the image's voxels.
    let blank (axis: Axis) (accommodation: float) (length: float) : Point = {
        Axis = axis
        Accommodation = accommodation
        Kn = 0.0
        K = None
        KVoxel2 = None
        KSquareMetres = None
        KMillidarcy = None
        Pressure = None
        Compressibility = None
        DynamicViscosity = None
        KnEffective = None
        KIntrinsic = None
        Method = Method.Kinetic
        Velocities = 0
        VelocityGrid = ""
        Sweeps = 0
        Converged = false
        Seconds = 0.0
        SweepSeconds = 0.0
        PreconditionerSeconds = 0.0
        SetupSeconds = 0.0
        Updates = 0.0
        Residual = None
        FluxImbalance = None
        ErrorEstimate = None
        History = []
        Length = length
        Tortuosity = None
        Verification = None
        Fields = None
        Warnings = []
        Version = ResultFile.version
        Ranks = 1
        Threads = 1
        FlowVoxel2 = None
        Diffusivity = None
        DiffusivitySi = None
        DiffusivityBosanquet = None
        Schmidt = None
        CurveError = None
        Uncertainty = None
        DiffusivityUncertainty = None
        Sensitivity = None
        MatrixFlowShare = None
        MatrixFlowShares = None
        MatrixAxisShares = None
    }

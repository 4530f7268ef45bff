namespace Porekin

open FSharp.Data.UnitSystems.SI.UnitSymbols

// Inside the builder, an operation hides any variable of the same name. So a new one takes a name that no released
// program would have passed to another operation: `arrayKey`, not `key`.

/// Builds a `Case` from the defaults, one setting a line.
type CaseBuilder() =
    /// The defaults.
    member _.Yield(_: unit) : Case = Case.defaults

    /// What tables and charts call the sample.
    [<CustomOperation("named")>]
    member _.Named(case: Case, name: string) : Case = { case with Name = Some name }

    /// An image file or a folder of slices.
    [<CustomOperation("image")>]
    member _.Image(case: Case, path: string) : Case = { case with Source = Some(Source.File path) }

    /// A generated medium.
    [<CustomOperation("model")>]
    member _.Model(case: Case, model: Model) : Case = { case with Source = Some(Source.Model model) }

    /// The size of a headerless image.
    [<CustomOperation("shape")>]
    member _.Shape(case: Case, x: int, y: int, z: int) : Case = { case with Shape = Some(Core.Int3(x, y, z)) }

    /// The type of a raw file's values, such as uint16.
    [<CustomOperation("dtype")>]
    member _.DataType(case: Case, name: string) : Case = { case with DataType = Some name }

    /// Which array to take from a file that holds several.
    [<CustomOperation("arrayKey")>]
    member _.ArrayKey(case: Case, name: string) : Case = { case with Key = Some name }

    /// Which channel of the file to take, counting from 0.
    [<CustomOperation("takeChannel")>]
    member _.TakeChannel(case: Case, index: int) : Case = { case with ChannelIndex = Some index }

    /// Which of its times, counting from 0.
    [<CustomOperation("takeTime")>]
    member _.TakeTime(case: Case, index: int) : Case = { case with TimeIndex = Some index }

    /// Lays copies of the file's image side by side.
    [<CustomOperation("repeatImage")>]
    member _.RepeatImage(case: Case, x: int, y: int, z: int) : Case = { case with Copies = Some(Core.Int3(x, y, z)) }

    /// The stored values that are pore.
    [<CustomOperation("pore")>]
    member _.Pore(case: Case, values: float list) : Case = { case with Pore = Pore.Values values }

    /// Pore is every value below this.
    [<CustomOperation("threshold")>]
    member _.Threshold(case: Case, value: float) : Case = { case with Pore = Pore.Below value }

    /// A stored value is porous below the voxel. Give one line for each such phase.
    [<CustomOperation("porousMatrix")>]
    member _.PorousMatrix(case: Case, value: float, spec: MatrixSpec) : Case = {
        case with
            MatrixPhases = case.MatrixPhases @ [ value, spec ]
    }

    /// Chooses the threshold from the greys.
    [<CustomOperation("thresholdFromGreys")>]
    member _.ThresholdFromGreys(case: Case) : Case = { case with Pore = Pore.AutoThreshold }

    /// The pores lie above the threshold.
    [<CustomOperation("poresAreBright")>]
    member _.PoresAreBright(case: Case) : Case = { case with BrightPores = true }

    /// The scanner's Gaussian blur, in voxels. With 0, the greys are taken as they are.
    [<CustomOperation("blurredBy")>]
    member _.BlurredBy(case: Case, voxels: float) : Case = { case with ScanBlur = Some voxels }

    /// The greys of pure pore and pure solid.
    [<CustomOperation("withGreys")>]
    member _.WithGreys(case: Case, pore: float, solid: float) : Case = { case with ScanGreys = Some(pore, solid) }

    /// Removes a slow drift of brightness before the threshold.
    [<CustomOperation("flattenShading")>]
    member _.FlattenShading(case: Case) : Case = { case with FlattenShading = true }

    /// A start and an excluded end for x, y and perhaps z.
    [<CustomOperation("crop")>]
    member _.Crop(case: Case, ranges: (int * int) list) : Case = {
        case with
            Crop = [ for first, last in ranges -> { Start = first; End = Some last } ]
    }

    /// Splits each voxel this many times along each axis.
    [<CustomOperation("refine")>]
    member _.Refine(case: Case, factor: int) : Case = { case with Refine = factor }

    /// The directions of flow.
    [<CustomOperation("axes")>]
    member _.Axes(case: Case, axes: Axis list) : Case = { case with Flow = Flow.Along axes }

    /// Flow along x and y, and z if the image is 3D.
    [<CustomOperation("everyAxis")>]
    member _.EveryAxis(case: Case) : Case = { case with Flow = Flow.AllAxes }

    /// What lies beyond the inlet and the outlet.
    [<CustomOperation("ends")>]
    member _.Ends(case: Case, ends: Ends) : Case = { case with Ends = ends }

    /// The sample repeats beyond the faces along the flow.
    [<CustomOperation("periodicSides")>]
    member _.PeriodicSides(case: Case) : Case = { case with Sides = Sides.Periodic }

    /// The stored values that are not sample.
    [<CustomOperation("outsideValues")>]
    member _.OutsideValues(case: Case, values: float list) : Case = { case with Outside = Outside.Values values }

    /// The sample is the cylinder that is inscribed along the flow.
    [<CustomOperation("outsideCylinder")>]
    member _.OutsideCylinder(case: Case) : Case = { case with Outside = Outside.Cylinder }

    /// The constant edges of each page are not sample.
    [<CustomOperation("outsideFill")>]
    member _.OutsideFill(case: Case) : Case = { case with Outside = Outside.Fill }

    /// Open layers at each end, for `Ends.Pad`.
    [<CustomOperation("padLayers")>]
    member _.PadLayers(case: Case, layers: int) : Case = { case with Padding = layers }

    /// Knudsen numbers on the sample's length.
    [<CustomOperation("kn")>]
    member _.Kn(case: Case, values: float list) : Case = { case with Points = Points.Knudsen values }

    /// Knudsen numbers on the hydraulic length.
    [<CustomOperation("effectiveKn")>]
    member _.EffectiveKn(case: Case, values: float list) : Case = { case with Points = Points.EffectiveKnudsen values }

    /// Mean free paths in voxels.
    [<CustomOperation("atMeanFreePaths")>]
    member _.AtMeanFreePaths(case: Case, values: float list) : Case = { case with Points = Points.MeanFreePaths values }

    /// Mean free paths as lengths.
    [<CustomOperation("atMeanFreePathLengths")>]
    member _.AtMeanFreePathLengths(case: Case, values: float<m> list) : Case = {
        case with
            Points = Points.MeanFreePathLengths values
    }

    /// Mean pressures.
    [<CustomOperation("pressures")>]
    member _.Pressures(case: Case, values: float<Pa> list) : Case = { case with Points = Points.Pressures values }

    /// How k∞ is found.
    [<CustomOperation("intrinsic")>]
    member _.Intrinsic(case: Case, how: Intrinsic) : Case = { case with Intrinsic = how }

    /// The discrete velocities.
    [<CustomOperation("velocities")>]
    member _.Velocities(case: Case, grid: Velocities) : Case = { case with Velocities = grid }

    /// One curve is made for each accommodation coefficient.
    [<CustomOperation("accommodation")>]
    member _.Accommodation(case: Case, values: float list) : Case = { case with Accommodation = values }

    /// A smooth surface through the voxels, even if they look like boxes.
    [<CustomOperation("smoothWalls")>]
    member _.SmoothWalls(case: Case) : Case = { case with Walls = Walls.Smooth }

    /// The voxels' own faces, even on a curved medium.
    [<CustomOperation("voxelWalls")>]
    member _.VoxelWalls(case: Case) : Case = { case with Walls = Walls.Voxel }

    /// What the walls are taken to be.
    [<CustomOperation("wallKind")>]
    member _.WallKind(case: Case, kind: Walls) : Case = { case with Walls = kind }

    /// The spatial scheme.
    [<CustomOperation("scheme")>]
    member _.Scheme(case: Case, scheme: Scheme) : Case = { case with Scheme = scheme }

    /// For `Scheme.Upwind2`: 2 extrapolates to a wall, 1 copies the nearest node.
    [<CustomOperation("wallOrder")>]
    member _.WallOrder(case: Case, order: int) : Case = { case with WallOrder = order }

    /// The iteration.
    [<CustomOperation("solver")>]
    member _.Solver(case: Case, solver: Solver) : Case = { case with Solver = solver }

    /// The relative iteration error allowed in k.
    [<CustomOperation("tolerance")>]
    member _.Tolerance(case: Case, value: float) : Case = { case with Tolerance = value }

    /// Gives up a solve after this many sweeps.
    [<CustomOperation("maxSweeps")>]
    member _.MaxSweeps(case: Case, count: int) : Case = { case with MaxSweeps = Some count }

    /// The edge of a voxel.
    [<CustomOperation("voxelSize")>]
    member _.VoxelSize(case: Case, size: float<m>) : Case = { case with VoxelSize = Some size }

    /// A voxel's edges along x, y and, in 3D, z.
    [<CustomOperation("voxelSizes")>]
    member _.VoxelSizes(case: Case, sizes: float<m> list) : Case = {
        case with
            VoxelSize = List.tryHead sizes
            VoxelRatio = List.map float sizes
    }

    /// Their proportions alone.
    [<CustomOperation("voxelRatio")>]
    member _.VoxelRatio(case: Case, edges: float list) : Case = { case with VoxelRatio = edges }

    /// The gas and its temperature.
    [<CustomOperation("gas")>]
    member _.Gas(case: Case, gas: Gas, temperature: float<K>) : Case = {
        case with
            Gas = Some gas
            Temperature = Some temperature
    }

    /// Takes the gas's density and viscosity at each point's pressure.
    [<CustomOperation("realGas")>]
    member _.RealGas(case: Case) : Case = { case with GasModel = GasModel.Real }

    /// Also find a tracer's effective diffusivity at each point.
    [<CustomOperation("withDiffusion")>]
    member _.WithDiffusion(case: Case) : Case = { case with Diffusion = true }

    /// The tracer's collision frequency over the gas's.
    [<CustomOperation("schmidtNumber")>]
    member _.SchmidtNumber(case: Case, value: float) : Case = { case with SchmidtNumber = value }

    /// In a sweep, reads the points from the fitted curve instead of solving each.
    [<CustomOperation("fromCurve")>]
    member _.FromCurve(case: Case) : Case = { case with FromCurve = true }

    /// Whether to give each answer an uncertainty. By default a sweep does, and a run does not.
    [<CustomOperation("withUncertainty")>]
    member _.WithUncertainty(case: Case, isWanted: bool) : Case = { case with ErrorBars = Some isWanted }

    /// Also measure the pore sizes in a run or an inspection.
    [<CustomOperation("withPoreSizes")>]
    member _.WithPoreSizes(case: Case) : Case = { case with MeasurePoreSizes = true }

    /// Also measure each point's error by solving again on split voxels and on finer velocities.
    [<CustomOperation("verify")>]
    member _.Verify(case: Case) : Case = { case with Verify = true }

    /// Also write each point's flow field.
    [<CustomOperation("fields")>]
    member _.Fields(case: Case) : Case = { case with Fields = true }

    /// The folder for results and checkpoints.
    [<CustomOperation("out")>]
    member _.Out(case: Case, folder: string) : Case = { case with Out = Some folder }

    /// Starts afresh in the folder, whatever results are there.
    [<CustomOperation("overwrite")>]
    member _.Overwrite(case: Case) : Case = { case with Overwrite = true }

    /// The most bytes that the job may take on a host.
    [<CustomOperation("memoryLimit")>]
    member _.MemoryLimit(case: Case, bytes: float) : Case = { case with MemoryLimit = Some bytes }

    /// The time between checkpoints.
    [<CustomOperation("checkpointEvery")>]
    member _.CheckpointEvery(case: Case, interval: float<s>) : Case = { case with CheckpointEvery = interval }

    /// Threads for each rank.
    [<CustomOperation("threads")>]
    member _.Threads(case: Case, count: int) : Case = { case with Threads = Some count }

    /// MPI ranks, started through mpiexec.
    [<CustomOperation("ranks")>]
    member _.Ranks(case: Case, count: int) : Case = { case with Ranks = Some count }

    /// The ranks along each of the image's axes.
    [<CustomOperation("blocks")>]
    member _.Blocks(case: Case, x: int, y: int, z: int) : Case = { case with Blocks = Some(Core.Int3(x, y, z)) }

/// The `case { ... }` expression.
[<AutoOpen>]
module CaseExpression =
    /// Builds a case: `case { image "rock.tif"; kn [ 0.01; 0.1 ] }`.
    let case: CaseBuilder = CaseBuilder()

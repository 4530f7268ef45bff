namespace Porekin

open FSharp.Data.UnitSystems.SI.UnitSymbols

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

    /// The stored values that are pore.
    [<CustomOperation("pore")>]
    member _.Pore(case: Case, values: float list) : Case = { case with Pore = Pore.Values values }

    /// Pore is every value below this.
    [<CustomOperation("threshold")>]
    member _.Threshold(case: Case, value: float) : Case = { case with Pore = Pore.Below value }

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

    /// What lies beyond the inlet and the outlet.
    [<CustomOperation("ends")>]
    member _.Ends(case: Case, ends: Ends) : Case = { case with Ends = ends }

    /// Knudsen numbers on the sample's length.
    [<CustomOperation("kn")>]
    member _.Kn(case: Case, values: float list) : Case = { case with Points = Points.Knudsen values }

    /// Knudsen numbers on the mean pore size.
    [<CustomOperation("effectiveKn")>]
    member _.EffectiveKn(case: Case, values: float list) : Case = { case with Points = Points.EffectiveKnudsen values }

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

    /// The spatial scheme.
    [<CustomOperation("scheme")>]
    member _.Scheme(case: Case, scheme: Scheme) : Case = { case with Scheme = scheme }

    /// The iteration.
    [<CustomOperation("solver")>]
    member _.Solver(case: Case, solver: Solver) : Case = { case with Solver = solver }

    /// The relative iteration error allowed in k.
    [<CustomOperation("tolerance")>]
    member _.Tolerance(case: Case, value: float) : Case = { case with Tolerance = value }

    /// The edge of a voxel.
    [<CustomOperation("voxelSize")>]
    member _.VoxelSize(case: Case, size: float<m>) : Case = { case with VoxelSize = Some size }

    /// The gas and its temperature.
    [<CustomOperation("gas")>]
    member _.Gas(case: Case, gas: Gas, temperature: float<K>) : Case = {
        case with
            Gas = Some gas
            Temperature = Some temperature
    }

    /// Also estimate each point's error from voxel size and from velocity grid.
    [<CustomOperation("verify")>]
    member _.Verify(case: Case) : Case = { case with Verify = true }

    /// Also write each point's flow field.
    [<CustomOperation("fields")>]
    member _.Fields(case: Case) : Case = { case with Fields = true }

    /// The folder for results and checkpoints.
    [<CustomOperation("out")>]
    member _.Out(case: Case, folder: string) : Case = { case with Out = Some folder }

    /// Threads for each rank.
    [<CustomOperation("threads")>]
    member _.Threads(case: Case, count: int) : Case = { case with Threads = Some count }

    /// MPI ranks, started through mpiexec.
    [<CustomOperation("ranks")>]
    member _.Ranks(case: Case, count: int) : Case = { case with Ranks = Some count }

/// The `case { ... }` expression.
[<AutoOpen>]
module CaseExpression =
    /// Builds a case: `case { image "rock.tif"; kn [ 0.01; 0.1 ] }`.
    let case: CaseBuilder = CaseBuilder()

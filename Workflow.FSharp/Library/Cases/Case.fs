namespace Porekin

open System
open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core
open Porekin.Core.Geometry

/// Everything about one job. Make one with the `case` builder or `Case.defaults`, since later releases add fields.
type Case = {
    /// What tables and charts call the sample; by default its file's name.
    Name: string option
    Source: Source option
    /// The size of a headerless image.
    Shape: Int3 option
    /// The type of a raw file's values, such as uint16.
    DataType: string option
    /// Which array to take from a file that holds several, which file from an archive, or which series of slices.
    Key: string option
    Pore: Pore
    /// Along x, y and perhaps z. Empty for the whole image.
    Crop: Span list
    /// How many parts each voxel is split into along each axis.
    Refine: int
    Flow: Flow
    Ends: Ends
    /// Open layers at each end, for `Ends.Pad`.
    Padding: int
    Points: Points
    Intrinsic: Intrinsic
    Velocities: Velocities
    /// One curve is made for each value.
    Accommodation: float list
    Scheme: Scheme
    Solver: Solver
    /// For `Scheme.Upwind2`: 2 extrapolates to a wall, 1 copies the nearest node.
    WallOrder: int
    /// The relative iteration error allowed in k.
    Tolerance: float
    MaxSweeps: int option
    /// A voxel's edge along x. It overrides the file's own.
    VoxelSize: float<m> option
    Gas: Gas option
    Temperature: float<K> option
    /// Also measure each point's error by solving again on split voxels and on finer velocities.
    Verify: bool
    /// Also write each point's flow field into `Out`.
    Fields: bool
    /// The folder for results and checkpoints. Without it the library writes nothing.
    Out: string option
    /// Start afresh in `Out`, whatever results are there.
    Overwrite: bool
    CheckpointEvery: float<s>
    /// The most bytes that the job may take on a host; by default what is free.
    MemoryLimit: float option
    /// For each rank; by default its share of the cores.
    Threads: int option
    /// More than one runs the job through mpiexec.
    Ranks: int option
    /// `Walls.Auto` is smooth, except for an image made of boxes, the paper's scheme, and a folder begun on voxel walls.
    Walls: Walls
    Sides: Sides
    /// The proportions of a voxel's edges along x, y and, in 3D, z. If it is empty, the file decides.
    VoxelRatio: float list
    Outside: Outside
    /// Also find a tracer's effective diffusivity at each point.
    Diffusion: bool
    /// The tracer's collision frequency over the gas's, which is μ/(ρD).
    SchmidtNumber: float
    /// In a sweep, read the points from the fitted curve instead of solving each.
    FromCurve: bool
    /// Which channel of the file to take, counting from 0.
    ChannelIndex: int option
    /// Which of its times, counting from 0.
    TimeIndex: int option
    /// How many copies of the file's image lie side by side along each axis, before any crop.
    Copies: Int3 option
    /// Whether the pores lie above the threshold.
    BrightPores: bool
    /// The scanner's Gaussian blur, in voxels. By default it is estimated, and 0 takes the greys as they are.
    ScanBlur: float option
    /// The greys of pure pore and pure solid. By default they are estimated.
    ScanGreys: (float * float) option
    /// Remove a slow drift of brightness before the threshold.
    FlattenShading: bool
    /// Whether to give each answer an uncertainty. By default a sweep does, and a run does not.
    ErrorBars: bool option
    /// Also measure the pore sizes in a run or an inspection, as a sweep always does.
    MeasurePoreSizes: bool
    /// The ranks along each of the image's axes, which also gives their number. By default they are chosen for speed.
    Blocks: Int3 option
    /// Whether the gas's density and viscosity are those of an ideal gas, or depend on the pressure as a real one's do.
    GasModel: GasModel
    /// Each stored value that is porous below the voxel, and what is known of it. A model's solid has the value 1.
    MatrixPhases: (float * MatrixSpec) list
}

/// Defaults and checks for cases.
[<RequireQualifiedAccess>]
module Case =
    /// Every setting at its default, and no image yet.
    let defaults: Case = {
        Name = None
        Source = None
        Shape = None
        DataType = None
        Key = None
        Pore = Pore.StoredZero
        Crop = []
        Refine = 1
        Flow = Flow.Along [ Axis.X ]
        Ends = Ends.Mirror
        Padding = Frame.PaperPadding
        Points = Points.DefaultRange
        Intrinsic = Intrinsic.Default
        Velocities = Velocities.Auto
        Accommodation = [ 1.0 ]
        Scheme = Scheme.Diamond
        Solver = Solver.Krylov
        WallOrder = 2
        Tolerance = 1e-4
        MaxSweeps = None
        VoxelSize = None
        Gas = None
        Temperature = None
        Verify = false
        Fields = false
        Out = None
        Overwrite = false
        CheckpointEvery = 120.0<s>
        MemoryLimit = None
        Threads = None
        Ranks = None
        Walls = Walls.Auto
        Sides = Sides.Mirror
        VoxelRatio = []
        Outside = Outside.Nothing
        Diffusion = false
        SchmidtNumber = 0.75
        FromCurve = false
        ChannelIndex = None
        TimeIndex = None
        Copies = None
        BrightPores = false
        ScanBlur = None
        ScanGreys = None
        FlattenShading = false
        ErrorBars = None
        MeasurePoreSizes = false
        Blocks = None
        GasModel = GasModel.Ideal
        MatrixPhases = []
    }

    /// The number of ranks, if the case gives it.
    let internal ranks (case: Case) : int option =
        case.Ranks |> Option.orElse (case.Blocks |> Option.map (fun blocks -> int blocks.Volume))

    let internal blocks (case: Case) (frame: Frame) (ranks: int) : BlockGrid =
        let velocities = case.Velocities.PerOctant frame.Dimensions

        match case.Blocks with
        | Some counts -> BlockGrid.Given(frame, counts, velocities)
        | None -> BlockGrid.For(frame, ranks, velocities)

    let internal optionsFor (stop: StoppingRule) (case: Case) (accommodation: float) : SolverOptions =
        SolverOptions(
            Stop = stop,
            Velocities = case.Velocities,
            Accommodation = accommodation,
            Scheme = case.Scheme,
            Solver = case.Solver,
            WallOrder = case.WallOrder,
            Tolerance = case.Tolerance,
            MaxSweeps = Option.toNullable case.MaxSweeps
        )

    let internal options (case: Case) (accommodation: float) : SolverOptions =
        optionsFor StoppingRule.Field case accommodation

    let private positive (what: string) (values: float list) = [
        for value in values do
            if not (value >= 1e-100 && value <= 1e100) then
                $"{what} cannot be {Format.exact value}. Give a finite value above zero."
    ]

    let private between (what: string) (lowest, highest) (value: int option) = [
        for count in Option.toList value do
            if count < lowest || count > highest then
                $"{what} cannot be {count}. Give a whole number from {lowest} to {highest}."
    ]

    let private pointProblems case = [
        match case.Points with
        | Points.DefaultRange -> ()
        | Points.Knudsen []
        | Points.Pressures []
        | Points.MeanFreePaths []
        | Points.MeanFreePathLengths []
        | Points.EffectiveKnudsen [] -> "The list of points is empty. Give at least one."
        | Points.Knudsen values -> yield! positive "Kn" values
        | Points.MeanFreePaths values -> yield! positive "A mean free path" values
        | Points.MeanFreePathLengths values -> yield! positive "A mean free path" (List.map float values)
        | Points.EffectiveKnudsen values ->
            yield! positive "The effective Kn" values

            if case.Intrinsic = Intrinsic.SmallestKn || case.Intrinsic = Intrinsic.Skip then
                "Effective Knudsen numbers need k∞ before the first point. Use --intrinsic limit."
        | Points.Pressures values ->
            yield! positive "A pressure" (List.map float values)

            if case.Gas.IsNone then
                "A pressure needs a gas. Give --gas, such as methane."

            if case.Temperature.IsNone then
                "A pressure needs a temperature. Give --temperature, such as 350K."
    ]

    let private realGasProblems case = [
        match case.Gas, case.Temperature, case.Points with
        | _ when case.GasModel <> GasModel.Real -> ()
        | Some gas, Some temperature, Points.Pressures values ->
            yield! values |> List.choose (RealGas.objection gas temperature) |> List.truncate 1
        | Some gas, Some temperature, _ when gas.IsCustom ->
            yield! Option.toList (RealGas.objection gas temperature 1.0<Pa>)
        | _ -> ()
    ]

    let private outsideProblems case = [
        match case.Outside, case.Flow, case.Source with
        | Outside.Cylinder, Flow.Along [ _ ], _ -> ()
        | Outside.Cylinder, _, _ ->
            "--outside cylinder lies along the flow, so it takes one axis. Give the core's own with --axis."
        | Outside.Values [], _, _ -> "The list of values outside is empty. Give at least one."
        | (Outside.Values _ | Outside.Fill), _, Some(Source.Model _) ->
            "A model has no stored values. Use --outside cylinder, or leave it out."
        | _ -> ()
    ]

    let private scanProblems case = [
        match case.Pore with
        | Pore.Values _ when case.BrightPores || case.ScanGreys.IsSome || case.FlattenShading ->
            "--pores, --greys and --shading are for a threshold. Give --threshold in place of --pore, or leave them out."
        | Pore.Below threshold when not (Double.IsFinite threshold) ->
            "The threshold is not a number. Give one, or auto."
        | _ -> ()

        for blur in Option.toList case.ScanBlur do
            if not (blur >= 0.0 && blur <= Scans.Calibration.MostBlur) then
                $"The blur cannot be {Format.exact blur}. Give auto, or from 0 to {Scans.Calibration.MostBlur} voxels. A scan that is more blurred needs no fit."

        match case.ScanGreys, case.Pore with
        | Some(pore, solid), _ when not (Double.IsFinite(pore - solid)) || pore = solid ->
            "The greys must be two different numbers. Give that of pore, then that of solid."
        | Some(pore, solid), _ when case.BrightPores && pore < solid ->
            "--pores bright needs the pore's grey above the solid's. Give --greys with that of pore first."
        | Some(pore, solid), Pore.Below threshold when (threshold - pore) * (solid - threshold) <= 0.0 ->
            "The threshold must lie between the two greys. Change one of them, or give --threshold auto."
        | _ -> ()
    ]

    let private blockProblems case = [
        match case.Blocks with
        | Some b when min b.X (min b.Y b.Z) < 1 || float b.X * float b.Y * float b.Z > 100_000.0 ->
            $"There cannot be {b} blocks. Give at least 1 along each axis, and at most 100000 in all."
        | Some b when ranks case <> Some(int b.Volume) ->
            $"--blocks makes {b.Volume} blocks, but --ranks is {case.Ranks.Value}. Give one block for each rank, or leave --ranks out."
        | _ -> ()
    ]

    let private matrixProblems case = [
        yield! MatrixText.problems case.MatrixPhases

        if not case.MatrixPhases.IsEmpty && (case.Scheme <> Scheme.Diamond || case.Solver <> Solver.Krylov) then
            "The paper's method has no porous matrix. Use --scheme diamond --solver krylov, or leave --matrix out."

        for value, _ in case.MatrixPhases do
            match case.Outside, case.Source with
            | Outside.Values values, _ when List.contains value values ->
                $"The value {Format.exact value} is both outside and matrix. Take it out of --outside or of --matrix."
            | _, Some(Source.Model _) when value <> 1.0 ->
                $"A model has only pore and solid, so no matrix of value {Format.exact value}. To make its solid porous, give --matrix 1=SPEC."
            | _ -> ()
    ]

    let private problems case = [
        if case.Source.IsNone then
            "The case has no image. Give one with image = \"path\", or a model."
        if case.Crop.Length = 1 || case.Crop.Length > 3 then
            "A crop needs two or three ranges. Write it like 0:64,0:64,0:64."
        if case.Flow = Flow.Along [] || case.Accommodation.IsEmpty || case.Pore = Pore.Values [] then
            "The list of axes, accommodations or pore values is empty. Give at least one value."
        if case.Out |> Option.exists String.IsNullOrWhiteSpace then
            "The output folder has no name. Give one, such as --out results."
        if case.Walls = Walls.Smooth && case.Scheme = Scheme.Upwind2 then
            "The paper's scheme has only voxel walls. Use --walls voxel, or --scheme diamond."
        if case.Sides = Sides.Periodic && case.Scheme = Scheme.Upwind2 then
            "The paper's scheme has only mirror sides. Use --sides mirror, or --scheme diamond."
        if case.VoxelRatio.Length = 1 || case.VoxelRatio.Length > 3 then
            "A voxel has two or three edges. Give one size, or one for each axis, such as 5nm 5nm 20nm."
        yield! positive "A voxel's edge" case.VoxelRatio
        yield! positive "The Schmidt number" [ case.SchmidtNumber ]
        if case.FromCurve && (case.Fields || case.Verify || case.Scheme = Scheme.Upwind2) then
            "--fields, --verify and the paper's scheme need a solve at each point. Leave them out, or --from-curve."
        if case.FromCurve && (case.Intrinsic = Intrinsic.SmallestKn || case.Intrinsic = Intrinsic.Skip) then
            "The curve starts from k∞. Use --intrinsic limit, or leave --from-curve out."
        if
            case.Source |> Option.exists _.IsModel
            && (case.Copies.IsSome || case.ChannelIndex.IsSome || case.TimeIndex.IsSome)
        then
            "--repeat, --channel and --time are for files. Give the model its own size, or save it with porekin generate."
        yield! outsideProblems case
        yield! scanProblems case
        yield! matrixProblems case
        yield! pointProblems case
        yield! realGasProblems case
        for accommodation in (if case.Accommodation.IsEmpty then [ 1.0 ] else case.Accommodation) do
            yield! (options case accommodation).Problems()
        yield! positive "The voxel size" [ for size in Option.toList case.VoxelSize -> float size ]
        yield! positive "The temperature in kelvin" [ for t in Option.toList case.Temperature -> float t ]
        match case.Gas with
        | Some(Gas.Custom(_, mass, viscosity)) ->
            yield! positive "A gas's molar mass or viscosity" [ float mass; float viscosity ]
        | _ -> ()
        if not (case.CheckpointEvery >= 0.0<s> && case.CheckpointEvery <= 1e9<s>) then
            "The time between checkpoints is out of range. Give one such as 30s."
        if case.MemoryLimit |> Option.exists (fun bytes -> not (bytes >= 1.0 && bytes <= 1e18)) then
            "The limit on memory is out of range. Give one such as 8GB."
        yield! between "The refinement" (1, 64) (Some case.Refine)
        yield! between "The padding" (1, 10_000) (Some case.Padding)
        yield! between "The number of threads" (1, 1024) case.Threads
        yield! between "The number of ranks" (1, 100_000) case.Ranks
        yield! blockProblems case
    ]

    /// The case, or everything that is wrong with it. The image itself is not opened.
    let validate (case: Case) : Result<Case, string list> =
        match List.distinct (problems case) with
        | [] -> Ok case
        | found -> Error found

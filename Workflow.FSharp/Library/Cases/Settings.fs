/// The one list of settings, which flags, TOML cases and the settings saved in a result all go through.
module internal Porekin.Settings

open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.SettingForms
open Porekin.SettingText

let private intrinsics = [
    "default", Intrinsic.Default
    "limit", Intrinsic.Limit
    "smallest-kn", Intrinsic.SmallestKn
    "none", Intrinsic.Skip
]

let private errorBars = [ "auto", None; "on", Some true; "off", Some false; "true", Some true; "false", Some false ]

let private conditions = [
    setting
        Scope.Point
        "axis"
        "the direction of flow: x (default), y, z or all."
        (fun text c -> { c with Flow = flow text })
        (fun c ->
            match c.Flow with
            | Flow.AllAxes -> Some(Value.Text "all")
            | Flow.Along axes -> Some(Value.Text(axes |> List.map Format.lower |> String.concat ",")))
    setting
        Scope.Equations
        "ends"
        "mirror (default), periodic, or pad: open layers, then periodic."
        (fun text c -> { c with Ends = Parse.choice (Parse.named ()) text })
        (fun c -> word c.Ends)
    setting
        Scope.Equations
        "sides"
        "the faces along the flow: mirror (default), or periodic."
        (fun text c -> { c with Sides = Parse.choice (Parse.named ()) text })
        (fun c -> word c.Sides)
    setting
        Scope.Equations
        "padding"
        "open layers at each end for --ends pad (default 4)."
        (fun text c -> { c with Padding = Parse.whole text })
        (fun c -> Some(count c.Padding))
    setting
        Scope.Point
        "kn"
        "Knudsen numbers: the mean free path over the sample's length."
        (fun text c -> { c with Points = Points.Knudsen(numbers text) })
        (fun c ->
            match c.Points with
            | Points.Knudsen values -> list values
            | _ -> None)
    setting
        Scope.Point
        "kn_effective"
        "Knudsen numbers on the hydraulic length."
        (fun text c -> { c with Points = Points.EffectiveKnudsen(numbers text) })
        (fun c ->
            match c.Points with
            | Points.EffectiveKnudsen values -> list values
            | _ -> None)
    setting
        Scope.Point
        "mean_free_path"
        "mean free paths, in voxels or with a unit. They are the same on every axis."
        (fun text c -> { c with Points = meanFreePaths text })
        (fun c ->
            match c.Points with
            | Points.MeanFreePaths values -> list values
            | Points.MeanFreePathLengths values ->
                Some(Value.Many [ for value in values -> quantity "m" (float value) ])
            | _ -> None)
    setting
        Scope.Point
        "pressure"
        "mean pressures, such as 2MPa. They need --voxel-size, --gas and --temperature."
        (fun text c -> {
            c with
                Points = Points.Pressures(Quantity.many Quantity.pressure text |> List.map pascals)
        })
        (fun c ->
            match c.Points with
            | Points.Pressures values -> Some(Value.Many [ for value in values -> quantity "Pa" (float value) ])
            | _ -> None)
    |> fun pressure -> { pressure with Doubts = Quantity.doubts Quantity.pressure }
    setting
        Scope.Point
        "accommodation"
        "the share of the tangential momentum that walls take up (default 1)."
        (fun text c -> { c with Accommodation = numbers text })
        (fun c -> list c.Accommodation)
    setting
        Scope.Presentation
        "voxel_size"
        "the edge of a voxel, such as 5.345um; one for each axis, such as 5nm 5nm 20nm; or their ratio, 1 1 4."
        (fun text c ->
            let size, ratio = voxelSize text
            { c with VoxelSize = size; VoxelRatio = ratio })
        (fun c ->
            match c.VoxelSize, c.VoxelRatio with
            | size, [] -> size |> Option.map (float >> quantity "m")
            | None, ratio -> list ratio
            | Some size, ratio ->
                Some(Value.Many [ for edge in ratio -> quantity "m" (Format.tidy (float size * edge / ratio.Head)) ]))
    setting
        Scope.Presentation
        "gas"
        "a name or a formula, such as methane or O2; or NAME,44.1g/mol,8.2uPa.s."
        (fun text c -> { c with Gas = Some(Gas.parse text) })
        (fun c -> c.Gas |> Option.map (Gas.show >> Value.Text))
    setting
        Scope.Presentation
        "gas_model"
        "ideal (default), or real: the density and the viscosity at each point's pressure."
        (fun text c -> { c with GasModel = Parse.choice (Parse.named ()) text })
        (fun c -> word c.GasModel)
    setting
        Scope.Presentation
        "temperature"
        "such as 350K or 77C."
        (fun text c -> { c with Temperature = Some(kelvin (Quantity.one Quantity.temperature text)) })
        (fun c -> c.Temperature |> Option.map (float >> quantity "K"))
    setting
        Scope.Presentation
        "diffusion"
        "also find a tracer's effective diffusivity at each point."
        (fun text c -> { c with Diffusion = Parse.flag text })
        (fun c -> Some(Value.Flag c.Diffusion))
    setting
        Scope.Presentation
        "schmidt"
        "the tracer's Schmidt number (default 0.75)."
        (fun text c -> { c with SchmidtNumber = Parse.number text })
        (fun c -> Some(Value.Number c.SchmidtNumber))
    setting
        Scope.Presentation
        "from_curve"
        "in a sweep, read the points from the fitted curve instead of solving each."
        (fun text c -> { c with FromCurve = Parse.flag text })
        (fun c -> Some(Value.Flag c.FromCurve))
]

let private numerics = [
    setting
        Scope.Presentation
        "intrinsic"
        "how to find k∞: limit (a sweep's default), the paper's smallest-kn, or none. A run with limit needs no points."
        (fun text c -> { c with Intrinsic = Parse.choice intrinsics text })
        (fun c -> chosen intrinsics c.Intrinsic)
    setting
        Scope.Equations
        "velocities"
        "auto (default), N Gauss-Hermite points an axis, or SPEEDSxANGLES."
        (fun text c -> { c with Velocities = Velocities.Parse text })
        (fun c -> word c.Velocities)
    setting
        Scope.Equations
        "scheme"
        "diamond (default), or the paper's upwind2."
        (fun text c -> { c with Scheme = Parse.choice (Parse.named ()) text })
        (fun c -> word c.Scheme)
    setting
        Scope.Equations
        "solver"
        "krylov (default), or the paper's source iteration."
        (fun text c -> { c with Solver = Parse.choice (Parse.named ()) text })
        (fun c -> word c.Solver)
    setting
        Scope.Equations
        "wall_order"
        "for upwind2: 2 (default) extrapolates to walls, 1 copies."
        (fun text c -> { c with WallOrder = Parse.whole text })
        (fun c -> Some(count c.WallOrder))
    setting
        Scope.Result
        "tolerance"
        "the relative iteration error in k (default 1e-4)."
        (fun text c -> { c with Tolerance = Parse.number text })
        (fun c -> Some(Value.Number c.Tolerance))
    setting
        Scope.Running
        "max_sweeps"
        "give up a solve after this many sweeps."
        (fun text c -> { c with MaxSweeps = Some(Parse.whole text) })
        (fun c -> Option.map count c.MaxSweeps)
    setting
        Scope.Presentation
        "uncertainty"
        "error bars: auto (default) is on for a sweep and off for a run; on; or off."
        (fun text c -> { c with ErrorBars = Parse.choice errorBars text })
        (fun c -> chosen errorBars c.ErrorBars)
    setting
        Scope.Presentation
        "pore_sizes"
        "also measure the pore sizes in run and inspect, as sweep always does."
        (fun text c -> { c with MeasurePoreSizes = Parse.flag text })
        (fun c -> Some(Value.Flag c.MeasurePoreSizes))
    setting
        Scope.Presentation
        "verify"
        "the thorough error bars: solve each point again on split voxels and on finer velocities."
        (fun text c -> { c with Verify = Parse.flag text })
        (fun c -> Some(Value.Flag c.Verify))
]

let private running = [
    setting
        Scope.Presentation
        "fields"
        "also write flow fields as VTK."
        (fun text c -> { c with Fields = Parse.flag text })
        (fun c -> Some(Value.Flag c.Fields))
    setting
        Scope.Running
        "out"
        "the folder for results (default: one under porekin-results)."
        (fun text c -> { c with Out = Some text })
        (fun c -> Option.map Value.Text c.Out)
    setting
        Scope.Running
        "overwrite"
        "start afresh: remove the folder's results, fields and checkpoints."
        (fun text c -> { c with Overwrite = Parse.flag text })
        (fun c -> Some(Value.Flag c.Overwrite))
    setting
        Scope.Running
        "checkpoint_every"
        "the time between checkpoints (default 120s)."
        (fun text c -> { c with CheckpointEvery = Quantity.one Quantity.time text * 1.0<s> })
        (fun c -> Some(quantity "s" (float c.CheckpointEvery)))
    setting
        Scope.Running
        "memory"
        "the most that the job may take on a host, such as 8GB (default: what is free)."
        (fun text c -> { c with MemoryLimit = Some(Quantity.one Quantity.memory text) })
        (fun c -> Option.map (quantity "B") c.MemoryLimit)
    setting
        Scope.Running
        "threads"
        "threads for each rank (default: all cores, shared out)."
        (fun text c -> { c with Threads = Some(Parse.whole text) })
        (fun c -> Option.map count c.Threads)
    setting
        Scope.Running
        "ranks"
        "MPI ranks to start through mpiexec; for inspect, ranks to plan for."
        (fun text c -> { c with Ranks = Some(Parse.whole text) })
        (fun c -> Option.map count c.Ranks)
    setting
        Scope.Running
        "blocks"
        "the ranks along each of the image's axes, NX NY [NZ] (default: chosen for speed)."
        (fun text c -> { c with Blocks = Some(Parse.shape text) })
        (fun c -> Option.map sizes c.Blocks)
]

let all: Setting list = ImageSettings.all @ conditions @ numerics @ running

/// The setting that a key or a flag names, however it is spelled.
let tryFind (key: string) : Setting option =
    all |> List.tryFind (fun setting -> Parse.plain setting.Key = Parse.plain key)

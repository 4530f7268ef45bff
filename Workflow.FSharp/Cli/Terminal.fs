/// What the user sees. Results go to standard output, and everything else to standard error.
module internal Porekin.Cli.Terminal

open System
open System.Diagnostics
open Porekin
open Porekin.Core.Memory

/// Names and paths are users' text, and must not steer the terminal.
let private printable (text: string) = text |> String.map (fun c -> if Char.IsControl c && c <> '\n' then '?' else c)

let say (text: string) : unit = Console.Out.WriteLine(printable text)

let private sinceProgress = Stopwatch.StartNew()
let mutable private lineIsOpen = false

let tell (text: string) : unit =
    Console.Error.WriteLine((if lineIsOpen then "\r\u001b[K" else "") + printable text)
    lineIsOpen <- false

/// On a terminal one line counts the sweeps. A log gets the first sweep of each solve, then one every five seconds.
let show (progress: Progress) : unit =
    match progress with
    | Progress.Swept(_, sweeps, _) when Console.IsErrorRedirected ->
        if sweeps = 1 || sinceProgress.Elapsed.TotalSeconds > 5.0 then
            tell (Watch.describe progress)
            sinceProgress.Restart()
    | Progress.Swept _ ->
        Console.Error.Write("\r\u001b[K" + Watch.describe progress)
        lineIsOpen <- true
    | _ -> tell (Watch.describe progress)

let private table (rows: string list list) =
    let widths = rows |> List.transpose |> List.map (List.map String.length >> List.max)

    for row in rows do
        say (List.map2 (fun (width: int) (cell: string) -> cell.PadLeft width) widths row |> String.concat "  ")

let outcome (found: Outcome) : unit =
    if not found.Points.IsEmpty then
        table (Summary.table found)

    List.iter (Summary.intrinsic >> say) found.Intrinsic

    if found.Intrinsic |> List.exists _.FormationFactor.IsSome then
        table (Properties.all found)

    if not found.Tensors.IsEmpty then
        table (Summary.tensors found)

    say (Summary.walls found)
    found.Matrix |> List.iter (fun phase -> say $"matrix: {Summary.matrix phase}")

    for sizes in Option.toList found.PoreSizes do
        say $"pore sizes: {Summary.poreSizes sizes}"

    if not found.ErrorBudgets.IsEmpty then
        table (Properties.errors found)
        List.iter (fun (budget: ErrorBudget) -> say budget.Advice) found.ErrorBudgets

let private percent (share: float) = Format.pattern "0.0" (100.0 * share) + " %"

let private partition (forecast: PartitionForecast) =
    let shown = 64
    say $"""blocks         {forecast.Blocks |> List.map string |> String.concat " × "}"""
    say $"balance        the largest part has {percent forecast.Imbalance} more pore voxels than the mean"

    say
        $"efficiency     modelled, not measured: {percent forecast.ModelledSweepEfficiency} for the sweep, {percent forecast.ModelledEfficiency} for an iteration"

    table [
        [ "rank"; "part"; "pore voxels"; "memory"; "sent per sweep" ]
        for rank, part in List.indexed forecast.Parts |> List.truncate shown do
            [
                string rank
                part.Box
                string part.PoreVoxels
                MachineMemory.Describe part.MemoryBytes
                MachineMemory.Describe part.SentBytesPerSweep
            ]
    ]

    if forecast.Parts.Length > shown then
        say $"... and {forecast.Parts.Length - shown} more, which --json lists."

let inspection (found: Inspection) : unit =
    let line (label: string) (text: string) = say (label.PadRight 15 + text)

    let values =
        found.Values |> List.map (fun entry -> $"{Format.rounded 7 entry.Value} ({percent entry.Share})")

    let connected (along: Percolation) =
        if along.Percolates then
            Format.pattern "0.000000" along.ConnectedPorosity + " connected"
        else
            "does not percolate"

    line "sample" found.Name
    line "shape" ((found.Shape |> List.map string |> String.concat " × ") + " (x, y, z)")

    for dataType in Option.toList found.DataType do
        line
            "values"
            (dataType
             + ": "
             + (if values.IsEmpty then
                    "over 256"
                else
                    String.concat ", " (List.truncate 12 values))
             + (if values.Length > 12 then ", ..." else ""))

    line "pore value" found.Pore
    found.Scan |> Option.iter (Summary.scan >> line "scan")
    line "porosity" (Format.pattern "0.000000" found.Porosity)
    found.SurfacePorosity |> Option.iter (Format.pattern "0.000000" >> line "within walls")
    found.MatrixPhases |> List.iter (Summary.matrix >> line "matrix")

    if not found.MatrixPhases.IsEmpty then
        line "with matrix" (Format.pattern "0.000000" found.TotalPorosity)

    found.Percolation
    |> List.iter (fun along -> line $"along {Format.lower along.Axis}" (connected along))

    Summary.voxels found.Shape found.VoxelSizes found.VoxelRatio |> Option.iter (line "voxel size")

    found.PoreSize |> Option.iter (fun size -> line "mean chord" $"{Format.rounded 3 size} voxels")

    found.ThroatSize
    |> Option.iter (fun size ->
        line "throat size" $"{size} voxels (the largest cube that passes along {Format.lower found.Axis})")

    for sizes in Option.toList found.PoreSizes do
        let critical = sizes.CriticalDiameters |> List.map (Format.pattern "0.0") |> String.concat ", "
        line "pore sizes" (Summary.poreSizes sizes)
        line "critical" $"{critical} voxels (the largest sphere that passes along each axis)"

    line "walls" (Format.lower found.Walls)

    found.SpecificSurface
    |> Option.iter (fun area -> line "wall area" $"{Format.rounded 4 area} / voxel, over the sample's volume")

    let inRun =
        found.RunMemoryBytes
        |> Option.map (fun bytes -> $" and {MachineMemory.Describe bytes} for a run")
        |> Option.defaultValue ""

    line
        "memory"
        $"up to {MachineMemory.Describe found.MemoryBytes} for a sweep{inRun} on one rank; this machine has {MachineMemory.Describe MachineMemory.Limit}"

    Option.iter partition found.Partition
    say $"\nPage z = {found.Shape[2] / 2}, with x to the right, y down and solid shaded:"
    List.iter say found.Picture

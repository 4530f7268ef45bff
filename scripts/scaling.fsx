// Strong scaling over threads and ranks, beside what `porekin inspect --ranks` forecasts.
// Run: scripts/run.sh scripts/scaling.fsx
// Add --size N for a larger pack, and --cores N to use more or fewer cores.
#load "support/porekin.fsx"

open System
open System.IO
open Deedle
open Porekin

let size = argument "--size" |> Option.map int |> Option.defaultValue 64
let cores = argument "--cores" |> Option.map int |> Option.defaultValue Environment.ProcessorCount

let layouts = [
    for count in Seq.initInfinite (pown 2) |> Seq.takeWhile (fun count -> count <= cores) do
        1, count

        if count > 1 && someRanks > 1 then
            count, 1
]

let measure (rankCount, threadCount) =
    let pack =
        case {
            model (Model.RandomPack(Core.Int3(size, size, size), 0.38, 8.0, 1))
            kn [ 0.1 ]
            velocities (Velocities.Tensor 8)
            ranks rankCount
            threads threadCount
        }

    (Run.pointsWith Watch.silent pack).Points.Head, (Inspection.ofCase pack).Partition

// The first solve in a process also compiles the kernel.
measure (1, 1) |> ignore
let runs = List.map measure layouts
let alone = fst runs.Head

let table =
    Frame.ofRecords [
        for (rankCount, threadCount), (point, forecast) in List.zip layouts runs ->
            {|
                Ranks = rankCount
                Threads = threadCount
                K = point.K.Value
                Sweeps = point.Sweeps
                Seconds = point.Seconds
                Efficiency = alone.Seconds / point.Seconds / float (rankCount * threadCount)
                Modelled = forecast |> Option.map _.ModelledEfficiency |> Option.defaultValue nan
            |}
    ]

table.Print()
table.SaveCsv(Path.Combine(resultsOf "scaling", "scaling.csv"))

// Permeability against Knudsen number for two samples, as a table and a report.
// Run: scripts/run.sh scripts/kn-sweep.fsx
#load "support/porekin.fsx"

open System.IO
open Deedle
open Porekin

let folder = resultsOf "kn-sweep"

let outcomes = [
    for sample in [ "carpet.txt"; "cylinders.tif" ] do
        Run.sweep (
            case {
                image (Path.Combine(root, "data", sample))
                effectiveKn [ 0.001; 0.01; 0.1; 1.0; 10.0 ]
                ranks someRanks
                out (Path.Combine(folder, Path.GetFileNameWithoutExtension sample))
            }
        )
]

Analysis.frame outcomes
|> Frame.sliceCols [ "sample"; "kn_effective"; "regime"; "k_voxel2"; "k_over_k_intrinsic" ]
|> _.Print()

Analysis.saveCsv (Path.Combine(folder, "result.csv")) outcomes
Report.save (Path.Combine(folder, "report.html")) outcomes
printfn $"The report is in {folder}"

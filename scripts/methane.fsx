// Methane in a tight sample, from reservoir pressure down to the wellhead.
// Run: scripts/run.sh scripts/methane.fsx
#load "support/porekin.fsx"

open System.IO
open Deedle
open Porekin

let folder = resultsOf "methane"

let outcome =
    Run.sweep (
        case {
            image (Path.Combine(root, "data", "tight.tif"))
            voxelSize (nanometres 10.0)
            gas Gas.Methane (kelvin 350.0)
            pressures (List.map megapascals [ 0.1; 0.3; 1.0; 3.0; 10.0 ])
            ranks someRanks
            out folder
        }
    )

Analysis.frame [ outcome ]
|> Frame.sliceCols [ "pressure_pa"; "regime"; "k_millidarcy"; "k_over_k_intrinsic"; "klinkenberg_deviation" ]
|> _.Print()

let limit = outcome.Intrinsic.Head

printfn
    $"k∞ = %.4f{float limit.KMillidarcy.Value} mD, Klinkenberg b = %.2f{float limit.KlinkenbergPressure.Value / 1e6} MPa"

Report.save (Path.Combine(folder, "report.html")) [ outcome ]

// Oxygen and water vapour in a medium like a fuel cell's catalyst layer: overlapping carbon grains, 40 nm across.
// Run: scripts/run.sh scripts/catalyst-layer.fsx
#load "support/porekin.fsx"

open System.IO
open Porekin

let folder, edge, warmth = resultsOf "catalyst-layer", nanometres 4.0, kelvin 353.0

let outcome =
    Run.sweep (
        case {
            named "Catalyst layer"
            model (Model.RandomPack(Core.Int3(48, 48, 48), 0.4, 5.0, 1))
            voxelSize edge
            gas Gas.Oxygen warmth
            withDiffusion
            out folder
        }
    )

let dusty = outcome.Intrinsic.Head.DustyGas.Value

printfn
    $"Dusty gas: porosity %.3f{dusty.Porosity}, tortuosity %.2f{dusty.Tortuosity}, radius %.1f{float dusty.MeanPoreRadius * 1e9} nm"

// The curve belongs to the pores alone, so other gases and pressures need no solve.
let curve = outcome.Curves.Head

for species in [ Gas.Oxygen; Gas.WaterVapour ] do
    for bars in [ 0.1; 0.4 ] do
        let pressure = megapascals (bars / 10.0)
        let k = Curves.permeabilityAt curve edge species warmth pressure
        let diffusivity = Curves.diffusivityAt curve 0.75 edge species warmth pressure
        printfn $"{species} at {bars} bar: k = %.3e{float k} m², D = %.3e{float diffusivity.Value} m²/s"

Report.save (Path.Combine(folder, "report.html")) [ outcome ]

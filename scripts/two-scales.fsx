// Methane in a shale with pores at two scales: a fine scan of its clay, then a coarse scan in which that clay is one phase.
// Run: scripts/run.sh scripts/two-scales.fsx
#load "support/porekin.fsx"

open System.IO
open Porekin

let folder, side = resultsOf "two-scales", 32
let cube = Core.Int3(side, side, side)

let clay =
    Run.sweep (
        case {
            named "Clay"
            model (Model.RandomPack(cube, 0.3, 4.0, 1))
            voxelSize (nanometres 5.0)
            out (Path.Combine(folder, "clay"))
        }
    )

// The coarse scan has vugs that do not join up (0), clay (1) and grains of quartz (2).
let vugs = (Model.image (Model.Foam(cube, 0.1, 4.0, 1))).Load()
let betweenGrains = (Model.image (Model.RandomPack(cube, 0.7, 5.0, 2))).Load()

let label x y z =
    if vugs.IsPore(x, y, z) then 0uy
    elif betweenGrains.IsPore(x, y, z) then 1uy
    else 2uy

let scan = Path.Combine(folder, "shale.raw")
File.WriteAllBytes(scan, Array.init (pown side 3) (fun i -> label (i % side) (i / side % side) (i / side / side)))

let shale =
    Run.sweep (
        case {
            named "Shale"
            image scan
            shape side side side
            voxelSize (micrometres 1.0)
            matrixFromSweep 1.0 clay
            gas Gas.Methane (kelvin 350.0)
            realGas
            pressures [ for value in [ 30.0; 10.0; 1.0; 0.1; 0.01 ] -> megapascals value ]
            fromCurve
            out (Path.Combine(folder, "shale"))
        }
    )

printfn $"Porosity: %.3f{shale.Porosity} resolved, %.3f{shale.TotalPorosity} in all"

for point in shale.Points do
    let pressure, k = float point.Pressure.Value / 1e6, float point.KMillidarcy.Value * 1e6
    let error, share = 100.0 * point.Uncertainty.Value.Total, 100.0 * point.MatrixFlowShare.Value
    printfn $"%5g{pressure} MPa: k = %7.0f{k} nD ±%.0f{error} %%, with %.1f{share} %% of the work in the clay"

Report.save (Path.Combine(folder, "report.html")) [ shale; clay ]

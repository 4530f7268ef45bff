// The carpet table of Ho et al. (2019), with the paper's scheme. Its (Kn, k) is (2 Kn, 4 k) here: see docs/validation.md.
// Run: scripts/run.sh scripts/paper-carpet.fsx
#load "support/porekin.fsx"

open Porekin

let published = [ 0.1, 1.143e-3; 0.01, 1.355e-4; 0.001, 4.930e-5 ]

let outcome =
    Run.points (
        case {
            model (Model.Carpet(540, 3))
            scheme Scheme.Upwind2
            ends Ends.Periodic
            velocities (Velocities.Tensor 8)
            kn [ for paperKn, _ in published -> 2.0 * paperKn ]
            ranks someRanks
            out (resultsOf "paper-carpet")
        }
    )

printfn "paper's Kn   paper's k   Porekin's k / 4   difference   sweeps"

for (paperKn, paperK), point in List.zip published outcome.Points do
    let k = point.K.Value / 4.0
    printfn $"%10g{paperKn}  %10.3e{paperK}  %16.4e{k}  %+9.2f{100.0 * (k / paperK - 1.0)} %%  %7d{point.Sweeps}"

// The validation tables of diffusion, and of the fitted curve.
#load "porekin.fsx" "tables.fsx"

open System
open Porekin
open Porekin.Core
open Tables

let tracerChannels () = [
    "Slope" :: [ for delta in [ 0.1; 1.0; 5.0; 10.0 ] -> $"δ = {delta}" ]
    for run in [ 0; 1; 2; 5 ] do
        let slope, length = (if run = 0 then 0.0 else 1.0 / float run), 32 * max 1 run
        let secant = Double.Hypot(1.0, slope)
        let isPore x y (_: int) = (float y + 64.5 - (float x + 0.5) * slope - 2.13) % 32.0 < 14.0 * secant
        let pores = Seq.allPairs [ 0 .. length - 1 ] [ 0..31 ] |> Seq.filter (fun (x, y) -> isPore x y 0)
        let porosity = float (Seq.length pores) / float (32 * length)
        let gap = 32.0 * porosity / secant

        use domain =
            FlowDomain.WithWalls(
                PoreImage.FromRule(Int3(length, 32, 1), isPore),
                Walls.Auto,
                ends = Ends.Periodic,
                sides = Sides.Periodic
            )

        [
            (if run < 2 then string run else $"1/{run}")
            for delta, rate in [ 0.1, 1.68832; 1.0, 0.60119; 5.0, 0.17770; 10.0, 0.09436 ] do
                let found = domain.SolveTracer(sqrt Math.PI * gap / (2.0 * delta) / float length).Diffusivity.Value
                let truth = rate * sqrt Math.PI / 4.0 * gap * porosity / (secant * secant)
                List.last (against (if run = 0 then 1.0 else 3.0) truth found)
        ]
]

let private formationFactor (path: string) (axis: Axis) =
    use file = ImageFile.Open path
    use domain = FlowDomain.WithWalls(file.Segment(PoreRule.Values [| 0.0 |]), Walls.Voxel, axis)
    1.0 / domain.SolveLaplace().Diffusivity.Value

let formationFactors () =
    let electrode = (argument "--electrode").Value

    let porosity =
        (Inspection.ofCase (
            case {
                image electrode
                pore [ 0.0 ]
            }
        ))
            .Porosity

    [
        "Voxel walls" :: compared
        "Electrode along z, tortuosity factor"
        :: against 1.0 2.077 (porosity * formationFactor electrode Axis.Z)
        for axis, published in [ Axis.X, 23.12; Axis.Y, 23.99; Axis.Z, 25.22 ] do
            $"Whole Berea along {(string axis).ToLower()}, formation factor"
            :: against infinity published (formationFactor (argument "--berea").Value axis)
    ]

/// Twenty points read from each medium's curve, against a solve for each.
let curves (media: (string * Case) list) = [
    [ "Medium"; "Kinetic solves"; "Worst error in k"; "Stated"; "Worst error in diffusivity"; "Stated" ]
    for label, medium in media do
        let paths = [ for step in 0..19 -> 0.05 * 40000.0 ** (float step / 19.0) ]
        let job = { medium with Points = Points.MeanFreePaths paths; Diffusion = true }
        let read, solved = Run.sweepWith Watch.silent { job with FromCurve = true }, points job
        let curve = read.Curves.Head

        let worst (value: Point -> float option) (stated: float) =
            let errors = List.map2 (fun a b -> (value a).Value / (value b).Value) read.Points solved.Points

            [
                List.last (against (100.0 * stated) 1.0 (List.maxBy (log >> abs) errors))
                $"±%.2f{100.0 * stated} %%"
            ]

        [ label; string (read.LimitRuns |> List.filter (fun run -> run.Method = Method.Kinetic)).Length ]
        @ worst _.K curve.Error
        @ worst _.Diffusivity curve.DiffusivityError.Value
]

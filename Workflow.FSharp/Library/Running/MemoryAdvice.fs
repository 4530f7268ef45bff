/// Refusing a job that would not fit, by the settings that made it so large.
module internal Porekin.MemoryAdvice

open Porekin.Core.Memory
open Porekin.Core.Solving

/// Each setting that departs from its default, what to do about it, and the case without it.
let private suspects (case: Case) = [
    if case.Verify then
        "without --verify", { case with Verify = false }
    if case.Velocities <> Velocities.Auto then
        "with --velocities auto", { case with Velocities = Velocities.Auto }
    else
        "with --velocities 8, less exact at high Kn,", { case with Velocities = Velocities.Tensor 8 }
    if case.Accommodation <> [ 1.0 ] then
        "with --accommodation 1", { case with Accommodation = [ 1.0 ] }
    if case.Tolerance < Case.defaults.Tolerance then
        $"with --tolerance {Format.exact Case.defaults.Tolerance}", { case with Tolerance = Case.defaults.Tolerance }
    if case.Solver <> Solver.Krylov || case.Scheme <> Scheme.Diamond then
        "with --scheme diamond --solver krylov", Goals.forLimit case
    if case.Diffusion then
        "without --diffusion", { case with Diffusion = false }
]

/// Every rank calls this, with the case's own demands.
let require (mode: Goals.Mode) (case: Case) (spaces: Spaces) (demands: Forecast.Demand list) : unit =
    let required = List.filter (fun (demand: Forecast.Demand) -> not demand.IsOptional) >> Forecast.peak
    let space, needed = spaces.Own, required demands

    let cheaper () =
        [
            for cure, other in suspects case do
                cure, required (Forecast.demands mode other spaces)
            if case.Refine > 1 then
                "without --refine", needed / float case.Refine ** float space.Frame.Dimensions
            for copies in Option.toList case.Copies do
                "without --repeat", needed / float copies.Volume
        ]
        |> List.filter (fun (_, bytes) -> bytes < 0.7 * needed)
        |> List.sortBy snd
        |> List.map (fun (cure, bytes) -> $"{cure} it needs {MachineMemory.Describe bytes}")

    demands |> List.iter (_.Problem >> MemoryCheck.RequireNumbers)

    if needed > MemoryCheck.Limit space then
        let causes = cheaper () |> String.concat "; "

        let said =
            if causes = "" then
                ""
            else
                $" {System.Char.ToUpperInvariant causes[0]}{causes[1..]}."

        Errors.refuse (Errors.withFlags (MemoryCheck.Shortage(needed, space, case.Refine, said)))

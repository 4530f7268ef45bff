/// Refusing a job that would not fit, by the settings that made it so large.
module internal Porekin.MemoryAdvice

open Porekin.Core
open Porekin.Core.Geometry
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

/// The sentence that says which changes would save much, given what each would need.
let private cheaper (case: Case) (frame: Frame) (others: (string * float) list) (needed: float) =
    let causes =
        [
            yield! others
            if case.Refine > 1 then
                "without --refine", needed / float case.Refine ** float frame.Dimensions
            for copies in Option.toList case.Copies do
                "without --repeat", needed / float copies.Volume
        ]
        |> List.filter (fun (_, bytes) -> bytes < 0.7 * needed)
        |> List.sortBy snd
        |> List.map (fun (cure, bytes) -> $"{cure} it needs {MachineMemory.Describe bytes}")
        |> String.concat "; "

    if causes = "" then
        ""
    else
        $" {System.Char.ToUpperInvariant causes[0]}{causes[1..]}."

/// Before the image is read. Every rank calls this.
let requireAtAGlance (case: Case) (memory: Allowance) (image: PoreImage) : unit =
    let frame = Frame(image.Refine(case.Refine).Shape, Axis.X, Ends.Mirror)

    // What is outside may have the value of the pores.
    let share = if case.Outside = Case.defaults.Outside then 1.0 else 0.5
    Glance(frame, case.Refine, Destination.mayBeSmooth case, share).Require(image, memory, cheaper case frame [])

/// Every rank calls this, with the case's own demands.
let require
    (mode: Goals.Mode)
    (case: Case)
    (sample: Sample)
    (spaces: Spaces)
    (memory: Allowance)
    (demands: Forecast.Demand list)
    : unit =
    let required =
        List.filter (fun (demand: Forecast.Demand) -> not demand.IsOptional)
        >> Forecast.peak mode case sample memory

    let frame, needed = spaces.Own.Frame, required demands
    demands |> List.iter (_.Problem >> Allowance.RequireNumbers)

    if needed > memory.Limit then
        let others = [ for cure, other in suspects case -> cure, required (Forecast.demands mode other spaces memory) ]

        Errors.refuse (Errors.withFlags (memory.Shortage(needed, frame, case.Refine, cheaper case frame others needed)))

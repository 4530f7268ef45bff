namespace Porekin

open System
open System.Threading
open Porekin.Core.Memory
open Porekin.Core.Parallel

/// Ready-made ways to watch a job.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Watch =
    /// Shows nothing and never stops.
    let silent: Watch = { OnProgress = ignore; Cancellation = CancellationToken.None }

    /// One line of text about a piece of news.
    let describe (progress: Progress) : string =
        match progress with
        | Progress.Notice text -> "note: " + text
        | Progress.Warning text -> "warning: " + text
        | Progress.Swept(solve, sweeps, residual) ->
            $"""  {solve}: sweep {sweeps}, residual {Format.pattern "0.0e+0" residual}"""
        | Progress.Prepared p ->
            let shape = p.Shape |> List.map string |> String.concat " × "

            let porosities =
                $"""porosity {Format.pattern "0.0000" p.Porosity} ({Format.pattern "0.0000" p.ConnectedPorosity} connected)"""

            $"{p.Name}: {shape}, axis {Format.lower p.Axis}, pore value {p.Pore}, {porosities}, up to {MachineMemory.Describe p.MemoryBytes} of memory, {p.Ranks} rank(s) × {p.Threads} thread(s)"
        | Progress.Finished point ->
            let answer =
                point.K
                |> Option.map (fun k -> $"""k = {Format.pattern "0.0000e+0" k} L²""")
                |> Option.defaultValue "not converged"

            let cost =
                if point.Method = Method.Curve then
                    ""
                else
                    $""", {point.Sweeps} sweeps, {Format.pattern "0.0" point.Seconds} s"""

            $"  {Format.lower point.Axis}, Kn {Format.rounded 4 point.Kn}: {answer} ({Format.lower point.Method}{cost})"

    /// Writes everything but single sweeps to standard error.
    let console: Watch = {
        silent with
            OnProgress =
                fun progress ->
                    if not progress.IsSwept then
                        Console.Error.WriteLine(describe progress)
    }

/// Solving cases, in this process or, if the case has ranks, through mpiexec. Bad input raises `InputException`.
/// A point that does not converge has no k, and the others go on.
[<RequireQualifiedAccess>]
module Run =
    let internal start (mode: Goals.Mode) (watch: Watch) (case: Case) : Outcome =
        match Case.ranks (Errors.orRefuse (Case.validate case)) with
        | Some ranks when ranks > 1 -> Launcher.run mode ranks watch case
        | _ -> Errors.inOwnTerms (fun () -> JobRunner.run mode World.Single watch case)

    /// Solves just the case's points, like `porekin run`.
    let pointsWith (watch: Watch) (case: Case) : Outcome =
        start { IsSweep = false; AlwaysSaves = false; Notes = [] } watch case

    /// Solves a curve with its intrinsic permeability, and skips points that the case's folder already has.
    let sweepWith (watch: Watch) (case: Case) : Outcome =
        start { IsSweep = true; AlwaysSaves = false; Notes = [] } watch case

    /// `pointsWith`, reporting on standard error.
    let points (case: Case) : Outcome = pointsWith Watch.console case

    /// `sweepWith`, reporting on standard error.
    let sweep (case: Case) : Outcome = sweepWith Watch.console case

    /// Sweeps several samples in turn. One that is refused gives its message, and the others go on.
    let samples (watch: Watch) (cases: Case list) : Result<Outcome, string> list =
        cases |> List.map (fun case -> Errors.attempt (fun () -> sweepWith watch case))

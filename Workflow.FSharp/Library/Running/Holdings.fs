namespace Porekin

open System.Collections.Generic
open Porekin.Core.Geometry
open Porekin.Core.Solving

/// What earlier solves leave in memory, and so what the next one may take. The forecast and the job each keep such an account.
type internal Holdings(memory: Allowance) =
    /// On each pore space, the last solve that left a solution, or else the first.
    let kept = Dictionary<PoreSpace, SolvePlan>()

    /// A kinetic solve replaces the solution before it.
    let heldDuring (problem: SolvePlan) (earlier: SolvePlan) =
        let counts = earlier.Space.OwnCounts

        if earlier.Space <> problem.Space then earlier.HeldBytes counts
        elif problem.KeptBytes counts = 0.0 then earlier.KeptBytes counts
        else 0.0

    member _.AllowanceFor(problem: SolvePlan) : Allowance = memory.Holding(Seq.sumBy (heldDuring problem) kept.Values)

    member _.Add(problem: SolvePlan) : unit =
        if problem.KeptBytes problem.Space.Counts > 0.0 || not (kept.ContainsKey problem.Space) then
            kept[problem.Space] <- problem

    member _.Remove(space: PoreSpace) : unit = kept.Remove space |> ignore

/// The memory that a case will take along one axis. It follows the job's own plan, with a stand-in for the solver.
module internal Porekin.Forecast

open System.Collections.Generic
open Porekin.Core.Geometry
open Porekin.Core.Solving

[<NoComparison; NoEquality>]
type Demand = {
    Problem: SolvePlan
    /// The bytes that this rank holds meanwhile for earlier solves.
    Beside: float
    /// A check on finer velocities is left out if it does not fit. Any other solve that does not is refused.
    IsOptional: bool
}

/// The most that one host will hold. Every rank calls this.
let bytes (demand: Demand) : float =
    let space = demand.Problem.Space
    MemoryCheck.Needed(demand.Problem.Bytes space.OwnCounts + demand.Beside, space)

let peak (demands: Demand list) : float = List.fold max 0.0 (List.map bytes demands)

/// The answers of a typical rock, whose k has a shallow Knudsen minimum, so that the plan asks for nodes where one would.
let private standIn (poreLength: float) (settings: Case) (wanted: Point) =
    let path = Derived.pathOf wanted / poreLength
    let k = 0.002 * poreLength * poreLength * (1.0 + 8.0 * path * (1.0 + 0.3 * path / (1.0 + path)))

    {
        wanted with
            K = Some(k / (wanted.Length * wanted.Length))
            FlowVoxel2 = Some [ k; k; k ]
            Diffusivity = Some(if wanted.Kn > 0.0 then 0.025 * poreLength * path / (1.0 + 1.5 * path) else 0.05)
            VelocityGrid = string settings.Velocities
            Converged = true
    }

/// The job's solves, in order.
let demands (mode: Goals.Mode) (case: Case) (spaces: Spaces) : Demand list =
    let asked, found = HashSet<Request>(), ResizeArray<Demand>()

    /// The last kinetic solve on each pore space, whose solution stays in memory.
    let kept = Dictionary<PoreSpace, SolvePlan>()

    let heldDuring (problem: SolvePlan) (earlier: SolvePlan) =
        let counts = earlier.Space.OwnCounts

        if earlier.Space <> problem.Space then
            earlier.SharedBytes counts + earlier.KeptBytes counts
        elif problem.KeptBytes counts = 0.0 then
            earlier.KeptBytes counts
        else
            0.0

    let answer (pores: Pores) (request: Request) =
        let problem, settings = spaces.Pose(case, request)

        if asked.Add request then
            found.Add {
                Problem = problem
                Beside = Seq.sumBy (heldDuring problem) kept.Values
                IsOptional = request.Variant.IsOnGrid
            }

            if request.Equation.IsFlow || request.Equation.IsTracer || not (kept.ContainsKey problem.Space) then
                kept[problem.Space] <- problem

        spaces.Blank(case, request.Variant, request.Accommodation)
        |> Answers.placed request.Equation
        |> standIn (pores.PoreLength * pores.Voxel) settings

    for brief in spaces.Briefs(mode, case, [], []) do
        Plan.follow (answer brief.Pores) ignore (JobPlan.answers brief) |> ignore

    List.ofSeq found

/// The solves that a case will take along one axis, and their memory. A job and `inspect` both go by this.
module internal Porekin.Forecast

open Porekin.Core.Geometry
open Porekin.Core.Kinetics

[<NoComparison; NoEquality>]
type Demand = {
    Plan: SolvePlan
    Space: PoreSpace
    /// The bytes that this rank holds meanwhile for the job's other domain.
    Beside: float
    /// A check on finer velocities is left out if it does not fit. Any other solve that does not is refused.
    IsOptional: bool
}

/// The most that one host will hold. Every rank calls this.
let bytes (demand: Demand) : float = MemoryCheck.Needed(demand.Plan, demand.Space, demand.Beside)

let private limitPlans (case: Case) (space: PoreSpace) accommodation =
    let planner = SolvePlanner space

    [
        for path in SlipExpansion.paths space.Frame.Dimensions do
            for walls in List.distinct [ 1.0; accommodation ] ->
                planner.Plan(path / float space.Frame.Length, Case.options (Request.forLimit case) walls)
    ]

let private pointPlans (case: Case) (space: PoreSpace) accommodation kn =
    let planner = SolvePlanner space

    if SlipExpansion.applies space.Frame.Dimensions (kn * float (planner.Length case.Scheme)) then
        limitPlans case space accommodation
    else
        [ planner.Plan(kn, Case.options case accommodation) ]

/// The points come first, then k∞, then the checks. `refined` has each voxel of `space` split in two.
let demands
    (mode: Request.Mode)
    (case: Case)
    (sample: Sample)
    (space: PoreSpace)
    (refined: Lazy<PoreSpace>)
    : Demand list =
    let length = float (SolvePlanner(space).Length case.Scheme) / float case.Refine
    let guessPoreSize () = Some(space.Counts.PoreLength / float space.Frame.Length)

    let points = [
        for accommodation in case.Accommodation do
            for kn in Request.knudsenNumbers case sample space length guessPoreSize -> accommodation, kn
    ]

    let plans = [
        for accommodation, kn in points do
            yield! pointPlans case space accommodation kn
        if Request.findsLimit mode case || case.Points.IsEffectiveKnudsen then
            yield! List.collect (limitPlans case space) case.Accommodation
    ]

    let checks (onSpace: PoreSpace) (gridFor: Velocities -> Velocities) = [
        for accommodation, kn in points do
            let used = (List.last (pointPlans case space accommodation kn)).Velocities
            yield! pointPlans { case with Velocities = gridFor used } onSpace accommodation kn
    ]

    let retained (onSpace: PoreSpace) =
        List.map (fun (plan: SolvePlan) -> plan.RetainedBytes onSpace.OwnCounts) >> List.max

    let demand onSpace beside isOptional plan = {
        Plan = plan
        Space = onSpace
        Beside = beside
        IsOptional = isOptional
    }

    if case.Verify && space.Percolates then
        let split, finer = checks refined.Value id, checks space (fun grid -> grid.Finer space.Frame.Dimensions)
        let besideSpace = retained refined.Value split

        List.map (demand space besideSpace false) plans
        @ List.map (demand refined.Value (retained space (plans @ finer)) false) split
        @ List.map (demand space besideSpace true) finer
    else
        List.map (demand space 0.0 false) plans

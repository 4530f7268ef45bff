/// The solves that a case will take along one axis, and their memory. A job and `inspect` both go by this.
module internal Porekin.Forecast

open Porekin.Core.Continuum
open Porekin.Core.Geometry
open Porekin.Core.Kinetics
open Porekin.Core.Physics
open Porekin.Core.Solving

[<NoComparison; NoEquality>]
type Demand = {
    /// None for Stokes flow and for Fick's law.
    Plan: KineticPlan option
    Space: PoreSpace
    /// What the solve takes on a rank with these counts.
    Bytes: PoreCounts -> float
    /// The bytes that this rank holds meanwhile for the job's other domains.
    Beside: float
    /// A check on finer velocities is left out if it does not fit. Any other solve that does not is refused.
    IsOptional: bool
}

let onRank (demand: Demand) : float = demand.Bytes demand.Space.OwnCounts + demand.Beside

/// The most that one host will hold. Every rank calls this.
let bytes (demand: Demand) : float = MemoryCheck.Needed(onRank demand, demand.Space)

let private kinetic (space: PoreSpace) (plan: KineticPlan) = {
    Plan = Some plan
    Space = space
    Bytes = plan.Bytes
    Beside = 0.0
    IsOptional = false
}

/// The last kinetic solution stays in memory meanwhile.
let private stokes (case: Case) (space: PoreSpace) (last: KineticPlan) = {
    kinetic space last with
        Plan = None
        Bytes = fun part -> StokesPlan(space, Case.options (Goals.forLimit case) 1.0).Bytes part + last.KeptBytes part
}

/// The shortest kinetic solve comes last.
let private forLimit (case: Case) (space: PoreSpace) accommodation =
    let isSmooth = not (isNull space.Surface)

    let plans = [
        for path in SlipExpansion.paths space do
            for atWalls in (if isSmooth then [ accommodation ] else List.distinct [ 1.0; accommodation ]) ->
                KineticPlan(space, path / float space.Frame.Length, Case.options (Goals.forLimit case) atWalls)
    ]

    [
        if isSmooth then
            stokes case space (List.last plans)
        yield! List.map (kinetic space) plans
    ]

let private forPoint (case: Case) (space: PoreSpace) accommodation kn =
    if SlipExpansion.applies space (kn * float (SchemeTraits.Of(case.Scheme).Span space.Frame.Length)) then
        forLimit case space accommodation
    else
        [ kinetic space (KineticPlan(space, kn, Case.options case accommodation)) ]

/// The largest solves behind the limits of diffusion and the fit. A tracer takes no more than a gas at its mean free path.
let private forTransport (mode: Goals.Mode) (case: Case) (space: PoreSpace) accommodation (longestKn: float) =
    let length = float space.Frame.Length

    let planned kn =
        KineticPlan(space, kn, Case.options (Goals.forLimit case) accommodation)

    let middle = planned (Nodes.middle space / length)
    let longest = longestKn / (if case.Diffusion then min 1.0 case.SchmidtNumber else 1.0)

    [
        {
            kinetic space middle with
                Plan = None
                Bytes = fun part -> LaplacePlan(space, middle.Options).Bytes part + middle.KeptBytes part
        }
        kinetic space middle
        if not space.HasSlit then
            kinetic space (planned Nodes.CollisionlessKn)
        elif Goals.fitsCurve mode case then
            kinetic
                space
                (planned (
                    List.last (Nodes.ends space (if Goals.readsCurve mode case then longest * length else 0.0))
                    / length
                ))
        if case.Diffusion && not (Goals.readsCurve mode case) then
            kinetic space (planned longest)
    ]

/// What the solves on one domain leave in memory.
let private retained (solves: Demand list) =
    solves
    |> List.choose (fun demand -> demand.Plan |> Option.map (fun plan -> plan.SharedBytes demand.Space.OwnCounts + plan.KeptBytes demand.Space.OwnCounts))
    |> List.fold max 0.0

/// The points come first, then k∞, then the checks. `refined` has each voxel of `space` split in two.
let demands
    (mode: Goals.Mode)
    (case: Case)
    (sample: Sample)
    (space: PoreSpace)
    (refined: Lazy<PoreSpace>)
    : Demand list =
    let length = float (SchemeTraits.Of(case.Scheme).Span space.Frame.Length) * space.Frame.Unit / float case.Refine
    let guessPoreSize () = Some(space.Counts.PoreLength / float space.Frame.Length)
    let findsLimit = Goals.findsLimit mode case || case.Points.IsEffectiveKnudsen
    let isSmooth, isAlone = not (isNull space.Surface), Goals.findsLimitAlone mode case

    let points = [
        for accommodation in (if isAlone then [] else case.Accommodation) do
            for kn in Goals.knudsenNumbers case sample space length guessPoreSize -> accommodation, kn
    ]

    let own = [
        for accommodation, kn in (if Goals.readsCurve mode case then [] else points) do
            yield! forPoint case space accommodation kn
        if isAlone && isSmooth then
            (forLimit case space 1.0).Head
        elif findsLimit then
            yield! List.collect (forLimit case space) case.Accommodation
        if space.Percolates && (Goals.findsDiffusionLimits mode case || case.Diffusion) then
            for accommodation in case.Accommodation do
                yield! forTransport mode case space accommodation (List.max (List.map snd points))
    ]

    let checks (onSpace: PoreSpace) (gridFor: Velocities -> Velocities) = [
        for accommodation, kn in points do
            let used = (List.last (forPoint case space accommodation kn)).Plan.Value.Velocities
            yield! forPoint { case with Velocities = gridFor used } onSpace accommodation kn
    ]

    if case.Verify && space.Percolates then
        let finer = checks space (fun grid -> grid.Finer space.Frame.Dimensions)

        let split = [
            yield! checks refined.Value id
            if isSmooth && (findsLimit || own |> List.exists _.Plan.IsNone) then
                (forLimit case refined.Value 1.0).Head
        ]

        // Moved walls take as much as the case's own.
        let ofMoved = if isSmooth then retained own else 0.0
        let beside bytes = List.map (fun demand -> { demand with Beside = bytes + ofMoved })

        beside (retained split) own
        @ beside (retained (own @ finer)) split
        @ beside (retained split) (finer |> List.map (fun demand -> { demand with IsOptional = true }))
    else
        own

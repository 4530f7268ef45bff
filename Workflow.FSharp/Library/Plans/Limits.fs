/// The two ends of a curve. Near the continuum: k∞, the slip expansion and the formation factor. With no collisions: the
/// Knudsen diffusivity.
module internal Porekin.Limits

/// At this Kn, a molecule meets another once in a million crossings of the sample.
[<Literal>]
let CollisionlessKn = 1e6

/// The Kn of the shortest mean free path that the voxels can carry.
let shortestKn (brief: Brief) : float = brief.KnOf(List.last brief.Pores.SlipPaths)

/// The expansion passes through the solve at the shortest path, so the curve has no jump where it takes over.
let needsSlip (brief: Brief) (kn: float) : bool = brief.Pores.Percolates && kn < (1.0 - 1e-9) * shortestKn brief

let runs (brief: Brief) : Plan<LimitRuns> =
    let solve accommodation = { brief with Blank.Accommodation = accommodation }.Solve Purpose.Limit

    plan {
        if brief.Pores.Percolates then
            let! ofMatrix = Bridge.solveGas brief

            let! found =
                brief.Walls.SolveLimit solve brief.Blank.Accommodation (List.map brief.KnOf brief.Pores.SlipPaths)

            // Where a matrix bars the way, the pores' own k∞ is not there to be extrapolated.
            let isBarred = brief.Pores.Matrix |> Option.exists (_.HasOpenPath >> not)

            return {
                found with
                    ForIntrinsic = (if isBarred then [ ofMatrix.Head ] else found.ForIntrinsic)
                    ForMatrix = ofMatrix
            }
        else
            return { ForIntrinsic = []; ForSlip = []; ForMatrix = [] }
    }

/// None without a matrix. The solves have converged.
let bridge (brief: Brief) (solved: LimitRuns) : Bridge.Gas option =
    if solved.ForMatrix.IsEmpty then None else Some(Bridge.Gas(brief, solved))

/// The expansion about λ = 0 of k, or of a part of the mean flow, from solves that have converged. With a matrix it holds only as far
/// as that hardly slips.
let expand (brief: Brief) (solved: LimitRuns) (value: Point -> float) : SlipExpansion.Quadratic =
    match bridge brief solved with
    | Some found ->
        let limit, first = found.At value 0.0, found.Kns.Head

        {
            Constant = limit
            Slope = (found.At value first - limit) / first
            Curvature = 0.0
        }
    | None when brief.Pores.Percolates -> brief.Walls.Expand solved value
    | None -> { Constant = 0.0; Slope = 0.0; Curvature = 0.0 }

/// The same at any Kn up to that of the shortest solve.
let private nearContinuum (brief: Brief) (solved: LimitRuns) (kn: float) (value: Point -> float) =
    match bridge brief solved with
    | Some found -> found.At value kn
    | None -> SlipExpansion.at kn (expand brief solved value)

let private sharesAt (brief: Brief) (solved: LimitRuns) (kn: float) = bridge brief solved |> Option.map _.Shares(kn)

/// The expansion of k, or why there is none.
let private expansion (brief: Brief) (solved: LimitRuns) =
    match
        solved.ForIntrinsic @ solved.ForSlip @ solved.ForMatrix
        |> List.filter (fun run -> not run.Converged)
    with
    | [] ->
        match expand brief solved _.K.Value with
        | fit when fit.Constant > 0.0 || not brief.Pores.Percolates -> Ok fit
        | fit ->
            let k = Format.rounded 2 (fit.Constant * brief.Blank.Length ** 2.0)
            let shortest = Format.rounded 3 (shortestKn brief * brief.Blank.Length)

            Error [
                $"Along {Format.lower brief.Blank.Axis}, the throats are too narrow for k∞, which extrapolates to {k} voxel². So there is no k∞, and no k at mean free paths under {shortest} voxel. Use a larger --refine."
            ]
    | failed -> Error(failed |> List.collect _.Warnings |> List.distinct)

/// The mean flow along each axis, if the sample is a cell. `read` gives one part from that part of each solve.
let meanFlow (brief: Brief) (read: (Point -> float) -> float) : float list option =
    if brief.Pores.IsCell then
        Some [ for axis in 0..2 -> read (fun run -> run.FlowVoxel2.Value[axis]) ]
    else
        None

/// Beyond the last solve of a finer scan with a slit, its curve is only a guess.
let withDoubts (brief: Brief) (point: Point) : Point =
    let ofFit (law: FinerLaw option) share =
        share
        * (Option.toList law |> List.sumBy _.FitError(point.Axis, point.Accommodation, Derived.pathOf point))

    let doubt =
        "The finer scan behind --matrix is read so far beyond its last solve that k may be over 3 % out. Sweep that scan with a longer --mean-free-path, as long as this sample's."

    let error = Seq.map2 ofFit brief.FinerLaws (defaultArg point.MatrixFlowShares []) |> Seq.sum

    {
        point with
            Warnings =
                point.Warnings
                @ [
                    if error > 0.03 then
                        doubt
                ]
    }

/// A point that is solved, or that the expansion gives if its mean free path is too short for that.
let point (brief: Brief) (kn: float) : Plan<Point> =
    plan {
        if needsSlip brief kn then
            let! solved = runs brief
            let shortest = List.last solved.ForSlip
            let slip = brief.Derive(Method.Slip, shortest, kn)

            match expansion brief solved with
            | Error warnings -> return { slip with Warnings = warnings }
            | Ok _ ->
                return
                    withDoubts brief {
                        slip with
                            K = Some(nearContinuum brief solved kn _.K.Value)
                            FlowVoxel2 = meanFlow brief (nearContinuum brief solved kn)
                            MatrixFlowShares = sharesAt brief solved kn
                            Converged = true
                            Warnings = shortest.Warnings
                    }
        else
            return! brief.Solve Purpose.Point (Equation.Flow kn) |> Plan.map (withDoubts brief)
    }

/// The equation whose flow stands for that of a point. A slip point takes the shape of the shortest solve's.
let fieldOf (brief: Brief) (point: Point) : Plan<Equation> =
    if point.Method = Method.Slip then
        runs brief
        |> Plan.map (
            bridge brief
            >> Option.map _.Likeness(point.Kn)
            >> Option.defaultValue (Equation.Flow(shortestKn brief))
        )
    else
        Plan.Done(Equation.Flow point.Kn)

let private intrinsicOf (brief: Brief) (k: float) (slope: float option) (flow: float list option) shares = {
    Derived.intrinsic brief.Scale brief.Blank Derived.Limit k slope with
        FlowVoxel2 = flow
        MatrixFlowShares = shares
}

/// k∞ with the Klinkenberg slope.
let intrinsic (brief: Brief) : Plan<IntrinsicPermeability option> =
    plan {
        let! solved = runs brief

        match expansion brief solved with
        | Ok fit ->
            let flow = meanFlow brief (expand brief solved >> _.Constant)
            return Some(intrinsicOf brief fit.Constant (Some fit.Slope) flow (sharesAt brief solved 0.0))
        | Error warnings ->
            do! Plan.warn warnings
            return None
    }

/// k∞ by the fewest solves, which may give no slope.
let intrinsicAlone (brief: Brief) : Plan<IntrinsicPermeability option> =
    match brief.Walls.Continuum with
    | Some equation when brief.Pores.Percolates ->
        brief.Solve Purpose.Limit equation
        |> Plan.map (fun run ->
            run.K |> Option.map (fun k -> intrinsicOf brief k None run.FlowVoxel2 run.MatrixFlowShares))
    | _ -> intrinsic brief

/// The solves behind the two limits of diffusion. In a slit, the flow has no limit without collisions.
type Diffusion = { Collisionless: Point option; FormationFactor: float option }

let diffusion (brief: Brief) : Plan<Diffusion> =
    plan {
        let solveIf isNeeded equation =
            Plan.ifAny (brief.Solve Purpose.Node) (if isNeeded then Some equation else None)

        let! collisionless =
            solveIf (brief.Pores.Percolates && not brief.Pores.HasSlit) (Equation.Flow CollisionlessKn)

        let! laplace = solveIf brief.Pores.Percolates Equation.Laplace
        let factor = laplace |> Option.bind _.Diffusivity |> Option.map (fun share -> 1.0 / share)
        return { Collisionless = collisionless; FormationFactor = factor }
    }

let inVoxel2 (run: Point) : float = run.K.Value * run.Length * run.Length

/// The Knudsen diffusivity k p/μ, in mean molecular speeds times voxels. `k` reads k, or a part of the mean flow, in voxel².
let knudsen (brief: Brief) (found: Diffusion) (k: Point -> float) : float option =
    match found.Collisionless with
    | Some run when run.Converged -> Some(System.Math.PI / 4.0 * k run / Derived.pathOf run)
    | _ -> if brief.Pores.Percolates then None else Some 0.0

/// k∞ with the formation factor and the Knudsen diffusivity beside it.
let withDiffusion (brief: Brief) (limit: IntrinsicPermeability) : Plan<IntrinsicPermeability> =
    plan {
        if brief.Pores.Percolates && brief.Pores.HasSlit then
            let note =
                $"Along {Format.lower limit.Axis}, the pores hold a slit that is open without end. The flow there grows as the logarithm of the mean free path, so there is no Knudsen diffusivity."

            do! Plan.tell (Finding.Note note)

        let! found = diffusion brief

        let both = {
            limit with
                KnudsenDiffusivity = knudsen brief found inVoxel2
                FormationFactor = found.FormationFactor
        }

        return Derived.inUnits brief.Scale brief.Blank.Length both
    }

/// A tracer's diffusivity at the gas's Kn. Below the shortest path that the cells can carry, it is joined to the bulk limit.
let diffusivity (brief: Brief) (kn: float) : Plan<float option> =
    plan {
        let own, length = kn / brief.Case.SchmidtNumber, brief.Blank.Length

        if not brief.Pores.Percolates then
            return Some 0.0
        else
            let! run = brief.Solve Purpose.Node (Equation.Tracer(max own (shortestKn brief)))

            if own >= shortestKn brief then
                return run.Diffusivity
            elif brief.Pores.Matrix.IsSome then
                return! Bridge.solveTracer brief run |> Plan.map (Option.map _.At(own))
            else
                let! laplace = brief.Solve Purpose.Node Equation.Laplace

                return
                    (laplace.Diffusivity, run.Diffusivity)
                    ||> Option.map2 (fun share value ->
                        Curves.nearBulk (1.0 / share) { MeanFreePath = run.Kn * length; Value = value } (own * length))
    }

/// A curve with a porous matrix, below the shortest mean free path that the voxels can carry. The matrix has its own transition
/// there. So the continuum is solved again with the matrix as it is at a few such paths, and the kinetic solves add only what slip
/// does in the pores.
module internal Porekin.Bridge

open System
open Porekin.Core.Geometry

/// Solves are added until no error is estimated above this, or there are `MostNodes`.
[<Literal>]
let private Target = 0.004

[<Literal>]
let private MostNodes = 8

/// What the kinetic solves add is scaled by the pores' share of the work and this much more, since a small share is mostly noise.
[<Literal>]
let private LeastShare = 0.01

/// Stokes flow or Fick's law, with the matrix at some Kn.
[<NoComparison; NoEquality>]
type private Family = {
    Equation: float -> Equation
    Purpose: Purpose
    Value: Point -> float
    /// Given a law, an axis, a mean free path and an accommodation.
    Conductivity: IMatrixLaw -> int -> float -> float -> float
}

let private gas = {
    Equation = fun kn -> if kn > 0.0 then Equation.Darcy kn else Equation.Stokes
    Purpose = Purpose.Limit
    Value = _.K.Value
    Conductivity = fun law axis path accommodation -> law.Permeability(axis, path, accommodation)
}

let private tracer = {
    Equation = fun kn -> if kn > 0.0 then Equation.Fick kn else Equation.Laplace
    Purpose = Purpose.Node
    Value = _.Diffusivity.Value
    Conductivity =
        fun law axis path accommodation ->
            if path > 0.0 then
                law.Diffusivity(axis, path, accommodation) / (path / 2.0)
            else
                1.0 / law.FormationFactor axis
}

/// Each axis of a phase counts apart, since a finer scan may slip more along one than along another.
let private conductivities (brief: Brief) (family: Family) (accommodation: float) (kn: float) = [
    for law in brief.Pores.Matrix.Value.Laws do
        for axis in 0..2 -> family.Conductivity law axis (kn * brief.Blank.Length) accommodation
]

/// The continuum at any accommodation and Kn, from solves that have converged.
let private continuum (brief: Brief) (family: Family) (runs: Point list) : float -> float -> PowerMean.Estimate =
    let between =
        PowerMean.through [
            for run in runs ->
                {
                    Conductivities = conductivities brief family run.Accommodation run.Kn
                    Value = family.Value run
                    Shares = List.concat run.MatrixAxisShares.Value
                    Run = run
                }
        ]

    fun accommodation kn -> between (conductivities brief family accommodation kn)

/// Five a decade below a Kn, rising from where the matrix's finest pores hardly slip.
let private below (brief: Brief) (kn: float) : float list =
    let least = min (kn / 100.0) (1e-3 * brief.Pores.Matrix.Value.PoreDiameter / brief.Blank.Length)
    [ for step in int (ceil (5.0 * log10 (kn / least))) .. -1 .. 1 -> kn * 10.0 ** (-float step / 5.0) ]

/// The Kn up to the longest at which the continuum is least sure, and its error there.
let private worst (brief: Brief) (family: Family) (longest: float) (runs: Point list) =
    let estimate = continuum brief family runs brief.Blank.Accommodation
    [ for kn in below brief longest @ [ longest ] -> kn, (estimate kn).Error ] |> List.maxBy snd

// It ends at `MostNodes`.
// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
let rec private refine
    (brief: Brief)
    (family: Family)
    (longest: float)
    (kn: float)
    (known: Point list)
    : Plan<Point list> =
    plan {
        let! run = brief.Solve family.Purpose (family.Equation kn)
        let runs = known @ [ run ]

        match
            (if run.Converged && runs.Length < MostNodes then
                 worst brief family longest runs
             else
                 kn, 0.0)
        with
        | next, error when error > Target ->
            return! refine brief family longest (if known.IsEmpty then longest else next) runs
        | _ -> return runs
    }

let private longestKn (brief: Brief) = brief.KnOf brief.Pores.SlipPaths.Head

/// The solves of Stokes flow, from k∞ on. There are none without a matrix.
let solveGas (brief: Brief) : Plan<Point list> =
    if brief.Pores.Matrix.IsSome && brief.Pores.Percolates then
        refine brief gas (longestKn brief) 0.0 []
    else
        Plan.Done []

let private ofPores (found: PowerMean.Estimate) = 1.0 - List.sum found.Shares + LeastShare

/// The gas below the shortest of its kinetic solves, which have all converged. Each function takes a Kn.
type Gas(brief: Brief, solved: LimitRuns) =
    let estimate, shortest = continuum brief gas solved.ForMatrix, List.last solved.ForSlip
    let own = estimate brief.Blank.Accommodation

    /// What slip multiplies the pores' part by, as the walls' own rule expands it.
    let gain =
        let relative (run: Point) =
            let found = estimate run.Accommodation run.Kn
            let added = if Derived.isContinuum run then 0.0 else run.K.Value / found.Value - 1.0
            { run with K = Some(1.0 + added / ofPores found) }

        brief.Walls.Expand
            {
                solved with
                    ForIntrinsic = List.map relative solved.ForIntrinsic
                    ForSlip = List.map relative solved.ForSlip
            }
            _.K.Value

    let slipped (kn: float) = 1.0 + ofPores (own kn) * (SlipExpansion.at kn gain - 1.0)

    /// Slip lowers the share of a matrix beside the pores by as much as it raises k, and raises that of one in their way.
    let shareExponent =
        let change = log (List.sum shortest.MatrixFlowShares.Value / List.sum (own shortest.Kn).Shares)
        let exponent = change / log (slipped shortest.Kn)
        if Double.IsFinite exponent then Math.Clamp(exponent, -1.0, 1.0) else 0.0

    /// Where a curve tabulates this.
    member _.Kns: float list = below brief shortest.Kn

    member _.Error: float = snd (worst brief gas (longestKn brief) solved.ForMatrix)

    /// k, or a part of the mean flow, which `value` reads from a solve.
    member _.At (value: Point -> float) (kn: float) : float =
        let overK (run: Point) = value run / run.K.Value
        let inContinuum at = (own at).Between |> List.sumBy (fun (run, weight) -> weight * overK run)
        let turned = (overK shortest - inContinuum shortest.Kn) * kn / shortest.Kn
        (own kn).Value * slipped kn * (inContinuum kn + turned)

    member _.Shares(kn: float) : float list =
        let shares = [ for along in List.chunkBySize 3 (own kn).Shares -> List.sum along * slipped kn ** shareExponent ]
        [ for share in shares -> share / max 1.0 (List.sum shares) ]

    /// The shortest kinetic solve, with the matrix made to stand to its pores as it does at a Kn.
    member _.Likeness(kn: float) : Equation =
        let ratio = SlipExpansion.at shortest.Kn gain / SlipExpansion.at kn gain
        Equation.Likeness(shortest.Kn, kn, (if ratio > 1.0 then min 5.0 ratio else 1.0))

/// A tracer below its shortest kinetic solve: its diffusivity at its own Kn, the Kn that a curve tabulates, and the error of that.
[<NoComparison; NoEquality>]
type Tracer = { At: float -> float; Kns: float list; Error: float }

/// The pores' walls add a resistance in proportion to the mean free path. None if a solve has failed.
let solveTracer (brief: Brief) (shortest: Point) : Plan<Tracer option> =
    let join (runs: Point list) =
        let own = continuum brief tracer runs brief.Blank.Accommodation
        let bulk (kn: float) = kn * brief.Blank.Length / 2.0 * (own kn).Value

        let ofWalls =
            (bulk shortest.Kn / shortest.Diffusivity.Value - 1.0) / ofPores (own shortest.Kn) / shortest.Kn

        {
            At = fun kn -> bulk kn / (1.0 + ofPores (own kn) * ofWalls * kn)
            Kns = below brief shortest.Kn
            Error = snd (worst brief tracer shortest.Kn runs)
        }

    refine brief tracer shortest.Kn 0.0 []
    |> Plan.map (fun runs -> if List.forall _.Converged (shortest :: runs) then Some(join runs) else None)

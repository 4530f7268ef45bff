namespace Porekin

open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Physics

/// The solves behind a slip expansion: those that give k∞, and the kinetic ones at the curve's own accommodation. A
/// porous matrix adds those of its `Bridge`.
type internal LimitRuns = { ForIntrinsic: Point list; ForSlip: Point list; ForMatrix: Point list }

/// All that a plan needs to know of the kind of wall.
[<NoComparison; NoEquality>]
type internal WallRules = {
    /// The mean free paths of the kinetic solves behind the expansion, in the solver's voxels, longest first.
    SlipPaths: PoreSpace -> float list
    /// Given how to solve an equation at an accommodation, the curve's accommodation, and the Kn of those paths.
    SolveLimit: (float -> Equation -> Plan<Point>) -> float -> float list -> Plan<LimitRuns>
    /// The expansion of k, or of a part of the mean flow.
    Expand: LimitRuns -> (Point -> float) -> SlipExpansion.Quadratic
    /// The equation that gives k∞ in one solve.
    Continuum: Equation option
    /// The tolerance of the kinetic solves behind the expansion, over the case's.
    SlipTolerance: float
    PointStop: StoppingRule
    /// The error falls as this power of the cells' size.
    Order: float
    /// How far `--verify` moves the walls, in voxels.
    Shift: float32 option
}

[<RequireQualifiedAccess>]
module internal WallRules =
    let private against (value: Point -> float) (runs: Point list) = [ for run in runs -> run.Kn, value run ]

    /// In a throat one voxel wide the kinetic scheme has slip but no viscous flow. Where such throats hold the flow back, the
    /// extrapolation leaves less than this share of the shortest solve's k, and k∞ comes from Stokes flow between the same walls.
    [<Literal>]
    let private LeastViscousShare = 0.25

    let private withStokes (solve: Equation -> Plan<Point>) (runs: LimitRuns) =
        let ks = against _.K.Value

        if
            List.forall _.Converged runs.ForIntrinsic
            && (SlipExpansion.fit (ks runs.ForIntrinsic) (ks runs.ForIntrinsic)).Constant <
                LeastViscousShare * (List.last runs.ForIntrinsic).K.Value
        then
            solve Equation.Stokes |> Plan.map (fun stokes -> { runs with ForIntrinsic = [ stokes ] })
        else
            Plan.Done runs

    let private fromStokes (runs: LimitRuns) (value: Point -> float) =
        let stokes = runs.ForIntrinsic.Head
        let isCurved = SlipExpansion.mayCurve stokes.K.Value (against _.K.Value runs.ForSlip)
        SlipExpansion.bridge isCurved (value stokes) (against value runs.ForSlip)

    /// k∞ is extrapolated from kinetic solves, which magnifies their errors, so they converge their whole field.
    let voxel: WallRules = {
        SlipPaths =
            fun space ->
                let paths = if space.Frame.Dimensions = 3 then [ 0.8; 0.4; 0.2 ] else [ 0.4; 0.2; 0.1 ]
                List.map ((*) space.Frame.Spacing.Finest) paths
        SolveLimit =
            fun solve accommodation kns ->
                plan {
                    let! diffuse = Plan.each (Equation.Flow >> solve 1.0) kns

                    let! own =
                        Plan.each (Equation.Flow >> solve accommodation) (if accommodation = 1.0 then kns else kns.Tail)

                    return! withStokes (solve 1.0) { ForIntrinsic = diffuse; ForSlip = own; ForMatrix = [] }
                }
        Expand =
            fun runs value ->
                if runs.ForIntrinsic.Length = 1 then
                    fromStokes runs value
                else
                    SlipExpansion.fit (against value runs.ForIntrinsic) (against value runs.ForSlip)
        Continuum = None
        SlipTolerance = 1.0
        PointStop = StoppingRule.Field
        Order = 1.0
        Shift = None
    }

    /// The first two give the slope, so in wide pores they are long enough for the slip to stand clear of the cut cells' error.
    let private clearOfCutCells (space: PoreSpace) =
        let voxel = space.Frame.Spacing.Coarsest
        let shortest = WallTraits.Of(space).ViscousBelow * voxel
        let near = shortest * 2.0 ** max 0.0 (floor (System.Math.Log2(space.Counts.PoreLength / voxel / 32.0)))
        List.distinct [ 2.0 * near; near; shortest ]

    /// k∞ comes from Stokes flow, and the kinetic solves give only the slope.
    let smooth: WallRules = {
        SlipPaths = clearOfCutCells
        SolveLimit =
            fun solve accommodation kns ->
                plan {
                    let! stokes = solve 1.0 Equation.Stokes
                    let! own = Plan.each (Equation.Flow >> solve accommodation) kns
                    return { ForIntrinsic = [ stokes ]; ForSlip = own; ForMatrix = [] }
                }
        Expand = fromStokes
        Continuum = Some Equation.Stokes
        SlipTolerance = 10.0
        PointStop = StoppingRule.Flux
        Order = 2.0
        // Each voxel's centre places the wall to about 0.3 voxel, and the wall of a throat is the mean of some two hundred.
        Shift = Some 0.02f
    }

    let ofKind (walls: Walls) : WallRules = if walls = Walls.Smooth then smooth else voxel

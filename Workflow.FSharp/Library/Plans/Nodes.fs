/// Where a curve is solved. Mean free paths are in the solver's voxels, and depend on the pores alone, so that a later job
/// asks for the solves that its folder already has.
module internal Porekin.Nodes

open Porekin.Core
open Porekin.Core.Geometry
open Porekin.Core.Kinetics

/// At this Kn, a molecule meets another once in a million crossings of the sample.
[<Literal>]
let CollisionlessKn = 1e6

/// The first solve between the limits, where collisions with walls and with molecules are about as many.
let middle (space: PoreSpace) : float = max space.Counts.PoreLength (2.0 * (SlipExpansion.paths space).Head)

/// The solves that a fit starts with, beside those of the slip expansion. The scheme's damping sets in between 0.8 and 1 voxel, which
/// puts a step in the flow along narrow corridors.
let first (space: PoreSpace) : float list = [
    middle space
    if middle space > 20.0 * space.Frame.Spacing.Coarsest then
        middle space / 4.0
    for path in (if space.HasSlit then [ 1.0; 0.8 ] else []) do
        path * space.Frame.Spacing.Coarsest
]

/// The same for a tracer, whose ratio to Bosanquet's formula has bends that solves far apart would not show.
let firstOfTracer (space: PoreSpace) : float list =
    let shortest = List.last (SlipExpansion.paths space)
    let spread = [ 4.0 * shortest; middle space / 4.0; 4.0 * middle space ]
    let isApart known path = known |> List.forall (fun other -> abs (log (path / other)) > 0.5)
    let needed = shortest :: List.filter (fun path -> path > 1.01 * shortest) (first space)

    spread
    |> List.fold (fun known path -> if path > shortest && isApart known path then path :: known else known) needed
    |> List.sortDescending

/// The longest path that a slit is solved at on a tensor grid, whose error is largest there.
let lastOfTensorGrid (case: Case) (space: PoreSpace) : float option =
    let options = Case.options (Goals.forLimit case) 1.0
    let isTensor (path: float) = KineticPlan(space, path / float space.Frame.Length, options).Velocities.Angles = 0

    if space.HasSlit && not (isTensor (middle space)) then
        [ for step in 1..200 -> middle space * 0.97 ** float step ]
        |> List.takeWhile (fun path -> path > space.Frame.Spacing.Coarsest)
        |> List.tryFind isTensor
    else
        None

/// A slit has no limit to end on. Its curve goes on by decades until it is within a factor of two of the longest path wanted.
let ends (space: PoreSpace) (longest: float) : float list =
    let start = middle space * (if space.Frame.Dimensions = 2 then 30.0 else 10.0)

    start
    :: List.takeWhile (fun path -> path < 5.0 * longest) [ for decade in 1..12 -> start * 10.0 ** float decade ]

/// The case of a solve behind a curve. The fit of k is good to some tenths of a per cent, so its nodes need not be as exact as a point.
let settings (case: Case) (method: Method) : Case = {
    Goals.forLimit case with
        Tolerance =
            (if method = Method.Kinetic then
                 min 0.1 (5.0 * case.Tolerance)
             else
                 case.Tolerance)
}

/// The same for a solve behind the slip expansion. On smooth walls it gives only the slope, and k∞ is not extrapolated from it.
let forSlope (case: Case) (walls: Walls) : Case =
    if walls = Walls.Smooth then
        { Goals.forLimit case with Tolerance = min 0.1 (3.0 * case.Tolerance) }
    else
        Goals.forLimit case

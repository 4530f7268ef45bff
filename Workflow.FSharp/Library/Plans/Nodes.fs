/// Where a curve is solved. The first mean free paths depend on the pores alone, and each later one on the results so far,
/// so a later job asks for the solves that its folder already has.
module internal Porekin.Nodes

/// Solves are added until no error is estimated above this, or there are `MostNodes`.
[<Literal>]
let Target = 0.005

[<Literal>]
let MostNodes = 22

/// The first solve between the limits, where collisions with walls and with molecules are about as many.
let middle (pores: Pores) : float = max pores.PoreLength (2.0 * pores.SlipPaths.Head)

/// The solves that a fit starts with, beside those of the slip expansion. The scheme's damping sets in between 0.8 and 1 voxel, which
/// puts a step in the flow along narrow corridors.
let first (pores: Pores) : float list = [
    middle pores
    if middle pores > 20.0 * pores.Coarsest then
        middle pores / 4.0
    for path in (if pores.HasSlit then [ 1.0; 0.8 ] else []) do
        path * pores.Coarsest
]

/// The same for a tracer, whose ratio to Bosanquet's formula has bends that solves far apart would not show.
let firstOfTracer (pores: Pores) : float list =
    let shortest = List.last pores.SlipPaths
    let spread = [ 4.0 * shortest; middle pores / 4.0; 4.0 * middle pores ]
    let isApart known path = known |> List.forall (fun other -> abs (log (path / other)) > 0.5)
    let needed = shortest :: List.filter (fun path -> path > 1.01 * shortest) (first pores)

    spread
    |> List.fold (fun known path -> if path > shortest && isApart known path then path :: known else known) needed
    |> List.sortDescending

/// A slit has no limit to end on. Its curve goes on by decades until it is within a factor of two of the longest path wanted.
let private ends (pores: Pores) (longest: float) =
    let start = middle pores * (if pores.Dimensions = 2 then 30.0 else 10.0)

    start
    :: List.takeWhile (fun path -> path < 5.0 * longest) [ for decade in 1..12 -> start * 10.0 ** float decade ]

/// The Kn at which the fit through some solves is least sure, unless they are enough. `worst` finds that Kn and its error.
let private next (worst: Point list -> float * float) (runs: Point list) =
    if List.forall _.Converged runs && runs.Length < MostNodes then
        let exact, error = worst runs
        let kn = Parse.number (Format.rounded 2 exact)
        let isKnown = runs |> List.exists (fun known -> abs (log (known.Kn / kn)) < 0.1)
        if error < Target || isKnown then None else Some kn
    else
        None

/// Adds solves to some first ones until the fit is good, out to the limit or to the longest Kn wanted.
let adapt
    (pores: Pores)
    (solve: float -> Plan<Point>)
    (worst: Point list -> float * float)
    (longestKn: float)
    (start: Point list)
    : Plan<Point list> =
    // It ends at `MostNodes`.
    // fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
    let rec refine runs =
        match next worst runs with
        | Some kn -> extend runs kn
        | None -> Plan.Done runs

    and extend runs kn = solve kn |> Plan.bind (fun run -> refine (run :: runs))

    if pores.HasSlit then
        ends pores (longestKn * pores.Length)
        |> List.fold
            (fun sofar path -> sofar |> Plan.bind (fun runs -> extend runs (path / pores.Length)))
            (Plan.Done start)
    else
        refine start

/// k as a quadratic in Kn, through kinetic solves at the shortest mean free paths that the voxels can carry.
module internal Porekin.SlipExpansion

type Quadratic = { Constant: float; Slope: float; Curvature: float }

/// The mean free paths of those solves, in voxels, longest first.
let paths (dimensions: int) : float list = if dimensions = 3 then [ 0.8; 0.4; 0.2 ] else [ 0.4; 0.2; 0.1 ]

/// The expansion passes through the solve at the shortest path, so the curve has no jump where it takes over.
let applies (dimensions: int) (meanFreePath: float) : bool = meanFreePath < (1.0 - 1e-9) * List.last (paths dimensions)

let at (kn: float) (curve: Quadratic) : float = curve.Constant + kn * (curve.Slope + kn * curve.Curvature)

let private through (x0, y0) (x1, y1) (x2, y2) =
    let first = (y1 - y0) / (x1 - x0)
    let second = ((y2 - y1) / (x2 - x1) - first) / (x2 - x0)

    {
        Constant = y0 - x0 * first + x0 * x1 * second
        Slope = first - (x0 + x1) * second
        Curvature = second
    }

/// k∞ does not depend on the walls, so it always comes from the three `diffuse` solves, where slip is least.
/// The last two of `own`, at the curve's accommodation, give the rest. Each solve is a pair of Kn and k.
/// In throats of one voxel the constant can come out negative, and then the quadratic means nothing.
let fit (diffuse: (float * float) list) (own: (float * float) list) : Quadratic =
    match diffuse, List.rev own with
    | [ a; b; c ], shortest :: next :: _ -> through (0.0, (through a b c).Constant) shortest next
    | _ -> invalidArg (nameof diffuse) "The fit needs three solves."

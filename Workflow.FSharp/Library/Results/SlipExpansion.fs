/// k as a quadratic in Kn, from k∞ up to the shortest mean free path that the voxels can carry.
module internal Porekin.SlipExpansion

type Quadratic = { Constant: float; Slope: float; Curvature: float }

let at (kn: float) (curve: Quadratic) : float = curve.Constant + kn * (curve.Slope + kn * curve.Curvature)

let private through (x0, y0) (x1, y1) (x2, y2) =
    let first = (y1 - y0) / (x1 - x0)
    let second = ((y2 - y1) / (x2 - x1) - first) / (x2 - x0)

    {
        Constant = y0 - x0 * first + x0 * x1 * second
        Slope = first - (x0 + x1) * second
        Curvature = second
    }

/// For voxel walls. k∞ does not depend on the accommodation, so it always comes from the three `diffuse` solves, where
/// slip is least. The last two of `own`, at the curve's accommodation, give the rest. Each solve is a pair of Kn and k.
/// In throats of one voxel the constant can come out negative, and then the quadratic means nothing.
let fit (diffuse: (float * float) list) (own: (float * float) list) : Quadratic =
    match diffuse, List.rev own with
    | [ a; b; c ], shortest :: next :: _ -> through (0.0, (through a b c).Constant) shortest next
    | _ -> invalidArg (nameof diffuse) "The fit needs three solves."

let private slopeAndChord (kIntrinsic: float) (solves: (float * float) list) =
    let kn, k = List.last solves
    (through (0.0, kIntrinsic) solves[1] solves[0]).Slope, (k - kIntrinsic) / kn

/// Whether a curved `bridge` would rise all the way.
let mayCurve (kIntrinsic: float) (solves: (float * float) list) : bool =
    let slope, chord = slopeAndChord kIntrinsic solves
    slope > 0.0 && slope < 2.0 * chord

/// For smooth walls, from the k∞ of Stokes flow to the kinetic solves.
let bridge (isCurved: bool) (kIntrinsic: float) (solves: (float * float) list) : Quadratic =
    let slope, chord = slopeAndChord kIntrinsic solves

    if isCurved then
        {
            Constant = kIntrinsic
            Slope = slope
            Curvature = (chord - slope) / fst (List.last solves)
        }
    else
        { Constant = kIntrinsic; Slope = chord; Curvature = 0.0 }

/// A monotone cubic through some points, after Fritsch and Butland. It goes on straight beyond the last.
module internal Porekin.Interpolation

let private tangents (xs: float[]) (ys: float[]) =
    let widths = Array.pairwise xs |> Array.map (fun (a, b) -> b - a)
    let chords = Array.pairwise ys |> Array.mapi (fun i (a, b) -> (b - a) / widths[i])
    let last = chords.Length - 1

    let inner i =
        let before, after = 2.0 * widths[i] + widths[i - 1], widths[i] + 2.0 * widths[i - 1]

        if chords[i - 1] * chords[i] > 0.0 then
            (before + after) / (before / chords[i - 1] + after / chords[i])
        else
            0.0

    let atEnd near far =
        let slope = chords[near] + (chords[near] - chords[far]) * widths[near] / (widths[near] + widths[far])
        System.Math.Clamp(slope, min 0.0 (3.0 * chords[near]), max 0.0 (3.0 * chords[near]))

    [| atEnd 0 (min 1 last); yield! Array.map inner [| 1..last |]; atEnd last (max 0 (last - 1)) |]

/// A monotone cubic cannot turn within a gap. If that is wide, and the chords beside it have opposite signs, the truth
/// may turn by about this much.
let private hiddenTurn (xs: float[]) (ys: float[]) (i: int) =
    let chord j = (ys[j + 1] - ys[j]) / (xs[j + 1] - xs[j])

    if i > 0 && i + 2 < xs.Length && xs[i + 1] - xs[i] > 1.0 && chord (i - 1) * chord (i + 1) < 0.0 then
        abs (chord (i + 1) - chord (i - 1)) * (xs[i + 1] - xs[i]) / 4.0
    else
        0.0

/// The value at x, and an estimate of its error. There are at least two points, by rising x.
let at (points: (float * float) list) (x: float) : float * float =
    let xs, ys = Array.unzip (Array.ofList points)
    let slopes = tangents xs ys

    let i =
        xs[.. xs.Length - 2] |> Array.tryFindIndexBack (fun start -> start <= x) |> Option.defaultValue 0

    let width, rise = xs[i + 1] - xs[i], ys[i + 1] - ys[i]
    let t = (x - xs[i]) / width

    if t > 1.0 then
        let beyond = slopes[i + 1] * (x - xs[i + 1])
        ys[i + 1] + beyond, abs beyond * (x - xs[i + 1]) / 2.0
    else
        let bulge =
            t * (1.0 - t) * ((1.0 - t) * (slopes[i] * width - rise) - t * (slopes[i + 1] * width - rise))

        // A straight stretch can still hide a bend, by a share of its rise that grows with its width.
        let hidden = max (0.4 * abs rise * (min 1.0 width) ** 2.0) (hiddenTurn xs ys i)
        ys[i] + t * rise + bulge, 0.3 * abs bulge + t * (1.0 - t) * hidden

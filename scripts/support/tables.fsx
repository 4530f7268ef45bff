// What the validation tables share: where they go, short ways to run a case, and the comparison with a reference.
#load "porekin.fsx" "page.fsx"

open System.IO
open Porekin
open Page

let page =
    argument "--page"
    |> Option.defaultValue (Path.Combine(root, "docs", "validation.md"))
    |> Path.GetFullPath

let picture name = writePicture (Path.Combine(Path.GetDirectoryName page, "images", name))

let pageOf (table: string) =
    if table.StartsWith "paper-" then
        Path.Combine(Path.GetDirectoryName page, "paper.md")
    else
        page

let mutable misses = 0

let points = Run.pointsWith Watch.silent
let only (job: Case) = (points job).Points.Head
let limitOf (job: Case) = (points { job with Points = Points.Knudsen [ 1e-9 ] }).Intrinsic.Head
let ofModel medium = case { model medium }
let at (numbers: float list) (job: Case) = { job with Points = Points.Knudsen numbers }
let onGrid grid (job: Case) = { job with Velocities = grid }
let paperGrid = onGrid (Velocities.Tensor 8)
let onVoxels (job: Case) = { job with Walls = Walls.Voxel }
let paperScheme (job: Case) = { job with Scheme = Scheme.Upwind2; Ends = Ends.Periodic }
let number (value: float) = value.ToString "g5"

/// A value, its reference and their difference, which must be within a tolerance in per cent.
let against (tolerance: float) (reference: float) (value: float) = [
    let difference = 100.0 * (value / reference - 1.0)
    misses <- misses + (if abs difference <= tolerance then 0 else 1)
    number reference
    number value
    $"%+.2f{difference} %%"
]

let compared = [ "Reference"; "Porekin"; "Difference" ]

// The validation tables of a porous matrix: cases with a closed answer, and two-scale images against their resolved selves.
#load "porekin.fsx" "tables.fsx"

open System
open System.IO
open Porekin
open Porekin.Core
open Tables

/// In these images 0 is pore, 1 and 2 are matrix, and 3 is solid.
let private labelled (nx: int, ny: int, nz: int) (edge: float) (label: int -> int -> int -> int) =
    let file = Path.Combine(Directory.CreateTempSubdirectory().FullName, "labels.raw")
    File.WriteAllBytes(file, Array.init (nx * ny * nz) (fun i -> byte (label (i % nx) (i / nx % ny) (i / nx / ny))))

    case {
        image file
        shape nx ny nz
        dtype "uint8"
        pore [ 0.0 ]
        voxelSize (micrometres edge)
    }

/// In square micrometres: k∞, and then k at each mean free path in micrometres.
let private curveOf (paths: float list) (job: Case) =
    let edge = float job.VoxelSize.Value * 1e6

    let outcome =
        points {
            job with
                Points = Points.MeanFreePaths [ for path in paths -> path / edge ]
                Intrinsic = Intrinsic.Limit
        }

    [
        for k in outcome.Intrinsic.Head.KVoxel2 :: List.choose (fun (point: Point) -> point.KVoxel2) outcome.Points ->
            k * edge * edge
    ],
    outcome

let private differences (tolerance: float) (references: float list) (found: float list) =
    List.map2 (fun reference value -> List.last (against tolerance reference value)) references found

let closedCases () =
    let paths = [ 0.003; 0.1; 3.0; 1000.0 ]
    let capillaries diameter = MatrixSpec.Pores(micrometres diameter, 0.3, 3.0)

    let law diameter = [
        for path in 0.0 :: paths -> 0.1 * (diameter ** 2.0 / 32.0 + 4.0 * path * diameter / (3.0 * Math.PI))
    ]

    let porous diameters (job: Case) = {
        job with
            MatrixPhases = diameters |> List.mapi (fun i d -> float (i + 1), capillaries d)
    }

    let layers =
        labelled (20, 8, 1) 1.0 (fun x _ _ -> if x % 10 < 7 then 1 else 2) |> porous [ 0.02; 0.002 ]

    let channel = labelled (16, 200, 1) 1.0 (fun _ y _ -> if abs (2 * y - 199) < 4 then 0 else 1)
    let ofLayers mean = List.map2 mean (law 0.02) (law 0.002)

    let vugs share =
        let isVug x y = Double.Hypot(float x - 31.5, float y - 31.5) < 64.0 * sqrt (share / Math.PI)
        labelled (64, 64, 1) 1.0 (fun x y _ -> if isVug x y then 0 else 1) |> porous [ 0.02 ]

    let cases = [
        "All matrix", 1.0, labelled (8, 8, 8) 1.0 (fun _ _ _ -> 1) |> porous [ 0.02 ], law 0.02
        "Layers across the flow", 1.0, layers, ofLayers (fun a b -> 1.0 / (0.7 / a + 0.3 / b))
        "Layers along it", 1.0, { layers with Flow = Flow.Along [ Axis.Y ] }, ofLayers (fun a b -> 0.7 * a + 0.3 * b)
        "A gap of 12 in 32",
        1.0,
        labelled (32, 8, 1) 1.0 (fun x _ _ -> if x >= 9 && x < 21 then 0 else 1) |> porous [ 0.02 ],
        List.map ((*) 1.6) (law 0.02)
        "A channel between matrix walls",
        2.0,
        porous [ 1.0 ] channel,
        List.map2 (fun own matrix -> own + 0.98 * matrix) (fst (curveOf paths channel)) (law 1.0)
        for share in [ 0.1; 0.3 ] do
            $"Round vugs, c = {share}", 3.0, vugs share, List.map ((*) ((1.0 + share) / (1.0 - share))) (law 0.02)
    ]

    [
        "Case" :: "k∞" :: [ for path in paths -> $"λ = {path}" ]
        for name, tolerance, job, references in cases do
            name :: differences tolerance references (fst (curveOf paths job))
    ]

let private within (radius: float) (x: float, y: float, z: float) = x * x + y * y + z * z < radius * radius

/// Each has its size and its shapes in periods of the matrix, and the voxels of a period.
let private media = [
    "2D, vugs and a grain",
    (60, 44, 1),
    16,
    fun x y _ ->
        if within 9.0 (x - 15.0, y - 14.0, 0.0) || within 11.0 (x - 42.0, y - 29.0, 0.0) then
            0
        elif within 7.0 (x - 38.0, y - 7.0, 0.0) then
            3
        else
            1
    "2D, a winding crack",
    (60, 64, 1),
    16,
    fun x y _ ->
        if abs (y - 30.0 - 9.0 * cos (Math.PI * x / 30.0)) < 3.0 || within 8.0 (x - 30.0, y - 50.0, 0.0) then
            0
        else
            1
    "3D, vugs",
    (22, 14, 14),
    8,
    fun x y z ->
        if within 6.0 (x - 7.5, y - 5.0, z - 6.0) || within 5.0 (x - 22.0, y - 12.0, z - 11.0) then
            0
        else
            1
    "3D, a winding tube",
    (14, 18, 18),
    8,
    fun x y z ->
        if within 4.0 (0.0, y - 9.0 - 3.0 * cos (Math.PI * x / 14.0), z - 8.0) then
            0
        else
            1
]

/// The matrix is an array of cylinders or spheres, and a voxel of the coarse image is one period of it.
let twoScales () = [
    let paths = [ 0.1; 1.0; 5.0; 50.0 ]
    [ "Image"; "Resolved voxels"; "Work in the matrix"; "k∞" ] @ [ for path in paths -> $"λ = {path}" ]

    for name, (nx, ny, nz), period, label in media do
        let grain =
            if nz = 1 then
                Model.CylinderArray(period, 0.5)
            else
                Model.SphereArray(period, 0.5, false)

        let cell, edge = (Model.image grain).Load(), 1.0 / float period

        let centred size x y z =
            label (size * (float x + 0.5)) (size * (float y + 0.5)) (size * (float z + 0.5))

        let resolve x y z =
            match centred edge x y z with
            | 1 -> if cell.IsPore(x % period, y % period, z % period) then 0 else 3
            | other -> other

        let size = nx * period, ny * period, (if nz = 1 then 1 else nz * period)

        // An array has long sightlines, for which the automatic grid would take many velocities.
        let alike (job: Case) = { paperGrid job with Tolerance = 1e-3; ErrorBars = Some false }
        let repeating = { ofModel grain with Ends = Ends.Periodic; Sides = Sides.Periodic }
        let fine = Run.sweepWith Watch.silent (alike { repeating with VoxelSize = Some(micrometres edge) })
        let truth, resolved = curveOf paths (alike (labelled size edge resolve))

        let found, coarse =
            curveOf paths {
                alike (labelled (nx, ny, nz) 1.0 (centred 1.0)) with
                    MatrixPhases = [ (1.0, Matrix.ofSweep fine) ]
            }

        let first, last =
            List.sum coarse.Intrinsic.Head.MatrixFlowShares.Value, (List.last coarse.Points).MatrixFlowShare.Value

        [
            name
            resolved.Shape |> List.filter ((<) 1) |> List.map string |> String.concat " × "
            $"%.0f{100.0 * first} to %.0f{100.0 * last} %%"
        ]
        @ differences 10.0 (List.take 4 truth) (List.take 4 found)
        // There the walls' roughness tells, and the error bars allow this much for it.
        @ differences 25.0 (List.skip 4 truth) (List.skip 4 found)
]

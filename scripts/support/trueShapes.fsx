// The validation tables on curved and tilted shapes. Each is scanned to binary voxels, and compared with the shape itself.
#load "porekin.fsx" "tables.fsx"

open System
open System.IO
open Porekin
open Porekin.Core
open Tables

let scan (shape: Int3) (isPore: int -> int -> int -> bool) =
    let file = Path.Combine(Directory.CreateTempSubdirectory().FullName, "scan.npy")
    ImageWriter.Save(PoreImage.FromRule(shape, isPore), file)
    case { image file }

let private columns = [ "True"; "Smooth walls"; "Error"; "`--verify`"; "Voxel walls' error" ]

/// The cells under `columns`. `measure` gives a job's value, and its check if it has one.
let private bothWalls (tolerance: float) (truth: float) (job: Case) (measure: Case -> float * Verification option) =
    let value, check = measure { job with Verify = true }

    against tolerance truth value
    @ [
        $"±%.2f{100.0 * Double.Hypot(check.Value.CellError.Value, check.Value.SurfaceError.Value)} %%"
        List.last (against infinity truth (fst (measure (onVoxels job))))
    ]

let private kTimes (factor: float) (job: Case) =
    let point = only job
    factor * point.K.Value, point.Verification

let private intrinsic (job: Case) =
    let limit = limitOf job
    limit.K, limit.Checks

let tiltedChannels () = [
    [ "Slope"; "Gap"; "α"; "δ" ] @ columns
    for run, width in [ 1, 13.0; 2, 12.0; 5, 16.0 ] do
        let length, secant = 1200, Double.Hypot(1.0, 1.0 / float run)
        let height = length / run + 26

        let isPore x y (_: int) =
            abs (float y + 0.5 - (float x + 0.5) / float run - 2.13 - width * secant / 2.0) < width * secant / 2.0

        let pores =
            Seq.allPairs [ 0 .. length - 1 ] [ 0 .. height - 1 ] |> Seq.filter (fun (x, y) -> isPore x y 0)

        let job, gap = scan (Int3(length, height, 1)) isPore, float (Seq.length pores) / secant / float length

        for accommodation, delta, tolerance, truth in
            [
                1.0, 1.0, 3.0, 1.5386
                0.8, 1.0, 3.0, 1.9818
                0.5, 1.0, 3.0, 3.3111
                1.0, 10.0, 4.0, 2.7686
                0.8, 10.0, 4.0, 3.2118
                0.5, 10.0, 4.0, 4.5411
                1.0, 100.0, 5.0, 17.693
            ] do
            let point =
                { job with Accommodation = [ accommodation ] }
                |> at [ sqrt Math.PI * gap / (2.0 * delta) / float length ]

            let toFlowRate = 2.0 * delta * float (length * length * height) * secant / gap ** 3.0

            [ (if run = 1 then "1" else $"1/{run}"); $"%.1f{gap}"; number accommodation; number delta ]
            @ bothWalls tolerance truth point (kTimes toFlowRate)
]

let cells () = [
    [ "Cell"; "Kn" ] @ columns @ [ "SPARTA" ]
    for kn, truth, sparta in
        [
            0.01, 0.01123, ""
            0.03, 0.01436, ""
            0.1, 0.02524, "0.0241 ± 0.0002"
            1.0, 0.18, "0.175 ± 0.002"
        ] do
        [ "Cylinder, 64²"; number kn ]
        @ bothWalls 1.5 truth (ofModel (Model.CylinderArray(64, 0.7)) |> at [ kn ]) (kTimes 1.0)
        @ [ sparta ]
    for kn, truth in [ 0.03, 0.0222; 0.1, 0.0402; 1.0, 0.293 ] do
        [ "Sphere, 48³"; number kn ]
        @ bothWalls 1.5 truth (ofModel (Model.SphereArray(48, 0.75, false)) |> at [ kn ]) (kTimes 1.0)
        @ [ "" ]
]

let stokesLimits () = [
    "Medium" :: columns
    for solid, truth in [ 0.1, 0.04027; 0.3, 0.009718; 0.5, 0.001878 ] do
        $"Cylinders, 256², solid {solid}"
        :: bothWalls 1.5 truth (ofModel (Model.CylinderArray(256, 1.0 - solid))) intrinsic
    for solid, truth in [ 0.125, 0.03985; 0.216, 0.01915; 0.45, 0.003971 ] do
        $"Spheres, 48³, solid {solid}"
        :: bothWalls 3.0 truth (ofModel (Model.SphereArray(48, 1.0 - solid, false))) intrinsic
    for label, truth, k in
        [
            "Duct, k over its side squared", 0.035144, (limitOf (ofModel (Model.Duct(24, 24)))).K * (26.0 / 24.0) ** 2.0
            "Carpet, 216²", 1.58e-4, (limitOf (ofModel (Model.Carpet(216, 3)))).K
        ] do
        [ label; number truth; ""; ""; ""; List.last (against 3.0 truth k) ]
]

let longVoxels () = [
    [ "Voxels"; "Flow along"; "Error at Kn = 0.03"; "At Kn = 0.1"; "At Kn = 1"; "Transport sweeps" ]
    for x, y, z in [ 32, 32, 1; 64, 32, 1; 128, 32, 1; 32, 32, 32; 64, 64, 32; 128, 128, 32; 128, 32, 32 ] do
        let radius, truths =
            if z = 1 then
                sqrt (0.3 / Math.PI), [ 0.01436; 0.02524; 0.18 ]
            else
                Math.Cbrt(0.25 * 0.75 / Math.PI), [ 0.0222; 0.0402; 0.293 ]

        let squared at count = ((float at + 0.5) / float count - 0.5) ** 2.0
        let job = scan (Int3(x, y, z)) (fun i j k -> squared i x + squared j y + squared k z >= radius * radius)
        let edges = [ 1.0 / float x; 1.0 / float y; 1.0 / float z ]

        for axis in (if x = 32 then [ Axis.X ] else [ Axis.X; (if z = 1 then Axis.Y else Axis.Z) ]) do
            let found = [
                for kn in [ 0.03; 0.1; 1.0 ] ->
                    { job with Flow = Flow.Along [ axis ]; VoxelRatio = edges } |> at [ kn ] |> only
            ]

            [
                (if z = 1 then $"Cylinder, {x} × {y}" else $"Sphere, {x} × {y} × {z}")
                (string axis).ToLower()
                for truth, point in List.zip truths found do
                    List.last (against (if x = 32 then infinity else 4.0) truth point.K.Value)
                String.concat ", " [ for point in found -> string point.Sweeps ]
            ]
]

/// The file has a heading, and then each sphere's x, y, z and radius.
let pack () =
    let spheres =
        File.ReadAllLines (argument "--pack").Value
        |> Array.tail
        |> Array.map (fun line -> Array.map float (line.Split ','))

    let scanned side =
        let isOutside (place: int list) (sphere: float[]) =
            List.sum [ for axis in 0..2 -> ((float place[axis] + 0.5) / float side - sphere[axis]) ** 2.0 ]
            >= sphere[3] ** 2.0

        scan (Int3(side, side, side)) (fun x y z -> Array.forall (isOutside [ x; y; z ]) spheres)

    let collisionless = 1e4

    [
        [ "Voxels"; "Quantity" ] @ columns @ [ "PuMA's error, voxels"; "PuMA's, marching cubes" ]
        for side, tolerance, ofLimit in [ 48, 5.0, 8.0; 24, 12.0, 12.0 ] do
            let job = scanned side

            for axis, truth, puma, marching in
                [
                    Axis.X, 0.00512, 0.00395, "-9 %"
                    Axis.Y, 0.00692, 0.00486, "-10 %"
                    Axis.Z, 0.00551, 0.00371, "-8 %"
                ] do
                let point = { job with Flow = Flow.Along [ axis ] } |> at [ collisionless ]

                [ $"{side}³"; $"D / (v̄ L), {(string axis).ToLower()}" ]
                @ bothWalls tolerance truth point (kTimes (Math.PI / (4.0 * collisionless)))
                @ (if side = 48 then
                       [ $"%.0f{100.0 * (puma / truth - 1.0)} %%"; marching ]
                   else
                       [ ""; "" ])

            [ $"{side}³"; "k∞ / L², x" ] @ bothWalls ofLimit 8.8e-5 job intrinsic @ [ ""; "" ]
    ]

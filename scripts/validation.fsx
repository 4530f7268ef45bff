// Regenerates the tables and plots of docs/validation.md and docs/paper.md, and fails if a row is outside its tolerance.
// Run: scripts/run.sh scripts/validation.fsx
// --berea FILE, --electrode FILE and --pack FILE add the tables that need them.
// --only NAME,NAME picks tables, and --page FILE writes elsewhere.
#load "support/porekin.fsx" "support/page.fsx" "support/tables.fsx" "support/trueShapes.fsx" "support/transport.fsx"
#load "support/twoScale.fsx"

open System
open System.IO
open Plotly.NET
open Porekin
open Porekin.Core
open Page
open Tables

let straightChannels () =
    let flowRates medium gap walls deltas = [
        for delta in deltas do
            let job = { ofModel medium with Accommodation = [ walls ] }
            let outcome = job |> at [ sqrt Math.PI * gap / (2.0 * delta) / 32.0 ] |> points
            outcome.Points.Head, 2.0 * delta * outcome.Points.Head.KVoxel2.Value / outcome.Porosity / gap ** 2.0
    ]

    let deltas = [ 0.1; 1.0; 5.0; 10.0; 100.0 ]

    let cases = [
        "Plane, α = 1", Model.Channel(16, 32), 16.0, 1.0, 1.0, [ 2.0327; 1.5386; 1.9907; 2.7686; 17.693 ]
        "Plane, α = 0.5", Model.Channel(16, 32), 16.0, 0.5, 1.0, [ 4.55641; 3.36822; 3.77440; 4.57278; 19.5333 ]
        "Square duct", Model.Duct(24, 32), 24.0, 1.0, 1.5, [ 0.7935; 0.7678; 0.9872; 1.3175 ]
    ]

    let solved = [
        for label, medium, gap, walls, tolerance, references in cases ->
            let own = List.take references.Length deltas
            label, tolerance, List.zip3 own references (flowRates medium gap walls own)
    ]

    Chart.combine [
        for label, _, rows in solved do
            Chart.Line([ for delta, _, (_, rate) in rows -> delta, rate ], Name = label, ShowMarkers = true)
        Chart.Point(
            [
                for _, _, rows in solved do
                    for delta, reference, _ in rows -> delta, reference
            ],
            Name = "Reference"
        )
        |> Chart.withMarkerStyle (
            Size = 13,
            Symbol = StyleParam.MarkerSymbol.Modified(StyleParam.MarkerSymbol.Circle, StyleParam.SymbolStyle.Open),
            Color = Color.fromHex "#000000"
        )
    ]
    |> Chart.withXAxisStyle ("Rarefaction δ", AxisType = StyleParam.AxisType.Log)
    |> Chart.withYAxisStyle ("Flow rate G", AxisType = StyleParam.AxisType.Log)
    |> Chart.withSize (860, 480)
    |> picture "channels.png"

    [
        [ "Channel"; "δ"; "Grid" ] @ compared
        for label, tolerance, rows in solved do
            for delta, reference, (point, rate) in rows do
                [ label; number delta; point.VelocityGrid ] @ against tolerance reference rate
    ]

/// One row for each Kn, with its tolerance and reference.
let rowsOf (label: string) (job: Case) (references: (float * float * float) list) = [
    for kn, tolerance, reference in references do
        let point = job |> at [ kn ] |> only
        [ label; number kn; string point.Sweeps ] @ against tolerance reference point.K.Value
]

let heading = [ "Case"; "Kn"; "Transport sweeps" ] @ compared
let carpet size = ofModel (Model.Carpet(size, 3)) |> paperGrid

let diamond () = [
    heading
    yield! rowsOf "Carpet, 108²" (carpet 108) [ 0.2, 2.5, 4.555638e-3; 0.02, 0.5, 5.111853e-4; 0.002, 0.5, 1.859594e-4 ]
    yield! rowsOf "Carpet, 540²" (carpet 540) [ 0.2, 2.5, 4.481738e-3; 0.02, 0.5, 5.184097e-4 ]
    yield!
        rowsOf "Sphere, 40 × 20 × 20" (ofModel (Model.SphereArray(40, 0.75, true)) |> paperGrid |> onVoxels) [
            0.01, 0.5, 1.602e-2
            0.1, 0.5, 3.56363e-2
        ]
]

let paperCarpet () = [
    heading
    yield!
        rowsOf "Wall order 2" (paperScheme (carpet 540)) [
            0.2, 1.0, 4.571295e-3
            0.02, 1.0, 5.383303e-4
            0.002, 1.0, 1.971847e-4
        ]
    yield!
        rowsOf "Wall order 1" { paperScheme (carpet 540) with WallOrder = 1 } [
            0.2, 1.0, 4.527974e-3
            0.02, 1.0, 5.3543e-4
        ]
    yield!
        rowsOf "Wall order 2, source iteration" { paperScheme (carpet 540) with Solver = Solver.Source } [
            (0.2, 1.0, 4.571295e-3)
        ]
]

let paperSphere () =
    let file = Path.Combine(Directory.CreateTempSubdirectory().FullName, "sphere.npy")
    let isPore x y z = (float x - 99.5) ** 2.0 + float (y * y + z * z) >= 77.0 ** 2.0
    ImageWriter.Save(PoreImage.FromRule(Int3(200, 100, 100), isPore), file)

    [
        [ "Scheme and sphere"; "Kn"; "Transport sweeps"; "Paper"; "Porekin"; "Difference" ]
        for label, job in
            [
                "upwind2, radius 77 nodes", paperScheme (case { image file })
                "diamond, porosity 0.75", ofModel (Model.SphereArray(200, 0.75, true)) |> onVoxels
            ] do
            for kn, perAxis, reference in [ 0.01, 8, 1.722e-2; 0.1, 8, 3.862e-2; 1.0, 16, 2.836e-1 ] do
                yield! rowsOf label (onGrid (Velocities.Tensor perAxis) job) [ (kn, infinity, reference) ]
    ]

let velocityRows (label: string) (job: Case) (length: float) fine (paths: float list) = [
    for path in paths do
        let on grid = { job with Tolerance = 1e-3 } |> onGrid grid |> at [ path / length ] |> only
        let reference, chosen = (on fine).K.Value, on Velocities.Auto
        let errorOf tolerance (point: Point) = List.last (against tolerance reference point.K.Value)

        [
            label
            number path
            string fine
            chosen.VelocityGrid
            errorOf 1.0 chosen
            errorOf infinity (on (Velocities.Tensor 8))
        ]
]

let velocityHeading = [ "Medium"; "λ (voxels)"; "Fine grid"; "`auto`"; "Its error"; "Error of `8`" ]

let velocityGrids () = [
    velocityHeading
    yield!
        velocityRows "Carpet, 108²" (ofModel (Model.Carpet(108, 3))) 108.0 (Velocities.Polar(4, 192)) [
            1.0
            10.0
            100.0
            1000.0
        ]
    yield!
        velocityRows
            "Random cylinders, 128²"
            (ofModel (Model.RandomPack(Int3(128, 128, 1), 0.7, 8.0, 1)))
            128.0
            (Velocities.Polar(4, 192))
            [ 10.0; 100.0; 1e4 ]
    yield!
        velocityRows "Sphere cell, 24" (ofModel (Model.SphereArray(24, 0.75, true))) 24.0 (Velocities.Polar(3, 24)) [
            5.0
            30.0
            140.0
        ]
]

/// Media outside the main fit of `auto`'s constants. They are not a fully independent test, because small samples were
/// given more angles for their sake.
let unseenGrids () =
    let near (x: int) (y: int) (radius: float) = Double.Hypot(float x, float y) < radius
    let scanned x y z isSolid = TrueShapes.scan (Int3(x, y, z)) (fun x y z -> not (isSolid x y z))

    let mat x y z =
        near (x - 4) (y - 3) 2.2 || near (x - 11) (z - 12) 2.2 || near (y - 11) (z - 5 - x / 4) 2.2

    let media = [
        "Three fibres, 16³", scanned 16 16 16 mat
        "Pack of porosity 0.85, 16³", ofModel (Model.RandomPack(Int3(16, 16, 16), 0.85, 2.5, 7))
        "Gap of 6 with one pillar", scanned 16 8 16 (fun x y z -> y % 7 = 0 || near (x - 6) (z - 9) 2.5)
        "Round tube, 10 across", scanned 16 12 12 (fun _ y z -> not (near (y - 6) (z - 6) 5.0))
    ]

    [
        velocityHeading
        for label, job in media do
            yield! velocityRows label job 16.0 (Velocities.Polar(3, 48)) [ 30.0; 300.0; 1e5 ]
    ]

let berea (corner: int * int * int) (side: int) =
    let x, y, z = corner

    case {
        named "Berea"
        image (argument "--berea").Value
        crop [ x, x + side; y, y + side; z, z + side ]
    }

let small () = berea (104, 40, 288) 32
let medium () = berea (160, 88, 16) 64

let bereaCrops () = [
    heading
    yield!
        rowsOf "64³" (medium () |> paperGrid |> onVoxels) [
            0.02, 0.5, 5.941681e-5
            0.1, 0.5, 2.165581e-4
            1.0, 0.5, 1.97097e-3
        ]
    yield! rowsOf "32³" (small () |> paperGrid |> onVoxels) [ 0.00625, 0.5, 1.178324e-4; 0.025, 0.5, 2.047376e-4 ]
    [ "32³, k∞ in voxel²"; "0"; "" ] @ against 6.0 0.088 (limitOf (onVoxels (small ()))).KVoxel2
]

let bereaCurve () =
    let outcome =
        small () |> at [ for step in 0..29 -> 10.0 ** (-3.0 + 7.0 * float step / 29.0) / 32.0 ] |> points

    let falls = outcome.Points |> List.pairwise |> List.filter (fun (a, b) -> b.K <= a.K)
    misses <- misses + falls.Length
    picture "berea-curve.png" (Charts.curve [ outcome ])

    velocityHeading
    :: velocityRows "Berea, 32³" (small ()) 32.0 (Velocities.Polar(4, 12)) [ 0.2; 1.0; 5.0; 30.0; 100.0; 1e4 ]

let bereaSweeps () =
    let paths = [ 0.8; 1.0; 3.0; 10.0; 100.0; 1e4 ]
    let count job length = [ for path in paths -> string (job |> at [ path / length ] |> only).Sweeps ]

    [
        "Sample" :: [ for path in paths -> $"λ = {path}" ]
        "Random cylinders, 256²" :: count (ofModel (Model.RandomPack(Int3(256, 256, 1), 0.6, 8.0, 1))) 256.0
        "Berea, 64³" :: count (medium ()) 64.0
        "Berea, 200³" :: count (berea (100, 100, 100) 200) 200.0
    ]

let bereaWhole () =
    let whole = {
        berea (0, 0, 0) 400 with
            VoxelSize = Some(micrometres 5.345)
            Tolerance = 1e-3
    }

    [
        "Whole Berea along x, mD" :: compared
        for label, job in [ "Voxel walls", onVoxels whole; "Smooth walls", whole ] do
            label :: against infinity 1360.0 (float (limitOf job).KMillidarcy.Value)
    ]

let curves () =
    Transport.curves [
        "Berea, 32³", small ()
        "The same, voxel walls", onVoxels (small ())
        "Sphere pack, 48³", ofModel (Model.RandomPack(Int3(48, 48, 48), 0.35, 7.0, 3))
        "Random cylinders, 96²", ofModel (Model.RandomPack(Int3(96, 96, 1), 0.7, 8.0, 1))
        "Carpet, 108²", ofModel (Model.Carpet(108, 3))
    ]

let tables = [
    "channels", straightChannels
    "diamond", diamond
    "tilted", TrueShapes.tiltedChannels
    "cells", TrueShapes.cells
    "stokes", TrueShapes.stokesLimits
    "long-voxels", TrueShapes.longVoxels
    "tracer", Transport.tracerChannels
    "matrix-cases", TwoScale.closedCases
    "two-scales", TwoScale.twoScales
    "velocities", velocityGrids
    "unseen-velocities", unseenGrids
    "paper-carpet", paperCarpet
    "paper-sphere", paperSphere
    if (argument "--pack").IsSome then
        "pack", TrueShapes.pack
    if (argument "--berea").IsSome then
        "berea-crops", bereaCrops
        "berea-curve", bereaCurve
        "berea-sweeps", bereaSweeps
        "berea-whole", bereaWhole
        "curves", curves

        if (argument "--electrode").IsSome then
            "formation", Transport.formationFactors
]

for name, build in tables do
    if argument "--only" |> Option.forall (fun names -> Array.contains name (names.Split ',')) then
        writeTable (pageOf name) name (build ())

printfn $"{misses} rows are outside their tolerance."
exit (min misses 1)

/// The plans of jobs, answered by formulas. No image is read and nothing is solved.
module Porekin.Tests.PlanTests

open System
open Porekin
open Xunit

let private length, kIntrinsic, formation = 100.0, 0.5, 20.0

/// That of a law with no dip.
let private knudsen = Math.PI / 4.0 * 0.4

/// k in voxel² at a mean free path in voxels: a straight line that bends to a steeper one, by `dip`, at about `bend`.
let private law (dip: float) (bend: float) (path: float) = kIntrinsic + 0.4 * path * (1.0 + dip * path / (bend + path))

let private pores: Pores = {
    Percolates = true
    Dimensions = 3
    IsCell = false
    HasSlit = false
    Length = length
    Voxel = 1.0
    Coarsest = 1.0
    PoreLength = 10.0
    SlipPaths = [ 1.6; 0.8 ]
    LastOfTensorGrid = fun _ -> None
    Matrix = None
}

let private briefOf (walls: WallRules) (pores: Pores) (isSweep: bool) (case: Case) : Brief = {
    Case = case
    Mode = { IsSweep = isSweep; AlwaysSaves = false; Notes = [] }
    Scale = { Porosity = 0.2; Dimensions = (fun _ -> 3); VoxelSize = None; Gas = None }
    ImageLength = length
    Walls = walls
    PoresOf =
        fun variant ->
            if variant.IsRefined then
                { pores with Length = 2.0 * length; Voxel = 0.5 }
            else
                pores
    Variant = Variant.AsGiven
    Blank = Brief.blank Axis.X case.Accommodation.Head length
    Saved = []
    SavedBudget = None
    Scan = {
        Shape = [ 100; 100; 100 ]
        IsExact = false
        IsStaircase = false
        IsFitted = false
        Coarsening = 1.5
        ThresholdShift = lazy 0.0
    }
}

let private smooth = briefOf WallRules.smooth pores
let private voxel = briefOf WallRules.voxel { pores with SlipPaths = [ 0.8; 0.4; 0.2 ] }
let private at (kns: float list) = { Case.defaults with Points = Points.Knudsen kns }

let private pathOf (request: Request) = (Answers.placed request.Equation (Brief.blank Axis.X 1.0 length)).Kn * length

/// The distinct requests of a job and its findings. `k` answers in voxel², or fails.
let private followAs (plan: Brief -> Plan<unit>) (k: Request -> float option) (brief: Brief) =
    let requests, findings = ResizeArray<Request>(), ResizeArray<Finding>()

    let answer (request: Request) =
        requests.Add request
        let path = pathOf request

        {
            Answers.placed request.Equation (Brief.blank Axis.X request.Accommodation length) with
                K = k request |> Option.map (fun value -> value / length ** 2.0)
                Diffusivity = Some(if path = 0.0 then 1.0 / formation else Curves.bosanquet formation knudsen path)
                VelocityGrid = "8"
                Sensitivity =
                    Some {
                        Sensitivity.ToWalls = 1.0
                        Sensitivity.ToPatches = 0.02
                        Sensitivity.ToPiece = 0.1
                    }
                Converged = (k request).IsSome
                Warnings = (if (k request).IsSome then [] else [ "It failed." ])
        }

    Plan.follow answer findings.Add (plan brief)
    List.distinct (List.ofSeq requests), List.ofSeq findings

let private follow = followAs (JobPlan.answers >> Plan.map ignore)

let private straight (request: Request) = Some(law 0.0 1.0 (pathOf request))

let private pointsIn (findings: Finding list) =
    findings
    |> List.choose (function
        | Finding.Point(_, point) -> Some point
        | _ -> None)

let private limitIn (findings: Finding list) =
    List.rev findings
    |> List.tryPick (function
        | Finding.Limit limit -> Some limit
        | _ -> None)

let private checksIn (findings: Finding list) =
    findings
    |> List.pick (function
        | Finding.Verification(_, checks) -> Some checks
        | _ -> None)

[<Fact>]
let ``a run solves its points from long paths to short, and nothing else`` () : unit =
    let requests, findings = follow straight (smooth false (at [ 0.1; 1.0; 0.03 ]))
    same (List.map Equation.Flow [ 1.0; 0.1; 0.03 ]) (List.map _.Equation requests)
    same None (limitIn findings)

[<Fact>]
let ``a sweep does not solve the points that its folder has`` () : unit =
    let brief = smooth true (at [ 0.3; 0.7 ])

    let requests, _ =
        follow straight { brief with Saved = [ { brief.Blank with Kn = 0.7; Converged = true } ] }

    same [ Equation.Flow 0.3 ] [
        for request in requests do
            if request.Purpose.IsPoint then
                request.Equation
    ]

[<Fact>]
let ``k∞ alone takes one Stokes solve on smooth walls, and three kinetic ones on voxels`` () : unit =
    let alone = { Case.defaults with Intrinsic = Intrinsic.Limit }

    for brief, paths in [ smooth false alone, [ 0.0 ]; voxel false alone, [ 0.8; 0.4; 0.2 ] ] do
        let requests, findings = follow straight brief
        same paths (List.map (pathOf >> Format.tidy) requests)
        close 1e-9 kIntrinsic (limitIn findings).Value.KVoxel2

[<Fact>]
let ``a path too short for the voxels is read from the expansion, which gives the slope`` () : unit =
    for brief in [ smooth false (at [ 1e-3 ]); voxel false (at [ 1e-3 ]) ] do
        let requests, findings = follow straight brief
        let point = List.exactlyOne (pointsIn findings)
        Assert.All(requests, fun request -> same Purpose.Limit request.Purpose)
        same Method.Slip point.Method
        close 1e-9 (law 0.0 1.0 0.1) (Limits.inVoxel2 point)
        close 1e-9 (0.4 * length / kIntrinsic) (limitIn findings).Value.KlinkenbergSlope.Value

[<Fact>]
let ``voxel walls take k∞ from diffuse solves, and the slope from the curve's own`` () : unit =
    let k (request: Request) = Some(kIntrinsic + 0.4 * pathOf request * (2.0 / request.Accommodation - 1.0))
    let requests, findings = follow k (voxel false { at [ 1e-3 ] with Accommodation = [ 0.5 ] })
    same [ 1.0; 1.0; 1.0; 0.5; 0.5 ] (requests |> List.map _.Accommodation)
    close 1e-9 (1.2 * length / kIntrinsic) (limitIn findings).Value.KlinkenbergSlope.Value

[<Fact>]
let ``where voxel throats leave only slip, k∞ comes from Stokes flow`` () : unit =
    let k (request: Request) = Some(if request.Equation.IsStokes then 0.05 else 0.4 * pathOf request)
    let requests, findings = follow k (voxel false (at [ 1e-3 ]))
    same Equation.Stokes (List.last requests).Equation
    close 1e-9 0.05 (limitIn findings).Value.KVoxel2
    Assert.InRange(Limits.inVoxel2 (List.exactlyOne (pointsIn findings)), 0.05, 0.08)

[<Fact>]
let ``with no k∞ a sweep warns, and solves the longer paths one by one`` () : unit =
    let _, findings = follow (fun request -> Some(pathOf request - 0.1)) (voxel true Case.defaults)
    same None (limitIn findings)
    mentions "too narrow" (findings |> List.find _.IsWarning |> string)
    Assert.Contains(pointsIn findings, fun point -> point.Method = Method.Kinetic)
    Assert.All(pointsIn findings, fun point -> same (point.Kn >= 0.002) point.K.IsSome)

/// The laws bend far more than a rock's, whose slope moves by a tenth. The stated error is an estimate, not a bound.
[<Fact>]
let ``a curve's stated error covers nineteen points in twenty, and twice it covers all`` () : unit =
    let random = Random 18

    let misses = [
        for _ in 1..20 do
            let k = law (2.0 * random.NextDouble()) (10.0 ** (0.5 + 1.5 * random.NextDouble()))
            let requests, findings = follow (pathOf >> k >> Some) (smooth true Case.defaults)
            Assert.DoesNotContain(requests, fun request -> request.Purpose.IsPoint)
            Assert.InRange(requests.Length, 5, Nodes.MostNodes)

            for point in pointsIn findings do
                abs (Limits.inVoxel2 point / k (point.Kn * length) - 1.0) / point.CurveError.Value
    ]

    same 180 misses.Length
    Assert.InRange(misses |> List.filter ((<) 1.0) |> List.length, 0, 9)
    Assert.InRange(List.max misses, 0.0, 2.0)

[<Fact>]
let ``a curve takes more solves where it bends, whichever points are read from it`` () : unit =
    let nodes dip case = follow (pathOf >> law dip 200.0 >> Some) (smooth true case) |> fst
    Assert.True((nodes 2.0 Case.defaults).Length > (nodes 0.0 Case.defaults).Length)
    same (nodes 2.0 Case.defaults) (nodes 2.0 { at [ 0.07; 30.0 ] with FromCurve = true })

[<Fact>]
let ``a sweep gives both limits of diffusion, and the tracer if it is asked for`` () : unit =
    let requests, findings =
        follow straight (smooth true { Case.defaults with Diffusion = true; SchmidtNumber = 1.0 })

    close 1e-9 formation (limitIn findings).Value.FormationFactor.Value
    close 1e-6 knudsen (limitIn findings).Value.KnudsenDiffusivity.Value
    Assert.Contains(requests, fun request -> request.Equation.IsTracer)

    for point in pointsIn findings do
        close 0.005 (Curves.bosanquet formation knudsen (point.Kn * length)) point.Diffusivity.Value

[<Fact>]
let ``a slit has no limit without collisions, so its curve goes as far as is wanted`` () : unit =
    let brief =
        briefOf WallRules.smooth { pores with HasSlit = true } true { at [ 300.0 ] with FromCurve = true }

    let requests, findings = follow straight brief
    Assert.InRange(List.max (List.map pathOf requests), 150.0 * length, 1500.0 * length)
    same None (limitIn findings).Value.KnudsenDiffusivity

[<Fact>]
let ``a node that fails leaves the curve's points without a k`` () : unit =
    let k request = straight request |> Option.filter (fun _ -> pathOf request <> pores.PoreLength)
    let _, findings = follow k (smooth true Case.defaults)
    same (List.replicate 9 None) (pointsIn findings |> List.map _.K)

[<Fact>]
let ``a sample that does not percolate has a curve of zeros, at no cost`` () : unit =
    let requests, findings =
        follow straight (briefOf WallRules.smooth { pores with Percolates = false } true Case.defaults)

    same ([], List.replicate 9 (Some 0.0)) (requests, pointsIn findings |> List.map _.K)

/// The cells make k too high by 3 % at some order, the velocities by 1 %, and moving the walls adds 4 %.
let private flawed (order: float) (request: Request) =
    match request.Variant with
    | Variant.AsGiven
    | Variant.Coarser _
    | Variant.SmoothCoarser _ -> Some 1.03
    | Variant.OnGrid _ -> Some(1.03 / 1.01)
    | Variant.Refined _ -> Some(1.0 + 0.03 / 2.0 ** order)
    | Variant.Moved _ -> Some(1.03 * 1.04)

[<Fact>]
let ``the checks recover the errors of cells, walls and velocities`` () : unit =
    let case = { at [ 0.1 ] with Verify = true }
    let onSmooth = follow (flawed 2.0) (smooth false case) |> snd |> checksIn
    close 1e-9 0.01 onSmooth.VelocityError.Value
    close 1e-9 (0.04 / 1.04) onSmooth.SurfaceError.Value
    close 0.01 (Double.Hypot(0.03, 0.04 / 1.04)) onSmooth.VoxelError.Value

    let onVoxels = follow (flawed 1.0) (voxel false case) |> snd |> checksIn
    close 0.02 0.03 onVoxels.VoxelError.Value
    same None onVoxels.SurfaceError

[<Fact>]
let ``k∞ on smooth walls is checked by two more Stokes solves`` () : unit =
    let case = { Case.defaults with Intrinsic = Intrinsic.Limit; Verify = true }
    let requests, findings = follow (flawed 2.0) (smooth false case)
    same (List.replicate 3 Equation.Stokes) (List.map _.Equation requests)
    close 0.01 (Double.Hypot(0.03, 0.04 / 1.04)) (limitIn findings).Value.Checks.Value.VoxelError.Value

[<Fact>]
let ``a check that fails is warned of, and leaves only its own error unknown`` () : unit =
    let k (request: Request) = if request.Variant.IsOnGrid then None else flawed 2.0 request
    let _, findings = follow k (smooth false { at [ 0.1 ] with Verify = true })
    same (false, true) ((checksIn findings).VelocityError.IsSome, (checksIn findings).VoxelError.IsSome)
    Assert.Contains(Finding.Warning "It failed.", findings)

[<Fact>]
let ``error bars take no kinetic solve at full size`` () : unit =
    let requests, findings = followAs JobPlan.ofBrief straight (smooth true Case.defaults)

    let atFullSize =
        requests |> List.filter (fun request -> request.Purpose.IsProbe && not request.Variant.IsCoarser)

    same [ Equation.Stokes; Equation.Laplace ] (List.map _.Equation atFullSize)
    Assert.Contains(findings, fun finding -> finding.IsBudget)

[<Theory; InlineData true; InlineData false>]
let ``a probe that fails leaves a warning, and no error bar`` (isCoarse: bool) : unit =
    let k (request: Request) =
        if request.Purpose.IsProbe && request.Variant.IsCoarser = isCoarse then
            None
        else
            straight request

    let _, findings = followAs JobPlan.ofBrief k (smooth true Case.defaults)
    Assert.DoesNotContain(findings, fun finding -> finding.IsBudget)
    mentions "no error bars" (string (List.last findings))

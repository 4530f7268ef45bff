/// Error bars, from the solver to the tables. The benchmark `errors` counts how often they cover the truth.
module Porekin.Tests.UncertaintyTests

open System
open System.Text.RegularExpressions
open Porekin
open Xunit

let private on (job: Case) = { job with ErrorBars = Some true }
let private alone (job: Case) = { job with Intrinsic = Intrinsic.Limit }
let private limitOf (job: Case) = (solve (alone job)).Intrinsic.Head
let private medium (text: string) = case { model (Model.parse text) }
let private discs = medium "random-cylinders shape=60x48 porosity=0.72 radius=3 seed=1"

let private partsOf (found: Uncertainty) = [ found.Resolution; found.Threshold; found.Cells; found.Velocities ]

let private covers (found: Uncertainty option) (truth: float) (value: float) =
    Assert.InRange(abs (value / truth - 1.0), 0.0, found.Value.Total)

[<Fact>]
let ``every k and D of a sweep has an uncertainty, whose parts add in quadrature`` () : unit =
    let found = sweep { discs with Diffusion = true }
    let limit = found.Intrinsic.Head

    for parts in
        [ limit.Uncertainty; limit.KnudsenDiffusivityUncertainty; limit.FormationFactorUncertainty ]
        @ List.collect (fun (point: Point) -> [ point.Uncertainty; point.DiffusivityUncertainty ]) found.Points
        |> List.map Option.get do
        close 1e-12 (sqrt (List.sumBy (fun part -> part * part) (partsOf parts))) parts.Total
        same (0.0, true) (parts.Threshold, parts.Resolution > 0.0 && parts.Cells > 0.0 && parts.Sampling > 0.0)

    // A point of the curve has what the budget gives between its nodes, and the fit's own error.
    for point in found.Points do
        let between = ErrorBars.ofPermeability found.ErrorBudgets.Head (point.Kn * point.Length)
        same between.Resolution point.Uncertainty.Value.Resolution
        close 1e-12 (Double.Hypot(between.Velocities, point.CurveError.Value)) point.Uncertainty.Value.Velocities

[<Fact>]
let ``a run has them only when asked, and without them nothing more is solved`` () : unit =
    let probes (run: Watch -> Case -> Outcome) (job: Case) =
        let labels = ResizeArray<string>()
        let found = run { Watch.silent with OnProgress = Watch.describe >> labels.Add } job
        labels |> Seq.exists _.Contains("error bars"), found.Points.Head.Uncertainty.IsSome, firstK found

    let job = { discs with Points = Points.Knudsen [ 0.2 ] }
    let _, _, k = probes Run.pointsWith job
    same (false, false, k) (probes Run.pointsWith job)
    same (true, true, k) (probes Run.pointsWith (on job))
    same (false, false, k) (probes Run.sweepWith { job with ErrorBars = Some false })

/// The truth is the same medium in voxels that are three times smaller.
[<Theory; Trait("Speed", "Slow")>]
[<InlineData("sponge", 0.33, 1.8, 0.1); InlineData("foam", 0.65, 6.0, 1.0); InlineData("fibres", 0.82, 1.5, 0.15)>]
let ``the total covers the error against a finer scan, and only the foam's is warned of``
    (kind: string)
    (porosity: float)
    (radius: float)
    (most: float)
    : unit =
    let job (finer: float) =
        let side = 24.0 * finer
        alone (medium $"{kind} shape={side}x{side}x{side} porosity={porosity} radius={radius * finer} seed=7")

    let found, truth = solve (on (job 1.25)), limitOf (job 3.75)
    covers found.Intrinsic.Head.Uncertainty truth.K found.Intrinsic.Head.K
    Assert.InRange(found.Intrinsic.Head.Uncertainty.Value.Total, 0.0, most)
    same (kind = "foam") (found.Warnings |> List.exists _.Contains("too coarse"))

[<Fact; Trait("Speed", "Slow")>]
let ``verify reports what a foam's voxels have lost`` () : unit =
    let job = medium "foam shape=28x28x28 porosity=0.65 radius=5 seed=1"
    let check = (limitOf { job with Verify = true }).Checks.Value
    Assert.InRange(abs check.CellError.Value, 0.0, 0.06)
    Assert.InRange(abs check.VoxelError.Value, 0.2, 1.5)

[<Theory; InlineData "--blur auto"; InlineData "--blur 0"; Trait("Speed", "Slow")>]
let ``a threshold that is off the middle is the largest part, and covers what it does to k`` (blur: string) : unit =
    use desk = new Desk()

    desk.Porekin "generate random-cylinders scan.npy --shape 96 96 --porosity 0.65 --radius 6 --blur 0.9 --noise 0.03"
    |> succeeded
    |> ignore

    let at (threshold: int) =
        desk.Porekin $"run scan.npy --threshold {threshold} {blur} --intrinsic limit --uncertainty on --json"
        |> outcomeOf

    let right, wrong = (at 125).Intrinsic.Head, at 98
    let parts = wrong.Intrinsic.Head.Uncertainty.Value
    Assert.InRange(parts.Threshold / (right.K / wrong.Intrinsic.Head.K - 1.0), 0.7, 2.0)
    Assert.InRange(right.Uncertainty.Value.Threshold, 1e-3, parts.Threshold / 5.0)
    mentions "mostly from the threshold" wrong.ErrorBudgets.Head.Advice

[<Fact>]
let ``boxes are exact, and a coarse velocity grid is named`` () : unit =
    let job =
        case {
            model (Model.Channel(16, 4))
            kn [ 20.0 ]
            velocities (Velocities.Tensor 4)
        }

    let found, truth = solve (on job), firstK (solve { job with Velocities = Velocities.Polar(6, 96) })
    let parts = found.Points.Head.Uncertainty.Value
    same 0.0 parts.Resolution
    close 0.15 (abs (firstK found / truth - 1.0)) parts.Velocities
    mentions "--velocities" found.ErrorBudgets.Head.Advice

[<Fact>]
let ``the cells' error at the edges of boxes is covered`` () : unit =
    let job = case { model (Model.Carpet(54, 2)) }
    let found = limitOf (on job)
    covers found.Uncertainty (limitOf { job with Refine = 4 }).K found.K

[<Fact>]
let ``the steps of voxel walls and the paper's scheme count among the cells' errors`` () : unit =
    let job =
        case {
            model (Model.CylinderArray(48, 0.7))
            kn [ 1.0 ]
        }

    let truth = firstK (solve job)

    for other in [ { job with Walls = Walls.Voxel }; { job with Scheme = Scheme.Upwind2 } ] do
        let found = solve (on other)
        covers found.Points.Head.Uncertainty truth (firstK found)
        mentions "smooth walls would remove" found.ErrorBudgets.Head.Advice

[<Fact>]
let ``splitting the voxels lowers the cells' error and leaves the resolution's`` () : unit =
    let whole, split =
        (limitOf (on discs)).Uncertainty.Value, (limitOf (on { discs with Refine = 2 })).Uncertainty.Value

    Assert.InRange(split.Cells / whole.Cells, 0.3, 0.7)
    Assert.InRange(split.Resolution / whole.Resolution, 0.5, 1.5)

[<Fact>]
let ``a sample of the size that is advised has a sampling error of about five per cent`` () : unit =
    let ofSide (side: int) =
        (limitOf (on (medium $"random-cylinders shape={side}x{side} porosity=0.85 radius=2 seed=1"))).Uncertainty.Value

    let small = ofSide 100
    same 1 small.ShapeFor5Percent[2]
    Assert.InRange(small.Sampling, 0.08, 1.0)
    Assert.InRange((ofSide small.ShapeFor5Percent[0]).Sampling, 0.025, 0.1)

[<Fact>]
let ``a folder keeps its error bars, and gives them to the points that join it`` () : unit =
    use desk = new Desk()
    let job = { discs with Out = Some desk.Folder }
    let first = sweep job
    let solves = ResizeArray<Progress>()
    let again = Run.sweepWith { Watch.silent with OnProgress = solves.Add } job

    same
        (false, first.ErrorBudgets, first.PoreSizes)
        (Seq.exists (fun (news: Progress) -> news.IsSwept) solves, again.ErrorBudgets, again.PoreSizes)

    solve { job with Points = Points.Knudsen [ 0.077 ] } |> ignore
    let saved = ResultFile.load desk.Folder
    same (10, true) (saved.Points.Length, saved.Points |> List.forall (fun point -> point.Uncertainty.IsSome))
    same saved.Points (Merge.finish saved).Points

[<Fact>]
let ``the warning of missing error bars goes once a later job has found them`` () : unit =
    let found = solve (alone (on discs))
    let lacking = { found with ErrorBudgets = []; Warnings = [ ErrorBars.missing Axis.X ] }

    let scale: Derived.Scale = {
        Porosity = found.Porosity
        Dimensions = (fun _ -> 2)
        VoxelSize = None
        Gas = None
    }

    same
        (lacking.Warnings, found.Warnings)
        ((Merge.outcomes scale lacking lacking).Warnings, (Merge.outcomes scale lacking found).Warnings)

/// Rods one voxel thick vanish from a coarser scan, and channels one voxel wide close in it.
[<Theory; InlineData true; InlineData false>]
let ``a scan that comes apart when it is coarsened is too coarse`` (isOpen: bool) : unit =
    use desk = new Desk()
    let isRod x y = x % 6 = 1 && y % 6 = 1
    desk.Save("thin.npy", (24, 24, 1), fun x y _ -> if isOpen then not (isRod x y) else y % 6 = 1 || x % 6 = 1)

    let found =
        solve (
            on (
                case {
                    image (desk.PathOf "thin.npy")
                    smoothWalls
                    kn [ 0.5 ]
                }
            )
        )

    Assert.InRange(found.Points.Head.Uncertainty.Value.Resolution, 0.9, 4.0)
    Assert.Contains(found.Warnings, fun warning -> warning.Contains "too coarse")

[<Theory>]
[<InlineData(1994.5, 0.065, "1990"); InlineData(1994.5, 0.2, "2000"); InlineData(0.52449, 0.004, "0.524")>]
[<InlineData(2.0049e-7, 0.05, "2.00e-7"); InlineData(9.96, 0.3, "10"); InlineData(0.0123, 2.0, "0.012")>]
let ``a value has the digits that its error allows`` (value: float) (share: float) (text: string) : unit =
    same text (Format.withinError share value)

[<Fact; Trait("Speed", "Slow")>]
let ``people get rounded values with their errors first, and files get everything`` () : unit =
    use desk = new Desk()
    let printed = (desk.Porekin "sweep @cylinders.tif --crop 0:64,0:64 --out out" |> succeeded).Output
    let saved, report = ResultFile.load (desk.PathOf "out"), desk.Read "out/report.html"
    Assert.Matches(@"^axis +Kn +Kn eff\. +k \(L²\) +k \(voxel²\) +error +k/k∞ +method\n", printed)
    Assert.DoesNotMatch(@"\d\.\d{4}e", printed)
    mentions saved.ErrorBudgets.Head.Advice printed
    mentions (Format.exact saved.Points.Head.Uncertainty.Value.Total) (desk.Read "out/result.csv")

    let place (text: string) = report.IndexOf(text, report.IndexOf "<body>", StringComparison.Ordinal)

    let order =
        List.map place [
            "Intrinsic permeability"
            "class=\"advice\""
            "toself"
            "The errors of"
            "Pore size (voxels)"
            "Slice"
        ]

    same (List.sort order, false) (order, List.contains -1 order)
    Assert.True(Regex.IsMatch(report, @"(λ|\\u03[bB][bB]) = "), "The pore sizes have no mean free path on them.")

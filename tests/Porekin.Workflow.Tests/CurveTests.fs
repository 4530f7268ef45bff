module Porekin.Tests.CurveTests

open System
open Deedle
open Porekin
open Xunit

let private rock = Model.RandomPack(Core.Int3(28, 28, 28), 0.25, 6.0, 5)

let private limitOf medium =
    (solve (
        case {
            model medium
            kn [ 1e-7 ]
        }
    ))
        .Intrinsic.Head

/// Sangani and Acrivos (1982), Zick and Homsy (1982), the series for a duct, and a refined Stokes solve of the carpet.
[<Fact>]
[<Trait("Speed", "Slow")>]
let ``the intrinsic permeability has its known Stokes values`` () : unit =
    close 0.03 0.009718 (limitOf (Model.CylinderArray(256, 0.7))).K
    close 0.03 0.03985 (limitOf (Model.SphereArray(96, 0.875, true))).K
    close 0.03 (0.035144 * 24.0 ** 4.0 / 26.0 ** 2.0) (limitOf (Model.Duct(24, 4))).KVoxel2
    close 0.03 1.58e-4 (limitOf (Model.Carpet(216, 3))).K

[<Fact>]
let ``a channel's Klinkenberg slope is that of the viscous slip coefficient, and k∞ ignores the walls`` () : unit =
    let found =
        solve (
            case {
                model (Model.Channel(32, 8))
                kn [ 1e-7 ]
                accommodation [ 1.0; 0.5 ]
            }
        )

    let diffuse, smooth = found.Intrinsic[0], found.Intrinsic[1]
    close 0.01 (6.0 * 1.0162 * 2.0 / sqrt Math.PI * 8.0 / 32.0) diffuse.KlinkenbergSlope.Value
    close 0.01 32.0 diffuse.MeanPoreSize
    close 1e-12 diffuse.K smooth.K
    Assert.InRange(smooth.KlinkenbergSlope.Value / diffuse.KlinkenbergSlope.Value, 2.7, 2.9)

[<Fact>]
let ``the hydraulic length gives the paper's effective Knudsen numbers`` () : unit =
    close 1e-3 34.40 (1.0 / Derived.poreSize 2 0.70 4.930e-5)
    close 2e-3 4.14 (1.0 / Derived.poreSize 3 0.75 1.722e-2)

[<Theory>]
[<InlineData(Walls.Smooth, 0.8)>]
[<InlineData(Walls.Voxel, 0.2)>]
let ``the curve rises all the way, and has no jump where the slip expansion takes over``
    (walls: Walls)
    (shortest: float)
    : unit =
    let paths = [ for step in 0..29 -> 10.0 ** (-3.0 + 7.0 * float step / 29.0) ]

    let found =
        sweep (
            case {
                model rock
                wallKind walls
                kn [ for path in paths @ [ shortest - 1e-5; shortest ] -> path / 28.0 ]
            }
        )

    let curve, below, above = List.take 30 found.Points, found.Points[30], found.Points[31]
    Assert.All(List.pairwise curve, fun (lower, higher) -> Assert.True(higher.K > lower.K))
    same (Method.Slip, Method.Kinetic) (below.Method, above.Method)
    close 2e-4 above.K.Value below.K.Value
    close 0.01 found.Intrinsic.Head.K (firstK found)

[<Fact>]
let ``the paper's scheme does not bring its numerical viscosity into k∞, and warns of it`` () : unit =
    let job =
        case {
            model (Model.Carpet(54, 3))
            kn [ 1e-6; 0.005 ]
        }

    let usual, papers = sweep job, sweep { job with Scheme = Scheme.Upwind2 }
    close 1e-3 usual.Intrinsic.Head.KVoxel2 papers.Intrinsic.Head.KVoxel2
    close 1e-3 usual.Points.Head.KVoxel2.Value papers.Points.Head.KVoxel2.Value
    mentions "numerical viscosity" (String.concat "\n" papers.Points[1].Warnings)

[<Fact>]
let ``the paper's own k∞ is k at the smallest Kn, and is named as such`` () : unit =
    let found =
        solve (
            case {
                model (Model.Carpet(54, 3))
                kn [ 0.02; 0.1 ]
                intrinsic Intrinsic.SmallestKn
            }
        )

    same ("smallest-kn", firstK found) (found.Intrinsic.Head.Method, found.Points[1].KIntrinsic.Value)

[<Fact>]
let ``effective Knudsen numbers are met, and name the regimes`` () : unit =
    let wanted = [ 1e-4; 0.05; 1.0; 20.0 ]

    let table =
        Analysis.frame [
            sweep (
                case {
                    model rock
                    effectiveKn wanted
                    voxelSize (nanometres 5.0)
                    gas Gas.Helium (kelvin 300.0)
                }
            )
        ]

    let column name = table.GetColumn<float> name |> Series.values |> List.ofSeq
    List.iter2 (close 1e-9) wanted (column "kn_effective")

    same
        [ "continuum"; "slip"; "transition"; "free-molecular" ]
        (table.GetColumn<string> "regime" |> Series.values |> List.ofSeq)

    Assert.InRange((column "klinkenberg_deviation").Head, -1e-6, 1e-6)
    Assert.All(column "tortuosity", fun tortuosity -> Assert.InRange(tortuosity, 1.2, 3.0))

    // The Knudsen diffusivity is the limit of k p/μ, which the last point is near.
    close
        0.05
        ((column "k_m2")[3] * (column "pressure_pa")[3] / float (Gas.viscosity Gas.Helium (kelvin 300.0)))
        (column "knudsen_diffusivity_m2_s").Head

[<Fact>]
let ``the formula of Beskok and Karniadakis has its slip and free-molecular limits`` () : unit =
    close 0.01 4e-9 (Analysis.beskokKarniadakis 1e-9 - 1.0)
    close 1e-3 (5.0 * 64.0 / (15.0 * Math.PI) * 1e9) (Analysis.beskokKarniadakis 1e9)

let private beskokDeviations (job: Case) =
    let table = Analysis.frame [ sweep { job with Points = Points.EffectiveKnudsen [ 0.1; 1.0; 10.0 ] } ]
    table.GetColumn<float> "beskok_karniadakis_deviation" |> Series.values |> List.ofSeq

[<Fact>]
let ``the formula of Beskok and Karniadakis is within 6 per cent in a tube`` () : unit =
    use desk = new Desk()
    desk.Save("tube.tif", (24, 22, 22), fun _ y z -> (float y - 10.5) ** 2.0 + (float z - 10.5) ** 2.0 < 100.0)
    let deviations = beskokDeviations (case { image (desk.PathOf "tube.tif") })
    same 3 deviations.Length
    Assert.All(deviations, fun deviation -> Assert.InRange(deviation, -0.06, 0.06))

[<Fact>]
let ``in 2D that formula has the slit's form`` () : unit =
    let found =
        sweep (
            case {
                model (Model.Channel(16, 8))
                effectiveKn [ 0.1 ]
            }
        )

    let point = found.Points.Head

    // α is 0.87331 at Kn = 0.1.
    close 1e-5 (1.087331 * (1.0 + 0.6 / 1.1)) (Analysis.beskokKarniadakisAt found point).Value
    close 0.05 (Analysis.enhancement point).Value (Analysis.beskokKarniadakisAt found point).Value

[<Fact>]
let ``a duct of one voxel has its viscous flow, though the kinetic solves extrapolate below zero`` () : unit =
    let found =
        sweep (
            case {
                model (Model.Duct(1, 4))
                kn [ 1e-4; 0.5 ]
            }
        )

    close 0.06 (0.035144 / 9.0) found.Intrinsic.Head.KVoxel2
    close 0.005 found.Intrinsic.Head.K (firstK found)
    Assert.Contains(found.LimitRuns, fun run -> run.Method = Method.Stokes)

[<Fact>]
let ``a pressure gives the millidarcies that are worked out here for a slit`` () : unit =
    let gap, viscosity, gasConstant = 160e-9, 12.8e-6, 8.314462618 / 0.016043
    let speed = sqrt (2.0 * gasConstant * 350.0)

    // At this pressure δ = p H / (μ √(2RT)) is 5, where the flow rate G is 1.9907, and k = ε G H² / (2δ).
    let pressure = 5.0 * viscosity * speed / gap
    let expected = 16.0 / 18.0 * 1.9907 * gap * gap / 10.0 / 9.869233e-16

    let found =
        solve (
            case {
                model (Model.Channel(16, 8))
                voxelSize (nanometres 10.0)
                gas Gas.Methane (kelvin 350.0)
                pressures [ pascals pressure ]
            }
        )

    close 0.005 expected (float found.Points.Head.KMillidarcy.Value)
    close 1e-9 pressure (float found.Points.Head.Pressure.Value)
    Assert.Empty found.Warnings

[<Fact>]
let ``a dense gas is warned of`` () : unit =
    let found =
        solve (
            case {
                model (Model.Channel(16, 8))
                voxelSize (nanometres 1.0)
                gas Gas.Methane (kelvin 350.0)
                pressures [ megapascals 20.0 ]
            }
        )

    mentions "no longer dilute" (Assert.Single found.Warnings)

[<Fact>]
let ``a six-point sweep takes fewer sweeps than six runs, for the same k`` () : unit =
    let job =
        case {
            model rock
            kn [ 0.01; 0.03; 0.1; 0.3; 1.0; 3.0 ]
        }

    let together = (sweep job).Points
    let apart = [ for point in together -> (solve { job with Points = Points.Knudsen [ point.Kn ] }).Points.Head ]
    List.iter2 (fun (a: Point) (b: Point) -> close 2e-4 a.K.Value b.K.Value) apart together

    Assert.True(
        List.sumBy (fun (point: Point) -> point.Sweeps) together < List.sumBy (fun (point: Point) -> point.Sweeps) apart
    )

[<Fact>]
let ``verify measures the errors of coarse voxels and of a coarse velocity grid`` () : unit =
    let job =
        case {
            model (Model.Channel(4, 4))
            kn [ 0.25 ]
            velocities (Velocities.Tensor 4)
        }

    let point = (solve { job with Verify = true }).Points.Head
    let found = point.Verification.Value
    close 2e-4 (firstK (solve { job with Refine = 2 })) found.KRefined.Value

    close
        0.05
        (point.K.Value / firstK (solve { job with Velocities = Velocities.Polar(8, 64) }) - 1.0)
        found.VelocityError.Value

    // Splitting a channel's voxels is the same as drawing it twice as large.
    close
        2e-4
        (4.0 / 6.0 / (8.0 / 10.0)
         * firstK (solve { job with Source = Some(Source.Model(Model.Channel(8, 8))) }))
        found.KRefined.Value

    Assert.InRange(found.VoxelError.Value, -0.1, -0.005)

[<Fact>]
let ``one sample that is refused does not stop the others`` () : unit =
    match
        Run.samples Watch.silent [
            case { image "no such file.tif" }
            case {
                model (Model.Carpet(27, 3))
                kn [ 0.1 ]
            }
        ]
    with
    | [ Result.Error message; Result.Ok found ] ->
        mentions "no such file.tif" message
        Assert.True found.Points.Head.Converged
    | other -> Assert.Fail $"%A{other}"

/// Pore sizes and porosity profiles, as a job reports them. The core's tests hold their accuracy.
module Porekin.Tests.PoreSizeTests

open Porekin
open Xunit

/// Two slits along x, of 4 and 12 rows.
let private slits (desk: Desk) =
    desk.Save("slits.npy", (6, 20, 1), fun _ y _ -> (y >= 1 && y < 5) || (y >= 6 && y < 18))

[<Fact>]
let ``a sweep gives the distribution, the critical diameter and the profiles, in frames too`` () : unit =
    use desk = new Desk()
    slits desk

    let found =
        sweep (
            case {
                image (desk.PathOf "slits.npy")
                kn [ 0.5 ]
                withUncertainty false
            }
        )

    let sizes, profiles = found.PoreSizes.Value, found.PorosityProfiles.Value
    same (4.0, 12.0, 12.0, [ 12.0; 0.0 ]) (sizes.D10, sizes.D50, sizes.D90, sizes.CriticalDiameters)

    same
        [ 4.0, 0.25; 12.0, 0.75 ]
        (List.zip sizes.Diameters sizes.Shares |> List.filter (fun (_, share) -> share > 0.0))

    same (Some 12.0) found.Intrinsic.Head.CriticalDiameter
    same (List.replicate 6 0.8, [ 0.0; 1.0 ], [ 0.8 ]) (profiles.X, List.take 2 profiles.Y, profiles.Z)
    close 1e-12 1.0 ((Analysis.poreSizes [ found ]).GetColumn<float>("share").Values |> Seq.sum)
    same 26 (Analysis.porosityProfiles [ found ]).RowCount

[<Fact>]
let ``inspect measures pore sizes when asked, in edges along x whatever the voxel's shape`` () : unit =
    use desk = new Desk()
    slits desk

    let job =
        case {
            image (desk.PathOf "slits.npy")
            voxelRatio [ 1.0; 2.5 ]
        }

    same None (Inspection.ofCase job).PoreSizes
    close 0.01 30.0 (Inspection.ofCase { job with MeasurePoreSizes = true }).PoreSizes.Value.D50
    mentions "d10 4.0, d50 12.0, d90 12.0 voxels" (desk.Porekin "inspect --pore-sizes slits.npy" |> succeeded).Output

[<Fact>]
let ``a slice's porosity leaves out what is not sample`` () : unit =
    let found =
        Inspection.ofCase {
            case { model (Model.SphereArray(16, 0.6, false)) } with
                Outside = Outside.Cylinder
        }

    close 1e-12 found.Porosity (List.average found.PorosityProfiles.X)

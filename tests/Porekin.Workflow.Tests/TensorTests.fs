module Porekin.Tests.TensorTests

open System
open Porekin
open Xunit

/// A channel of slope 1/2 that repeats both ways.
let private channel (desk: Desk) =
    desk.Save("channel.tif", (48, 24, 1), fun x y _ -> (float y + 48.0 - float x / 2.0 - 2.1) % 24.0 < 13.0)

    case {
        image (desk.PathOf "channel.tif")
        ends Ends.Periodic
        periodicSides
        everyAxis
    }

[<Theory>]
[<InlineData(Walls.Smooth); InlineData(Walls.Voxel)>]
let ``a tilted channel conducts only along itself, at k∞, a slip point and a kinetic one`` (walls: Walls) : unit =
    use desk = new Desk()
    let found = sweep { channel desk with Walls = walls; Points = Points.MeanFreePaths [ 0.05; 4.0 ] }
    same [ 0.0; 0.05; 4.0 ] (found.Tensors |> List.map _.MeanFreePath)

    for tensor in found.Tensors do
        close 0.01 0.5 (tensor.KVoxel2[1][0] / tensor.KVoxel2[0][0])
        close 0.01 (1.25 * tensor.KVoxel2[0][0]) tensor.PrincipalValues[0]
        Assert.InRange(tensor.PrincipalValues[1] / tensor.PrincipalValues[0], -0.005, 0.005)
        List.iter2 (close 0.01) [ 2.0 / sqrt 5.0; 1.0 / sqrt 5.0 ] tensor.PrincipalAxes[0]

    Assert.All(found.Points, fun point -> close 1e-12 point.KVoxel2.Value point.FlowVoxel2.Value[int point.Axis])
    same (found.Tensors[2].KVoxel2[1][0]) ((Analysis.tensors [ found ]).GetColumn<float>("k_yx").GetAt 2)
    same (found.Tensors[2].KVoxel2[1][0]) ((Analysis.frame [ found ]).GetColumn<float>("flow_y_voxel2").GetAt 1)
    mentions "(0.894, 0.447)" (Report.toHtml [ found ])

[<Fact>]
let ``the default range of a cell gives a tensor at every point, and jobs may share the axes out`` () : unit =
    use desk = new Desk()

    for axis in [ Axis.X; Axis.Y ] do
        Assert.Empty (sweep { channel desk with Flow = Flow.Along [ axis ]; Out = Some(desk.PathOf "out") }).Tensors

    same 10 (ResultFile.load (desk.PathOf "out")).Tensors.Length

[<Fact>]
let ``between mirrors no flow across the drive is shown`` () : unit =
    use desk = new Desk()
    let found = sweep { channel desk with Ends = Ends.Mirror; Points = Points.MeanFreePaths [ 4.0 ] }
    same ([], [ None; None ]) (found.Tensors, [ for point in found.Points -> point.FlowVoxel2 ])
    Assert.DoesNotContain("principal", Report.toHtml [ found ] |> fun page -> page.Substring(page.IndexOf "<body>"))

[<Fact>]
let ``a mean free path is the same on every axis, in voxels or as a length`` () : unit =
    use desk = new Desk()

    for path in [ "6"; "30nm" ] do
        let found =
            desk.Porekin
                $"run @cylinders.tif --crop 0:60,0:40 --axis all --voxel-size 5nm 15nm --mean-free-path {path} --json"
            |> outcomeOf

        List.iter2 (fun kn (point: Point) -> close 1e-12 kn point.Kn) [ 0.1; 0.05 ] found.Points

[<Fact>]
let ``principal values and axes give a symmetric matrix back`` () : unit =
    let random = Random 1

    for trial in 0..49 do
        let entries =
            Array2D.init 3 3 (fun i j -> if trial < 5 && i = j then 1.0 else random.NextDouble() - 0.5)

        let matrix = entries |> Array2D.mapi (fun i j entry -> entry + entries[j, i])
        let parts = Tensors.principal matrix

        matrix
        |> Array2D.iteri (fun i j entry ->
            Assert.Equal(entry, List.sum [ for value, axis in parts -> value * axis[i] * axis[j] ], 1e-12))

[<Fact>]
let ``mirrors on an image that looks periodic are warned of, and so are periodic sides on one that does not``
    ()
    : unit =
    let pack = case { model (Model.RandomPack(Core.Int3(40, 40, 40), 0.4, 5.0, 1)) }
    let cropped = { pack with Crop = List.replicate 3 { Start = 0; End = Some 28 } }
    let said (job: Case) = String.concat "\n" (Inspection.ofCase job).Warnings
    Assert.Matches("looks periodic across y and z.*--sides periodic", said { pack with Ends = Ends.Periodic })
    mentions "the periodic sides do not match" (said { cropped with Sides = Sides.Periodic })

    for job in
        [
            pack
            { pack with Ends = Ends.Periodic; Sides = Sides.Periodic }
            { cropped with Ends = Ends.Periodic }
            { case { model (Model.CylinderArray(32, 0.7)) } with Ends = Ends.Periodic }
        ] do
        Assert.DoesNotContain("--sides", said job)

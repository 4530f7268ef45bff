/// Every script and the notebook, by the command in its header.
[<Xunit.Trait("Speed", "Slow")>]
module Porekin.Tests.ScriptTests

open System.IO
open System.Text.RegularExpressions
open Porekin
open Xunit

let private run (desk: Desk) (name: string) (arguments: string) =
    let script = Path.Combine(root, "scripts", name)
    mentions $"scripts/run.sh scripts/{name}" (File.ReadAllText script)

    (desk.Run([ "env"; "POREKIN_BUILT=1"; Path.Combine(root, "scripts", "run.sh"); script ] @ words arguments)
     |> succeeded)
        .Output

let private saved (desk: Desk) (example: string) = ResultFile.load (desk.PathOf("porekin-results/" + example))

[<Fact>]
let ``no script is without a test here`` () : unit =
    let tests = File.ReadAllText(Path.Combine(__SOURCE_DIRECTORY__, __SOURCE_FILE__))

    for pattern in [ "*.fsx"; "*.ipynb" ] do
        Assert.All(
            Directory.GetFiles(Path.Combine(root, "scripts"), pattern),
            fun script -> mentions $"run desk \"{Path.GetFileName script}\"" tests
        )

[<Fact>]
let ``the Kn sweep finds the carpet's k∞ on two ranks`` () : unit =
    use desk = new Desk()
    mentions "transition" (run desk "kn-sweep.fsx" "")
    let carpet = saved desk "kn-sweep/carpet"
    same 2 carpet.Ranks
    close 0.03 1.58e-4 carpet.Intrinsic.Head.K
    same 11 (File.ReadAllLines(desk.PathOf "porekin-results/kn-sweep/result.csv")).Length

[<Fact>]
let ``the paper's carpet table is met within one per cent`` () : unit =
    use desk = new Desk()
    run desk "paper-carpet.fsx" "" |> ignore

    List.iter2
        (fun k (point: Point) -> close 0.01 k point.K.Value)
        [ 4.572e-3; 5.420e-4; 1.972e-4 ]
        (saved desk "paper-carpet").Points

[<Fact>]
let ``the methane script agrees with the methane case`` () : unit =
    use desk = new Desk()
    mentions "Klinkenberg b" (run desk "methane.fsx" "")
    let expected = (desk.Porekin "run @methane.toml --json" |> outcomeOf).Points

    List.iter2
        (fun (a: Point) (b: Point) -> close 2e-4 (float a.KMillidarcy.Value) (float b.KMillidarcy.Value))
        expected
        (List.take 4 (saved desk "methane").Points)

[<Fact>]
let ``the catalyst layer's oxygen diffuses a little more slowly than with no collisions`` () : unit =
    use desk = new Desk()

    let printed =
        Regex.Match(run desk "catalyst-layer.fsx" "", @"Oxygen at 0.1 bar: .* D = (\S+)").Groups[1].Value

    let limit = (saved desk "catalyst-layer").Intrinsic.Head.KnudsenDiffusivitySi.Value
    Assert.InRange(float printed / float limit, 0.9, 0.999)

[<Fact>]
let ``the shale's gas flows through its clay, and more freely as the pressure falls`` () : unit =
    use desk = new Desk()
    mentions "work in the clay" (run desk "two-scales.fsx" "")
    let clay, shale = saved desk "two-scales/clay", saved desk "two-scales/shale"
    let overClay = shale.Intrinsic.Head.KSquareMetres.Value / clay.Intrinsic.Head.KSquareMetres.Value
    Assert.InRange(overClay, 0.3, 1.0)
    Assert.All(shale.Points, fun point -> Assert.InRange(point.MatrixFlowShare.Value, 0.98, 1.0))
    let ks = shale.Points |> List.choose _.K
    same (List.sort ks) ks

[<Fact>]
let ``the scaling study gets the same k on every layout`` () : unit =
    use desk = new Desk()
    run desk "scaling.fsx" "--size 32 --cores 2" |> ignore
    let table = Deedle.Frame.ReadCsv(desk.PathOf "porekin-results/scaling/scaling.csv")
    same [ 1; 1; 2 ] (List.ofSeq (table.GetColumn<int> "Ranks").Values)
    Assert.All(table.GetColumn<float>("K").Values, close 2e-4 (table.GetColumn<float>("K").GetAt 0))

[<Fact>]
let ``the validation script rewrites its tables and plots in place`` () : unit =
    use desk = new Desk()
    desk.Write("page.md", "Before\n<!-- channels -->\nstale\n<!-- /channels -->\nAfter\n")
    mentions "0 rows are outside" (run desk "validation.fsx" "--only channels --page page.md")
    Assert.Matches(@"^Before\n<!-- channels -->\n(\|.*\|\n){16}<!-- /channels -->\nAfter\n$", desk.Read "page.md")
    Assert.True(FileInfo(desk.PathOf "images/channels.png").Length > 10_000L)

[<Fact>]
let ``the notebook runs headless, and shows a table, a chart and the carpet's k∞`` () : unit =
    use desk = new Desk()
    run desk "tour.ipynb" "" |> ignore
    let notebook = File.ReadAllText(Path.Combine(root, "artifacts", "tour.ipynb"))
    close 0.03 1.58e-4 (float (Regex.Match(notebook, @"k_intrinsic = (\d[\d.e-]+)").Groups[1].Value))
    mentions "free-molecular" notebook
    mentions "Plotly.newPlot" notebook

/// The report and the field files, opened by the programs that users open them with.
[<Xunit.Trait("Speed", "Slow")>]
module Porekin.Tests.OutputTests

open System
open System.IO
open System.Text.Json
open System.Text.RegularExpressions
open Porekin
open Xunit

let private renderOffline (desk: Desk) (page: string) =
    let flags =
        words
            "chromium --headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update --virtual-time-budget=20000 --dump-dom"

    let sandbox = if Environment.IsPrivilegedProcess then [ "--no-sandbox" ] else []

    let finished =
        desk.Run(
            flags
            @ sandbox
            @ [
                "--host-resolver-rules=MAP * ~NOTFOUND"
                "--user-data-dir=" + desk.PathOf "profile"
                desk.PathOf page
            ]
        )
        |> succeeded

    Regex.Replace(finished.Output, "(?s)<script.*?</script>|data-\\w+=\"[^\"]*\"", "")

[<Fact>]
let ``the report draws its charts with no network, and a sample's name stays text`` () : unit =
    use desk = new Desk()
    desk.Porekin "sweep @methane.toml --name <b>=1+1 --out first" |> succeeded |> ignore

    desk.Porekin "sweep @carpet.txt --kn 0.01 0.1 --name =cmd|</script>\",x --out second"
    |> succeeded
    |> ignore

    desk.Porekin "report first second --out both" |> succeeded |> ignore
    let page = renderOffline desk "both/report.html"
    let count pattern = Regex.Count(page, pattern)
    same (16, 16) (count "class=\"chart[ \"]", count "class=\"plot-container")
    same 6 (count "<image [^>]*data:image/png")

    // The convergence chart alone has a line for each solve, and draws it again in its legend.
    let solves = [
        for folder in [ "first"; "second" ] do
            let found = Porekin.ResultFile.load (desk.PathOf folder)
            yield! found.Points @ found.LimitRuns |> List.filter (fun point -> not point.History.IsEmpty)
    ]

    Assert.InRange(count "class=\"js-line\" d=\"M", 2 * solves.Length + 6, 2 * solves.Length + 60)
    mentions "<h2>&lt;b&gt;=1+1</h2>" page
    mentions ">&lt;b&gt;=1+1, x</text>" page
    Assert.DoesNotContain("<b>", page)

    let rows = File.ReadAllLines(desk.PathOf "both/result.csv")
    same 7 rows.Length
    Assert.StartsWith("<b>=1+1,x,1,", rows[1])
    Assert.StartsWith("\"'=cmd|</script>\"\",x\",x,1,0.01,", rows[5])

[<Theory>]
[<InlineData("--kn 0.05", ".vti")>]
[<InlineData("--kn 0.05 --ranks 3 --ends pad", ".pvti")>]
[<InlineData("--kn 0.0001", ".vti")>]
let ``VTK opens the field in the image's own axes, and it gives k again`` (flags: string) (ending: string) : unit =
    use desk = new Desk()

    let found =
        desk.Porekin
            $"run @tight.tif --crop 2:42,0:30,5:25 --axis y --voxel-size 2um 3um 4um --fields --out out --json {flags}"
        |> outcomeOf

    let point = found.Points.Head
    Assert.EndsWith(ending, point.Fields.Value)

    let read =
        desk.Run [ python; Path.Combine(root, "tests", "support", "read_field.py"); "out/" + point.Fields.Value ]
        |> succeeded

    let field = JsonDocument.Parse(read.Output).RootElement
    let numbers (key: string) = [ for number in field.GetProperty(key).EnumerateArray() -> number.GetDouble() ]
    same [ 40.0; 30.0; 20.0 ] (numbers "shape")
    List.iter2 (close 1e-12) [ 2e-6; 3e-6; 4e-6 ] (numbers "spacing")
    Assert.InRange(field.GetProperty("porosity").GetDouble(), found.ConnectedPorosity - 1e-9, found.Porosity + 1e-9)
    close 1e-5 point.K.Value (2.0 / sqrt Math.PI * point.Kn * (numbers "velocity")[1])

    List.iter2
        (fun (expected: float) pressure -> Assert.Equal(expected, pressure, 0.1))
        [ 1.0; 0.0 ]
        (numbers "first_and_last_row_pressure")

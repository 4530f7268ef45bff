/// Nothing that a release offered is removed or renamed. tests/released has a folder of lists for each release; the
/// C# library's list is Core.CSharp/PublicAPI.Shipped.txt, which the compiler checks.
module Porekin.Tests.ReleasedInterfaceTests

open System.IO
open Porekin
open Xunit

let private released (list: string) =
    let lines = [
        for release in Directory.GetDirectories(Path.Combine(root, "tests", "released")) do
            yield! File.ReadAllLines(Path.Combine(release, list))
    ]

    Assert.NotEmpty lines
    lines

/// Today's list is left in artifacts/surface, to be copied at the next release.
let private keeps (list: string) (current: string list) =
    File.WriteAllLines(
        Path.Combine(Directory.CreateDirectory(Path.Combine(root, "artifacts", "surface")).FullName, list),
        current
    )

    let lost = released list |> List.except current
    Assert.True(lost.IsEmpty, $"""Released, and now missing from {list}: {String.concat "\n" lost}""")

[<Fact>]
let ``the F# library keeps every released type and member`` () : unit =
    keeps "api.txt" (PublicSurface.api typeof<Case>.Assembly)

[<Fact>]
let ``every command keeps its released flags`` () : unit =
    use desk = new Desk()

    keeps "flags.txt" [
        for command in words "inspect run sweep generate report" do
            for flag in PublicSurface.flags desk command -> $"{command} {flag}"
    ]

[<Fact>]
let ``every released choice and unit is still read, and means the same`` () : unit =
    for line in released "values.txt" do
        let given, meant = line.Split(" => ")[0], line.Split(" => ")[1]
        let others = if given.StartsWith "model" then "" else "image = 'a'\n"
        let conditions = if given.StartsWith "pressure" then "gas = 'air'\ntemperature = '1 K'\n" else ""

        match CaseFile.parse (others + conditions + given) with
        | Ok read -> mentions $"\n{meant}\n" (CaseFile.toToml read)
        | Error problems -> Assert.Fail $"{given}: {problems}"

[<Fact>]
let ``results keep their released keys, and tables their columns in order`` () : unit =
    use desk = new Desk()
    File.Copy(Path.Combine(root, "tests", "formats", "1", "curve", "case.toml"), desk.PathOf "case.toml")
    let printed = (desk.Porekin "sweep case.toml --json" |> succeeded).Output
    let reported = (desk.Porekin "report out --json" |> succeeded).Output

    for json in [ reported.Trim().Trim('[', ']'); desk.Read "out/result.json"; printed ] do
        keeps "result-keys.txt" (PublicSurface.jsonKeys json)

    keeps "slice-keys.txt" (PublicSurface.jsonKeys (desk.Read "out/slices.json"))

    let columns = List.ofArray ((File.ReadLines(desk.PathOf "out/result.csv") |> Seq.head).Split ',')
    let earlier = List.distinct (released "columns.txt")
    keeps "columns.txt" columns
    same earlier (List.take earlier.Length columns)
    same columns (List.ofSeq (Analysis.frame [ ResultFile.load (desk.PathOf "out") ]).ColumnKeys)

[<Fact>]
let ``inspect keeps its released keys`` () : unit =
    use desk = new Desk()
    let printed = (desk.Porekin "inspect @methane.toml --ranks 2 --json" |> succeeded).Output
    keeps "inspect-keys.txt" (PublicSurface.jsonKeys printed)

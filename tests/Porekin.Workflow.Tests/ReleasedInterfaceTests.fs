/// Nothing that a release offered is removed or renamed. tests/released has a folder of lists for each release; the
/// C# library's list is Core.CSharp/PublicAPI.Shipped.txt, which the compiler checks.
module Porekin.Tests.ReleasedInterfaceTests

open System
open System.IO
open System.Text.RegularExpressions
open Porekin
open Xunit

/// Oldest first. An early release may lack a list.
let private released (list: string) =
    let releases =
        Directory.GetDirectories(Path.Combine(root, "tests", "released"))
        |> Array.sortBy (fun folder -> Version(DirectoryInfo(folder).Name))

    let lines = [
        for release in releases do
            if File.Exists(Path.Combine(release, list)) then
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

    // A key that was null may gain a value.
    let lost =
        released list
        |> List.map PublicSurface.withoutLayout
        |> List.except (List.map PublicSurface.withoutLayout current)
        |> List.filter (fun line -> not (List.exists (PublicSurface.isNullOf line) current))

    Assert.True(lost.IsEmpty, $"""Released, and now missing from {list}: {String.concat "\n" lost}""")

[<Fact>]
let ``the F# library keeps every released type and member`` () : unit =
    keeps "api.txt" (PublicSurface.api typeof<Case>.Assembly)

[<Fact>]
let ``every released environment variable is still named in the code`` () : unit =
    let names = [
        for folder, pattern in [ "Core.CSharp", "*.cs"; "Workflow.FSharp", "*.fs" ] do
            for file in Directory.GetFiles(Path.Combine(root, folder), pattern, SearchOption.AllDirectories) do
                for name in Regex.Matches(File.ReadAllText file, "\"(POREKIN_[A-Z_]+)\"") -> name.Groups[1].Value
    ]

    keeps "variables.txt" (names |> List.distinct |> List.sort)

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

        let others =
            if given.StartsWith "model" || given.StartsWith "image" then
                ""
            else
                "image = 'a'\n"

        let conditions = if given.StartsWith "pressure" then "gas = 'air'\ntemperature = '1 K'\n" else ""

        match CaseFile.parse (others + conditions + given) with
        | Ok read -> mentions $"\n{meant}\n" (CaseFile.toToml read)
        | Error problems -> Assert.Fail $"{given}: {problems}"

[<Fact>]
let ``every released setting has a released value`` () : unit =
    let keysIn (list: string) (pattern: string) = Set [ for line in released list -> Regex.Match(line, pattern).Value ]
    Assert.Empty(keysIn "result-keys.txt" @"(?<=^\.settings\.)\w+" - keysIn "values.txt" @"^\w+" - Set [ "" ])

/// Tiny jobs, by their command and input, that between them give every key each kind of value that it can have.
let private jobs = [
    "sweep", "voxels.toml"
    "sweep",
    "pack.toml --walls smooth --velocities 4 --diffusion --verify "
    + "--pressure 1bar --voxel-size 10nm --gas air --temperature 300K"
    "sweep", "slit.toml --pore-sizes --mean-free-path 3 --from-curve --max-sweeps 500 --memory 4GB"
    "run",
    "cell.toml --axis all --ends periodic --sides periodic --velocities 4 "
    + "--mean-free-path 20nm --voxel-size 10nm 10nm 20nm --intrinsic limit"
    "run",
    "duct.raw --shape 4 6 6 --dtype uint8 --pore 0 --outside 7 --repeat 2 1 1 "
    + "--crop 0:6,0:6 --voxel-size 1 1 2 --kn-effective 1 --velocities 4"
    "run",
    "images.zip --key duct.npy --channel 0 --time 0 --threshold 0.5 --outside cylinder "
    + "--kn 0.5 --velocities 4 --max-sweeps 2"
    "run", "scan.npy --threshold auto --greys 62.5 187.5 --kn 0.5 --velocities 4"
    "sweep", "phases.txt --matrix 1=fine 2=2nm,0.3,3 --voxel-size 1um --velocities 4 --diffusion"
]

let private withInputs () =
    let desk = new Desk()
    File.Copy(Path.Combine(root, "tests", "formats", "1", "curve", "case.toml"), desk.PathOf "voxels.toml")
    desk.Write("pack.toml", "model = 'random-cylinders shape=16x14 porosity=0.6 radius=2 seed=1'")
    desk.Write("slit.toml", "model = 'channel size=8 length=2'")

    desk.SaveLabels(
        "phases.txt",
        12,
        6,
        fun x y ->
            if x > 7 then 2
            elif x > 2 && y > 1 then 0
            else 1
    )

    desk.Write("cell.toml", "model = 'sphere-array size=6'")

    sweep {
        Errors.orRefuse (CaseFile.load (desk.PathOf "pack.toml")) with
            VoxelSize = Some(nanometres 10.0)
            Velocities = Velocities.Tensor 4
            Diffusion = true
            Out = Some(desk.PathOf "fine")
    }
    |> ignore

    desk.Porekin "generate cylinders scan.npy --size 16 --blur 0.7" |> succeeded |> ignore

    for name in [ "duct.raw"; "duct.npy" ] do
        desk.Save(name, (4, 6, 6), fun _ y z -> min y z > 0 && max y z < 5)

    // The first voxel is solid, and becomes the one that is outside.
    File.WriteAllBytes(desk.PathOf "duct.raw", File.ReadAllBytes(desk.PathOf "duct.raw") |> Array.updateAt 0 7uy)
    use archive = Compression.ZipFile.Open(desk.PathOf "images.zip", Compression.ZipArchiveMode.Create)

    Compression.ZipFileExtensions.CreateEntryFromFile(archive, desk.PathOf "duct.npy", "duct.npy")
    |> ignore

    desk

/// A key that is only ever null is held by its name alone, so it needs a job unless `hasNoValue` matches it.
let private keepsKeys (list: string) (hasNoValue: string -> bool) (documents: string list) =
    let keys = PublicSurface.jsonKeys documents
    keeps list keys
    same [] (keys |> List.filter (fun line -> line.EndsWith " null" && not (hasNoValue line)))

let private keepsColumns (list: string) (columns: string list) =
    keeps list columns
    let earlier = List.distinct (released list)
    same earlier (List.take earlier.Length columns)

[<Fact; Trait("Speed", "Slow")>]
let ``results keep their released keys and words, and tensors their columns in order`` () : unit =
    use desk = withInputs ()
    let folders = List.init jobs.Length (fun index -> $"out{index}")

    let printed = [
        for (command, input), out in List.zip jobs folders do
            let finished = desk.Porekin $"{command} {input} --ranks 1 --blocks 1 1 --threads 1 --out {out} --json"
            Assert.True((finished.Status = (if input.EndsWith "--max-sweeps 2" then 3 else 0)), finished.Errors)
            finished.Output
    ]

    let saved (name: string) = [
        for out in folders do
            if File.Exists(desk.PathOf $"{out}/{name}") then
                desk.Read $"{out}/{name}"
    ]

    let report = desk.Porekin $"""report {String.concat " " folders} --json""" |> succeeded

    let reported = [
        for item in Text.Json.JsonDocument.Parse(report.Output).RootElement.EnumerateArray() -> item.GetRawText()
    ]

    // The runs and k∞ share their records with the points, and leave some of the fields unused. So does a finer scan with the curves.
    let isUnused (line: string) =
        Regex.IsMatch(
            line,
            @"^\.(limit|diffusion)_runs\[\]\.|^\.points\[\]\.(sensitivity|matrix_axis)|^\.intrinsic\[\]\.verification\.\w*velocit"
            + @"|\.finer_scan\.curves"
        )

    for documents in [ reported; saved "result.json"; printed ] do
        keepsKeys "result-keys.txt" isUnused documents

    keepsKeys "slice-keys.txt" (fun _ -> false) (saved "slices.json")
    let choices = Regex.Matches(String.concat "" printed, "\"(axis|method|walls|wall_law)\": \"[^\"]+\"")
    keeps "result-words.txt" ([ for choice in choices -> choice.Value ] |> List.distinct |> List.sort)

    let tensors = Analysis.tensors (List.map (desk.PathOf >> ResultFile.load) folders)
    keepsColumns "tensor-columns.txt" (List.ofSeq tensors.ColumnKeys)

[<Fact>]
let ``the table of points keeps its released columns in order`` () : unit =
    use desk = new Desk()
    let saved = Path.Combine(root, "tests", "formats", "1", "curve", "out")
    desk.Run [ tool; "report"; saved; "--out"; "out" ] |> succeeded |> ignore
    let columns = List.ofArray ((File.ReadLines(desk.PathOf "out/result.csv") |> Seq.head).Split ',')
    keepsColumns "columns.txt" columns
    same columns (List.ofSeq (Analysis.frame [ ResultFile.load saved ]).ColumnKeys)

[<Fact; Trait("Speed", "Slow")>]
let ``inspect keeps its released keys`` () : unit =
    use desk = withInputs ()

    keepsKeys "inspect-keys.txt" _.Contains(".finer_scan.curves") [
        for input in "@methane.toml" :: List.map snd jobs ->
            (desk.Porekin $"inspect {input} --ranks 2 --blocks 2 1 --threads 1 --json" |> succeeded).Output
    ]

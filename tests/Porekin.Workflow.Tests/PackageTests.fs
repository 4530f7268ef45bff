/// The packages that scripts/test.sh packs, used from outside the repository.
[<Xunit.Trait("Speed", "Slow")>]
module Porekin.Tests.PackageTests

open System.IO
open System.IO.Compression
open Porekin
open Xunit

let private feed = Path.Combine(root, "artifacts", "packages")

[<Theory; InlineData("Porekin.Core", "Porekin.Core.xml"); InlineData("Porekin", "Porekin.Workflow.xml")>]
let ``the libraries are packed with their API docs`` (package: string) (docs: string) : unit =
    use archive = ZipFile.OpenRead(Path.Combine(feed, $"{package}.{ResultFile.version}.nupkg"))
    Assert.Contains(docs, [ for entry in archive.Entries -> entry.Name ])

[<Theory; InlineData("Porekin.Core"); InlineData("Porekin"); InlineData("Porekin.Tool")>]
let ``each package has its own readme, with no link that a package page cannot follow`` (package: string) : unit =
    use archive = ZipFile.OpenRead(Path.Combine(feed, $"{package}.{ResultFile.version}.nupkg"))

    let read (name: string) =
        use reader = new StreamReader((nonNull (archive.GetEntry name)).Open())
        reader.ReadToEnd()

    mentions "<readme>PACKAGE.md</readme>" (read $"{package}.nuspec")
    Assert.StartsWith($"# {package}\n", read "PACKAGE.md")
    Assert.DoesNotMatch(@"\](\(|: +)(?!https://)|<img|<a ", read "PACKAGE.md")

[<Fact>]
let ``the F# package takes only its own version of the core`` () : unit =
    use archive = ZipFile.OpenRead(Path.Combine(feed, $"Porekin.{ResultFile.version}.nupkg"))
    use manifest = new StreamReader((nonNull (archive.GetEntry "Porekin.nuspec")).Open())
    mentions $"id=\"Porekin.Core\" version=\"[{ResultFile.version}]\"" (manifest.ReadToEnd())

[<Fact>]
let ``the installed tool sweeps on one rank and on two, and a script uses the library from a local feed`` () : unit =
    use desk = new Desk()

    desk.Write(
        "nuget.config",
        $"<configuration><packageSources><clear/><add key=\"local\" value=\"{feed}\"/></packageSources></configuration>"
    )

    desk.Run(words "dotnet tool install Porekin.Tool --tool-path tools --configfile nuget.config")
    |> succeeded
    |> ignore

    File.Delete(desk.PathOf "nuget.config")

    let sweepOn ranks =
        desk.Run(
            [ desk.PathOf "tools/porekin"; "sweep"; data "carpet.txt" ]
            @ words $"--kn 0.02 --velocities 8 --ranks {ranks} --out on{ranks} --json"
        )
        |> outcomeOf

    for ranks in [ 1; 2 ] do
        let found = sweepOn ranks
        same ranks found.Ranks
        close 0.005 5.111853e-4 (firstK found)

    desk.Write(
        "script.fsx",
        $"#i \"nuget: {feed}\"\n#r \"nuget: Porekin\"\nopen Porekin\n"
        + "let found = Run.sweep (case { model (Model.Carpet(108, 3)); kn [ 0.02 ]; ranks 2; out \"scripted\" })\nReport.save \"report.html\" [ found ]\n"
    )

    // Its own package folder, so that neither an earlier build of this version nor the user's cache is involved.
    let cache =
        (desk.Run(words "dotnet nuget locals global-packages --list") |> succeeded).Output.Split(": ").[1].Trim()

    Directory.CreateDirectory(desk.PathOf "packages") |> ignore

    for package in
        Directory.GetDirectories cache
        |> Array.filter (fun folder -> not ((string (Path.GetFileName folder)).StartsWith "porekin")) do
        Directory.CreateSymbolicLink(desk.PathOf("packages/" + string (Path.GetFileName package)), package)
        |> ignore

    let script =
        desk.Run [
            "env"
            "HOME=" + desk.Folder
            "NUGET_PACKAGES=" + desk.PathOf "packages"
            "POREKIN_TOOL=" + desk.PathOf "tools/porekin"
            "dotnet"
            "fsi"
            "script.fsx"
        ]

    Assert.DoesNotContain("warning", (succeeded script).Output + script.Errors)

    close 0.005 5.111853e-4 (firstK (ResultFile.load (desk.PathOf "scripted")))

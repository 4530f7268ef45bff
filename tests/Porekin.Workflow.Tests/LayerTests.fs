/// The shape of the library's source.
module Porekin.Tests.LayerTests

open System
open System.IO
open System.Text.RegularExpressions
open Xunit

/// F# sees only the files before its own, so this order makes the folders layers.
[<Fact>]
let ``the library's folders are compiled one after another`` () : unit =
    let project =
        Xml.Linq.XDocument.Load(Path.Combine(root, "Workflow.FSharp", "Library", "Porekin.Workflow.fsproj"))

    let layers = [ "Text"; "Cases"; "Results"; "Samples"; "Plans"; "Running"; "Reporting" ]

    let folders = [
        for item in project.Descendants(Xml.Linq.XName.Get "Compile") ->
            (nonNull item.FirstAttribute).Value.Split('/')[0]
    ]

    same (folders |> List.sortBy (fun folder -> List.findIndex ((=) folder) layers)) folders

/// Cases and saved results name the walls, `Destination` chooses them, `WallSource` places them, and `WallRules` says what follows.
[<Fact>]
let ``only the code that picks the walls asks which kind they are`` () : unit =
    let asks =
        Regex(
            @"Walls\.(Is)?(Smooth|Voxel)|WallRules\.(smooth|voxel)|lacement\.(Is)?Faces|[Ss]pace\.Surface|\.Kind\b.*Walls"
        )

    let source = Path.Combine(root, "Workflow.FSharp")

    let found = [
        for file in Directory.GetFiles(source, "*.fs", SearchOption.AllDirectories) do
            if asks.IsMatch(File.ReadAllText file) then
                string (Path.GetFileNameWithoutExtension file)
    ]

    same [ "Case"; "CaseBuilder"; "Destination"; "Identity"; "ResultFile"; "WallRules"; "WallSource" ] (List.sort found)

/// The files that 0.2.0 saved, in tests/formats/1-0.2.0. They are never regenerated, and every number here was copied
/// from them or from a run of that release.
module Porekin.Tests.SavedFormat020Tests

open System.IO
open System.Text.RegularExpressions
open Porekin
open Xunit

let private release = SavedFiles.folder "1-0.2.0"

/// The release named this one itself.
[<Literal>]
let private GreyFolder = "porekin-results/grey-edffe723"

let private load (kind: string) (out: string) = ResultFile.load (Path.Combine(release, kind, out))

[<Fact>]
let ``every saved result opens with every value that was written`` () : unit =
    let files = Directory.GetFiles(release, "result.json", SearchOption.AllDirectories)
    same 11 files.Length

    for file in files do
        SavedFiles.keepsAllBut [ "folder" ] (File.ReadAllText file) (ResultFile.toJson (ResultFile.load file))

[<Fact>]
let ``a saved curve gives the release's k and diffusivity, and keeps its picture`` () : unit =
    let saved = load "curve" "out"
    let curve, slice = saved.Curves.Head, saved.Slices.Head

    same
        ("0.2.0", Walls.Smooth, Some 0.10175735218024262, Method.Laplace)
        (saved.Version, saved.Walls, saved.Intrinsic.Head.Checks.Value.SurfaceError, saved.DiffusionRuns[2].Method)

    close 1e-9 0.014951329953192358 (Curves.permeability curve 0.0)
    close 1e-9 0.16435452946640738 (Curves.permeability curve 1.6)
    close 1e-9 0.05043306167069669 (Curves.diffusivity curve 1.0 1.6).Value
    same (1.0, Some [ 10, 1.0; 8, 1.0; 6, 1.0 ]) (slice.StepAcross, slice.VolumeShape)
    same ([| 3uy; 3uy; 255uy |], 480) (slice.Volume.Value[..2], slice.Volume.Value.Length)

[<Fact>]
let ``a saved cell's tensors open by row and column`` () : unit =
    let tensors = (load "cell" "out").Tensors
    same [ 0.0; 2.0 ] [ for tensor in tensors -> tensor.MeanFreePath ]
    same (-0.3010481234673025, -0.3010895930053255) (tensors[1].KVoxel2.[0].[1], tensors[1].KVoxel2.[1].[0])

[<Theory; InlineData("curve", "out"); InlineData("cell", "out"); InlineData("grey", GreyFolder)>]
[<Trait("Speed", "Slow")>]
let ``a finished folder is found, is not solved again, and is written back as it was``
    (kind: string)
    (out: string)
    : unit =
    use desk = SavedFiles.copy release kind
    let before, table = desk.Read $"{out}/result.json", File.ReadAllLines(desk.PathOf $"{out}/result.csv")
    let finished = desk.Porekin "sweep case.toml --json"
    same (Some out) (outcomeOf finished).Folder
    // The release itself checks k∞ afresh in every sweep, and it had no error bars.
    Assert.DoesNotMatch(@"(?<!Stokes flow \(to verify\)|\(for the error bars\)): sweep \d", finished.Errors)
    let lists = words "points limit_runs diffusion_runs intrinsic curves tensors"
    let after = desk.Read $"{out}/result.json"
    SavedFiles.keepsAllBut (lists @ words "version threads settings notes warnings") before after
    SavedFiles.keepsItems (List.except [ "intrinsic" ] lists) before after
    let withoutChecks = Regex.Replace(before, "\"verification\": {[^}]*},", "")
    SavedFiles.keepsItems [ "intrinsic" ] withoutChecks after

    for old, now in List.zip (load kind out).Intrinsic (outcomeOf finished).Intrinsic do
        for check in Option.toList old.Checks do
            close 5e-4 check.KRefined.Value now.Checks.Value.KRefined.Value
            close 5e-4 check.KMoved.Value now.Checks.Value.KMoved.Value

    for old, now in Array.zip table (File.ReadAllLines(desk.PathOf $"{out}/result.csv")) do
        Assert.StartsWith(old, now)

/// Each was stopped after five sweeps on smooth walls. The value is k, or the tracer's diffusivity.
let checkpoints: TheoryData<string, float, int> =
    let rows = TheoryData<string, float, int>()

    for kind, value in
        [
            "diffuse", 0.024324330146928284
            "accommodation", 0.03134131201211346
            "tracer", 0.44886947876120986
            "stokes", 0.003836053652201837
            "one-speed", 22.055228713898288
            "one-speed-3d", 80.5502563258442
            "ranks", 0.04157010503850609
            "stretched", 0.044056497205755295
        ] do
        for ranks in [ 1; 2 ] do
            rows.Add(kind, value, ranks)

    rows

/// A state that is read whole has the very residual that it was saved with. A history keeps three digits of it.
[<Theory; MemberData(nameof checkpoints); Trait("Speed", "Slow")>]
let ``a saved checkpoint resumes where it stopped, to the release's answer``
    (kind: string)
    (value: float)
    (ranks: int)
    : unit =
    use desk = SavedFiles.copy release kind
    let finished = desk.Porekin $"run case.toml --ranks {ranks} --threads 1 --json"
    let solves (outcome: Outcome) = outcome.Points @ outcome.LimitRuns @ outcome.DiffusionRuns
    let stopped, resumed = solves (load kind "out"), solves (outcomeOf finished)
    same stopped.Length (finished.Errors.Split("Resuming").Length - 1)

    for before, after in List.zip stopped resumed do
        same (before.Method, before.VelocityGrid, ranks) (after.Method, after.VelocityGrid, after.Ranks)
        close 0.005 before.Residual.Value after.History.Head

    let last = List.last resumed
    close 1e-5 value (Option.orElse last.Diffusivity last.K).Value
    Assert.Empty(Directory.GetDirectories(desk.PathOf "out"))

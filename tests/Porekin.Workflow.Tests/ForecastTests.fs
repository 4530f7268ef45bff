/// The memory that `inspect` foretells is that of the job that its flags describe, and a limit on it is kept.
module Porekin.Tests.ForecastTests

open System.Text.Json
open System.Text.RegularExpressions
open Porekin
open Xunit

let private tight = case { image (data "tight.tif") }

[<Fact>]
let ``a point or k∞ alone is not charged for the solves of a sweep`` () : unit =
    let large = { tight with Refine = 4 }
    let point = Inspection.ofCase { large with Points = Points.Knudsen [ 0.05 ] }
    let limit = Inspection.ofCase { large with Intrinsic = Intrinsic.Limit }
    Assert.True(point.RunMemoryBytes.Value < 0.8 * point.MemoryBytes)
    Assert.True(limit.RunMemoryBytes.Value < limit.MemoryBytes)
    same None (Inspection.ofCase large).RunMemoryBytes

/// Prints the most memory that a command held, in kB.
let private peakOfChild =
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
    + "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"

[<Theory; InlineData "--kn 0.1 --walls voxel --velocities 4"; InlineData "--intrinsic limit">]
[<Trait("Speed", "Slow")>]
let ``the forecast is a little above what the run holds`` (flags: string) : unit =
    use desk = new Desk()
    let job = data "tight.tif" + " --repeat 2 2 2 --threads 2 " + flags

    let inspected =
        JsonDocument.Parse((desk.Porekin $"inspect {job} --json" |> succeeded).Output).RootElement

    let peak =
        1024.0
        * float (desk.Run([ python; "-c"; peakOfChild; tool; "run" ] @ words job) |> succeeded).Output

    Assert.InRange(inspected.GetProperty("run_memory_bytes").GetDouble(), peak, 1.3 * peak)

[<Fact; Trait("Speed", "Slow")>]
let ``the least memory that a refusal names is kept, and gives the same k`` () : unit =
    use desk = new Desk()

    let job =
        $"""run {data "tight.tif"} --repeat 2 2 2 --threads 2 --intrinsic limit --out out --overwrite"""

    let refused = desk.Porekin $"{job} --memory 100MB"
    same 2 refused.Status
    mentions "--memory allows 100 MB" refused.Errors
    let least = Regex.Match(refused.Errors, @"needs about (\d+) MB").Groups[1].Value
    let limitOf () = (ResultFile.load (desk.PathOf "out")).Intrinsic.Head.K

    let held =
        desk.Run([ python; "-c"; peakOfChild; tool ] @ words $"{job} --memory {least}MB") |> succeeded

    Assert.InRange(1024.0 * float held.Output, 0.0, 1e6 * float least)
    let lean = limitOf ()
    desk.Porekin job |> succeeded |> ignore
    close 1e-4 (limitOf ()) lean

[<Fact>]
let ``an image that is far too large is refused before it is read`` () : unit =
    use desk = new Desk()
    using (System.IO.File.Create(desk.PathOf "huge.raw")) _.SetLength(4000L * 4000L * 4000L)
    let refused = desk.Porekin "sweep huge.raw --shape 4000 4000 4000"
    same 2 refused.Status

    for part in [ "a few of its pages"; "A --crop of about"; "ranks spread over" ] do
        mentions part refused.Errors

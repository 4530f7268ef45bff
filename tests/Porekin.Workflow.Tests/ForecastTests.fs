/// The memory that `inspect` foretells is that of the job that its flags describe.
module Porekin.Tests.ForecastTests

open System.Text.Json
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

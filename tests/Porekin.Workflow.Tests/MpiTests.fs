/// Real launchers. Open MPI refuses root, so there it runs as nobody, on a copy of the command that nobody can read.
[<Xunit.Trait("Speed", "Slow")>]
module Porekin.Tests.MpiTests

open System
open System.IO
open System.Text.RegularExpressions

open Porekin
open Xunit

let private launch (desk: Desk) (mpi: string) (ranks: int) (line: string) =
    let arguments = [ "-n"; string ranks ]

    if mpi = "mpich" then
        "mpiexec.mpich" :: arguments @ tool :: words line
    else
        let copy = desk.ShareTool()

        let asNobody =
            if Environment.IsPrivilegedProcess then
                words "setpriv --reuid=65534 --regid=65534 --clear-groups"
            else
                []

        asNobody
        @ [ "env"; "HOME=" + desk.Folder; "mpiexec.openmpi"; "--oversubscribe" ]
        @ arguments
        @ copy :: words line

let private withSamples (desk: Desk) =
    for name in [ "carpet.txt"; "tight.tif" ] do
        File.Copy(data name, desk.PathOf name)

    use tight = Core.ImageFile.Open(data "tight.tif")
    Core.ImageWriter.Save(tight.Segment().Crop(Core.Box(Core.Int3(), Core.Int3(32, 32, 32))), desk.PathOf "corner.tif")

    // Two ranks cut this along its wall. Four share three rows, so one gets no pores that are kept.
    desk.Save("halves.tif", (20, 21, 1), fun x y _ -> y <> 10 && not (x % 7 = 3 && y % 4 = 1))
    desk.Save("pocket.tif", (16, 40, 1), fun x y _ -> (y < 3 && (x, y) <> (5, 1)) || (y > 3 && x > 0))

[<Theory>]
[<InlineData("mpich", 2, "halves.tif --kn 0.05"); InlineData("openmpi", 2, "halves.tif --kn 0.05")>]
[<InlineData("mpich", 4, "pocket.tif --kn 0.05"); InlineData("openmpi", 4, "pocket.tif --kn 0.05")>]
[<InlineData("mpich", 3, "carpet.txt --kn 0.005 --ends periodic");
  InlineData("openmpi", 3, "carpet.txt --kn 0.02 --ends periodic --scheme upwind2")>]
[<InlineData("mpich", 2, "corner.tif --kn 0.1 --ends pad --scheme upwind2");
  InlineData("openmpi", 2, "corner.tif --kn 0.01 --axis z")>]
[<InlineData("mpich", 3, "corner.tif --kn 0.01 --axis y");
  InlineData("openmpi", 3, "corner.tif --kn 0.1 --accommodation 0.7")>]
[<InlineData("mpich", 4, "corner.tif --kn 0.1 --ends periodic");
  InlineData("openmpi", 4, "corner.tif --kn 0.1 --ends periodic")>]
[<InlineData("mpich", 4, "corner.tif --kn 0.1 --ends periodic --sides periodic --voxel-size 1 1 2");
  InlineData("openmpi", 2, "corner.tif --kn 0.1 --axis z --outside cylinder")>]
let ``ranks give the k of one rank in hardly more sweeps`` (mpi: string) (ranks: int) (input: string) : unit =
    use desk = new Desk()
    withSamples desk
    let line = $"run {input} --velocities 4 --tolerance 1e-8 --json"
    let alone = desk.Porekin $"{line} --threads 1 --out alone" |> outcomeOf
    let shared = desk.Run(launch desk mpi ranks line) |> outcomeOf
    same (ranks, alone.ImageHash, alone.ConnectedPorosity) (shared.Ranks, shared.ImageHash, shared.ConnectedPorosity)
    Assert.InRange(shared.Threads, 1, max 1 (Environment.ProcessorCount / ranks))
    close 1e-6 (firstK alone) (firstK shared)
    Assert.InRange(float shared.Points.Head.Sweeps, 2.0, 1.2 * float alone.Points.Head.Sweeps)

[<Theory>]
[<InlineData("mpich", 3, "mirror", "3 1 1"); InlineData("openmpi", 2, "periodic", "2 1 1")>]
let ``ranks give the limits of one rank on smooth walls``
    (mpi: string)
    (ranks: int)
    (ends: string)
    (blocks: string)
    : unit =
    use desk = new Desk()
    withSamples desk
    let line = $"run corner.tif --kn 1e-7 --ends {ends} --velocities 4 --tolerance 1e-7 --diffusion --json"
    let alone = desk.Porekin $"{line} --out alone" |> outcomeOf
    let shared = desk.Run(launch desk mpi ranks $"{line} --blocks {blocks}") |> outcomeOf
    same (Walls.Smooth, ranks) (shared.Walls, shared.Ranks)
    close 1e-6 alone.SpecificSurface.Value shared.SpecificSurface.Value
    close 1e-6 alone.Intrinsic.Head.K shared.Intrinsic.Head.K
    close 1e-6 alone.Intrinsic.Head.KnudsenDiffusivity.Value shared.Intrinsic.Head.KnudsenDiffusivity.Value
    close 1e-6 alone.Points.Head.Diffusivity.Value shared.Points.Head.Diffusivity.Value
    close 1e-4 alone.Intrinsic.Head.KlinkenbergSlope.Value shared.Intrinsic.Head.KlinkenbergSlope.Value

[<Theory; InlineData("mpich", 3, "--threshold auto"); InlineData("openmpi", 2, "--threshold 125 --blur 0 --walls voxel")>]
let ``ranks give the error bars and the pore sizes of one rank`` (mpi: string) (ranks: int) (flags: string) : unit =
    use desk = new Desk()

    desk.Porekin "generate sponge scan.tif --size 21 --porosity 0.45 --blur 0.7 --noise 0.03"
    |> succeeded
    |> ignore

    let line = $"run scan.tif {flags} --kn 0.2 --velocities 4 --uncertainty on --pore-sizes --json"
    let alone = desk.Porekin $"{line} --out alone" |> outcomeOf
    let shared = desk.Run(launch desk mpi ranks $"{line} --blocks {ranks} 1 1") |> outcomeOf
    close 1e-3 (firstK alone) (firstK shared)
    same (alone.PoreSizes, alone.PorosityProfiles) (shared.PoreSizes, shared.PorosityProfiles)
    close 0.03 alone.Points.Head.Uncertainty.Value.Total shared.Points.Head.Uncertainty.Value.Total
    close 0.03 alone.Points.Head.Uncertainty.Value.Sampling shared.Points.Head.Uncertainty.Value.Sampling

[<Fact>]
let ``those samples do put a cut along a wall and leave a rank without pores`` () : unit =
    use desk = new Desk()
    withSamples desk

    let parts name count =
        (Inspection.ofCase (
            case {
                image (desk.PathOf name)
                ranks count
            }
        ))
            .Partition.Value.Parts

    same [ 0.0; 0.0 ] [ for part in parts "halves.tif" 2 -> part.SentBytesPerSweep ]
    same 0L (parts "pocket.tif" 4 |> List.map _.PoreVoxels |> List.min)

let private refusedOnce (cause: string) (finished: Finished) =
    same (2, 1) (finished.Status, Regex.Count(finished.Errors, "(?m)^error: "))
    mentions cause finished.Errors

[<Theory; InlineData "mpich"; InlineData "openmpi">]
let ``an error on all ranks or on the last alone ends the job with one message`` (mpi: string) : unit =
    use desk = new Desk()
    withSamples desk
    desk.Run(launch desk mpi 3 "run carpet.txt --kn 0") |> refusedOnce "Kn cannot be 0"
    desk.Run(launch desk mpi 3 "run carpet.txt --kn 0.1 --blocks 2 2") |> refusedOnce "makes 4 blocks"

    // Only the last rank reads the last page, and that page's data is damaged.
    let bytes = File.ReadAllBytes(desk.PathOf "tight.tif")
    let lastStrip = bytes |> Array.pairwise |> Array.findIndexBack ((=) (0x78uy, 0x9cuy))
    bytes[lastStrip + 60] <- bytes[lastStrip + 60] ^^^ 0x10uy
    File.WriteAllBytes(desk.PathOf "tight.tif", bytes)
    desk.Porekin "inspect tight.tif --crop :,:,0:40" |> succeeded |> ignore
    desk.Run(launch desk mpi 3 "run tight.tif --kn 0.1") |> refusedOnce "truncated or corrupt"
    same 3 (desk.Run(launch desk mpi 2 "run carpet.txt --kn 0.1 --max-sweeps 3")).Status

[<Theory>]
[<InlineData("POREKIN_MPI_LIBRARY=libmpi.so.40", "does not match the launcher")>]
[<InlineData("POREKIN_MPI_LIBRARY=no-such-library", "cannot be loaded")>]
let ``a wrong or missing library is an error, not several copies of the job`` (setting: string) (cause: string) : unit =
    use desk = new Desk()
    withSamples desk

    desk.Run("env" :: setting :: launch desk "mpich" 2 "run carpet.txt --kn 0.1 --out out")
    |> refusedOnce cause

    Assert.False(Directory.Exists(desk.PathOf "out"))

[<Fact>]
let ``one rank needs no MPI, and more say so`` () : unit =
    use desk = new Desk()

    let without flags =
        desk.Run(
            [
                "env"
                "POREKIN_MPIEXEC=no-such-launcher"
                "POREKIN_MPI_LIBRARY=no-such-library"
                tool
                "run"
                data "carpet.txt"
            ]
            @ words flags
        )

    without "--kn 0.1" |> succeeded |> ignore
    without "--kn 0.1 --ranks 2" |> refusedOnce "Install MPICH or Open MPI"
    without "--kn 0.1 --blocks 2 1" |> refusedOnce "Install MPICH or Open MPI"
    without "--kn 0.1 --blocks 2 2 --ranks 3" |> refusedOnce "one block for each rank"
    desk.Porekin "run missing.tif --kn 0.1 --ranks 2" |> refusedOnce "no file"

/// The processes that run in this desk's folder, by their command lines.
let private processes (desk: Desk) (isWanted: string -> bool) = [
    for folder in Directory.GetDirectories "/proc" do
        let matches () =
            try
                (nonNull (Directory.ResolveLinkTarget(folder + "/cwd", false))).FullName = desk.Folder
                && isWanted (File.ReadAllText(folder + "/cmdline"))
            with
            | :? IOException
            | :? UnauthorizedAccessException
            | :? NullReferenceException -> false

        if matches () then
            string (Path.GetFileName folder)
]

[<Theory>]
[<InlineData(1, "KILL", "command", 2); InlineData(3, "KILL", "rank", 1); InlineData(2, "KILL", "command", 3)>]
[<InlineData(1, "TERM", "command", 1); InlineData(2, "INT", "command", 1)>]
let ``a run that is stopped resumes on other ranks, to the same k in fewer sweeps``
    (ranks: int)
    (signal: string)
    (victim: string)
    (later: int)
    : unit =
    use desk = new Desk()
    withSamples desk
    let line = "run corner.tif --kn 0.025 --velocities 4 --tolerance 1e-10 --json"
    let fresh = desk.Porekin $"{line} --out fresh" |> outcomeOf

    // A shell starts background jobs with SIGINT ignored, and children inherit that.
    let job =
        desk.Start(
            [ "env"; "--default-signal=INT"; tool ]
            @ words $"{line} --out out --checkpoint-every 0s --ranks {ranks}"
        )

    waitForSaves 20 (desk.PathOf "out") job

    let isRank (command: string) = command.Split('\000') |> Array.tryItem 2 = Some "rank"

    desk.Run [
        "kill"
        "-s"
        signal
        (if victim = "rank" then List.last (processes desk isRank) else string job.Id)
    ]
    |> succeeded
    |> ignore

    same
        (if signal <> "KILL" then 130
         elif victim = "rank" then 1
         else 137)
        (job.Wait()).Status

    waitUntil (fun () -> (processes desk isRank).IsEmpty)

    let finished = desk.Porekin $"{line} --out out --ranks {later}"
    mentions "Resuming" finished.Errors
    close 1e-8 (firstK fresh) (firstK (outcomeOf finished))
    Assert.True((outcomeOf finished).Points.Head.Sweeps < fresh.Points.Head.Sweeps)

/// Launchers that start tasks which are not one job. Slurm is stood in for by the variables that it sets.
[<Xunit.Trait("Speed", "Slow")>]
module Porekin.Tests.LauncherTests

open System.IO
open System.Text.RegularExpressions
open Porekin
open Xunit

let private carpet = $"""{tool} run {data "carpet.txt"}"""
let private ofSrun task = $"env SLURM_PROCID={task} SLURM_STEP_NUM_TASKS=2"
let private ofPmi2 task = $"{ofSrun task} PMI_RANK={task} PMI_SIZE=2"

let private refusedOnce (cause: string) (finished: Finished) =
    same (2, 1) (finished.Status, Regex.Count(finished.Errors, "(?m)^error: "))
    mentions cause finished.Errors
    mentions "--ranks 1" finished.Errors

let private withTwins (desk: Desk) =
    for name, odd in [ "a/rock.tif", 3; "b/rock.tif", 4; "copy.tif", 3 ] do
        Directory.CreateDirectory(desk.PathOf(string (Path.GetDirectoryName name))) |> ignore
        desk.Save(name, (12, 12, 1), fun x y _ -> y > 0 && (x, y) <> (odd, 9))

[<Theory>]
[<InlineData("run b/rock.tif --kn 0.1", "different images")>]
[<InlineData("run a/rock.tif --kn 0.2", "different settings (one has kn = [0.2])")>]
[<InlineData("sweep a/rock.tif --kn 0.1", "different commands")>]
let ``ranks with different jobs are refused`` (second: string) (cause: string) : unit =
    use desk = new Desk()
    withTwins desk

    desk.Run(words $"mpiexec.mpich -n 1 {tool} run a/rock.tif --kn 0.1 : -n 1 {tool} {second}")
    |> refusedOnce cause

    Assert.False(Directory.Exists(desk.PathOf "porekin-results"))

[<Fact>]
let ``ranks may each have a copy of one image`` () : unit =
    use desk = new Desk()
    withTwins desk
    let task name = $"-n 1 {tool} run {name} --kn 0.1 --json"
    let found = desk.Run(words $"""mpiexec.mpich {task "a/rock.tif"} : {task "copy.tif"}""") |> outcomeOf
    same 2 found.Ranks
    close 1e-4 (desk.Porekin "run copy.tif --kn 0.1 --json" |> outcomeOf |> firstK) (firstK found)

[<Theory; InlineData("", "--ranks 1"); InlineData("POREKIN_ALONE=1", "")>]
let ``a task of a farm can run alone`` (variable: string) (flag: string) : unit =
    use desk = new Desk()
    same 1 (desk.Run(words $"{ofPmi2 1} {variable} {carpet} --kn 0.1 --json {flag}") |> outcomeOf).Ranks

[<Fact>]
let ``an interactive shell of srun runs alone, and says so`` () : unit =
    use desk = new Desk()

    let shown =
        desk.Run [ "script"; "-qec"; $"{ofPmi2 0} SLURM_PTY_PORT=1 {carpet} --kn 0.1"; "typescript" ]
        |> succeeded

    mentions "interactive shell of srun" shown.Output
    mentions "1 rank(s)" shown.Output

[<Fact>]
let ``a rank that no other joins gives up`` () : unit =
    use desk = new Desk()

    let finished =
        desk.Run(words $"env POREKIN_MPI_TIMEOUT=2 mpiexec.mpich -n 1 {carpet} --kn 0.1 : -n 1 sleep 8")

    Assert.NotEqual(0, finished.Status)
    mentions "did not join it within 2 s" finished.Errors

[<Fact>]
let ``srun without MPI is told of its flag`` () : unit =
    use desk = new Desk()
    desk.Run(words $"{ofSrun 0} {carpet} --kn 0.1") |> refusedOnce "srun --mpi=pmi2"

[<Fact>]
let ``the other commands work on every task`` () : unit =
    use desk = new Desk()
    let onSecond line = desk.Run(words $"{ofPmi2 1} {tool} {line}") |> succeeded
    onSecond "generate carpet own.tif --size 27" |> ignore
    mentions "0.702" (onSecond "inspect own.tif").Output
    desk.Porekin "run own.tif --kn 0.1 --out out" |> succeeded |> ignore
    onSecond "report out" |> ignore
    mentions "Gas transport in own" (desk.Read "out/report.html")

[<Fact>]
let ``ranks that meet through a port are one job`` () : unit =
    use desk = new Desk()
    same 2 (desk.Run(words $"mpiexec.mpich -pmi-port -n 2 {carpet} --kn 0.1 --json") |> outcomeOf).Ranks

/// srun reports the tasks' own statuses, so each must end by itself. An abort would kill the shells around them.
[<Theory>]
[<InlineData("TOOL run missing.tif --kn 0.1", 2)>]
[<InlineData("TOOL run rock$PMI_RANK.tif --kn 0.1", 2)>]
[<InlineData("(TOOL run rock0.tif --kn 1e-3 --walls voxel --solver source --scheme upwind2 --tolerance 1e-12 --checkpoint-every 0s --out out & until ls out/*/manifest.json; do sleep 0.1; done; kill $!; wait $!)",
             130)>]
let ``under srun every task ends with the job's status`` (line: string) (status: int) : unit =
    use desk = new Desk()
    File.Copy(data "tight.tif", desk.PathOf "rock0.tif")

    let task =
        $"""{line.Replace("TOOL", tool)}; echo $? > status$PMI_RANK; until [ -s status0 -a -s status1 -a -s status2 ]; do sleep 0.1; done"""

    desk.Run(words "mpiexec.mpich -n 3 env -u MPI_LOCALNRANKS SLURM_PROCID=0 sh -c" @ [ task ])
    |> ignore

    same (List.replicate 3 status) [ for rank in 0..2 -> int (desk.Read $"status{rank}") ]

[<CondaTheory; InlineData "mpiexec"; InlineData "prterun">]
let ``the launchers of Open MPI 5 find the library beside them, and make one job`` (launcher: string) : unit =
    use desk = new Desk()
    let line = $"{carpet} --kn 0.1 --tolerance 1e-8 --json"

    // On a busy machine, these launchers can cut the last lines of a job's output.
    desk.Run(words $"{conda launcher} --allow-run-as-root --map-by :OVERSUBSCRIBE -n 2 {line} --out out")
    |> succeeded
    |> ignore

    let found = ResultFile.load (desk.PathOf "out")
    same 2 found.Ranks
    close 1e-6 (desk.Run(words $"{line} --out alone") |> outcomeOf |> firstK) (firstK found)

[<Theory; InlineData "PALS_RANKID=1"; InlineData "MV2_COMM_WORLD_RANK=0 MV2_COMM_WORLD_SIZE=2">]
let ``a task of another launcher that MPI does not join to the rest never runs as a copy`` (variables: string) : unit =
    use desk = new Desk()
    same 2 (desk.Run(words $"env {variables} {carpet} --kn 0.1")).Status
    Assert.False(Directory.Exists(desk.PathOf "porekin-results"))

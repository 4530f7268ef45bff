/// Runs programs as a user would. scripts/test.sh publishes the command that these tests start.
[<AutoOpen>]
module Porekin.Tests.Support

open System
open System.Diagnostics
open System.IO
open Porekin
open Xunit

[<assembly: CollectionBehavior(MaxParallelThreads = 2)>]
do ()

let root: string = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", ".."))
let tool: string = Path.Combine(root, "artifacts", "porekin", "porekin")
let data (name: string) : string = Path.Combine(root, "data", name)

let python: string =
    Environment.GetEnvironmentVariable "POREKIN_PYTHON"
    |> Option.ofObj
    |> Option.defaultValue "/usr/bin/python3"

Environment.SetEnvironmentVariable("POREKIN_TOOL", tool)

// MPICH would otherwise spend a third of a second of each job on looking for a network.
Environment.SetEnvironmentVariable("UCX_TLS", "self,sm")

/// A program that scripts/test.sh installs from conda-forge.
let conda (name: string) : string = Path.Combine(root, "artifacts", "conda", "bin", name)

let private withoutConda: string | null =
    if File.Exists(conda "python") then
        null
    else
        "It needs programs from conda-forge, which scripts/test.sh installs where micromamba is present."

type CondaFactAttribute() =
    inherit FactAttribute(Skip = withoutConda)

type CondaTheoryAttribute() =
    inherit TheoryAttribute(Skip = withoutConda)

type Finished = { Status: int; Output: string; Errors: string }

let words (line: string) : string list = line.Split(' ', StringSplitOptions.RemoveEmptyEntries) |> List.ofArray

/// A running program. One that hangs is killed, and fails its test.
type Running(folder: string, command: string list) =
    let info =
        ProcessStartInfo(
            command.Head,
            command.Tail,
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true
        )

    do info.Environment.Remove "POREKIN_TOOL" |> ignore
    let child = nonNull (Process.Start info)
    let output, errors = child.StandardOutput.ReadToEndAsync(), child.StandardError.ReadToEndAsync()

    member _.Id: int = child.Id
    member _.HasExited: bool = child.HasExited

    member _.Wait() : Finished =
        if not (child.WaitForExit(TimeSpan.FromMinutes 4.0)) then
            child.Kill true
            Assert.Fail $"%A{command} hangs."

        { Status = child.ExitCode; Output = output.Result; Errors = errors.Result }

let succeeded (finished: Finished) : Finished =
    Assert.True((finished.Status = 0), $"Status {finished.Status}: {finished.Errors}{finished.Output}")
    finished

let outcomeOf (finished: Finished) : Outcome = Json.read<Outcome> (succeeded finished).Output

let waitUntil (condition: unit -> bool) : unit =
    let clock = Stopwatch.StartNew()

    while not (condition ()) do
        Assert.True(clock.Elapsed.TotalMinutes < 3.0, "The wait has no end.")
        Threading.Thread.Sleep 2

/// Until a job has replaced its checkpoint so many times, or has ended.
let waitForSaves (count: int) (out: string) (job: Running) : unit =
    let saves = ref Set.empty<DateTime>

    waitUntil (fun () ->
        for folder in (if Directory.Exists out then Directory.GetDirectories out else [||]) do
            saves.Value <- saves.Value.Add(File.GetLastWriteTimeUtc(Path.Combine(folder, "manifest.json")))

        saves.Value.Count > count || job.HasExited)

/// A scratch folder that programs run in.
type Desk() =
    let folder = Directory.CreateTempSubdirectory("porekin").FullName

    member _.Folder: string = folder
    member _.PathOf(name: string) : string = Path.Combine(folder, name)
    member this.Write(name: string, text: string) : unit = File.WriteAllText(this.PathOf name, text)
    member this.Read(name: string) : string = File.ReadAllText(this.PathOf name)
    member _.Start(command: string list) : Running = Running(folder, command)
    member this.Run(command: string list) : Finished = this.Start(command).Wait()

    /// In the line, @name stands for a file in data/.
    member this.Porekin(line: string) : Finished =
        this.Run(tool :: [ for word in words line -> if word.StartsWith '@' then data word[1..] else word ])

    /// Opens the folder to every user, with a copy of the command in it, and returns that.
    member this.ShareTool() : string =
        if not (Directory.Exists(this.PathOf "tool")) then
            this.Run [ "cp"; "-r"; string (Path.GetDirectoryName tool); "tool" ] |> succeeded |> ignore

        this.Run [ "chmod"; "-R"; "a+rwX"; "." ] |> succeeded |> ignore
        this.PathOf "tool/porekin"

    member this.Save(name: string, shape: int * int * int, isPore: int -> int -> int -> bool) : unit =
        let x, y, z = shape
        Core.ImageWriter.Save(Core.PoreImage.FromRule(Core.Int3(x, y, z), isPore), this.PathOf name)

    /// A 2D image of several values, as text.
    member this.SaveLabels(name: string, columns: int, rows: int, label: int -> int -> int) : unit =
        let row y = String.concat " " [ for x in 0 .. columns - 1 -> string (label x y) ]
        File.WriteAllLines(this.PathOf name, List.init rows row)

    interface IDisposable with
        member _.Dispose() = Directory.Delete(folder, true)

let close (relative: float) (expected: float) (actual: float) : unit =
    Assert.True(abs (actual / expected - 1.0) <= relative, $"{actual} is not within {relative} of {expected}.")

let mentions (part: string) (text: string) : unit = Assert.True(text.Contains part, $"'{part}' is not in: {text}")

let same<'T when 'T: equality> (expected: 'T) (actual: 'T) : unit =
    Assert.True((expected = actual), $"Expected %A{expected}, found %A{actual}.")

let sweep (job: Case) : Outcome = Run.sweepWith Watch.silent job
let solve (job: Case) : Outcome = Run.pointsWith Watch.silent job
let firstK (outcome: Outcome) : float = outcome.Points.Head.K.Value

module internal Porekin.Cli.Program

open System
open System.Threading
open Porekin
open Porekin.Core
open Porekin.Core.Parallel

let private usage =
    """Porekin: the gas permeability of a porous image, from continuum to free-molecular flow.

  porekin inspect  INPUT          what the image is, and what a run would need
  porekin run      INPUT --kn K   one point
  porekin sweep    INPUT          a curve, its intrinsic permeability and a report
  porekin generate KIND FILE      a model image
  porekin report   DIR...         tables and charts from finished runs

Add --help to a command for its flags.
Exit status: 0 done, 2 bad input, 3 not converged, 130 interrupted."""

let private onRoot (world: World) (action: 'T -> unit) = if world.IsRoot then action else ignore

let private studyOnRanks mode (world: World) watch (case: Case) =
    if case.Ranks |> Option.exists ((<>) world.Size) then
        Errors.refuse
            $"The case asks for {case.Ranks.Value} ranks, but the launcher started {world.Size}. Under mpiexec or srun, leave --ranks out. To run each task on its own, {MpiLauncher.HowToRunAlone}."

    if case.Blocks |> Option.exists (fun blocks -> blocks.Volume <> world.Size) then
        Errors.refuse
            $"--blocks makes {case.Blocks.Value.Volume} blocks, but the launcher started {world.Size} ranks. Give one block for each rank."

    JobRunner.run mode world watch case

/// Ranks that this process starts keep their own deadline.
let private startHere mode (watch: Watch) (case: Case) =
    let run () = Run.start mode watch case

    if Case.ranks case > Some 1 then
        run ()
    else
        Supervisor.promptly watch.Cancellation run

/// The launcher to join, unless this task is to run a job of its own.
let private launcherFor (words: string list) =
    let isAlone =
        Environment.GetEnvironmentVariable MpiLauncher.AloneVariable = "1"
        || CommandLine.asksForOneRank words

    match Option.ofObj (MpiLauncher.Detect()) with
    | Some _ when isAlone -> None
    | Some launcher when launcher.IsInteractiveShell ->
        Terminal.show (
            Progress.Notice
                "This is an interactive shell of srun, so its other tasks are not used. For ranks, start it with srun --overlap --mpi=pmi2."
        )

        None
    | found -> found

let private solve command words =
    let job (world: World) run (stop: CancellationTokenSource) =
        let case, notices, asJson = CommandLine.case command words
        let mode: Goals.Mode = { IsSweep = (command = "sweep"); AlwaysSaves = true; Notes = notices }
        let watch = { OnProgress = onRoot world Terminal.show; Cancellation = stop.Token }
        List.iter (Progress.Notice >> watch.OnProgress) notices
        let outcome = run mode watch case
        onRoot world (Commands.conclude mode asJson) outcome
        Commands.statusOf outcome

    Supervisor.interruptible (fun stop ->
        match launcherFor words with
        | None ->
            Thread(ThreadStart(Precompiler.CompileSetUp >> Json.warmUp), IsBackground = true).Start()
            job World.Single startHere stop
        | Some launcher ->
            Supervisor.onRanks launcher stop.Token Supervisor.complain (fun world ->
                job world (fun mode -> studyOnRanks mode world) stop))

/// One rank of a job that the library, or this command's --ranks, started.
let private serve (order: string) =
    let report failure = Launcher.send {| Launcher.nothing with Failure = Some failure |}

    let job (stop: CancellationTokenSource) (world: World) =
        if world.IsRoot then
            Thread(
                (fun () ->
                    Console.OpenStandardInput().CopyTo IO.Stream.Null
                    stop.Cancel()),
                IsBackground = true
            )
                .Start()

        let mode, case = Launcher.readOrder order

        let outcome =
            studyOnRanks
                mode
                world
                {
                    OnProgress = onRoot world (Launcher.ofProgress >> Launcher.send)
                    Cancellation = stop.Token
                }
                case

        onRoot world Launcher.send {| Launcher.nothing with Outcome = Some outcome |}
        0

    Supervisor.interruptible (fun stop ->
        match MpiLauncher.Detect() with
        | null ->
            Supervisor.guarded report (fun () ->
                Errors.refuse
                    "The MPI launcher did not tell the ranks about each other. Use the mpiexec of MPICH or Open MPI, or name it in POREKIN_MPIEXEC.")
        | launcher -> Supervisor.onRanks launcher stop.Token report (job stop))

let private print text =
    Terminal.say text
    0

let private commands = [
    "inspect", Commands.inspect
    "run", solve "run"
    "sweep", solve "sweep"
    "generate", Commands.generate
    "report", Commands.report
]

let private dispatch (words: string list) =
    match words with
    | [ Launcher.RankCommand; order ] -> serve order
    | command :: rest when List.contains (Format.lower command) [ "run"; "sweep" ] && not (List.contains "--help" rest) ->
        solve (Format.lower command) rest
    | [] -> Errors.refuse "A command is missing. See porekin --help."
    | ("--help" | "-h" | "help") :: _ -> print usage
    | "--version" :: _ -> print ResultFile.version
    | command :: rest -> Parse.choice commands command rest

[<EntryPoint>]
let main (arguments: string[]) : int =
    // Open MPI gives each rank a terminal, and .NET would write its set-up codes into the JSON.
    if not (isNull (MpiLauncher.Detect())) then
        Environment.SetEnvironmentVariable("TERM", "dumb")

    Console.OutputEncoding <- Text.UTF8Encoding false
    Supervisor.guarded Supervisor.complain (fun () -> dispatch (List.ofArray arguments))

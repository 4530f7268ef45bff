/// Signals, errors and exit statuses, for one process or for one rank of many.
module internal Porekin.Cli.Supervisor

open System
open System.Runtime.InteropServices
open System.Threading
open Porekin
open Porekin.Core
open Porekin.Core.Parallel

/// The exit status and the message for whatever went wrong.
let private explain (error: exn) =
    match error with
    | _ when Environment.GetEnvironmentVariable "POREKIN_TRACE" = "1" -> 1, string error
    | :? InputException as refusal -> Launcher.BadInput, Errors.message refusal
    | :? RankFailedException as failure -> failure.Status, failure.Message
    | :? OperationCanceledException ->
        Launcher.Interrupted, "Interrupted. Run the same command again, without any --overwrite, to resume."
    | :? OutOfMemoryException ->
        Launcher.BadInput, "The job ran out of memory. Take a part with --crop, or use fewer --velocities."
    | _ -> 1, error.Message

let complain (status: int, message: string) : unit =
    for line in message.Split '\n' do
        Terminal.tell (if status = Launcher.Interrupted then line else "error: " + line)

let guarded (report: int * string -> unit) (work: unit -> int) : int =
    try
        work ()
    with
    | :? CommandLine.HelpException as help ->
        Terminal.say help.Message
        0
    | error ->
        report (explain error)
        fst (explain error)

/// A signal asks the job to save and stop. A launcher may pass the same one on, so only a later one ends it at once.
let interruptible (work: CancellationTokenSource -> int) : int =
    let stop = new CancellationTokenSource()
    let sinceFirst = Diagnostics.Stopwatch()

    let handle (signal: PosixSignalContext) =
        signal.Cancel <- sinceFirst.Elapsed.TotalSeconds < 1.0
        sinceFirst.Start()
        stop.Cancel()

    use _ = PosixSignalRegistration.Create(PosixSignal.SIGINT, handle)
    use _ = PosixSignalRegistration.Create(PosixSignal.SIGTERM, handle)
    work stop

/// A job looks for a stop between its steps, and on a large image those are long. So soon after one is asked for, `leave` is given
/// the failure to end the process with. Only a checkpoint that is being saved delays that.
let private deadline (stop: CancellationToken) (leave: int * string -> unit) =
    let watch () =
        Thread.Sleep 3500

        while Storage.Writes.AreVital do
            Thread.Sleep 500

        Storage.Writes.Abandon()
        leave (explain (OperationCanceledException()))

    stop.Register(fun () -> Thread(watch, IsBackground = true).Start())

/// Runs `work` in this process alone, and ends it soon after a stop.
let promptly (stop: CancellationToken) (work: unit -> 'T) : 'T =
    use _ =
        deadline stop (fun failure ->
            complain failure
            MpiLauncher.Exit Launcher.Interrupted)

    work ()

/// MPI waits for ever for a task that is doing something else.
let private join (launcher: MpiLauncher) (report: int * string -> unit) =
    let giveUp _ =
        report (Launcher.BadInput, launcher.Deserted)
        MpiLauncher.Exit Launcher.BadInput

    use _ = new Timer(giveUp, null, launcher.Patience, Timeout.InfiniteTimeSpan)
    launcher.Join()

/// Under srun an abort kills the step, and its status is lost. There each rank is told the status, and exits by itself.
let private endAll (launcher: MpiLauncher) (world: World) (report: int * string -> unit) (error: exn) =
    let status, message = explain error

    let dismissal =
        match error with
        | _ when world.IsRoot -> None
        | :? RankFailedException as order -> Some order.Status
        | _ -> Option.ofNullable (world.ReportFailure(status, message, min world.Silence (TimeSpan.FromMinutes 1.0)))

    Option.iter MpiLauncher.Exit dismissal
    report (status, message)

    if launcher.IsSlurm && world.IsRoot then
        world.Dismiss(status, TimeSpan.FromSeconds 10.0)
        MpiLauncher.Exit status

    // Even an interruption aborts: once signalled, MPICH's launcher may turn a plain exit status into 0.
    Thread.Sleep 200
    MpiLauncher.Abort(world, status)
    status

/// Runs `work` on every rank. Whichever ranks fail, rank 0 alone reports, once, and then ends them all.
let onRanks
    (launcher: MpiLauncher)
    (stop: CancellationToken)
    (report: int * string -> unit)
    (work: World -> int)
    : int =
    let ifRoot failure =
        // A launcher ends the job at the first exit, so the others leave rank 0 time to speak.
        if launcher.Rank = 0 then report failure else Thread.Sleep 2000

    guarded ifRoot (fun () ->
        let world = join launcher report

        use _ =
            deadline stop (fun failure ->
                if world.IsRoot then
                    report failure

                Thread.Sleep(if world.IsRoot then 200 else 500)

                if not launcher.IsSlurm then
                    MpiLauncher.Abort(world, Launcher.Interrupted)

                MpiLauncher.Exit Launcher.Interrupted)

        try
            let status = work world
            world.Close()
            status
        with error ->
            endAll launcher world report error)

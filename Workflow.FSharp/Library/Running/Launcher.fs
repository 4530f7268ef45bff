/// Runs a job through mpiexec, with the porekin command as the rank program. Rank 0 reports back in lines of JSON, and
/// stops the job when its standard input closes, which also happens if this process is killed.
module internal Porekin.Launcher

open System
open System.Diagnostics
open System.IO
open System.Text

[<Literal>]
let RankCommand = "rank"

[<Literal>]
let BadInput = 2

[<Literal>]
let Interrupted = 130

[<Literal>]
let private Marker = "porekin:"

/// One field is set. It is anonymous because the serialiser cannot construct an internal record.
type Message = {|
    Prepared: Preparation option
    Notice: string option
    Warning: string option
    Swept: (string * int * string) option
    Finished: Point option
    Outcome: Outcome option
    Failure: (int * string) option
|}

let nothing: Message = {|
    Prepared = None
    Notice = None
    Warning = None
    Swept = None
    Finished = None
    Outcome = None
    Failure = None
|}

let private encode (value: 'T) = Convert.ToBase64String(Encoding.UTF8.GetBytes(Json.write value))

let private decode<'T when 'T: not struct and 'T: not null> (text: string) =
    Json.read<'T>(Encoding.UTF8.GetString(Convert.FromBase64String text))

/// For rank 0.
let send (message: Message) : unit = Console.Out.WriteLine(Marker + encode message)

let ofProgress (progress: Progress) : Message =
    match progress with
    | Progress.Prepared preparation -> {| nothing with Prepared = Some preparation |}
    | Progress.Notice text -> {| nothing with Notice = Some text |}
    | Progress.Warning text -> {| nothing with Warning = Some text |}
    | Progress.Swept(solve, sweeps, residual) -> {| nothing with Swept = Some(solve, sweeps, Format.exact residual) |}
    | Progress.Finished point -> {| nothing with Finished = Some point |}

let private toProgress (message: Message) =
    List.choose id [
        Option.map Progress.Prepared message.Prepared
        Option.map Progress.Notice message.Notice
        Option.map Progress.Warning message.Warning
        message.Swept
        |> Option.map (fun (solve, sweeps, residual) -> Progress.Swept(solve, sweeps, Parse.number residual))
        Option.map Progress.Finished message.Finished
    ]

/// The job travels as one base64 argument, so no launcher or shell can take any of a user's text for its own.
let readOrder (argument: string) : Goals.Mode * Case =
    let order =
        decode<{|
            Version: string
            IsSweep: bool
            AlwaysSaves: bool
            Notes: string list
            Case: string
        |}>
            argument

    if order.Version <> ResultFile.version then
        Errors.refuse
            $"The porekin command is version {ResultFile.version}, but the library that started it is {order.Version}. Install the same version of both."

    {
        IsSweep = order.IsSweep
        AlwaysSaves = order.AlwaysSaves
        Notes = order.Notes
    },
    Errors.orRefuse (CaseFile.parse order.Case)

let private variable name =
    Environment.GetEnvironmentVariable name |> Option.ofObj |> Option.filter ((<>) "")

let private find (folders: string list) (name: string) =
    let file = if OperatingSystem.IsWindows() then name + ".exe" else name
    folders |> List.map (fun folder -> Path.Combine(folder, file)) |> List.tryFind File.Exists

let private searchPath () =
    (defaultArg (variable "PATH") "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
    |> List.ofArray

let private rankProgram () =
    let beside = string (Path.GetDirectoryName typeof<Outcome>.Assembly.Location)

    let globalTools =
        Path.Combine(Environment.GetFolderPath Environment.SpecialFolder.UserProfile, ".dotnet", "tools")

    let library = Path.Combine(beside, "porekin.dll")

    // A packed tool has no executable of its own, so it is run by the runtime that runs this process.
    let runtime =
        Path.Combine(Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..")
        |> Path.GetFullPath

    match
        variable "POREKIN_TOOL", find [ runtime ] "dotnet", find (beside :: searchPath () @ [ globalTools ]) "porekin"
    with
    | Some chosen, _, _ -> [ chosen ]
    | None, Some dotnet, _ when File.Exists library -> [ dotnet; library ]
    | None, _, Some installed -> [ installed ]
    | _ ->
        Errors.refuse
            "Ranks need the porekin command, and it was not found. Install the Porekin.Tool package, or give its path in POREKIN_TOOL."

let private start (program: string) (arguments: string list) =
    try
        let info =
            ProcessStartInfo(
                program,
                arguments,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true
            )

        // Within a step of Slurm, the launcher's own step would wait for ever for the cores that this one holds.
        if (variable "SLURM_STEP_ID").IsSome then
            info.Environment["SLURM_OVERLAP"] <- "1"

        nonNull (Process.Start info)
    with :? ComponentModel.Win32Exception ->
        Errors.refuse
            $"More than one rank needs MPI, but its launcher '{program}' cannot be started. Install MPICH or Open MPI, name the launcher in POREKIN_MPIEXEC, or leave --ranks out."

/// By default Open MPI pins each rank to one core, and refuses more ranks than cores. These flags undo that.
let private flagsOfOpenMpi launcher =
    use probe = start launcher [ "--version" ]
    let answer = probe.StandardOutput.ReadToEnd()

    if answer.Contains "Open MPI" || answer.Contains "OpenRTE" then
        Some [ "--oversubscribe"; "--bind-to"; "none" ]
    elif answer.Contains "PRRTE" then
        Some [ "--map-by"; ":OVERSUBSCRIBE"; "--bind-to"; "none" ]
    else
        None

/// Open MPI also refuses root.
let private launcher () =
    let chosen = variable "POREKIN_MPIEXEC"
    let usual = defaultArg chosen "mpiexec"

    let refusesUser =
        Environment.IsPrivilegedProcess
        && [ "OMPI_ALLOW_RUN_AS_ROOT"; "PRTE_ALLOW_RUN_AS_ROOT" ] |> List.forall (variable >> Option.isNone)

    match flagsOfOpenMpi usual, find (searchPath ()) "mpiexec.mpich" with
    | None, _ -> usual, []
    | Some flags, _ when not refusesUser -> usual, flags
    | Some _, Some mpich when chosen.IsNone -> mpich, []
    | Some _, _ -> Errors.refuse "Open MPI does not run as root. Run as another user, or install MPICH."

let run (mode: Goals.Mode) (ranks: int) (watch: Watch) (case: Case) : Outcome =
    let program, options = launcher ()

    let order =
        encode {|
            Version = ResultFile.version
            IsSweep = mode.IsSweep
            AlwaysSaves = mode.AlwaysSaves
            Notes = mode.Notes
            Case = CaseFile.toToml case
        |}

    use job = start program (options @ [ "-n"; string ranks ] @ rankProgram () @ [ RankCommand; order ])
    use input = job.StandardInput
    use _ = watch.Cancellation.Register(fun () -> input.Close())
    let errors = job.StandardError.ReadToEndAsync()
    let other = StringBuilder()
    let mutable last = nothing

    for line in
        Seq.initInfinite (fun _ -> Option.ofObj (job.StandardOutput.ReadLine()))
        |> Seq.takeWhile Option.isSome
        |> Seq.choose id do
        try
            if line.StartsWith Marker then
                last <- decode<Message>(line.Substring Marker.Length)
                List.iter watch.OnProgress (toProgress last)
            else
                other.AppendLine line |> ignore
        with
        | :? FormatException
        | :? Json.JsonException -> ()

    job.WaitForExit()

    match last.Outcome, last.Failure with
    | Some outcome, _ -> outcome
    | _, Some(BadInput, message) -> Errors.refuse message
    | _, Some(Interrupted, _) -> raise (OperationCanceledException watch.Cancellation)
    | _, Some(_, message) -> raise (InvalidOperationException message)
    | _ ->
        watch.Cancellation.ThrowIfCancellationRequested()

        let said =
            (errors.Result + string other).Split('\n', StringSplitOptions.TrimEntries)
            |> Array.filter (Seq.exists Char.IsLetter)
            |> Array.truncate 3

        raise (
            InvalidOperationException
                $"""The MPI job ended with status {job.ExitCode} before it was done; a rank may have been killed. Run it again, without any --overwrite, to resume. The launcher said: {String.concat " " said}"""
        )

using System.Runtime.InteropServices;

namespace Porekin.Core.Parallel;

/// <summary>The launcher that started this process, as its environment shows it, and the MPI library that goes with it.</summary>
/// <param name="Rank">This process's.</param>
/// <param name="Size">Null where only MPI itself can tell.</param>
/// <param name="IsOpenMpi">Whether that is the library to load.</param>
/// <param name="IsSlurm">The launcher is srun itself, and not an mpiexec within an allocation.</param>
internal sealed partial record MpiLauncher(int Rank, int? Size, bool IsOpenMpi, bool IsSlurm = false)
{
    public const string AloneVariable = "POREKIN_ALONE",
        HowToRunAlone = $"give --ranks 1, or set {AloneVariable}=1";

    private const string LibraryVariable = "POREKIN_MPI_LIBRARY",
        PatienceVariable = "POREKIN_MPI_TIMEOUT";

    /// <summary>
    /// A shell of srun --pty has the first task's environment, and a terminal. The other tasks will never run what is typed there.
    /// </summary>
    public bool IsInteractiveShell =>
        IsSlurm
        && Rank == 0
        && IsSet("SLURM_PTY_PORT")
        && Processes.Stat("self") is [_, var parent, _, _, not "0", ..]
        && !Processes.Name(parent).StartsWith("slurmstepd", StringComparison.Ordinal);

    /// <summary>How long the ranks may take to find each other.</summary>
    public TimeSpan Patience => TimeSpan.FromSeconds(Math.Clamp(Number(PatienceVariable) ?? 30 + (Size ?? 0) / 4, 1, 1e6));

    public string Deserted =>
        Invariant(
            $"This is one of several tasks of an MPI launcher, but the others did not join it within {Patience.TotalSeconds} s. To run on its own, {HowToRunAlone}. To wait longer, set {PatienceVariable} in seconds."
        );

    /// <summary>Null when this process is on its own, which needs no MPI.</summary>
    public static MpiLauncher? Detect()
    {
        MpiLauncher? From(string rank, string size, bool isOpenMpi, bool isSlurm) =>
            Number(rank) is { } own && Number(size) is { } count ? new MpiLauncher(own, count, isOpenMpi, isSlurm) : null;
        MpiLauncher? Unsized(string rank, bool isOpenMpi) =>
            Number(rank) is { } own ? new MpiLauncher(own, null, isOpenMpi) : null;
        bool isHydra = IsSet("MPI_LOCALNRANKS");

        // Within an allocation, its ranks also inherit the variables of the step that runs its daemons.
        bool isPrte = IsSet("PRTE_LAUNCHED");
        var launcher =
            From("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", true, false)
            ?? (IsSet("PMI_PORT") ? Unsized("PMI_ID", false) : null)
            ?? From("PMI_RANK", "PMI_SIZE", false, IsSet("SLURM_PROCID") && !isHydra)
            ?? From("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE", false, false)
            ?? (isPrte ? Unsized("PMIX_RANK", true) : null)
            ?? From("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", IsSet("PMIX_RANK"), true)
            ?? Unsized("PALS_RANKID", false)
            ?? Unsized("ALPS_APP_PE", false)
            ?? Unsized("PMIX_RANK", true);
        return launcher is { Size: > 1 or null } ? launcher : null;
    }

    /// <summary>Ends this process at once, whatever its threads are waiting for.</summary>
    public static void Exit(int status)
    {
        if (!OperatingSystem.IsWindows())
            ExitNow(status);
        Environment.Exit(status);
    }

    public static void Check(int code)
    {
        if (code != 0)
            throw new InvalidOperationException(Invariant($"An MPI call failed with code {code}."));
    }

    /// <summary>Ends every rank. MPI's own farewell on standard error is dropped, since the cause has been told.</summary>
    public static void Abort(World world, int status)
    {
        if (!OperatingSystem.IsWindows())
        {
            using var nowhere = File.OpenHandle("/dev/null", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            _ = Duplicate((int)nowhere.DangerousGetHandle(), 2);
        }

        world.Transport.Abort(status);
    }

    public World Join()
    {
        // UCX would take over the signals that the runtime relies on, and it does not see the managed environment.
        if (!OperatingSystem.IsWindows())
            _ = SetVariable("UCX_ERROR_SIGNALS", "", 0);

        string family = IsOpenMpi ? "Open MPI" : "MPICH";
        string[] names =
            Environment.GetEnvironmentVariable(LibraryVariable) is { Length: > 0 } chosen
                ? [chosen]
                : [.. MpiLibraries.Candidates(IsOpenMpi)];
        nint library = 0;
        if (
            !names.Any(name => NativeLibrary.TryLoad(name, out library))
            || !NativeLibrary.TryGetExport(library, "MPI_Init_thread", out _)
        )
            throw new InputException(
                $"{(IsSlurm ? "srun" : $"An {family} launcher")} started this job on several ranks, but the MPI library ({string.Join(" or ", names)}) cannot be loaded. Install it, load its module, or give its path in {LibraryVariable}. To run each on its own, {HowToRunAlone}."
            );

        bool libraryIsOpenMpi = NativeLibrary.TryGetExport(library, OpenMpiTransport.WorldSymbol, out _);
        string mismatch =
            IsSlurm && !IsSet("PMI_RANK") && !IsSet("PMIX_RANK")
                ? Invariant(
                    $"srun started {Size} tasks without MPI, so each would solve the whole job. Use srun --mpi=pmi2, or --mpi=pmix for Open MPI. To run each on its own, {HowToRunAlone}."
                )
                : $"The MPI library does not match the launcher that started these ranks, so each would run alone. Use the mpiexec that belongs to the library, or give the matching library in {LibraryVariable}. To run each on its own, {HowToRunAlone}.";
        if (libraryIsOpenMpi != IsOpenMpi && !IsSlurm)
            throw new InputException(mismatch);
        ITransport transport = libraryIsOpenMpi ? new OpenMpiTransport(library) : new MpiNetTransport(library);
        if (Size is null ? transport.Size < Math.Max(Rank + 1, Number("MPI_LOCALNRANKS") ?? 0) : transport.Size != Size)
        {
            transport.Close();
            throw new InputException(mismatch);
        }

        var world = new World(transport);
        string cores = File.Exists("/proc/self/status")
            ? File.ReadLines("/proc/self/status")
                .FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal), "")
            : "";
        world.SplitByHost(System.Net.Dns.GetHostName(), cores);
        return world;
    }

    private static bool IsSet(string name) => Environment.GetEnvironmentVariable(name) is not null;

    private static int? Number(string name) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), out int value) ? value : null;

    [LibraryImport("libc", EntryPoint = "_exit")]
    private static partial void ExitNow(int status);

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int Duplicate(int from, int to);
}

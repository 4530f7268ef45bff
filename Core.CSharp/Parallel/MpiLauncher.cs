using System.Runtime.InteropServices;

namespace Porekin.Core.Parallel;

/// <summary>The launcher that started this process, as its environment shows it, and the MPI library that goes with it.</summary>
internal sealed partial record MpiLauncher(int Rank, int Size, bool IsOpenMpi)
{
    private const string LibraryVariable = "POREKIN_MPI_LIBRARY";

    /// <summary>Null when this process is on its own, which needs no MPI.</summary>
    public static MpiLauncher? Detect()
    {
        static int? Number(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out int value) ? value : null;
        MpiLauncher? From(string rank, string size, bool isOpenMpi) =>
            Number(rank) is { } own && Number(size) is { } count ? new MpiLauncher(own, count, isOpenMpi) : null;
        var launcher = From("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", true)
            ?? From("PMI_RANK", "PMI_SIZE", false)
            ?? From("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", Number("PMIX_RANK") is not null);
        return launcher is { Size: > 1 } ? launcher : null;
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
            Environment.GetEnvironmentVariable(LibraryVariable) is { Length: > 0 } chosen ? [chosen]
            : OperatingSystem.IsWindows() ? ["msmpi.dll"]
            : IsOpenMpi ? ["libmpi.so.40", "libmpi.40.dylib"]
            : ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"];
        nint library = 0;
        if (
            !names.Any(name => NativeLibrary.TryLoad(name, out library))
            || !NativeLibrary.TryGetExport(library, "MPI_Init_thread", out _)
        )
            throw new InputException(
                $"An {family} launcher started this job, but its library ({string.Join(" or ", names)}) cannot be loaded. Install it, load its module, or give its path in {LibraryVariable}."
            );

        bool libraryIsOpenMpi = NativeLibrary.TryGetExport(library, OpenMpiTransport.WorldSymbol, out _);
        string mismatch = Invariant(
            $"The MPI library does not match the launcher that started these {Size} ranks, so each would run alone. Use the mpiexec that belongs to the library, or give the matching library in {LibraryVariable}."
        );
        if (libraryIsOpenMpi != IsOpenMpi && Environment.GetEnvironmentVariable("SLURM_PROCID") is null)
            throw new InputException(mismatch);
        ITransport transport = libraryIsOpenMpi ? new OpenMpiTransport(library) : new MpiNetTransport(library);
        if (transport.Size != Size)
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

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int Duplicate(int from, int to);
}

namespace Porekin.Core.Parallel;

/// <summary>
/// Where to look for the MPI library. A machine may have several, and the right one was installed with the launcher.
/// </summary>
internal static class MpiLibraries
{
    private const int MostAncestors = 8;

    /// <summary>The launchers, and the daemons that they start on other hosts.</summary>
    private static readonly string[] Starters = ["mpiexec", "mpirun", "hydra_", "pmi_proxy", "orte", "prte"];

    /// <summary>Within an installation.</summary>
    private static readonly string[] Folders = ["lib", "lib64", "lib/release"];

    /// <summary>The system's own names for a family.</summary>
    public static string[] Names(bool isOpenMpi) =>
        OperatingSystem.IsWindows() ? ["msmpi.dll"]
        : isOpenMpi ? ["libmpi.so.40", "libmpi.40.dylib"]
        : ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"];

    /// <summary>
    /// Those beside the launcher first. Where none is seen, as under srun, Intel's environment says where its own are.
    /// </summary>
    public static IEnumerable<string> Candidates(bool isOpenMpi)
    {
        string? home = LauncherHome() ?? Environment.GetEnvironmentVariable(isOpenMpi ? "OPAL_PREFIX" : "I_MPI_ROOT");
        var beside =
            from folder in home is null or "" or "/" or "/usr" ? [] : Folders
            from name in Names(isOpenMpi)
            select Path.Combine(home!, folder, name);
        return beside.Where(File.Exists).Concat(Names(isOpenMpi));
    }

    /// <summary>The folder above that of the nearest launcher among this process's ancestors.</summary>
    private static string? LauncherHome()
    {
        string process = "self";
        for (int step = 0; step < MostAncestors && Processes.Stat(process) is [_, var parent, ..]; step++)
        {
            process = parent;
            if (
                Processes.Program(process) is { } path
                && Starters.Any(start => Path.GetFileName(path).StartsWith(start, StringComparison.Ordinal))
            )
                return Path.GetDirectoryName(Path.GetDirectoryName(path));
        }

        return null;
    }
}

namespace Porekin.Core.Memory;

/// <summary>How much memory this process may use.</summary>
internal static class MachineMemory
{
    private const string CgroupRoot = "/sys/fs/cgroup";

    private static readonly Lazy<double> Detected = new(Detect);

    /// <summary>The smaller of the machine's memory and the limit of this process's cgroup, in bytes.</summary>
    public static double Limit => Detected.Value;

    /// <summary>Rounded up, so that it can be given as a limit.</summary>
    public static string Describe(double bytes) =>
        bytes >= 1e12 ? Invariant($"{Math.Ceiling(bytes / 1e11) / 10:0.0} TB")
        : bytes >= 1e9 ? Invariant($"{Math.Ceiling(bytes / 1e8) / 10:0.0} GB")
        : Invariant($"{Math.Ceiling(bytes / 1e6)} MB");

    /// <summary>What no other program is using now, within <see cref="Limit"/>, for so many processes like this one.</summary>
    public static double Free(int processes) =>
        Math.Min(Limit, (Stated("MemAvailable:") ?? Limit) + (double)processes * Environment.WorkingSet);

    /// <summary>The tightest limit on the groups named in <paramref name="membership"/> or on any group above them.</summary>
    public static double CgroupLimit(string root, IEnumerable<string> membership)
    {
        double limit = double.PositiveInfinity;
        foreach (string[] fields in membership.Select(line => line.Split(':', 3)).Where(fields => fields.Length == 3))
        {
            bool unified = fields[1].Length == 0;
            if (!unified && !fields[1].Split(',').Contains("memory"))
                continue;
            for (string? group = fields[2]; group is not null; group = Path.GetDirectoryName(group))
            {
                string file = unified ? $"{root}{group}/memory.max" : $"{root}/memory{group}/memory.limit_in_bytes";
                if (File.Exists(file) && long.TryParse(File.ReadAllText(file), out long bytes))
                    limit = Math.Min(limit, bytes);
            }
        }

        return limit;
    }

    /// <summary>In a container the runtime reports its heap limit, three quarters of what native buffers may use.</summary>
    private static double Detect() =>
        File.Exists("/proc/self/cgroup") && Stated("MemTotal:") is { } total
            ? Math.Min(total, CgroupLimit(CgroupRoot, File.ReadLines("/proc/self/cgroup")))
            : GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>One of the kernel's figures, in bytes.</summary>
    private static double? Stated(string name) =>
        File.Exists("/proc/meminfo")
        && File.ReadLines("/proc/meminfo").FirstOrDefault(line => line.StartsWith(name, StringComparison.Ordinal)) is { } found
            ? 1024.0 * long.Parse(found[name.Length..^2], System.Globalization.CultureInfo.InvariantCulture)
            : null;
}

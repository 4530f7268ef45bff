using System.Diagnostics;
using System.Globalization;

namespace Porekin.Benchmarks;

/// <summary>A finished program: its output, its whole-process time, the peak memory of its largest process, and its time on all cores.</summary>
internal sealed record Measured(string Output, double Seconds, double PeakBytes, double CpuSeconds)
{
    public static Measured Run(string folder, string[] command, params (string Name, string Value)[] environment)
    {
        var info = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
            info.Environment[name] = value;
        var (clock, before) = (Stopwatch.StartNew(), CpuOfChildren());
        using var process = Process.Start(info)!;
        var (output, errors, peak) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync(), 0.0);
        while (!process.WaitForExit(100))
            peak = Math.Max(peak, PeakOf(process.Id.ToString(CultureInfo.InvariantCulture)));
        double seconds = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0
            ? new Measured(output.Result, seconds, peak, CpuOfChildren() - before)
            : throw new InvalidOperationException($"{command[0]} failed: {errors.Result}");
    }

    /// <summary>What Linux has counted, in hundredths of a second, for the children that have ended.</summary>
    private static double CpuOfChildren() =>
        File.ReadAllText("/proc/self/stat")
            .Split(") ")[^1]
            .Split(' ')[13..15]
            .Sum(ticks => double.Parse(ticks, CultureInfo.InvariantCulture)) / 100;

    /// <summary>Linux's high-water mark, over a process and its descendants.</summary>
    private static double PeakOf(string id)
    {
        try
        {
            string? own = File.ReadLines($"/proc/{id}/status")
                .FirstOrDefault(line => line.StartsWith("VmHWM:", StringComparison.Ordinal));
            var children = File.ReadAllText($"/proc/{id}/task/{id}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries);
            return children
                .Select(PeakOf)
                .Append(own is null ? 0 : 1024 * double.Parse(own[6..^2], CultureInfo.InvariantCulture))
                .Max();
        }
        catch (IOException)
        {
            return 0;
        }
    }
}

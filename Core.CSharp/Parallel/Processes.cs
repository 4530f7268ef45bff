using Porekin.Core.Storage;

namespace Porekin.Core.Parallel;

/// <summary>
/// What Linux tells of a process, by its number or as "self". Elsewhere, and of other users' processes, it may be nothing.
/// </summary>
internal static class Processes
{
    public static string Name(string process) => Ask(() => File.ReadAllText($"/proc/{process}/comm")) ?? "";

    /// <summary>Its state, parent, group, session and terminal, and then more.</summary>
    public static string[] Stat(string process) =>
        Ask(() => File.ReadAllText($"/proc/{process}/stat"))?.Split(") ")[^1].Split(' ') ?? [];

    /// <summary>The path of its executable.</summary>
    public static string? Program(string process) => Ask(() => new FileInfo($"/proc/{process}/exe").LinkTarget);

    private static string? Ask(Func<string?> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (FileFault.Is(error))
        {
            return null;
        }
    }
}

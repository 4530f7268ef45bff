namespace Porekin.Core.Storage;

/// <summary>Says what the system refused, and the cure that fits it.</summary>
internal static class FileFault
{
    /// <summary>ENOSPC, EDQUOT on Linux and on macOS, and Windows' two codes for a full disk.</summary>
    private static readonly int[] NoSpace = [28, 122, 69, unchecked((int)0x80070070), unchecked((int)0x80070027)];

    public static bool Is(Exception error) => error is IOException or UnauthorizedAccessException;

    /// <summary>Two sentences: the system's own words, then what to do.</summary>
    public static string Describe(Exception error)
    {
        string cure = error switch
        {
            UnauthorizedAccessException => "Check its permissions.",
            FileNotFoundException or DirectoryNotFoundException => "Check the path.",
            _ when NoSpace.Contains(error.HResult) => "Free some disk space.",
            _ => "Check the path and its file system.",
        };
        return $"{error.Message.TrimEnd('.')}. {cure}";
    }
}

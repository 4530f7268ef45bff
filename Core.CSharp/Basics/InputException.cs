namespace Porekin.Core;

/// <summary>Something the user can put right. The message names the cause and the cure.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    internal InputException(Advice advice)
        : this(advice.ToString()) => Advice = advice;

    /// <summary>The message, if it names settings, for callers that know them by other names.</summary>
    internal Advice? Advice { get; }
}

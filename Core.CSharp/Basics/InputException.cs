namespace Porekin.Core;

/// <summary>Something the user can put right. The message names the cause and the cure.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);

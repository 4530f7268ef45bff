namespace Porekin.Core.Krylov;

/// <summary>Why an iteration stopped.</summary>
internal enum Verdict
{
    Converged,
    OutOfSteps,

    /// <summary>Rounding keeps the true residual above the tolerance.</summary>
    Stalled,

    /// <summary>A number left the range of its type or became NaN, so the iterate is of no use.</summary>
    NotFinite,

    /// <summary>The caller's patience with its preconditioner has run out.</summary>
    Slow,
}

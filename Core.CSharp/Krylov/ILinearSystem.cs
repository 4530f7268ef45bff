namespace Porekin.Core.Krylov;

/// <summary>All that a Krylov method knows of A x = b. A residual may be scaled, as long as A and b are scaled alike.</summary>
internal interface ILinearSystem<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    VectorSpace<T> Space { get; }

    /// <summary>About the norm of b. Residuals are relative to it.</summary>
    double Reference { get; }

    /// <summary>No solution with a larger relative residual is good enough, so none is measured.</summary>
    double ResidualTarget { get; }

    /// <summary>The fewest bytes that each value of a residual may be rounded to.</summary>
    int ResidualBytes => 1;

    /// <summary>b − A x.</summary>
    void Residual(NativeSpan<T> x, NativeSpan<T> residual);

    /// <summary>The error of x over what it may be, so at most 1 when x will do.</summary>
    double Measure(NativeSpan<T> x, NativeSpan<T> residual, double relativeResidual);
}

/// <summary>
/// Turns residuals into corrections. It may be inexact and differ from step to step, so it remembers each step's
/// correction, in whatever form is smallest.
/// </summary>
internal interface IPreconditioner<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Whether <see cref="AddTo"/> writes to its scratch. If not, a full basis keeps its last vector there.</summary>
    bool NeedsScratch => true;

    /// <summary>Improves an x of zeros, if that can be done without its residual.</summary>
    void Guess(NativeSpan<T> x, NativeSpan<T> scratch) { }

    /// <summary>Replaces the correction that is remembered for this step. It may overwrite the residual.</summary>
    void Apply(int step, NativeSpan<T> residual);

    /// <summary>Adds a weighted sum of the first steps' corrections to x. <paramref name="residuals"/> are what those steps were given.</summary>
    void AddTo(NativeSpan<T> x, Basis<T> residuals, double[] weights, NativeSpan<T> scratch);
}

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

    /// <summary>b − A x.</summary>
    void Residual(NativeSpan<T> x, NativeSpan<T> residual);

    /// <summary>A x, times a factor.</summary>
    void Apply(NativeSpan<T> x, NativeSpan<T> result, double factor);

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
    /// <summary>Replaces the correction that is remembered for this step.</summary>
    void Apply(int step, NativeSpan<T> residual, NativeSpan<T> correction);

    /// <summary>A weighted sum of the first steps' corrections. <paramref name="residuals"/> are what those steps were given.</summary>
    void Combine(Basis<T> residuals, double[] weights, NativeSpan<T> correction);
}

/// <summary>Called after each product with A. <paramref name="current"/> costs a pass over memory, so ask only when needed.</summary>
internal delegate void AfterStep<T>(double relativeResidual, Func<NativeSpan<T>> current)
    where T : unmanaged;

using Porekin.Core.Krylov;
using Porekin.Core.State;

namespace Porekin.Core.Solving;

/// <summary>How good a state is. All but the flux and its correction are relative.</summary>
/// <param name="Flux">The flow through a section.</param>
/// <param name="Correction">What the flux lacks, to first order in the residual.</param>
/// <param name="Residual">Its norm.</param>
/// <param name="FluxImbalance">The largest difference in flux between two sections.</param>
internal readonly record struct ErrorMeasures(double Flux, double Correction, double Residual, double FluxImbalance)
{
    public double ErrorEstimate { get; init; } = Math.Abs(Correction / Flux);

    /// <summary>The error in k that rounded coefficients cause, which no residual can show.</summary>
    public double Rounding { get; init; }

    /// <summary>In a periodic cell, the mean flow along each of the solver's axes, in the units of the flux. Otherwise null.</summary>
    public double[]? MeanFlow { get; init; }

    /// <summary>With a porous matrix, the shares of the work in it: by phase, and then by the image's axis.</summary>
    public double[]? MatrixShares { get; init; }
}

/// <summary>A kinetic solution that is kept, to be shown or to start the next solve.</summary>
/// <param name="State">The solution.</param>
/// <param name="Conductance">Roughly the flow that a unit gradient drove, by which the next solve scales it.</param>
/// <param name="Flux">The flow through a section.</param>
/// <param name="Sections">The sum of u in each section.</param>
/// <param name="DensityOffset">Periodic ends fix the density only up to a constant. This is the mean of its departure from the linear one.</param>
internal sealed record KeptFlow(StateVector State, double Conductance, double Flux, double[] Sections, double DensityOffset)
{
    public MatrixFlow? Matrix { get; init; }
}

/// <summary>
/// A problem's linear system. Each measures the error of a state from its residual, never from the change in k, which can sit
/// still while k is wrong. The stopping rule is applied to those measures here.
/// </summary>
internal abstract class DiscreteSystem<T>(StoppingRule rule, double tolerance) : ILinearSystem<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The schemes are not quite their own adjoints. On rock, under this share of a correction remains as an error.</summary>
    private const double LeftAfterCorrection = 0.1;

    /// <summary>With a corrected k, the flux may be this much less even than k is accurate.</summary>
    private const double ImbalanceAfterCorrection = 40;

    /// <summary>The estimate must be this much under the tolerance, since it is only an estimate.</summary>
    private const double Safety = 3;

    public abstract VectorSpace<T> Space { get; }

    public abstract double Reference { get; }

    /// <summary>What a checkpoint holds of a vector.</summary>
    public abstract Placement[] Saved { get; }

    /// <summary>What the error estimate misses is quadratic in the residual.</summary>
    public virtual double ResidualTarget => (rule == StoppingRule.Flux ? 0.4 : 0.2) * Math.Sqrt(tolerance);

    public virtual int ResidualBytes => 1;

    /// <summary>Of the vector that was last measured.</summary>
    public ErrorMeasures Errors { get; private set; }

    public abstract void Residual(NativeSpan<T> x, NativeSpan<T> residual);

    public double Measure(NativeSpan<T> x, NativeSpan<T> residual, double relativeResidual)
    {
        var errors = Read(x, residual, relativeResidual);
        double imbalance = errors.FluxImbalance;
        if (rule == StoppingRule.Flux)
        {
            errors = errors with
            {
                Flux = errors.Flux + errors.Correction,
                ErrorEstimate = LeftAfterCorrection * errors.ErrorEstimate,
            };
            imbalance /= ImbalanceAfterCorrection;
        }

        double Excess() =>
            Math.Max(relativeResidual / ResidualTarget, Math.Max(imbalance, Safety * errors.ErrorEstimate) / tolerance);
        if (Excess() <= 1)
            errors = Confirm(x, errors);
        Errors = errors;
        return Excess();
    }

    /// <summary>Finds the rest of a vector from what a checkpoint holds of it.</summary>
    public virtual void Restore(NativeSpan<T> x) { }

    /// <summary>Improves a vector of zeros by an earlier solution, if this problem can.</summary>
    public virtual bool TryGuess(NativeSpan<T> x, KeptFlow earlier) => false;

    /// <summary>What is to be kept of the vector that was last measured, if anything.</summary>
    public virtual KeptFlow? Keep(NativeSpan<T> x) => null;

    /// <summary>Of a converged vector, if this problem can tell. Every rank calls this.</summary>
    public virtual Dissipation? DissipationOf(NativeSpan<T> x) => null;

    public abstract ErrorMeasures Read(NativeSpan<T> x, NativeSpan<T> residual, double relativeResidual);

    /// <summary>Completes the measures just read with those that cost too much to take before the others have passed.</summary>
    protected virtual ErrorMeasures Confirm(NativeSpan<T> x, ErrorMeasures errors) => errors;
}

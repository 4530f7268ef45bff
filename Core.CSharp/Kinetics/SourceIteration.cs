using Porekin.Core.Krylov;
using Porekin.Core.Solving;

namespace Porekin.Core.Kinetics;

/// <summary>The paper's iteration: sweep, and every hundred sweeps stop if k has all but stopped changing.</summary>
internal static class SourceIteration
{
    private const int CheckInterval = 100;

    /// <summary>k can sit still while it is far out, so the paper's rule counts only once the measured errors are below this.</summary>
    private const double LargestError = 0.01;

    /// <summary>At the default tolerance this gives the paper's limit of 1e-8 on the relative change per sweep.</summary>
    private const double ChangePerTolerance = 1e-4;

    public static Verdict Solve<T>(
        KineticSystem<T> system,
        NativeSpan<T> x,
        double tolerance,
        Action<double> afterStep,
        SolveLog log,
        Arena arena
    )
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var residual = arena.Take<T>(system.Space.Length);
        for (double before = 0; ;)
        {
            system.Residual(x, residual);
            double norm = system.Space.Norm(residual) / system.Reference;
            afterStep(norm);
            bool checking = log.Sweeps % CheckInterval == 0;
            if (checking || log.SweepsLeft <= 0 || !double.IsFinite(norm))
            {
                system.Measure(x, residual, norm);
                if (!double.IsFinite(norm))
                    return Verdict.NotFinite;
                var errors = system.Errors;
                bool isStill = checking && Math.Abs(1 - before / errors.Flux) / CheckInterval < ChangePerTolerance * tolerance;
                if (isStill && Math.Max(errors.FluxImbalance, errors.ErrorEstimate) < Math.Max(LargestError, tolerance))
                    return Verdict.Converged;
                if (log.SweepsLeft <= 0)
                    return Verdict.OutOfSteps;
                before = errors.Flux;
            }

            system.Scaling.AddUnscaled(x, residual);
        }
    }
}

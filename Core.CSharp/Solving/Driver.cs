using Porekin.Core.Krylov;
using Porekin.Core.State;

namespace Porekin.Core.Solving;

/// <summary>How an attempt at a solve ended.</summary>
internal readonly record struct SolveOutcome(Verdict Verdict, ErrorMeasures Errors, Dissipation? Dissipation);

/// <summary>Carries out one solve of any problem: its first guess, its iteration and its checkpoints.</summary>
internal sealed class Driver(SolvePlan plan, SolveSession session, SolveLog log, Allowance memory)
{
    /// <summary>No step can lower such a residual. The other measures may stay large then, where the flux is itself next to nothing.</summary>
    private const double RoundingLevel = 1e-15;

    public SolveSession Session => session;

    public SolveLog Log => log;

    /// <summary>Solves by the plan, and by stronger ones if that proves too weak. Only a converged state is kept.</summary>
    public KineticSolution Solve()
    {
        bool hasConverged = false;
        try
        {
            var (verdict, errors, dissipation) = Attempt();
            while (plan.Escalate(verdict) is { } stronger)
            {
                plan = memory.Require(stronger);
                (verdict, errors, dissipation) = Attempt();
            }

            bool isAtRounding = verdict == Verdict.Stalled && errors.Residual < RoundingLevel;
            hasConverged = verdict == Verdict.Converged || isAtRounding;
            errors = isAtRounding ? errors with { Flux = Math.Max(0, errors.Flux) } : errors;
            var solution = log.Describe(plan.Answer(hasConverged ? errors : null), errors);
            return solution with
            {
                Cautions = hasConverged ? [.. plan.Cautions(errors, session), .. isAtRounding ? Lost(errors) : []] : [],
                Fault = hasConverged ? null : Failure(verdict, errors.Residual),
                Dissipation = dissipation,
                Updates = session.Mesh.World.Sum(session.Mesh.Count) * solution.VelocityCount * log.Sweeps,
            };
        }
        finally
        {
            if (!hasConverged)
                session.Forget();
        }
    }

    /// <summary>By GMRES, whose basis may outgrow the plan only as far as memory allows.</summary>
    public SolveOutcome Iterate<T>(DiscreteSystem<T> system, IPreconditioner<T> preconditioner, Arena arena)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        bool mayEscalate = plan.Escalate(Verdict.Slow) is { } stronger && memory.Fits(memory.Fit(stronger));
        var limits = plan.Limits with
        {
            Longest = (int)Math.Min(plan.Limits.Longest, plan.Limits.Planned + memory.SpareSteps(plan)),
            Steps = log.SweepsLeft,
            Patience = mayEscalate ? plan.Limits.Patience - log.Sweeps : int.MaxValue,
        };
        return Iterate(system, (x, isZero, afterStep) =>
            new Gmres<T>(system, preconditioner, limits, afterStep, arena).Solve(x, isZero)
        );
    }

    /// <summary>By any method that improves a vector in place, and is told if that is still zero.</summary>
    public SolveOutcome Iterate<T>(DiscreteSystem<T> system, Func<NativeSpan<T>, bool, Action<double>, Verdict> improve)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Garbage.Return();
        using var room = new Arena();
        var x = system.Space.NewVector(room);
        var stored = new StoredState<T>(session.Mesh, system.Saved, x);
        bool isResumed = log.Sweeps == 0 && log.Checkpoint?.TryLoad(stored) == true;
        if (isResumed)
            system.Restore(x);
        bool isZero = !isResumed && !(session.Flow is { } earlier && system.TryGuess(x, earlier));

        // A solution that this one will replace has served.
        if (plan.KeptBytes(plan.Space.Counts) > 0)
            session.Forget();
        log.SettingUp.Stop();

        var verdict = improve(x, isZero, residual => log.Record(residual, stored));
        bool isTooRounded = plan.ValueBytes == sizeof(float) && !(system.Errors.Rounding < plan.Options.Tolerance / 2);
        if (verdict == Verdict.Converged && isTooRounded)
            verdict = Verdict.Stalled;
        if (verdict is Verdict.OutOfSteps or Verdict.Stalled && plan.Escalate(verdict) is null)
            log.Checkpoint?.Save(stored);
        if (verdict != Verdict.NotFinite && system.Keep(x) is { } flow)
            session.Keep(flow, room);
        return new SolveOutcome(verdict, system.Errors, verdict == Verdict.Converged ? system.DissipationOf(x) : null);
    }

    private SolveOutcome Attempt()
    {
        using var arena = new Arena();
        log.SettingUp.Start();
        if (!plan.ReadsSurface)
        {
            session.ReleaseSurface();
            session.EndSeries();
        }

        return plan.Attempt(this, arena);
    }

    /// <summary>A solve that has converged to rounding level may have a flux no larger than that.</summary>
    private static Advice[] Lost(ErrorMeasures errors) =>
        errors.ErrorEstimate < 0.01
            ? []
            : [Advice.Plain("The flow is so small that rounding errors hide it, so k is zero for all that the solve can tell.")];

    /// <summary>Why there is no answer, and what would help.</summary>
    private Advice Failure(Verdict verdict, double residual) =>
        verdict switch
        {
            Verdict.NotFinite => new Advice(
                $"Its numbers overflowed after {log.Sweeps} sweeps, even in double precision, so more sweeps would not help. Check {plan.Suspect}."
            ),
            Verdict.Stalled => new Advice(
                $"It stalled after {log.Sweeps} sweeps (residual {residual:g2}) on rounding errors, so more sweeps would not help. Loosen {SettingName.Tolerance}."
            ),
            _ when plan.IsLean => new Advice(
                $"It did not converge in {log.Sweeps} sweeps (residual {residual:g2}), by a slower method that fits in memory. Raise {SettingName.MaxSweeps}, or give it more memory."
            ),
            _ => new Advice(
                $"It did not converge in {log.Sweeps} sweeps (residual {residual:g2}). Raise {SettingName.MaxSweeps}, or loosen {SettingName.Tolerance}."
            ),
        };
}

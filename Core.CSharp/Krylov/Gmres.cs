namespace Porekin.Core.Krylov;

/// <summary>Restarted flexible GMRES, preconditioned on the right. It ends only on a true residual, never on its own recurrence.</summary>
internal sealed class Gmres<T>(
    ILinearSystem<T> system,
    IPreconditioner<T> preconditioner,
    GmresLimits limits,
    AfterStep<T> afterStep,
    Arena arena
)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int FruitlessChecks = 2;

    /// <summary>A residual that this many steps have not cut by a third has levelled off.</summary>
    private const int LevelSteps = 10;

    private readonly VectorSpace<T> space = system.Space;
    private readonly NativeSpan<T> trial = system.Space.NewVector(arena);
    private readonly Basis<T> basis = new(system.Space, arena);

    /// <summary>The newest vector of the basis, in the form that the system takes, or a residual that is being measured.</summary>
    private readonly NativeSpan<T> newest = system.Space.NewVector(arena);

    /// <summary>The basis vectors are left unnormalised, which saves a pass over memory.</summary>
    private readonly double[] norms = new double[limits.Longest + 1];
    private readonly List<double> sinceCheck = [];
    private int restart = limits.First;
    private int steps;
    private double nextCheck;

    /// <summary>A step is of use only if another is left to check it.</summary>
    private bool IsOutOfSteps => limits.Steps - steps < 2;

    /// <summary>
    /// Between periodic faces, single precision leaves a trace of mass that no step can remove. Chasing it spoils x while the
    /// recurrence creeps on, so only a true residual can tell whether the steps still help.
    /// </summary>
    private bool IsChasingRounding =>
        typeof(T) == typeof(float)
        && sinceCheck.Count > LevelSteps
        && sinceCheck[^1] < system.ResidualTarget
        && 1.5 * sinceCheck[^1] > sinceCheck[^(LevelSteps + 1)];

    /// <summary>Improves x. The last that the system has measured is the x that is left.</summary>
    public Verdict Solve(NativeSpan<T> x)
    {
        double best = double.PositiveInfinity;
        for (int checks = 0, fruitless = 0; ; checks++)
        {
            system.Residual(x, newest);
            steps++;
            norms[0] = basis.Combine(newest, 1, [], place: 0);
            afterStep(norms[0] / system.Reference, () => x);
            double excess = system.Measure(x, newest, norms[0] / system.Reference);
            if (excess <= 1)
                return Verdict.Converged;
            if (!(norms[0] > 0 && double.IsFinite(norms[0])))
                return Verdict.NotFinite;
            if (IsOutOfSteps)
                return Verdict.OutOfSteps;
            if (steps >= limits.Patience)
                return Verdict.Slow;
            fruitless += excess < best / 2 || checks == 0 ? 0 : 1;
            best = double.MinNumber(best, excess);
            if (fruitless > FruitlessChecks)
                return Verdict.Stalled;

            nextCheck = system.ResidualTarget;
            sinceCheck.Clear();

            // Aim lower after a failed check, to leave room for the rounding that caused it.
            while (!Cycle(x, margin: checks == 0 ? 0.9 : 0.5)) { }
        }
    }

    /// <summary>Improves x until the basis is full. True when it is time to check x with a true residual.</summary>
    private bool Cycle(NativeSpan<T> x, double margin)
    {
        var problem = new LeastSquares(norms[0]);
        while (true)
        {
            problem.Add(Extend(problem.Count));
            double residual = problem.ResidualNorm / system.Reference;
            afterStep(residual, () => Trial(x, problem));
            sinceCheck.Add(residual);
            bool hasBrokenDown = !(norms[problem.Count] > 0 && double.IsFinite(residual)),
                mustStop = IsOutOfSteps || steps >= limits.Patience || hasBrokenDown || IsChasingRounding,
                isFull = problem.Count == restart && !Lengthen(problem),
                isClose = residual <= nextCheck;
            if (!mustStop && !isFull && !isClose)
                continue;

            Trial(x, problem);
            double norm = TrialResidual(problem, startsAnew: isFull);
            bool isDone = mustStop || (isClose && WillDo(norm, residual, margin));
            if (isDone || isFull)
            {
                space.Blend(x, 0, trial, 1);
                norms[0] = norm;
                return isDone;
            }

            // The check took the newest vector's place, and the basis still has it.
            basis.Combine(newest, 0, [.. new double[problem.Count], 1]);
        }
    }

    /// <summary>
    /// Turns the newest vector into the trial's residual, by the recurrence, and returns its norm. If the basis is about to be
    /// dropped, that becomes the first vector of the next.
    /// </summary>
    private double TrialResidual(LeastSquares problem, bool startsAnew)
    {
        double[] weights = PerStoredVector(problem.Residual());
        return basis.Combine(newest, weights[^1], weights[..^1], place: startsAnew ? 0 : null);
    }

    /// <summary>Measures the trial. That costs about as much as a step, so the next check waits until most of any excess is made up.</summary>
    private bool WillDo(double norm, double residual, double margin)
    {
        double excess = system.Measure(trial, newest, norm / system.Reference) / margin;
        if (excess > 1)
            nextCheck = residual * Math.Clamp(2.5 / excess, 0.1, 1);
        return excess <= 1;
    }

    /// <summary>Lets the basis grow instead of restarting, if the limits allow.</summary>
    private bool Lengthen(LeastSquares problem)
    {
        int longer = limits.After(restart, problem.ResidualNorm / norms[0]);
        if (longer == restart)
            return false;
        basis.Store(restart, newest);
        restart = longer;
        return true;
    }

    /// <summary>One Arnoldi step by classical Gram-Schmidt, repeated when much has cancelled. Returns the new column.</summary>
    private double[] Extend(int j)
    {
        preconditioner.Apply(j, newest, trial);
        system.Apply(trial, newest, 1 / norms[j]);
        steps++;

        var column = new double[j + 2];
        for (int pass = 0; pass < 2; pass++)
        {
            double[] overlaps = PerStoredVector(basis.Dots(newest, j + 1));
            column[j + 1] = norms[j + 1] = basis.Combine(
                newest,
                1,
                [.. PerStoredVector(overlaps).Select(factor => -factor)],
                j + 1 < restart ? j + 1 : null
            );
            Blas1.Blend<double>(column.AsSpan(0, j + 1), 1, overlaps, 1);
            if (norms[j + 1] > 0.1 * Math.Sqrt(Blas1.Dot<double>(overlaps, overlaps)))
                break;
        }

        return column;
    }

    /// <summary>x plus the best step so far.</summary>
    private NativeSpan<T> Trial(NativeSpan<T> x, LeastSquares problem)
    {
        preconditioner.Combine(basis, PerStoredVector(problem.Solution()), trial);
        space.Blend(trial, 1, x, 1);
        return trial;
    }

    private double[] PerStoredVector(double[] weights) =>
        [.. weights.Select((weight, j) => norms[j] > 0 ? weight / norms[j] : 0)];
}

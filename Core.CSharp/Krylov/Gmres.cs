namespace Porekin.Core.Krylov;

/// <summary>
/// Restarted flexible GMRES, preconditioned on the right, in a form that holds only two whole vectors. Each step moves x itself to
/// the best point so far plus the correction for its residual, and finds the true residual there. That gives the next column of the
/// Arnoldi relation, and often leaves nothing to check at the end. It ends only on a true residual, so rounding in the basis can slow
/// it, but does not limit how low that gets.
/// </summary>
/// <remarks><c>afterStep</c> is told the relative residual of each x.</remarks>
internal sealed class Gmres<T>(
    ILinearSystem<T> system,
    IPreconditioner<T> preconditioner,
    GmresLimits limits,
    Action<double> afterStep,
    Arena arena
)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int FruitlessChecks = 2;

    /// <summary>A residual that this many steps have not cut by a third has levelled off.</summary>
    private const int LevelSteps = 10;

    /// <summary>A step goes at least this share of its length along the newest vector, or it would tell too little of that.</summary>
    private const double LeastNew = 0.5;

    private readonly Basis<T> basis = Basis<T>.OfResiduals(system.Space, arena, system.ResidualBytes);

    /// <summary>That of x, and then what is new in it.</summary>
    private readonly NativeSpan<T> residual = system.Space.NewVector(arena);

    /// <summary>The basis vectors are left unnormalised, which saves a pass over memory.</summary>
    private readonly double[] norms = new double[limits.Longest + 1];

    /// <summary>The best residual after each step since the last check.</summary>
    private readonly List<double> sinceCheck = [];
    private int restart = limits.First;
    private int steps;
    private double nextCheck;

    /// <summary>Where x is, as a combination of the corrections.</summary>
    private double[] place = [];

    /// <summary>The true relative residual of x, and its error over what that may be, if it has been measured.</summary>
    private double size;
    private double? excess;

    private bool HasLevelled => sinceCheck.Count > LevelSteps && 1.5 * sinceCheck[^1] > sinceCheck[^(LevelSteps + 1)];

    private bool IsOver =>
        excess <= 1 || !(size > 0 && double.IsFinite(size)) || steps >= Math.Min(limits.Steps, limits.Patience);

    /// <summary>Improves x. The last that the system has measured is the x that is left.</summary>
    public Verdict Solve(NativeSpan<T> x, bool isZero = false)
    {
        if (isZero)
            preconditioner.Guess(x, residual);
        Evaluate(x, 0);
        double best = double.PositiveInfinity;
        for (int fruitless = 0; !IsOver && fruitless <= FruitlessChecks;)
        {
            nextCheck = system.ResidualTarget;
            sinceCheck.Clear();
            while (Cycle(x)) { }
            excess ??= system.Measure(x, residual, size);
            fruitless += excess < best / 2 ? 0 : 1;
            best = double.MinNumber(best, excess.Value);
        }

        return (excess ?? system.Measure(x, residual, size)) <= 1 ? Verdict.Converged
            : !(size > 0 && double.IsFinite(size)) ? Verdict.NotFinite
            : steps >= limits.Steps ? Verdict.OutOfSteps
            : steps >= limits.Patience ? Verdict.Slow
            : Verdict.Stalled;
    }

    /// <summary>
    /// Improves x until the basis is full, and is then true, with the best x and its residual. It is false, with the true residual,
    /// when the solve is over or rounding has made the basis useless.
    /// </summary>
    private bool Cycle(NativeSpan<T> x)
    {
        var problem = new LeastSquares(norms[0] = basis.Combine(residual, 1, [], place: 0));
        for (place = []; ;)
        {
            double[] overlaps = Step(x, problem);
            if (IsOver)
                return false;
            bool storesNewest = overlaps.Length < restart || preconditioner.NeedsScratch;
            problem.Add(place, Extend(overlaps, storesNewest));
            double least = problem.ResidualNorm / system.Reference;
            sinceCheck.Add(least);

            // A preconditioner that overshoots leaves each step well above the best point, which must then be tried by itself.
            bool isSpent = !(norms[problem.Count] > 0 && least > 0),
                isLast = steps + 1 >= Math.Min(limits.Steps, limits.Patience),
                mustCheck = isSpent || isLast || HasLevelled,
                isClose = least <= nextCheck && size > 2 * least;
            restart = problem.Count == restart ? limits.After(restart, problem.ResidualNorm / norms[0], steps) : restart;
            if (!storesNewest && problem.Count < restart)
                basis.Store(problem.Count, residual);
            if (!mustCheck && !isClose && problem.Count < restart)
                continue;

            Move(x, problem.Solution());
            double[] parts = PerStoredVector(problem.Residual());
            basis.Combine(residual, storesNewest ? 0 : parts[^1], storesNewest ? parts : parts[..^1]);
            if ((mustCheck || (isClose && WillDo(x, least))) && !IsSound(x, least) || isSpent)
                return false;
            if (problem.Count == restart)
                return true;
            basis.Combine(residual, 0, [.. new double[problem.Count], 1]);
        }
    }

    /// <summary>Goes beyond the best point by the correction for its residual. Returns as <see cref="Evaluate"/> does.</summary>
    private double[] Step(NativeSpan<T> x, LeastSquares problem)
    {
        int newest = problem.Count;
        double[] further = problem.Residual();
        further[newest] = Math.CopySign(Math.Max(Math.Abs(further[newest]), LeastNew * problem.ResidualNorm), further[newest]);
        preconditioner.Apply(newest, residual);
        Move(x, [.. further.Zip([.. problem.Solution(), 0], (beyond, best) => best + beyond)]);
        return Evaluate(x, newest + 1);
    }

    /// <summary>Measures x by the recurrence's residual. If it falls short, the next try waits until most of the excess is made up.</summary>
    private bool WillDo(NativeSpan<T> x, double least)
    {
        double foreseen = system.Measure(x, residual, least) / 0.9;
        nextCheck = least * Math.Clamp(2.5 / foreseen, 0.1, 1);
        return foreseen <= 1;
    }

    /// <summary>
    /// Finds the true residual of the best point, and says whether the steps can go on. Between periodic faces, single precision leaves
    /// a trace of mass that no step can remove. Chasing it spoils x while the recurrence creeps on.
    /// </summary>
    private bool IsSound(NativeSpan<T> x, double least)
    {
        bool isChasingRounding = typeof(T) == typeof(float) && HasLevelled && least < system.ResidualTarget;
        Evaluate(x, 0);
        sinceCheck.Clear();
        nextCheck = Math.Min(nextCheck, least / 2);
        return !IsOver && !isChasingRounding && size < 1.5 * least;
    }

    private void Move(NativeSpan<T> x, double[] to)
    {
        preconditioner.AddTo(
            x,
            basis,
            PerStoredVector([.. to.Select((part, j) => part - place.ElementAtOrDefault(j))]),
            residual
        );
        place = to;
    }

    /// <summary>Finds the residual, and measures x if that is small enough. Returns its overlaps with the first vectors of the basis.</summary>
    private double[] Evaluate(NativeSpan<T> x, int vectors)
    {
        system.Residual(x, residual);
        steps++;
        double[] products = basis.Dots(residual, vectors);
        size = Math.Sqrt(products[^1]) / system.Reference;
        afterStep(size);
        excess = size <= system.ResidualTarget ? system.Measure(x, residual, size) : null;
        return PerStoredVector(products[..^1]);
    }

    /// <summary>Classical Gram-Schmidt, repeated when much has cancelled. Returns the residual's parts along the longer basis.</summary>
    private double[] Extend(double[] overlaps, bool stores)
    {
        int count = overlaps.Length;
        var parts = new double[count + 1];
        for (int pass = 0; ; pass++)
        {
            parts[count] = norms[count] = basis.Combine(
                residual,
                1,
                [.. PerStoredVector(overlaps).Select(factor => -factor)],
                stores ? count : null
            );
            Blas1.Blend<double>(parts.AsSpan(0, count), 1, overlaps, 1);
            if (pass > 0 || norms[count] > 0.1 * Math.Sqrt(Blas1.Dot<double>(overlaps, overlaps)))
                return parts;
            overlaps = PerStoredVector(basis.Dots(residual, count)[..^1]);
        }
    }

    private double[] PerStoredVector(double[] weights) =>
        [.. weights.Select((weight, j) => norms[j] > 0 ? weight / norms[j] : 0)];
}

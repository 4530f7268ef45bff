using System.Numerics;
using Porekin.Core.Memory;

namespace Porekin.Core.Krylov;

/// <summary>How far GMRES may go. A step is one product with the matrix.</summary>
/// <param name="FirstRestart">The length of the basis, until convergence proves slow.</param>
/// <param name="Restart">The longest that it may grow.</param>
/// <param name="Steps">After this many the verdict is <see cref="Verdict.OutOfSteps"/>.</param>
/// <param name="Patience">After this many it is <see cref="Verdict.Slow"/>.</param>
internal readonly record struct GmresLimits(int FirstRestart, int Restart, int Steps, int Patience = int.MaxValue);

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
    private const double GoodRate = 0.7;

    private readonly VectorSpace<T> space = system.Space;
    private readonly NativeSpan<T> trial = system.Space.NewVector(arena);
    private readonly List<NativeSpan<T>> basis = [];

    /// <summary>The basis vectors are left unnormalised, which saves a pass over memory.</summary>
    private readonly double[] norms = new double[limits.Restart + 1];
    private int restart = limits.FirstRestart;
    private int steps;
    private double nextCheck;

    /// <summary>A step is of use only if another is left to check it.</summary>
    private bool IsOutOfSteps => limits.Steps - steps < 2;

    /// <summary>Improves x. The last that the system has measured is the x that is left.</summary>
    public Verdict Solve(NativeSpan<T> x)
    {
        double best = double.PositiveInfinity;
        for (int checks = 0, fruitless = 0; ; checks++)
        {
            system.Residual(x, Basis(0));
            steps++;
            norms[0] = space.Norm(Basis(0));
            afterStep(norms[0] / system.Reference, () => x);
            double excess = system.Measure(x, Basis(0), norms[0] / system.Reference);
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
            bool spent = IsOutOfSteps || steps >= limits.Patience || !(norms[problem.Count] > 0 && double.IsFinite(residual));
            bool full = problem.Count == restart && !Lengthen(problem),
                close = residual <= nextCheck;
            if (!spent && !full && !close)
                continue;

            // A full basis is about to be dropped, so its first vector can take the residual.
            Trial(x, problem);
            var (weights, target) = (PerStoredVector(problem.Residual()), Basis(full ? 0 : problem.Count + 1));
            double norm = full
                ? space.CombineAndMeasure(target, weights[0], [.. basis.Skip(1)], weights[1..])
                : space.CombineAndMeasure(target, 0, [.. basis], weights);
            double excess = close && !spent ? system.Measure(trial, target, norm / system.Reference) / margin : double.NaN;
            bool done = spent || excess <= 1;

            // A check costs about as much as a step, so the next waits until the residual has made up most of the excess.
            nextCheck = excess > 1 ? residual * Math.Min(1, 2.5 / Math.Min(excess, 25)) : nextCheck;
            if (!done && !full)
                continue;
            space.Combine(x, 0, [trial], [1]);
            norms[0] = norm;
            return done;
        }
    }

    /// <summary>Lets the basis grow instead of restarting, if convergence is slow and memory allows.</summary>
    private bool Lengthen(LeastSquares problem)
    {
        if (restart == limits.Restart || problem.ResidualNorm < Math.Pow(GoodRate, restart) * norms[0])
            return false;
        restart = Math.Min(2 * restart, limits.Restart);
        return true;
    }

    /// <summary>One Arnoldi step by classical Gram-Schmidt, repeated when much has cancelled. Returns the new column.</summary>
    private double[] Extend(int j)
    {
        preconditioner.Apply(j, Basis(j), trial);
        var next = Basis(j + 1);
        system.Apply(trial, next, 1 / norms[j]);
        steps++;

        var column = new double[j + 2];
        NativeSpan<T>[] earlier = [.. basis.Take(j + 1)];
        for (int pass = 0; pass < 2; pass++)
        {
            double[] overlaps = PerStoredVector(space.Dots(next, earlier));
            column[j + 1] = norms[j + 1] = space.CombineAndMeasure(
                next,
                1,
                earlier,
                [.. PerStoredVector(overlaps).Select(factor => -factor)]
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
        preconditioner.Combine([.. basis], PerStoredVector(problem.Solution()), trial);
        space.Combine(trial, 1, [x], [1]);
        return trial;
    }

    private double[] PerStoredVector(double[] weights) =>
        [.. weights.Select((weight, j) => norms[j] > 0 ? weight / norms[j] : 0)];

    private NativeSpan<T> Basis(int j)
    {
        if (j == basis.Count)
            basis.Add(space.NewVector(arena));
        return basis[j];
    }
}

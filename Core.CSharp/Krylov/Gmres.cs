using System.Numerics;

namespace Porekin.Core;

internal enum Verdict
{
    Converged,
    OutOfSweeps,

    /// <summary>Rounding keeps the true residual above the tolerance.</summary>
    Stalled,

    /// <summary>The plan's patience with its preconditioner has run out.</summary>
    Slow,
}

/// <summary>
/// Restarted GMRES, preconditioned on the right by adding a low-order solution to the residual. That solve is inexact,
/// so the method must be flexible; it keeps each small low-order solution rather than a second basis.
/// </summary>
internal sealed class Gmres<T>(KineticSystem<T> system, ILowOrder model, SolvePlan plan, SolveLog log, Arena arena) : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int FruitlessChecks = 2;
    private const double GoodRate = 0.7;

    private readonly StateSpace<T> space = system.Space;
    private readonly StateVector<T> trial = new(system.Layout);
    private readonly List<NativeSpan<T>> basis = [];
    private readonly List<NativeSpan<float>> lowOrder = [];

    /// <summary>The basis vectors are left unnormalised, which saves a pass over memory.</summary>
    private readonly double[] norms = new double[plan.Restart + 1];
    private readonly double tolerance = plan.Options.Tolerance;
    private int restart = plan.FirstRestart;
    private double nextCheck;

    /// <summary>The error estimate holds to second order in the residual. Without that adjoint, the residual must do.</summary>
    private double ResidualTarget => system.Layout.Discretisation.Traits.IsSelfAdjoint ? 0.2 * Math.Sqrt(tolerance) : tolerance;

    public (Verdict, ErrorMeasures) Solve(StateVector<T> x)
    {
        double best = double.PositiveInfinity;
        for (int checks = 0, fruitless = 0; ; checks++)
        {
            system.Residual(x.Values, Basis(0));
            norms[0] = space.Norm(Basis(0));
            log.Record(norms[0] / system.Reference, () => x);
            var errors = system.ErrorEstimator.Read(x.Values, Basis(0), norms[0] / system.Reference);
            if (Excess(errors) <= 1)
                return (
                    errors.Rounding < tolerance / 2 || Unsafe.SizeOf<T>() == sizeof(double) ? Verdict.Converged : Verdict.Stalled,
                    errors
                );
            if (log.SweepsLeft < 2)
                return (Verdict.OutOfSweeps, errors);
            if (log.Sweeps >= plan.Patience)
                return (Verdict.Slow, errors);
            (fruitless, best) = (
                fruitless + (Excess(errors) < best / 2 || checks == 0 ? 0 : 1),
                double.MinNumber(best, Excess(errors))
            );
            if (fruitless > FruitlessChecks || !(norms[0] > 0 && double.IsFinite(norms[0])))
                return (Verdict.Stalled, errors);

            nextCheck = ResidualTarget;

            // Aim lower after a failed check, to leave room for the rounding that caused it.
            while (!Cycle(x, margin: checks == 0 ? 0.9 : 0.5)) { }
        }
    }

    public void Dispose() => trial.Dispose();

    /// <summary>The worst of the three measures, over what it may be.</summary>
    private double Excess(ErrorMeasures errors) =>
        Math.Max(errors.Residual / ResidualTarget, Math.Max(errors.FluxImbalance, 3 * errors.ErrorEstimate) / tolerance);

    /// <summary>Improves x until the basis is full. True when it is time to check x with a true residual.</summary>
    private bool Cycle(StateVector<T> x, double margin)
    {
        var problem = new LeastSquares(norms[0]);
        while (true)
        {
            problem.Add(Extend(problem.Count));
            double residual = problem.ResidualNorm / system.Reference;
            log.Record(residual, () => Trial(x, problem));
            bool spent =
                log.SweepsLeft < 2 || log.Sweeps >= plan.Patience || !(norms[problem.Count] > 0 && double.IsFinite(residual));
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
            double excess =
                close && !spent
                    ? Excess(system.ErrorEstimator.Read(trial.Values, target, norm / system.Reference)) / margin
                    : double.NaN;
            bool done = spent || excess <= 1;

            // A check costs about as much as a step, so the next waits until the residual has made up most of the excess.
            nextCheck = excess > 1 ? residual * Math.Min(1, 2.5 / Math.Min(excess, 25)) : nextCheck;
            if (!done && !full)
                continue;
            space.Combine(x.Values, 0, [trial.Values], [1]);
            norms[0] = norm;
            return done;
        }
    }

    /// <summary>Lets the basis grow instead of restarting, if convergence is slow and memory allows.</summary>
    private bool Lengthen(LeastSquares problem)
    {
        if (restart == plan.Restart || problem.ResidualNorm < Math.Pow(GoodRate, restart) * norms[0])
            return false;
        restart = Math.Min(2 * restart, plan.Restart);
        return true;
    }

    /// <summary>One Arnoldi step by classical Gram-Schmidt, repeated when much has cancelled. Returns the new column.</summary>
    private double[] Extend(int j)
    {
        log.Preconditioning.Start();
        system.RestrictProlong.ToSources(Basis(j), system.Mass, model.Force);
        model.Solve(system.Mass, LowOrder(j));
        system.RestrictProlong.ToState(model, LowOrder(j), trial.Values);
        log.Preconditioning.Stop();
        space.AddUnscaled(trial.Values, [Basis(j)], [1]);
        var next = Basis(j + 1);
        system.Apply(trial.Values, next, 1 / norms[j]);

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
    private StateVector<T> Trial(StateVector<T> x, LeastSquares problem)
    {
        double[] weights = PerStoredVector(problem.Solution());
        var combined = LowOrder(problem.Count);
        const int Grain = 4 * Team.Grain;
        system.Layout.Mesh.Team.Each((int)(combined.Length / Grain + 1), block =>
        {
            var (start, count) = ((long)block * Grain, Math.Min(Grain, combined.Length - (long)block * Grain));
            for (int j = 0; j < weights.Length; j++)
                Blas1.Blend<float>(combined.Span(start, count), j == 0 ? 0 : 1, lowOrder[j].Span(start, count), weights[j]);
        });
        system.RestrictProlong.ToState(model, combined, trial.Values);
        space.AddUnscaled(trial.Values, [.. basis], weights);
        space.Combine(trial.Values, 1, [x.Values], [1]);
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

    private NativeSpan<float> LowOrder(int j)
    {
        if (j == lowOrder.Count)
            lowOrder.Add(arena.Take<float>(model.SolutionLength));
        return lowOrder[j];
    }
}

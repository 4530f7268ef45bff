using Porekin.Core.Memory;
using Porekin.Core.Parallel;

namespace Porekin.Core.Krylov;

/// <summary>A symmetric positive system with one unknown for each node of a graph.</summary>
internal interface ISymmetricSystem
{
    /// <summary><paramref name="x"/> has current ghosts.</summary>
    void Apply(NativeSpan<float> x, NativeSpan<float> result);

    void Precondition(NativeSpan<float> residual, NativeSpan<float> result);

    /// <summary>The vector last passed to <see cref="Apply"/> has been added to the solution, times <paramref name="step"/>.</summary>
    void Accept(float step);
}

/// <summary>A few steps of preconditioned conjugate gradients. The outer iteration mends what they leave.</summary>
internal sealed class ConjugateGradients(Halo halo, Team team, Arena arena)
{
    private readonly NativeSpan<float> direction = arena.Take<float>(halo.FieldLength),
        work = arena.Take<float>(halo.FieldLength);

    /// <summary>Stops when the error's energy norm has fallen by about <paramref name="reduction"/>. Overwrites the source.</summary>
    public void Solve(ISymmetricSystem system, NativeSpan<float> source, NativeSpan<float> x, double reduction, int mostSteps)
    {
        double gained = 0,
            previous = 0;
        team.For(halo.Owned, (start, end) => x.Span(start, end - start).Clear());
        for (int n = 0; n < mostSteps; n++)
        {
            system.Precondition(source, work);
            double energy = Dot(source, work),
                keep = n == 0 ? 0 : energy / previous;
            if (!(energy > 0))
                break;
            team.For(halo.Owned, (start, end) =>
                Blas1.Blend<float>(direction.Span(start, end - start), keep, work.Span(start, end - start), 1)
            );
            halo.Exchange(direction);
            system.Apply(direction, work);
            double step = energy / Dot(direction, work);
            if (!(step > 0 && double.IsFinite(step)))
                break;
            team.For(halo.Owned, (start, end) =>
            {
                Blas1.Blend<float>(x.Span(start, end - start), 1, direction.Span(start, end - start), step);
                Blas1.Blend<float>(source.Span(start, end - start), 1, work.Span(start, end - start), -step);
            });
            system.Accept((float)step);

            // A step removes step · energy from the squared error, so a small gain means that little is left.
            previous = energy;
            gained += step * energy;
            if (step * energy < reduction * reduction * gained)
                break;
        }

        halo.Exchange(x);
    }

    private double Dot(NativeSpan<float> a, NativeSpan<float> b) =>
        halo.World.Sum(
            team.Sum(halo.Owned, (start, end) => Blas1.Dot<float>(a.Span(start, end - start), b.Span(start, end - start)))
        );
}

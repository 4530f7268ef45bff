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
    /// <summary>The first direction is kept in the solution's place and the last product in the source's, so few steps need few vectors.</summary>
    private readonly Lazy<NativeSpan<float>> second = new(() => arena.Take<float>(halo.FieldLength)),
        third = new(() => arena.Take<float>(halo.FieldLength));

    /// <summary>Stops when the error's energy norm has fallen by about <paramref name="reduction"/>. Overwrites the source.</summary>
    public void Solve(ISymmetricSystem system, NativeSpan<float> source, NativeSpan<float> x, double reduction, int mostSteps)
    {
        var (gained, previous, step) = (0.0, 0.0, 0.0);
        for (int n = 0; n < mostSteps; n++)
        {
            var direction = n == 0 ? x : second.Value;
            var found = n < 2 ? direction : third.Value;
            system.Precondition(source, found);
            double energy = Dot(source, found);
            if (n == 1)
                Blend(direction, 1, x, energy / previous / step);
            if (n > 1)
                Blend(direction, energy / previous, found, 1);
            halo.Exchange(direction);
            bool isLast = n == mostSteps - 1;
            var product = isLast ? source : (n == 0 ? second : third).Value;
            system.Apply(direction, product);
            step = energy / Dot(direction, product);
            bool isSound = energy > 0 && step > 0 && double.IsFinite(step);
            if (!isSound && n == 0)
                x.Span(0, halo.Missing).Clear();
            if (!isSound)
                return;

            // The ghosts follow their owners.
            Blend(x, n == 0 ? 0 : 1, direction, step, halo.Missing);
            system.Accept((float)step);

            // A step removes step · energy from the squared error, so a small gain means that little is left.
            previous = energy;
            gained += step * energy;
            if (isLast || step * energy < reduction * reduction * gained)
                return;
            Blend(source, 1, product, -step);
        }
    }

    private void Blend(NativeSpan<float> target, double keep, NativeSpan<float> source, double factor, int? count = null) =>
        team.For(
            count ?? halo.Owned,
            (start, end) => Blas1.Blend<float>(target.Span(start, end - start), keep, source.Span(start, end - start), factor)
        );

    private double Dot(NativeSpan<float> a, NativeSpan<float> b) =>
        halo.World.Sum(
            team.Sum(halo.Owned, (start, end) => Blas1.Dot<float>(a.Span(start, end - start), b.Span(start, end - start)))
        );
}

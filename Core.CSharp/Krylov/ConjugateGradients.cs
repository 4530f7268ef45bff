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
internal sealed class ConjugateGradients(INodes nodes, Team team, Arena arena)
{
    /// <summary>The first direction is kept in the solution's place and the last product in the residual's, so few steps need few vectors.</summary>
    private readonly NativeSpan<float>[] spares = new NativeSpan<float>[2];

    /// <summary>
    /// Stops when the error's energy norm has fallen by about <paramref name="reduction"/>, or when a step takes no more than
    /// <paramref name="enough"/> from its square. Returns what the last step took. Overwrites the source. What <paramref name="x"/> has
    /// beyond one field serves as scratch.
    /// </summary>
    public double Solve(
        ISymmetricSystem system,
        NativeSpan<float> source,
        NativeSpan<float> x,
        double reduction,
        int mostSteps,
        double enough = 0
    )
    {
        var (residual, gained, lastEnergy, step) = (source, 0.0, 0.0, 0.0);
        for (int n = 0; ; n++)
        {
            var (isFirst, isLast) = (n == 0, n == mostSteps - 1);
            var direction = isFirst ? x : Spare(0, x);
            var preconditioned = n < 2 ? direction : Spare(1, x);
            system.Precondition(residual, preconditioned);
            double energy = Dot(residual, preconditioned);

            // The direction keeps energy / lastEnergy of the one before. After the first step, that one is x / step.
            if (n == 1)
                Blend(direction, 1, x, energy / lastEnergy / step);
            else if (n > 1)
                Blend(direction, energy / lastEnergy, preconditioned, 1);
            nodes.Exchange(direction);
            var product = isLast ? residual : isFirst ? Spare(0, x) : Spare(1, x);
            system.Apply(direction, product);
            step = energy / Dot(direction, product);
            if (!(energy > 0 && step > 0 && double.IsFinite(step)))
            {
                if (isFirst)
                    x.Span(0, nodes.Missing).Clear();
                return 0;
            }

            // The ghosts follow their owners.
            Blend(x, keep: isFirst ? 0 : 1, direction, step, nodes.Missing);
            system.Accept((float)step);

            // A step removes step · energy from the squared error, so a small gain means that little is left.
            lastEnergy = energy;
            gained += step * energy;
            if (isLast || step * energy < Math.Max(reduction * reduction * gained, enough))
                return step * energy;
            Blend(residual, 1, product, -step);
        }
    }

    private NativeSpan<float> Spare(int which, NativeSpan<float> room)
    {
        long length = nodes.FieldLength;
        if (room.Length >= (which + 2) * length)
            return room.Slice((which + 1) * length, length);
        return spares[which].IsEmpty ? spares[which] = arena.Take<float>(length) : spares[which];
    }

    /// <summary>target = keep · target + factor · source.</summary>
    private void Blend(NativeSpan<float> target, double keep, NativeSpan<float> source, double factor, int? count = null) =>
        team.For(
            count ?? nodes.Owned,
            (start, end) => Blas1.Blend<float>(target.Span(start, end - start), keep, source.Span(start, end - start), factor)
        );

    private double Dot(NativeSpan<float> a, NativeSpan<float> b) =>
        nodes.World.Sum(
            team.Sum(nodes.Owned, (start, end) => Blas1.Dot<float>(a.Span(start, end - start), b.Span(start, end - start)))
        );
}

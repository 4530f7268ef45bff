namespace Porekin.Core;

/// <summary>A symmetric positive problem for one pressure per pore voxel.</summary>
internal interface IPressureEquation
{
    /// <summary><paramref name="pressure"/> has current ghosts.</summary>
    void Apply(NativeSpan<float> pressure, NativeSpan<float> result);

    void Precondition(NativeSpan<float> residual, NativeSpan<float> result);

    /// <summary>The pressure last passed to <see cref="Apply"/> has been added to the solution, times <paramref name="step"/>.</summary>
    void Accept(float step);
}

/// <summary>A few steps of preconditioned conjugate gradients. The outer iteration mends what they leave.</summary>
internal sealed class ConjugateGradients(PoreGraph graph, Arena arena)
{
    private readonly NativeSpan<float> direction = arena.Take<float>(graph.Halo.FieldLength),
        work = arena.Take<float>(graph.Halo.FieldLength);

    /// <summary>Stops when the error's energy norm has fallen by about <paramref name="reduction"/>. Overwrites the source.</summary>
    public void Solve(
        IPressureEquation equation,
        NativeSpan<float> source,
        NativeSpan<float> pressure,
        double reduction,
        int mostSteps
    )
    {
        var team = graph.Mesh.Team;
        double gained = 0,
            previous = 0;
        team.For(graph.Count, (start, end) => pressure.Span(start, end - start).Clear());
        for (int n = 0; n < mostSteps; n++)
        {
            equation.Precondition(source, work);
            double energy = Dot(source, work),
                keep = n == 0 ? 0 : energy / previous;
            if (!(energy > 0))
                break;
            team.For(graph.Count, (start, end) =>
                Blas1.Blend<float>(direction.Span(start, end - start), keep, work.Span(start, end - start), 1)
            );
            graph.Halo.Exchange(direction);
            equation.Apply(direction, work);
            double step = energy / Dot(direction, work);
            if (!(step > 0 && double.IsFinite(step)))
                break;
            team.For(graph.Count, (start, end) =>
            {
                Blas1.Blend<float>(pressure.Span(start, end - start), 1, direction.Span(start, end - start), step);
                Blas1.Blend<float>(source.Span(start, end - start), 1, work.Span(start, end - start), -step);
            });
            equation.Accept((float)step);

            // A step removes step · energy from the squared error, so a small gain means that little is left.
            (previous, gained) = (energy, gained + step * energy);
            if (step * energy < reduction * reduction * gained)
                break;
        }

        graph.Halo.Exchange(pressure);
    }

    private double Dot(NativeSpan<float> a, NativeSpan<float> b) =>
        graph.Mesh.World.Sum(
            graph.Mesh.Team.Sum(graph.Count, (start, end) =>
                Blas1.Dot<float>(a.Span(start, end - start), b.Span(start, end - start))
            )
        );
}

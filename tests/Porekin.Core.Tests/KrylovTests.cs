namespace Porekin.Core.Tests;

/// <summary>GMRES on a system that has nothing to do with gases: convection and diffusion along a line.</summary>
public class KrylovTests
{
    private const int Length = 60;

    [Theory]
    [InlineData(5)]
    [InlineData(80)]
    public void It_solves_any_linear_system(int restart)
    {
        var (verdict, x, _) = Run(new GmresLimits(5, restart, restart, Steps: 5000), tolerance: 1e-11);
        Assert.Equal(Verdict.Converged, verdict);
        for (int i = 0; i < Length; i++)
            Assert.Equal(Math.Sin(i), x[i], 1e-8);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(24)]
    public void A_last_vector_that_is_kept_in_the_scratch_leads_to_the_same_steps(int longest)
    {
        var limits = new GmresLimits(3, longest, longest, Steps: 30);
        var (stored, kept) = (Run(limits, tolerance: 1e-11), Run(limits, tolerance: 1e-11, needsScratch: false));
        Assert.Equal(stored.Steps, kept.Steps);
        Assert.All(stored.X.Zip(kept.X), pair => Assert.Equal(pair.First, pair.Second, 1e-12));
    }

    [Theory]
    [InlineData(9, 99, 1e-11, 1.0, "OutOfSteps", 9)]
    [InlineData(99, 9, 1e-11, 1.0, "Slow", 10)]
    [InlineData(5000, 5000, 1e-25, 1.0, "Stalled", 2000)]
    [InlineData(5000, 5000, 1e-11, double.NaN, "NotFinite", 3)]
    public void It_says_why_it_stopped(int steps, int patience, double tolerance, double scale, string why, int mostSteps)
    {
        var (verdict, _, taken) = Run(new GmresLimits(20, 20, 20, steps, patience), tolerance, scale);
        Assert.Equal(why, verdict.ToString());
        Assert.InRange(taken, 1, mostSteps);
    }

    [Theory]
    [InlineData(20_001, 1f, 2)]
    [InlineData(20_000, 1e-12f, 2)]
    [InlineData(32_768, 1e12f, 2)]
    [InlineData(17_000, 0f, 2)]
    [InlineData(20_001, 1f, 1)]
    [InlineData(32_768, 1e-12f, 1)]
    public void A_packed_basis_gives_back_just_what_it_rounded_a_vector_to(int length, float size, int bytes)
    {
        using var arena = new Arena();
        using var team = new Team(2);
        var (space, random) = (new VectorSpace<float>(length, team, World.Single), new Random(length));
        float[] values = [.. Enumerable.Range(0, length).Select(_ => size * (2 * random.NextSingle() - 1))];
        var (basis, vector, read) = (new Basis<float>(space, bytes, arena), arena.Copy<float>(values), new float[length]);
        double norm = basis.Combine(vector, 1, [], place: 0);
        Assert.Equal(size == 0, vector.Span().SequenceEqual(values));
        Assert.All(values.Index(), value => Assert.Equal(value.Item, vector[value.Index], (bytes == 2 ? 2e-5f : 4e-3f) * size));
        Assert.Equal(norm * norm, basis.Dots(vector, 1)[0], 1e-5 * norm * norm);

        basis.AddTo(read.AsSpan(0, length / 3), 0, 0, [1]);
        basis.AddTo(read.AsSpan(length / 3), 0, length / 3, [1]);
        Assert.Equal(vector.Span().ToArray(), read);
    }

    private static (Verdict Verdict, double[] X, int Steps) Run(
        GmresLimits limits,
        double tolerance,
        double scale = 1,
        bool needsScratch = true
    )
    {
        using var arena = new Arena();
        using var team = new Team(1);
        var system = new Line(new VectorSpace<double>(Length, team, World.Single), tolerance, scale) { NeedsScratch = needsScratch };
        var x = system.Space.NewVector(arena);
        int steps = 0;
        var verdict = new Gmres<double>(system, system, limits, _ => steps++, arena).Solve(x);
        return (verdict, x.Span().ToArray(), steps);
    }

    /// <summary>Its solution is sin i, and its preconditioner multiplies by <paramref name="scale"/>.</summary>
    private sealed class Line(VectorSpace<double> space, double tolerance, double scale)
        : ILinearSystem<double>,
            IPreconditioner<double>
    {
        public VectorSpace<double> Space => space;

        public double Reference => 1;

        public bool NeedsScratch { get; init; }

        public double ResidualTarget => tolerance;

        public void Residual(NativeSpan<double> x, NativeSpan<double> residual)
        {
            for (int i = 0; i < Length; i++)
                residual[i] = Row(i, j => Math.Sin(j)) - Row(i, j => x[j]);
        }

        public double Measure(NativeSpan<double> x, NativeSpan<double> residual, double relativeResidual) =>
            relativeResidual / tolerance;

        public void Apply(int step, NativeSpan<double> residual) { }

        public void AddTo(NativeSpan<double> x, Basis<double> residuals, double[] weights, NativeSpan<double> scratch)
        {
            residuals.Combine(x, 1, [.. weights.Select(weight => scale * weight)]);
            if (NeedsScratch)
                scratch.Span().Fill(7);
        }

        private static double Row(int i, Func<int, double> x) =>
            3.1 * x(i) - (i > 0 ? 2 * x(i - 1) : 0) - (i < Length - 1 ? x(i + 1) : 0);
    }
}

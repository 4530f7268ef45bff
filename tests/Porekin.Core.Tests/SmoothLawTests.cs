namespace Porekin.Core.Tests;

/// <summary>Laws that solves on smooth walls obey on any image.</summary>
public class SmoothLawTests
{
    [Theory]
    [InlineData(2, 1, Ends.Mirror, 1.0)]
    [InlineData(2, 2, Ends.Periodic, 0.5)]
    [InlineData(3, 3, Ends.Mirror, 0.7)]
    [InlineData(3, 4, Ends.Pad, 1.0)]
    public void The_flux_is_the_same_through_every_section(int dimensions, int seed, Ends ends, double accommodation)
    {
        var space = SmoothSpace(World.Single, Random(dimensions, seed), ends);
        using var domain = new FlowDomain(space, threads: 2);
        Assert.True(domain.Solve(0.1, Exact with { Accommodation = accommodation, Tolerance = 1e-10 }).Converged);
        var ((layout, values), reported) = (domain.Flow!.State, domain.Flow.Flux);
        double[] state = [.. Enumerable.Range(0, (int)values.Length).Select(i => values[i])];
        Assert.All(ScalarSweep.Fluxes(layout, state), flux => AssertClose(reported, flux, 1e-8));
    }

    [Theory]
    [InlineData(2, 2, Ends.Mirror, 1.0)]
    [InlineData(2, 3, Ends.Periodic, 0.6)]
    [InlineData(3, 3, Ends.Pad, 1.0)]
    [InlineData(3, 4, Ends.Mirror, 0.6)]
    [Trait("Speed", "Slow")]
    public void Any_number_of_ranks_finds_the_same_k_and_the_same_limit(
        int dimensions,
        int ranks,
        Ends ends,
        double accommodation
    )
    {
        var (image, options) = (Random(dimensions, ranks), Exact with { Accommodation = accommodation });
        (double? K, double? Limit, double Area) Run(World world)
        {
            using var domain = new FlowDomain(SmoothSpace(world, image, ends), threads: 1);
            return (domain.Solve(0.1, options).K, domain.SolveIntrinsic(options).K, domain.SpecificSurface);
        }

        var alone = Run(World.Single);
        foreach (var shared in ThreadRanks.Run(ranks, Run))
        {
            AssertClose(alone.K, shared.K, 1e-8);
            AssertClose(alone.Limit, shared.Limit, 1e-7);
            AssertClose(alone.Area, shared.Area, 1e-12);
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Turning_the_sample_round_changes_nothing(int dimensions)
    {
        var image = Generators.RandomPack(dimensions == 2 ? new Int3(50, 40, 1) : new Int3(20, 18, 16), 0.65, 4, seed: 2).Load();
        var size = image.Shape;
        using FlowDomain plain = FlowDomain.WithWalls(image, Walls.Smooth),
            turned = FlowDomain.WithWalls(
                PoreImage.FromRule(size with { X = size.Y, Y = size.X }, (x, y, z) => image.IsPore(size.X - 1 - y, x, z)),
                Walls.Smooth,
                Axis.Y
            );
        var options = Exact with { Accommodation = 0.7 };
        AssertClose(plain.Solve(0.1, options).K, turned.Solve(0.1, options).K, 1e-5);
        AssertClose(plain.SolveIntrinsic(options).K, turned.SolveIntrinsic(options).K, 1e-5);
    }

    [Theory]
    [InlineData(2, 1.0)]
    [InlineData(3, 1.0)]
    [InlineData(3, 0.5)]
    public void The_tolerance_bounds_the_iteration_error(int dimensions, double accommodation)
    {
        var image = Rock(dimensions == 2 ? 100 : 32, dimensions);
        var (exact, loose) = (
            Exact with
            {
                Accommodation = accommodation,
            },
            Exact with
            {
                Accommodation = accommodation,
                Tolerance = 1e-4,
            }
        );
        foreach (double path in new[] { 0.8, 30 })
            AssertClose(Solve(image, path, exact, walls: Walls.Smooth).K, Solve(image, path, loose, walls: Walls.Smooth).K, 1e-4);
        using var domain = FlowDomain.WithWalls(image, Walls.Smooth);
        AssertClose(domain.SolveIntrinsic(exact).K, domain.SolveIntrinsic(loose).K, 1e-4);
    }

    [Fact]
    public void Less_accommodation_gives_more_flow()
    {
        using var domain = FlowDomain.WithWalls(Rock(32), Walls.Smooth);
        double[] accommodations = [1, 0.8, 0.5, 0.2],
            found = [.. accommodations.Select(share => domain.Solve(0.1, new SolverOptions { Accommodation = share }).K!.Value)];
        Assert.All(found.Zip(found[1..]), pair => Assert.True(pair.Second > 1.05 * pair.First));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void A_solve_goes_on_from_its_checkpoint_on_other_ranks(double kn)
    {
        using var folder = new TempFolder();
        var (image, options) = (Rock(28), Exact with { Accommodation = 0.8 });
        KineticSolution Run(World world, SolverOptions limited)
        {
            using var domain = new FlowDomain(SmoothSpace(world, image), threads: 1);
            using var checkpoint = new Checkpoint(folder["state"], "rock", TimeSpan.FromHours(1), world, _ => { });
            return kn == 0
                ? domain.Solve(new StokesPlan(domain.Space, limited), null, checkpoint, default)
                : domain.Solve(new KineticPlan(domain.Space, kn, limited), null, checkpoint, default);
        }

        var whole = Run(World.Single, options);
        Assert.All(ThreadRanks.Run(3, world => Run(world, options with { MaxSweeps = 3 * whole.Sweeps / 4 })), stopped =>
            Assert.False(stopped.Converged)
        );
        var resumed = ThreadRanks.Run(2, world => Run(world, options))[0];
        AssertClose(whole.K, resumed.K, 1e-7);
        Assert.InRange(resumed.Sweeps, 1, 0.6 * whole.Sweeps);
    }

    [Theory]
    [InlineData(Walls.Voxel)]
    [InlineData(Walls.Smooth)]
    public void Tortuous_noise_near_its_threshold_converges_on_several_threads(Walls walls)
    {
        var random = new Random(1);
        bool[] pores = [.. Enumerable.Range(0, 10_000).Select(_ => random.NextDouble() < 0.62)];
        var found = Solve(
            PoreImage.FromRule(new Int3(100, 100, 1), (x, y, _) => pores[100 * y + x]),
            2,
            new SolverOptions(),
            threads: 2,
            walls: walls
        );
        Assert.True(found.K > 0);
        Assert.InRange(found.Sweeps, 1, 80);
    }

    [Fact]
    public void What_smooth_walls_cannot_do_is_said()
    {
        using FlowDomain smooth = FlowDomain.WithWalls(Rock(40, 2), Walls.Smooth),
            voxel = new(Rock(40, 2));
        Assert.Contains(
            "Walls.Voxel",
            Assert.Throws<InputException>(() => smooth.Solve(1, Exact with { Scheme = Scheme.Upwind2 })).Message,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "Walls.Smooth",
            Assert.Throws<InputException>(() => voxel.SolveIntrinsic()).Message,
            StringComparison.Ordinal
        );
        Assert.Contains("from the continuum limit", Assert.Single(smooth.Solve(0.3 / 40).Warnings), StringComparison.Ordinal);
    }

    private static PoreImage Random(int dimensions, int seed) =>
        Noise(dimensions == 2 ? new Int3(30, 26, 1) : new Int3(12, 14, 11), seed);
}

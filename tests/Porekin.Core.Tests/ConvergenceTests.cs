namespace Porekin.Core.Tests;

public class ConvergenceTests
{
    [Theory]
    [InlineData("rock", 0.2)]
    [InlineData("rock", 1.5)]
    [InlineData("rock", 100)]
    [InlineData("carpet", 0.1)]
    [InlineData("carpet", 20)]
    [InlineData("sphere", 0.4)]
    [InlineData("sphere", 400)]
    [InlineData("corridor", 1000)]
    [InlineData("bottleneck", 5)]
    [InlineData("long", 3)]
    [Trait("Speed", "Slow")]
    public void The_default_tolerance_is_honest(string sample, double path) =>
        AssertClose(
            Solve(Named(sample), path, PaperGrid with { Tolerance = 1e-8 }).K,
            Solve(Named(sample), path, PaperGrid).K,
            1e-4
        );

    /// <summary>The solves for the slope are at about one voxel.</summary>
    [Fact]
    public void On_smooth_walls_a_mean_free_path_of_a_voxel_takes_fewer_sweeps_than_by_diffusion()
    {
        int Sweeps(bool byDiffusion)
        {
            using var domain = FlowDomain.WithWalls(Rock(40), Walls.Smooth, threads: 1);
            var plan = new KineticPlan(domain.Space, 1.0 / 40, new SolverOptions { Stop = StoppingRule.Flux });
            while (byDiffusion && plan.UsesStokes)
                plan = (KineticPlan)plan.Leaner!;
            return domain.Solve(plan, null, null, CancellationToken.None).Sweeps;
        }

        Assert.InRange(Sweeps(byDiffusion: false), 2, 0.75 * Sweeps(byDiffusion: true));
    }

    /// <summary>A mean free path of zero stands for Stokes flow.</summary>
    [Theory]
    [InlineData("rock", 0)]
    [InlineData("rock", 0.8)]
    [InlineData("rock", 100)]
    [InlineData("flat rock", 0)]
    [InlineData("flat rock", 2)]
    [InlineData("corridor", 1000)]
    [InlineData("bottleneck", 5)]
    [InlineData("long", 3)]
    [Trait("Speed", "Slow")]
    public void A_k_that_is_corrected_by_its_error_estimate_meets_the_tolerance_sooner(string sample, double path)
    {
        KineticSolution Smooth(SolverOptions options)
        {
            using var domain = FlowDomain.WithWalls(Named(sample), Walls.Smooth, threads: 1);
            return path > 0 ? domain.Solve(path / domain.Length(), options) : domain.SolveIntrinsic(options);
        }

        var options = new SolverOptions { Velocities = Velocities.Tensor(4) };
        var corrected = Smooth(options with { Stop = StoppingRule.Flux });
        AssertClose(Smooth(options with { Tolerance = 1e-7 }).K, corrected.K, 1e-4);
        Assert.InRange(corrected.Sweeps, 2, Smooth(options).Sweeps - 1);
    }

    [Theory]
    [InlineData("rock", 3, 35)]
    [InlineData("rock", 1000, 35)]
    [InlineData("sphere", 3, 35)]
    [InlineData("sphere", 400, 35)]
    [InlineData("rock", 0.4, 40)]
    [InlineData("rock", 0.2, 70)]
    [InlineData("flat rock", 0.4, 40)]
    [InlineData("flat rock", 0.2, 70)]
    [InlineData("corridor", 0.1, 70)]
    [InlineData("fracture", 0.7, 70)]
    [Trait("Speed", "Slow")]
    public void Few_sweeps_are_needed(string sample, double path, int most)
    {
        var solution = Solve(Named(sample), path, PaperGrid);
        Assert.True(solution.Converged);
        Assert.InRange(solution.Sweeps, 2, most);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(5)]
    [Trait("Speed", "Slow")]
    public void Sweeps_hardly_grow_with_the_sample(double path)
    {
        var options = new SolverOptions();
        Assert.InRange(Solve(Rock(96), path, options, threads: 2).Sweeps, 2, 1.5 * Solve(Rock(32), path, options).Sweeps);
    }

    [Theory]
    [InlineData(Solver.Krylov, 1)]
    [InlineData(Solver.Krylov, 5)]
    [InlineData(Solver.Source, 150)]
    public void An_unconverged_solve_gives_no_k(Solver solver, int limit)
    {
        var solution = Solve(Named("carpet"), 0.3, PaperGrid with { Solver = solver, MaxSweeps = limit });
        Assert.Null(solution.K);
        Assert.Null(solution.KVoxel2);
        Assert.InRange(solution.Sweeps, 1, limit);
    }

    private static PoreImage Named(string sample) =>
        sample switch
        {
            "rock" => Rock(40),
            "flat rock" => Rock(160, dimensions: 2),
            "carpet" => Generators.Carpet(108),
            "sphere" => Generators.SphereArray(40, 0.75, quarter: true),
            "corridor" => Generators.CylinderArray(128, 0.9),
            "bottleneck" => PoreImage.FromRule(new Int3(60, 24, 24), (x, y, z) => x is < 20 or > 30 || (y == 5 && z == 17)),
            "long" => Generators.RandomPack(new Int3(3000, 40, 1), 0.85, 3, seed: 1),
            _ => Fractured(Noise(new Int3(200, 200, 1), seed: 1)),
        };

    private static PoreImage Fractured(PoreImage matrix) =>
        PoreImage.FromRule(matrix.Shape, (x, y, _) => y is > 20 and < 70 || matrix.IsPore(x, y));
}

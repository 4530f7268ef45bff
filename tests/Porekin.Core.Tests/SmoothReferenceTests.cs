namespace Porekin.Core.Tests;

/// <summary>Binary voxels and default settings against the true shapes. docs/validation.md says where each value is from.</summary>
public class SmoothReferenceTests(Xunit.Abstractions.ITestOutputHelper output)
{
    [Theory]
    [InlineData(1, 1.0, 1.5386, 2.7686)]
    [InlineData(2, 0.8, 1.9818, 3.2118)]
    [InlineData(5, 0.5, 3.3111, 4.5411)]
    [Trait("Speed", "Slow")]
    public void A_tilted_channel_has_the_flow_of_a_straight_one(int run, double accommodation, double atOne, double atTen)
    {
        var (image, gap) = Slit(run, 800, depth: 1);
        using var domain = FlowDomain.WithWalls(image, Walls.Auto);
        AssertClose(atOne, FlowRate(domain, run, gap, 1, accommodation), 0.03);
        AssertClose(atTen, FlowRate(domain, run, gap, 10, accommodation), 0.04);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_slit_at_45_degrees_in_3D_gets_velocities_that_suit_it()
    {
        var (image, gap) = Slit(1, 600, depth: 2);
        using var domain = FlowDomain.WithWalls(image, Walls.Auto);
        AssertClose(1.5386, FlowRate(domain, 1, gap, 1, 1), 0.03);
    }

    [Theory]
    [InlineData(0.03, 0.01436)]
    [InlineData(0.1, 0.02524)]
    [InlineData(1, 0.1800)]
    [Trait("Speed", "Slow")]
    public void A_cylinder_in_a_cell(double kn, double k) =>
        AssertClose(k, Solve(Generators.CylinderArray(64, 0.7), 64 * kn, new SolverOptions(), walls: Walls.Auto).K, 0.015);

    [Theory]
    [InlineData(0.03, 0.0222)]
    [InlineData(0.1, 0.0402)]
    [InlineData(1, 0.293)]
    [Trait("Speed", "Slow")]
    public void A_sphere_in_a_cell(double kn, double k) =>
        AssertClose(k, Solve(Generators.SphereArray(48, 0.75, false), 48 * kn, new SolverOptions(), walls: Walls.Auto).K, 0.015);

    /// <summary>Sangani and Acrivos (1982).</summary>
    [Theory]
    [InlineData(0.1, 0.04027)]
    [InlineData(0.3, 0.009718)]
    [InlineData(0.5, 0.001878)]
    public void Stokes_flow_past_cylinders(double solid, double k) =>
        AssertClose(k, Limit(Generators.CylinderArray(256, 1 - solid)), 0.015);

    /// <summary>Zick and Homsy (1982).</summary>
    [Theory]
    [InlineData(0.125, 0.03985)]
    [InlineData(0.216, 0.01915)]
    [InlineData(0.45, 0.003971)]
    public void Stokes_flow_past_spheres(double solid, double k) =>
        AssertClose(k, Limit(Generators.SphereArray(48, 1 - solid, false)), 0.03);

    [Fact]
    [Trait("Speed", "Slow")]
    public void Packs_with_no_collisions_match_a_random_walk_among_their_true_spheres()
    {
        const double Kn = 1e4;
        var errors = new List<double>();
        for (int seed = 1; seed <= 4; seed++)
        {
            var pack = SpherePack.Draw(seed);
            var (image, walked) = (pack.Scan(48), RandomWalk.Diffusivities(new SphereWalls(pack), molecules: 6000, seed));
            foreach (var axis in Enum.GetValues<Axis>())
                errors.Add(
                    Solve(image, 48 * Kn, new SolverOptions(), axis: axis, walls: Walls.Auto).K!.Value
                        * Math.PI
                        / (4 * Kn)
                        / walked[(int)axis]
                        - 1
                );
        }

        output.WriteLine(string.Join(' ', errors));
        Assert.InRange(errors.Average(Math.Abs), 0, 0.04);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(1e4)]
    public void Rock_takes_few_sweeps(double path) =>
        Assert.InRange(
            Solve(Rock(48), path, new SolverOptions(), walls: Walls.Auto) is { Converged: true } found ? found.Sweeps : 0,
            1,
            35
        );

    private static double? Limit(PoreImage image)
    {
        using var domain = FlowDomain.WithWalls(image, Walls.Auto);
        return domain.SolveIntrinsic().K;
    }

    /// <summary>About 14 voxels wide, rising by one in <paramref name="run"/>. The gap is its voxels' area over its length.</summary>
    private static (PoreImage Image, double Gap) Slit(int run, int length, int depth)
    {
        double secant = double.Hypot(1, 1.0 / run);
        var shape = new Int3(length, length / run + 26, depth);
        var image = PoreImage
            .FromRule(shape, (x, y, _) => y + 0.5 - (x + 0.5) / run - 2.13 is > 0 and var height && height < 14 * secant)
            .Load();
        return (image, Survey.Of(image, World.Single).PoreVoxels / secant / length / depth);
    }

    private static double? FlowRate(FlowDomain domain, int run, double gap, double delta, double accommodation)
    {
        var found = domain.Solve(
            Math.Sqrt(Math.PI) * gap / (2 * delta) / domain.Length(),
            new SolverOptions { Accommodation = accommodation }
        );
        return 2 * delta * found.KVoxel2 * domain.Space.Frame.Size.Y * double.Hypot(1, 1.0 / run) / Math.Pow(gap, 3);
    }
}

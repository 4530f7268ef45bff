namespace Porekin.Core.Tests;

/// <summary>The tracer and Fick's law. docs/validation.md says where the channel's values are from.</summary>
public class DiffusionTests(Xunit.Abstractions.ITestOutputHelper output)
{
    private static readonly (double Delta, double Rate)[] Channel = [(0.1, 1.68832), (1, 0.60119), (5, 0.17770), (10, 0.09436)];

    [Fact]
    public void A_tracer_in_a_straight_channel()
    {
        using var domain = new FlowDomain(Generators.Channel(16, 32));
        foreach (var (delta, rate) in Channel)
            AssertClose(
                rate * Math.Sqrt(Math.PI) / 4 * 16 * 16 / 18,
                domain.SolveTracer(Math.Sqrt(Math.PI) * 8 / delta / 32).Diffusivity,
                0.01
            );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void A_tracer_and_Ficks_law_in_a_tilted_channel(int run)
    {
        double secant = double.Hypot(1, 1.0 / run);
        var image = PoreImage
            .FromRule(new Int3(32 * run, 32, 1), (x, y, _) => (y + 64.5 - (x + 0.5) / run - 2.13) % 32 < 14 * secant)
            .Load();
        double porosity = Survey.Of(image, World.Single).Porosity,
            gap = 32 * porosity / secant,
            alongX = porosity / (secant * secant);
        using var domain = FlowDomain.WithWalls(image, Walls.Smooth, ends: Ends.Periodic, sides: Sides.Periodic);
        foreach (var (delta, rate) in Channel)
            AssertClose(
                rate * Math.Sqrt(Math.PI) / 4 * gap * alongX,
                domain.SolveTracer(Math.Sqrt(Math.PI) * gap / (2 * delta) / (32 * run)).Diffusivity,
                0.03
            );
        AssertClose(alongX, Laplace(domain), 0.002);
    }

    [Theory]
    [InlineData(1.5)]
    [InlineData(5)]
    [InlineData(20)]
    [Trait("Speed", "Slow")]
    public void A_tracer_matches_a_random_walk_with_collisions_among_true_spheres(double path)
    {
        var pack = SpherePack.Draw(1);
        using var domain = FlowDomain.WithWalls(pack.Scan(48), Walls.Auto);
        double walked = 48 * RandomWalk.Diffusivities(new SphereWalls(pack), molecules: 4000, seed: 1, path / 48)[0];
        double? solved = domain.SolveTracer(path / 48).Diffusivity;
        output.WriteLine($"{solved / walked - 1}");
        AssertClose(walked, solved, 0.05);
    }

    /// <summary>Rayleigh's series for a square array of insulating cylinders, and Maxwell's for spheres with its next term.</summary>
    [Fact]
    public void Ficks_law_past_cylinders_and_spheres()
    {
        using var cylinders = FlowDomain.WithWalls(Generators.CylinderArray(64, 0.7), Walls.Auto);
        using var spheres = FlowDomain.WithWalls(Generators.SphereArray(32, 0.75, false), Walls.Auto);
        AssertClose(1 - 2 * 0.3 / (1 + 0.3 - 0.3058 * Math.Pow(0.3, 4)), Laplace(cylinders), 0.005);
        AssertClose(1 - 3 * 0.25 / (2 + 0.25 - 0.3914 * Math.Pow(0.25, 10.0 / 3)), Laplace(spheres), 0.005);
    }

    [Theory]
    [InlineData(Ends.Mirror, 3)]
    [InlineData(Ends.Pad, 2)]
    [InlineData(Ends.Periodic, 4)]
    public void Ranks_give_the_diffusivities_of_one_rank(Ends ends, int ranks)
    {
        var image = Rock(20).WithVoxelShape(new VoxelShape(1, ranks == 3 ? 2 : 1));
        (double? Tracer, double? Bulk) Solved(World world)
        {
            using var domain = new FlowDomain(SmoothSpace(world, image, ends), threads: 1);
            return (domain.SolveTracer(0.1, Exact).Diffusivity, domain.SolveLaplace(Exact).Diffusivity);
        }

        var (alone, shared) = (Solved(World.Single), ThreadRanks.Run(ranks, Solved)[0]);
        AssertClose(alone.Tracer, shared.Tracer, 1e-7);
        AssertClose(alone.Bulk, shared.Bulk, 1e-7);
    }

    [Theory]
    [InlineData(Walls.Smooth)]
    [InlineData(Walls.Voxel)]
    public void With_no_collisions_a_tracer_moves_as_the_gas_does(Walls walls)
    {
        using var domain = FlowDomain.WithWalls(Rock(24), walls);
        AssertClose(domain.Solve(1e6).K * Math.PI / 4e6 * 24, domain.SolveTracer(1e6).Diffusivity, 3e-4);
    }

    [Fact]
    public void Slits_are_told_from_tubes_and_tortuous_pores()
    {
        static bool HasSlit(PoreImage image, Sides sides = Sides.Mirror) =>
            ThreadRanks.Run(
                2,
                world => new PoreSpace(image, new Frame(image.Shape, Axis.X, Ends.Periodic, sides: sides), world).HasSlit
            )[0];
        var tiltedSlit = PoreImage.FromRule(new Int3(40, 20, 6), (x, y, _) => (y + 40 - x / 2) % 20 < 6);
        var tiltedTube = PoreImage.FromRule(tiltedSlit.Shape, (x, y, z) => z > 0 && tiltedSlit.IsPore(x, y, z));
        Assert.All(
            [Generators.Channel(4, 8), Generators.Carpet(27), Generators.SphereArray(20, 0.75, false)],
            image => Assert.True(HasSlit(image))
        );
        Assert.All([Generators.Duct(6, 6), Rock(24)], image => Assert.False(HasSlit(image)));
        Assert.Equal((true, false), (HasSlit(tiltedSlit, Sides.Periodic), HasSlit(tiltedTube, Sides.Periodic)));
    }

    private static double? Laplace(FlowDomain domain) => domain.SolveLaplace().Diffusivity;
}

namespace Porekin.Core.Tests;

/// <summary>Known answers. docs/validation.md gives the origin of each.</summary>
public class ReferenceTests
{
    /// <summary>Computed with an independent diamond-scheme program at θ = 1.</summary>
    [Theory]
    [InlineData(108, 0.2, 4.555638e-3, 0.025)]
    [InlineData(108, 0.02, 5.111853e-4, 0.005)]
    [InlineData(108, 0.002, 1.859594e-4, 0.005)]
    [InlineData(540, 0.2, 4.481738e-3, 0.025)]
    [InlineData(540, 0.02, 5.184097e-4, 0.005)]
    public void The_carpet_matches_an_independent_program(int size, double kn, double k, double tolerance)
    {
        AssertClose(k, Solve(Generators.Carpet(size), kn * size, PaperGrid).K, tolerance);
        AssertClose(k, Solve(Generators.Carpet(size), kn * size, PaperGrid with { Theta = 1 }).K, 1e-4);
    }

    [Theory]
    [InlineData(0.01, 1.60200e-2)]
    [InlineData(0.1, 3.56363e-2)]
    public void The_sphere_cell_matches_an_independent_program(double kn, double k) =>
        AssertClose(k, Solve(Generators.SphereArray(40, 0.75, quarter: true), kn * 40, PaperGrid).K, 0.005);

    /// <summary>Diffuse walls from Sharipov and Seleznev (1998); the rest computed by analytical discrete ordinates.</summary>
    [Theory]
    [InlineData(1, 0.1, 2.0327, "auto", 0.01)]
    [InlineData(1, 1, 1.5386, "auto", 0.01)]
    [InlineData(1, 5, 1.9907, "auto", 0.01)]
    [InlineData(1, 10, 2.7686, "auto", 0.01)]
    [InlineData(1, 100, 17.693, "auto", 0.01)]
    [InlineData(0.5, 0.1, 4.55641, "auto", 0.01)]
    [InlineData(0.5, 1, 3.36822, "auto", 0.01)]
    [InlineData(0.5, 5, 3.77440, "auto", 0.01)]
    [InlineData(0.5, 10, 4.57278, "auto", 0.01)]
    [InlineData(0.5, 100, 19.5333, "auto", 0.01)]
    [InlineData(1, 1, 1.5386, "16", 0.005)]
    [InlineData(1, 5, 1.9907, "16", 0.005)]
    [InlineData(1, 10, 2.7686, "16", 0.005)]
    public void The_plane_channel_has_its_known_flow_rate(
        double accommodation,
        double delta,
        double flowRate,
        string grid,
        double tolerance
    ) =>
        AssertClose(
            flowRate,
            FlowRate(
                Generators.Channel(16, 8),
                16,
                delta,
                new SolverOptions { Accommodation = accommodation, Velocities = Velocities.Parse(grid) }
            ),
            tolerance
        );

    /// <summary>Computed from the integral equation.</summary>
    [Theory]
    [InlineData(0.1, 0.7935)]
    [InlineData(1, 0.7678)]
    [InlineData(5, 0.9872)]
    [InlineData(10, 1.3175)]
    public void The_square_duct_has_its_known_flow_rate(double delta, double flowRate) =>
        AssertClose(flowRate, FlowRate(Generators.Duct(24, 12), 24, delta, new SolverOptions()), 0.015);

    /// <summary>From runs of PIKS2D.</summary>
    [Theory]
    [InlineData(0.2, 2, 4.571295e-3)]
    [InlineData(0.02, 2, 5.383303e-4)]
    [InlineData(0.002, 2, 1.971847e-4)]
    [InlineData(0.2, 1, 4.527974e-3)]
    [Trait("Speed", "Slow")]
    public void The_papers_scheme_gives_the_authors_numbers(double kn, int wallOrder, double k) =>
        AssertClose(
            k,
            Solve(
                Generators.Carpet(540),
                kn * 539,
                PaperGrid with
                {
                    Scheme = Scheme.Upwind2,
                    WallOrder = wallOrder,
                },
                Ends.Periodic
            ).K,
            2e-4
        );

    [Fact]
    public void The_two_schemes_approach_each_other_in_3D()
    {
        double Gap(int size)
        {
            var (cell, options) = (
                Generators.SphereArray(size, 0.75, quarter: true),
                PaperGrid with
                {
                    Velocities = Velocities.Tensor(6),
                }
            );
            return Math.Abs(
                Solve(cell, 0.1 * (size - 1), options with { Scheme = Scheme.Upwind2 }, Ends.Periodic).K!.Value
                    / Solve(cell, 0.1 * size, options).K!.Value
                    - 1
            );
        }

        Assert.InRange(Gap(64), 0, 0.7 * Gap(32));
    }

    [Theory]
    [InlineData(2, 1.0)]
    [InlineData(2, 30.0)]
    [InlineData(2, 1e4)]
    [InlineData(3, 0.3)]
    [InlineData(3, 8.0)]
    [InlineData(3, 30.0)]
    [InlineData(3, 1e4)]
    public void The_automatic_grid_is_within_one_per_cent_on_rock(int dimensions, double path) =>
        AssertNearFineGrid(Rock(dimensions == 2 ? 96 : 28, dimensions), path, dimensions == 2 ? 128 : 12);

    [Fact]
    public void The_automatic_grid_resolves_the_carpets_corridors() => AssertNearFineGrid(Generators.Carpet(108), 100, 192);

    [Fact]
    public void The_automatic_grid_warns_when_it_runs_out_of_angles()
    {
        var loose = new SolverOptions { Tolerance = 0.01 };
        Assert.Contains("velocity error may exceed", Assert.Single(Solve(Generators.Carpet(27), 1000, loose).Warnings));
        Assert.Empty(Solve(Generators.Carpet(27), 10, loose).Warnings);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(9)]
    [InlineData(16)]
    public void Half_range_rules_integrate_every_polynomial_that_they_should(int points)
    {
        var rule = GaussRule.Maxwellian(points, 0);
        double[] exact = [1, 1 / Math.Sqrt(Math.PI)];
        for (int power = 0; power < 2 * points; power++)
        {
            AssertClose(
                exact[power % 2],
                rule.Nodes.Zip(rule.Weights, (node, weight) => weight * Math.Pow(node, power)).Sum(),
                1e-11
            );
            exact[power % 2] *= (power + 1) / 2.0;
        }
    }

    [Fact]
    public void The_largest_tensor_grid_works_in_single_precision()
    {
        var image = Generators.Duct(4, 3);
        AssertClose(
            Solve(image, 2, PaperGrid).K,
            Solve(image, 2, PaperGrid with { Velocities = Velocities.Tensor(32) }).K,
            0.005
        );
    }

    private static void AssertNearFineGrid(PoreImage image, double path, int angles)
    {
        var options = new SolverOptions { Tolerance = 1e-3 };
        AssertClose(
            Solve(image, path, options with { Velocities = Velocities.Polar(4, angles) }).K,
            Solve(image, path, options).K,
            0.01
        );
    }

    private static double? FlowRate(PoreImage image, int gap, double delta, SolverOptions options) =>
        2
        * delta
        * Solve(image, Math.Sqrt(Math.PI) * gap / (2 * delta), options).KVoxel2
        / Survey.Of(image, World.Single).Porosity
        / (gap * gap);
}

namespace Porekin.Core.Tests;

/// <summary>Where corridors seem to need many angles, the automatic grid is measured.</summary>
public class GridLadderTests
{
    private static PoreImage Fracture =>
        PoreImage.FromRule(new Int3(24, 24, 24), (x, y, z) => Math.Abs(z - 12 - 0.35 * (x - 12) - 0.2 * (y - 12)) < 2);

    [Theory]
    [InlineData("1x31", new[] { 0.995, 1.003, 1 }, "1x10", false)]
    [InlineData("2x32", new[] { 1.05, 1, 1.004, 1.001 }, "2x10", false)]
    [InlineData("1x15", new[] { 1.26, 1.04, 1.041, 1.06, 1, 1.001 }, "1x31", false)]
    [InlineData("3x9", new[] { 0.9, 1.1, 0.9, 1.1, 0.96, 1 }, "3x20", true)]
    [InlineData("3x9", new[] { 1, double.NaN }, null, false)]
    public void It_climbs_until_three_agree_and_says_if_none_do(string foreseen, double[] ks, string? chosen, bool isDoubted)
    {
        var left = new Queue<double>(ks);
        var found = GridLadder.Climb(Velocities.Parse(foreseen), _ => left.Dequeue() is > 0 and var k ? k : null);
        Assert.Equal((chosen, isDoubted, 0), (found?.Grid.ToString(), found?.Doubt is not null, left.Count));
    }

    [Fact]
    public void A_plan_keeps_its_foreseen_grid_if_a_trial_gives_no_k()
    {
        using var domain = FlowDomain.WithWalls(Fracture, Walls.Smooth, threads: 1);
        var plan = new Kinetics.KineticPlan(domain.Space, 1000, new SolverOptions());
        Velocities Settled(double? k) => ((Kinetics.KineticPlan)plan.Settle(_ => k)).Velocities;
        Assert.Equal(plan.Velocities, Settled(null));
        Assert.NotEqual(plan.Velocities, Settled(1));
    }

    [Theory]
    [InlineData("fracture", "2x20", 1000)]
    [InlineData("weave", "1x36", 4000)]
    [Trait("Speed", "Slow")]
    public void It_gives_the_k_of_a_fine_grid_in_a_tilted_fracture_and_through_a_weave(string medium, string fine, int most)
    {
        static bool InYarn(double along, double across, double height) =>
            Math.Pow((across % 8 - 4) / 3, 2)
                + Math.Pow((height - 6 - 2 * Math.Cos(Math.PI * Math.Floor(across / 8)) * Math.Sin(Math.PI * along / 8)) / 2, 2)
            < 1;
        var image =
            medium == "fracture"
                ? Fracture
                : PoreImage.FromRule(new Int3(12, 16, 16), (x, y, z) =>
                    !InYarn(y + 0.5, z + 0.5, x + 0.5) && !InYarn(z + 0.5, y + 0.5, 11.5 - x)
                );
        var options = new SolverOptions { Tolerance = 1e-3, Stop = StoppingRule.Flux };
        var found = Solve(image, 3e4, options, walls: Walls.Smooth);
        Assert.InRange(found.VelocityCount, 1, most);
        AssertClose(
            Solve(image, 3e4, options with { Velocities = Velocities.Parse(fine) }, walls: Walls.Smooth).K,
            found.K,
            0.01
        );
    }
}

namespace Porekin.Core.Tests;

/// <summary>Where molecules hardly meet, the automatic grid has one speed.</summary>
public class OneSpeedTests
{
    [Theory]
    [InlineData("pack", "3x10")]
    [InlineData("discs", "4x48")]
    [InlineData("duct", "3x16")]
    [Trait("Speed", "Slow")]
    public void It_gives_the_k_of_a_fine_grid_with_several(string sample, string fine)
    {
        var image = sample switch
        {
            "pack" => Generators.RandomPack(new Int3(20, 20, 20), 0.8, 3, seed: 2),
            "discs" => Generators.RandomPack(new Int3(96, 96, 1), 0.75, 4, seed: 2),
            _ => Generators.Duct(8, 4),
        };
        var found = Solve(image, 1e5, new SolverOptions(), walls: Walls.Smooth);
        Assert.True(found.Velocities.HasOneSpeed);
        AssertClose(
            Solve(image, 1e5, new SolverOptions { Velocities = Velocities.Parse(fine) }, walls: Walls.Smooth).K,
            found.K,
            0.01
        );
    }

    [Fact]
    public void It_is_neither_chosen_nor_allowed_where_speeds_matter()
    {
        var (rock, one) = (Rock(16), new SolverOptions { Velocities = Velocities.Polar(1, 7) });
        (PoreImage Image, double Path, double Accommodation)[] cases =
        [
            (rock, 10, 1),
            (rock, 1e5, 0.5),
            (Generators.Channel(6, 4), 1e5, 1),
        ];
        foreach (var (image, path, accommodation) in cases)
        {
            using var domain = FlowDomain.WithWalls(image, Walls.Smooth);
            double kn = path / domain.Length();
            Assert.False(new KineticPlan(domain.Space, kn, new SolverOptions { Accommodation = accommodation }).Velocities.HasOneSpeed);
            var refusal = Assert.Throws<InputException>(() => domain.Solve(kn, one with { Accommodation = accommodation }));
            Assert.Contains("more speeds", refusal.Message, StringComparison.Ordinal);
        }
    }
}

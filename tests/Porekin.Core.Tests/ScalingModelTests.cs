using Porekin.Core.Planning;

namespace Porekin.Core.Tests;

public class ScalingModelTests
{
    /// <summary>Every job takes a second, and nothing else takes any time.</summary>
    private static readonly Costs Steps = new(1, 0, 0, 0, 0, 0)
    {
        Handout = 0,
        Message = 0,
        Latency = 0,
        BytesPerSecond = double.PositiveInfinity,
    };

    /// <summary>With a core for each of n³ tiles, only the chain of jobs is left: 2n − 1 steps along each axis, or one pass after another.</summary>
    [Theory]
    [InlineData(1, 1, false, 8 * 64)]
    [InlineData(1, 1, true, 8 * 64)]
    [InlineData(1, 64, false, 8 + 14 * 3)]
    [InlineData(4, 16, false, 8 + 14 * 3)]
    public void The_replay_takes_as_long_as_the_jobs_or_their_longest_chain(int ranks, int threads, bool unfolds, double steps) =>
        Assert.Equal(steps, Replay(ranks, threads, unfolds, Steps));

    [Fact]
    public void Unfolded_octants_shorten_the_chain_and_a_slow_link_lengthens_it()
    {
        Assert.InRange(Replay(1, 64, unfolds: true, Steps), 4 + 6 * 3, 32);
        Assert.Equal(8 + 14 * 3 + 6 * 10, Replay(4, 16, unfolds: false, Steps with { Latency = 10 }));
    }

    [Theory]
    [InlineData(2, 5)]
    [InlineData(3, 7)]
    public void The_replay_has_the_links_of_the_real_mesh(int dimensions, int ranks)
    {
        var image = Noise(dimensions == 2 ? new Int3(70, 90, 1) : new Int3(20, 37, 29), seed: ranks);
        var frame = new Frame(image.Shape, Axis.X, Ends.Mirror);
        var columns = Column.All(
            new PoreSpace(image, frame, World.Single),
            Partition.Balance(image, frame, ranks, World.Single),
            Tiling.For(frame, ranks, 1)
        );
        var real = ThreadRanks.Run(
            ranks,
            world =>
            {
                using var domain = new FlowDomain(new PoreSpace(image, frame, world), threads: 1);
                return (
                    from link in domain.Mesh.Links
                    from step in Enumerable.Range(0, link.Ports.Length)
                    where link.HasParcelAt(step)
                    select (link.Owner.Index * link.Ports.Length + step, link.Face, link.Ports[step].Count)
                )
                    .Order()
                    .ToArray();
            }
        );
        foreach (var (column, links) in columns.Zip(real))
            Assert.Equal(
                links,
                column.Exits.SelectMany((exits, tile) => exits.Select(exit => (tile, exit.Face, exit.Lines))).Order()
            );
    }

    private static double Replay(int ranks, int threads, bool unfolds, Costs costs)
    {
        var image = PoreImage.FromRule(new Int3(32, 32, 32), (x, y, z) => (x % 8, y % 8, z % 8) != (3, 3, 3));
        var space = new PoreSpace(image, new Frame(image.Shape, Axis.X, Ends.Mirror), World.Single);
        var plan = new KineticPlan(space, 0.1, new SolverOptions { Velocities = Velocities.Tensor(4) });
        var partition = Partition.Balance(image, space.Frame, ranks, World.Single);
        return new SweepReplay(space, partition, plan, new Tiling(new Int3(8, 8, 8), unfolds), threads, costs).Seconds();
    }
}

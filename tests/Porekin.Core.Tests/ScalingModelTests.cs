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

    [Fact]
    public void Octants_that_start_from_their_own_corners_cross_the_sample_once()
    {
        var image = PoreImage.FromRule(new Int3(128, 128, 1), (x, y, _) => (x % 8, y % 8) != (3, 3));
        double Steps2D(int ranks, int threads, int along) =>
            Replay(image, new BlockGrid(ranks, along, 1), new Tiling(new Int3(8, 8, 1), Unfolds: true), threads, Steps);
        Assert.InRange(Steps2D(4, 64, along: 2), 4 * 15, 4 * 16 + 4);
        Assert.InRange(Steps2D(16, 16, along: 4), 2 * 15, 2 * 16 + 4);
    }

    [Theory]
    [InlineData(3, "2 2 2", Walls.Smooth, Ends.Mirror, Sides.Mirror, 1)]
    [InlineData(3, "4 2 1", Walls.Voxel, Ends.Periodic, Sides.Periodic, 2)]
    [InlineData(3, "1 1 8", Walls.Smooth, Ends.Pad, Sides.Mirror, 1)]
    [InlineData(2, "2 4 1", Walls.Smooth, Ends.Periodic, Sides.Mirror, 1)]
    public void A_real_sweep_sends_what_the_model_counts_and_keeps_its_parcels_within_the_forecast(
        int dimensions,
        string blocks,
        Walls walls,
        Ends ends,
        Sides sides,
        int threads
    )
    {
        var image = Generators.RandomPack(dimensions == 2 ? new Int3(150, 130, 1) : new Int3(44, 37, 41), 0.6, 5, seed: 2).Load();
        var options = new SolverOptions { Velocities = Velocities.Tensor(dimensions == 2 ? 24 : 8) };
        KineticPlan PlanOn(World world) =>
            new(
                SmoothSpace(world, image, ends, sides: sides, walls: walls, blocks: world.Size > 1 ? blocks : null),
                0.1,
                options
            );

        var whole = PlanOn(World.Single);
        var grid = BlockGrid.Given(whole.Frame, Sizes(blocks));
        var model = ScalingModel.Of(whole, Passages.Of(whole.Space, 1e9), grid, threads, Steps);
        var real = ThreadRanks.Run(8, world => SweepOnce(PlanOn(world), threads));
        Assert.Equal(model.Ranks.Select(load => (load.Messages, (long)load.SentBytes)), real.Select(rank => rank.Sent));
        Assert.All(real, rank => Assert.InRange(rank.ParcelShare, 0, 1));
    }

    /// <summary>What a rank sends, and the room of its parcels over their forecast.</summary>
    private static ((long, long) Sent, double ParcelShare) SweepOnce(KineticPlan plan, int threads)
    {
        using var domain = new FlowDomain(plan.Space, threads);
        using var arena = new Arena();
        var discretisation = Discretisation.Of(plan.Options, new VelocityGrid(plan.Velocities, plan.Frame.Dimensions), 1);
        var layout = new StateLayout(domain.Mesh, plan.Problem, discretisation, plan.Chunks, plan.Reflections);
        var (sweeper, transport) = (Sweeper<float>.Create(layout, arena), (ThreadRanks)plan.Space.World.Transport);
        transport.Sent = default;
        sweeper.Sweep(arena.Take<float>(layout.Length), 1, arena.Take<float>(layout.Length));
        return (transport.Sent, sweeper.ParcelBytes / plan.ParcelBytes(plan.Space.OwnCounts, threads));
    }

    private static double Replay(int ranks, int threads, bool unfolds, Costs costs)
    {
        var image = PoreImage.FromRule(new Int3(32, 32, 32), (x, y, z) => (x % 8, y % 8, z % 8) != (3, 3, 3));
        return Replay(image, BlockGrid.Columns(image.Shape, ranks), new Tiling(new Int3(8, 8, 8), unfolds), threads, costs);
    }

    private static double Replay(PoreImage image, BlockGrid blocks, Tiling tiling, int threads, Costs costs)
    {
        var space = new PoreSpace(image, new Frame(image.Shape, Axis.X, Ends.Mirror), World.Single);
        var plan = new KineticPlan(space, 0.1, new SolverOptions { Velocities = Velocities.Tensor(4) }) { Blocks = blocks };
        var partition = Partition.Even(space.Frame.Bounds, blocks);
        var parts = BlockTiles.All(space, new Passages(space), partition, tiling);
        return new SweepReplay(parts, partition, plan, tiling, threads, costs).Seconds();
    }
}

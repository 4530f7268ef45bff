using Porekin.Core.Continuum;

namespace Porekin.Core.Tests;

/// <summary>Blocks along any axes solve the problem that one rank does.</summary>
public class BlockTests
{
    private static readonly SolverOptions Tight = Exact with { Tolerance = 1e-8 };

    [Theory]
    [InlineData(Walls.Smooth, Ends.Mirror, Sides.Mirror, Axis.X, "2 1 1", "1 3 1", "2 2 2")]
    [InlineData(Walls.Smooth, Ends.Periodic, Sides.Periodic, Axis.Y, "1 2 1", "1 1 4", "2 3 1")]
    [InlineData(Walls.Voxel, Ends.Periodic, Sides.Periodic, Axis.X, "3 1 1", "2 2 2")]
    [InlineData(Walls.Voxel, Ends.Pad, Sides.Mirror, Axis.Z, "1 1 6", "2 1 2")]
    [Trait("Speed", "Slow")]
    public void A_point_a_tracer_and_the_limits_are_those_of_one_rank(
        Walls walls,
        Ends ends,
        Sides sides,
        Axis axis,
        params string[] splits
    )
    {
        var image = Generators.RandomPack(new Int3(22, 19, 21), 0.45, 4, seed: 3).Load();
        AssertAlike(splits, (world, blocks) => SmoothSpace(world, image, ends, 1, null, axis, sides, walls, blocks), Tight);
    }

    [Theory]
    [InlineData(Walls.Smooth, 0.7, Scheme.Diamond)]
    [InlineData(Walls.Voxel, 0.7, Scheme.Diamond)]
    [InlineData(Walls.Voxel, 1, Scheme.Upwind2)]
    [Trait("Speed", "Slow")]
    public void So_they_are_in_2D_on_many_ranks_and_with_other_walls(Walls walls, double accommodation, Scheme scheme)
    {
        var image = Generators.RandomPack(new Int3(110, 104, 1), 0.7, 5, seed: 3).Load();
        var options = Tight with { Accommodation = accommodation, Scheme = scheme };
        AssertAlike(["4 1 1", "3 3 1"], (world, blocks) => SmoothSpace(world, image, walls: walls, blocks: blocks), options);
    }

    [Theory]
    [InlineData("3 3 1", "2 1 1")]
    [InlineData("1 2 1", "3 3 1")]
    public void A_checkpoint_resumes_on_other_blocks_where_it_stopped(string first, string second)
    {
        using var folder = new TempFolder();
        var image = Generators.RandomPack(new Int3(110, 104, 1), 0.7, 5, seed: 3).Load();
        KineticSolution On(string blocks, SolverOptions options) =>
            ThreadRanks.Run((int)Sizes(blocks).Volume, world =>
            {
                using var checkpoint = new Checkpoint(folder["state"], "this case", TimeSpan.MaxValue, world, _ => { });
                using var domain = new FlowDomain(SmoothSpace(world, image, blocks: blocks), threads: 1);
                return domain.Solve(new KineticPlan(domain.Space, 0.05, options), null, checkpoint, CancellationToken.None);
            })[0];

        var (stopped, resumed) = (On(first, Tight with { MaxSweeps = 16 }), On(second, Tight));
        Assert.Null(stopped.K);
        Assert.InRange(resumed.History[0].Residual / stopped.Residual, 0.3, 3);
        AssertClose(Solve(image, 0.05 * 110, Tight, walls: Walls.Smooth).K, resumed.K, 1e-7);
    }

    [Fact]
    public void A_flat_image_is_not_cut_along_z()
    {
        var frame = new Frame(new Int3(20, 20, 1), Axis.Y, Ends.Mirror);
        Assert.Contains("where it is flat", Assert.Throws<InputException>(() => BlockGrid.Given(frame, Sizes("1 1 2"))).Message);
        Assert.Equal(1, BlockGrid.For(frame, 64).Counts.Z);
    }

    [Fact]
    public void Many_velocities_take_blocks_that_are_cubes_and_few_take_long_ones()
    {
        var frame = new Frame(new Int3(400, 200, 200), Axis.X, Ends.Mirror);
        var (few, many) = (BlockGrid.For(frame, 128), BlockGrid.For(frame, 128, velocities: 512));
        Assert.Equal(new Int3(8, 4, 4), many.Counts);
        Assert.InRange(Math.Min(few.Counts.X, Math.Min(few.Counts.Y, few.Counts.Z)), 1, 2);
    }

    private static void AssertAlike(string[] splits, Func<World, string?, PoreSpace> spaceOn, SolverOptions options)
    {
        KineticSolution[] SolveAll(World world, string? blocks)
        {
            using var domain = new FlowDomain(spaceOn(world, blocks), threads: 1);
            SolvePlan[] plans =
            [
                new KineticPlan(domain.Space, 0.05, options),
                .. options.Scheme == Scheme.Diamond
                    ? [new TracerPlan(domain.Space, 0.05, options), new LaplacePlan(domain.Space, options)]
                    : Array.Empty<SolvePlan>(),
                .. domain.Walls == Walls.Smooth ? [new StokesPlan(domain.Space, options)] : Array.Empty<SolvePlan>(),
            ];
            return Array.ConvertAll(plans, plan => domain.Solve(plan, null, null, CancellationToken.None));
        }

        var alone = SolveAll(World.Single, null);
        foreach (string blocks in splits)
        {
            foreach (
                var (one, many) in alone.Zip(ThreadRanks.Run((int)Sizes(blocks).Volume, world => SolveAll(world, blocks))[0])
            )
            {
                AssertClose(one.K ?? one.Diffusivity, many.K ?? many.Diffusivity, 1e-6);
                Assert.InRange(many.Sweeps, 2, 1.2 * one.Sweeps);
            }
        }
    }
}

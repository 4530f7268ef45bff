namespace Porekin.Core.Tests;

public class DecompositionTests
{
    [Theory]
    [InlineData(2, 150, 5, Ends.Mirror, Scheme.Diamond, 0.4)]
    [InlineData(2, 90, 3, Ends.Periodic, Scheme.Upwind2, 5.0)]
    [InlineData(3, 44, 7, Ends.Mirror, Scheme.Diamond, 4.0)]
    [InlineData(3, 32, 5, Ends.Periodic, Scheme.Diamond, 0.5)]
    [InlineData(3, 24, 6, Ends.Pad, Scheme.Upwind2, 3.0)]
    [Trait("Speed", "Slow")]
    public void Any_number_of_ranks_solves_the_same_equations_as_fast(
        int dimensions,
        int side,
        int ranks,
        Ends ends,
        Scheme scheme,
        double path
    )
    {
        var (image, options) = (
            Rock(side, dimensions),
            Exact with
            {
                Scheme = scheme,
                Tolerance = 1e-8,
                Accommodation = side < 40 ? 0.8 : 1,
            }
        );
        var alone = Solve(image, path, options, ends);
        foreach (var shared in ThreadRanks.Run(ranks, world => SolveOn(world, image, ends, path, options)))
        {
            AssertClose(alone.K, shared.K, 1e-7);
            Assert.InRange(shared.Sweeps, 2, 1.2 * alone.Sweeps);
        }
    }

    /// <summary>Here each rank holds so few of the replicated level's nodes that it tabulates their rows.</summary>
    [Theory]
    [InlineData(0.4)]
    [InlineData(4.0)]
    [Trait("Speed", "Slow")]
    public void Ranks_that_divide_the_coarsest_levels_need_no_more_sweeps(double path)
    {
        var (image, options) = (Rock(14), Exact with { Tolerance = 1e-7 });
        var (alone, shared) = (
            Solve(image, path, options),
            ThreadRanks.Run(13, world => SolveOn(world, image, Ends.Mirror, path, options))[0]
        );
        Assert.InRange(
            Survey.Of(image, World.Single).PoreVoxels,
            200,
            13 * Multigrid.ReplicatedLevel<Multigrid.Scalar>.MostTabulated
        );
        AssertClose(alone.K, shared.K, 1e-6);
        Assert.InRange(shared.Sweeps, 2, 1.2 * alone.Sweeps);
    }

    [Fact]
    public void More_ranks_than_rows_do_no_harm()
    {
        var image = Generators.Channel(3, 10);
        AssertClose(
            Solve(image, 1, Exact).K,
            ThreadRanks.Run(8, world => SolveOn(world, image, Ends.Periodic, 1, Exact))[0].K,
            1e-7
        );
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(9)]
    public void Ranks_find_the_same_pores_as_one_rank(int ranks)
    {
        var image = Noise(new Int3(20, 24, 16), seed: ranks, porosity: 0.34);
        foreach (var ends in Enum.GetValues<Ends>())
        {
            (PoreCounts, string, int, Sightlines, Survey) Describe(World world)
            {
                var space = new PoreSpace(image, new Frame(image.Shape, (Axis)(ranks % 3), ends), world);
                return (
                    space.Counts,
                    string.Join(' ', space.SpanningVoxels),
                    space.ThroatSize,
                    space.Sightlines,
                    Survey.Of(image, world)
                );
            }

            Assert.All(ThreadRanks.Run(ranks, Describe), found => Assert.Equal(Describe(World.Single), found));
        }
    }

    [Theory]
    [InlineData(7)]
    [InlineData(16)]
    public void Parts_cover_the_image_and_balance_its_pores_where_the_porosity_varies(int ranks)
    {
        var image = PoreImage.FromRule(new Int3(20, 240, 240), (x, y, z) => x < 2 + (y + 2 * z) / 40);
        var frame = new Frame(image.Shape, Axis.X, Ends.Mirror);
        var boxes = Partition
            .Balance(frame.Bounds, BlockGrid.For(frame, ranks), [(PoreMask.Read(image), 1)], frame.Bounds, World.Single)
            .Boxes;
        long[] pores = [.. boxes.Select(box => Survey.Of(image.Crop(box), World.Single).PoreVoxels)];
        Assert.Equal(image.Shape.Volume, boxes.Sum(box => box.Size.Volume));
        Assert.Equal(Survey.Of(image, World.Single).PoreVoxels, pores.Sum());
        Assert.InRange(pores.Max() / pores.Average(), 1, 1.05);
    }
}

namespace Porekin.Core.Tests;

/// <summary>What must hold on any image, tried on seeded noise in 2D and 3D.</summary>
public class LawTests
{
    public static TheoryData<int> Seeds => [1, 2, 3, 4, 5, 6];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_flux_is_equal_through_every_section(int seed)
    {
        var (image, path, options) = Draw(seed);
        using var domain = new FlowDomain(image, Axis.X, (Ends)(seed % 3), 1);

        // Only at θ = 1 is a voxel's velocity the mean of the fluxes through its faces.
        var solution = domain.Solve(path / domain.Length(), options with { Theta = 1 });
        Assert.True(solution.FluxImbalance < 1e-9);
        Assert.All(domain.Flow!.Sections, flux => AssertClose(domain.Flow!.Sections[0], flux, 1e-7));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Mirror_ends_equal_a_doubled_periodic_image(int seed)
    {
        var (image, path, options) = Draw(seed);
        int length = image.Shape.X;
        var doubled = PoreImage.FromRule(image.Shape with { X = 2 * length }, (x, y, z) =>
            image.IsPore(x < length ? x : 2 * length - 1 - x, y, z)
        );
        AssertClose(Solve(image, path, options).KVoxel2, Solve(doubled, path, options, Ends.Periodic).KVoxel2, 1e-8);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Flow_along_another_axis_equals_flow_along_x_on_the_transposed_image(int seed)
    {
        var (image, path, options) = Draw(seed);
        var (shape, ends) = (image.Shape, (Ends)(seed % 3));
        double? alongX = Solve(image, path, options, ends).K;
        var swapY = PoreImage.FromRule(new Int3(shape.Y, shape.X, shape.Z), (x, y, z) => image.IsPore(y, x, z));
        var swapZ = PoreImage.FromRule(new Int3(shape.Z, shape.Y, shape.X), (x, y, z) => image.IsPore(z, y, x));
        AssertClose(alongX, Solve(swapY, path, options, ends, Axis.Y).K, 1e-8);
        AssertClose(alongX, Solve(swapZ, path, options, ends, Axis.Z).K, 1e-8);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Turning_the_sample_round_leaves_k_unchanged(int seed)
    {
        var (image, path, options) = Draw(seed);
        var last = image.Shape.Minus(new Int3(1, 1, 1));
        var turned = PoreImage.FromRule(image.Shape, (x, y, z) => image.IsPore(last.X - x, last.Y - y, last.Z - z));
        AssertClose(Solve(image, path, options).K, Solve(turned, path, options).K, 1e-8);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Padded_ends_equal_a_periodic_image_with_four_open_layers_at_each_end(int seed)
    {
        var (image, path, options) = Draw(seed);
        int length = image.Shape.X;
        var padded = PoreImage.FromRule(image.Shape with { X = length + 8 }, (x, y, z) =>
            x < 4 || x >= length + 4 || image.IsPore(x - 4, y, z)
        );
        options = options with { Theta = 1 };

        // The same flux under the same fall in pressure, but the padding does not count towards the length.
        AssertClose(
            Solve(padded, path, options, Ends.Periodic).KVoxel2 * length / (length + 8),
            Solve(image, path, options, Ends.Pad).KVoxel2,
            1e-7
        );
    }

    [Theory]
    [InlineData(2, 200, 0.5)]
    [InlineData(3, 40, 4.0)]
    [Trait("Speed", "Slow")]
    public void Thread_counts_agree(int dimensions, int side, double path)
    {
        var image = Rock(side, dimensions);
        double? alone = Solve(image, path, Exact).K;
        Assert.All(new[] { 2, 3, 13 }, threads => AssertClose(alone, Solve(image, path, Exact, threads: threads).K, 1e-8));
    }

    [Fact]
    public void Repeating_a_threaded_solve_gives_the_same_bits()
    {
        var image = Rock(48);
        Assert.Equal(Solve(image, 3, PaperGrid, threads: 3).K, Solve(image, 3, PaperGrid, threads: 3).K);
    }

    [Theory]
    [InlineData(Scheme.Diamond, Ends.Mirror)]
    [InlineData(Scheme.Upwind2, Ends.Mirror)]
    [InlineData(Scheme.Upwind2, Ends.Pad)]
    public void Source_iteration_and_Krylov_agree(Scheme scheme, Ends ends)
    {
        var image = Generators.SphereArray(12, 0.75, quarter: true);
        var options = Exact with { Scheme = scheme, Tolerance = 1e-6 };
        var iterated = Solve(image, 2, options with { Solver = Solver.Source }, ends);
        Assert.Equal(0, iterated.Sweeps % 100);
        AssertClose(Solve(image, 2, options, ends).K, iterated.K, 1e-5);
    }

    [Fact]
    public void The_papers_scheme_converges_on_separate_lopsided_periodic_paths()
    {
        var image = PoreImage.FromRule(new Int3(30, 25, 1), (x, y, _) =>
            y != 12 && !(y > 19 && x > 5 && x < y - 5) && !(y < 6 && x > 20 - 2 * y && x < 24)
        );
        var options = Exact with { Scheme = Scheme.Upwind2, Tolerance = 1e-7 };
        AssertClose(
            Solve(image, 3, options with { Solver = Solver.Source }, Ends.Periodic).K,
            Solve(image, 3, options, Ends.Periodic).K,
            1e-4
        );
    }

    /// <summary>Twice the voxels at half the spacing are the same channel.</summary>
    [Fact]
    public void A_channel_of_narrow_voxels_equals_one_of_cubes()
    {
        var narrow = Solve(Generators.Channel(32, 4).WithVoxelShape(new VoxelShape(0.5, 1)), 4, Exact);
        AssertClose(Solve(Generators.Channel(16, 4), 4, Exact).KVoxel2 * 18 / 16, narrow.KVoxel2 * 34 / 32, 0.005);
    }

    private static (PoreImage Image, double MeanFreePath, SolverOptions Options) Draw(int seed)
    {
        var random = new Random(seed);
        var shape = new Int3(random.Next(5, 14), random.Next(5, 12), seed % 2 == 0 ? 1 : random.Next(3, 7));
        return (Noise(shape, seed), 0.3 + 2 * random.NextDouble(), Exact with { Accommodation = seed > 3 ? 0.7 : 1 });
    }
}

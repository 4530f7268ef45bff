using Porekin.Core.Output;
using Porekin.Core.Solving;
using static Porekin.Core.Tests.TwoScale;

namespace Porekin.Core.Tests;

/// <summary>What must hold with a porous matrix, on seeded images in 2D and 3D, with and without a path through their pores.</summary>
public class MatrixLawTests
{
    public static TheoryData<int> Seeds => [1, 2, 3, 4, 5, 6, 7, 8];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_flux_is_equal_through_every_section(int seed)
    {
        var (image, path) = Draw(seed);

        // Only in a whole voxel at θ = 1 is the velocity the mean of the fluxes through the faces.
        image = image with { Walls = Walls.Voxel, Options = image.Options with { Theta = 1 } };
        using var domain = image.On(World.Single);
        domain.Solve(image.Flow(domain.Space, path), null, null, CancellationToken.None);
        var (field, whole) = (new FlowField(domain.Flow!), new Box(default, image.Shape));
        double Through(int x) => field.Read(whole.With(0, x, x + 1)).Chunk(FlowField.Components).Sum(voxel => (double)voxel[1]);
        Assert.All(Enumerable.Range(0, image.Shape.X), x => AssertClose(domain.Flow!.Flux, Through(x), 1e-4));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void K_rises_with_that_of_each_phase_by_its_share_of_the_work(int seed)
    {
        const double Step = 1.01;
        var (image, path) = Draw(seed);
        foreach (double at in image.Walls == Walls.Smooth ? [0, path] : new[] { path })
        {
            var before = image.Solve(at);
            foreach (var (phase, law) in image.Laws.Cast<Physics.DustyGas>().Index())
            {
                IMatrixLaw[] laws = [.. image.Laws];
                laws[phase] = law with { Porosity = Step * law.Porosity };
                double rise = Math.Log((image with { Laws = laws }).K(at)!.Value / before.KVoxel2!.Value, Step);
                Assert.True(rise > 0);
                AssertClose(before.MatrixShares[phase], rise, 0.02);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Turning_the_sample_or_doubling_it_in_a_mirror_leaves_k_unchanged(int seed)
    {
        var (drawn, path) = Draw(seed);
        var (image, size) = (drawn with { Walls = Walls.Voxel, Ends = Ends.Mirror, Sides = Sides.Mirror }, drawn.Shape);
        TwoScale[] alike =
        [
            image with { Label = (x, y, z) => drawn.Label(size.X - 1 - x, size.Y - 1 - y, z) },
            image with { Shape = new Int3(size.Y, size.X, size.Z), Label = (x, y, z) => drawn.Label(y, x, z), Axis = Axis.Y },
            image with
            {
                Shape = size with { X = 2 * size.X },
                Label = (x, y, z) => drawn.Label(Math.Min(x, 2 * size.X - 1 - x), y, z),
                Ends = Ends.Periodic,
            },
        ];
        double? k = image.K(path);
        Assert.All(alike, other => AssertClose(k, other.K(path), 1e-6));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void The_tensor_of_a_cell_is_symmetric(double path)
    {
        var cell = new TwoScale(new Int3(24, 24, 1), (x, y, _) => (x + y) % 24 < 7 && x % 12 < 9 ? 0 : 1, Capillaries(0.3))
        {
            Ends = Ends.Periodic,
            Sides = Sides.Periodic,
            Options = Exact with { Tolerance = 1e-7 },
        };
        var (alongX, alongY) = (cell.Solve(path).FlowVoxel2!, (cell with { Axis = Axis.Y }).Solve(path).FlowVoxel2!);
        Assert.InRange(alongX[1] / alongX[0], -0.9, -0.1);
        AssertClose(alongX[1], alongY[0], 1e-3);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    [Trait("Speed", "Slow")]
    public void One_to_four_ranks_and_any_threads_agree(int seed)
    {
        var (image, path) = Draw(seed);
        KineticSolution[] SolveAll(TwoScale split, World world)
        {
            using var domain = split.On(world);
            SolvePlan[] plans =
            [
                split.Flow(domain.Space, path),
                split.Tracer(domain.Space, path),
                split.Tracer(domain.Space, 0),
                .. split.Walls == Walls.Smooth ? [split.Flow(domain.Space, 0)] : Array.Empty<SolvePlan>(),
            ];
            return Array.ConvertAll(plans, plan => domain.Solve(plan, null, null, CancellationToken.None));
        }

        var alone = SolveAll(image, World.Single);
        foreach (string blocks in new[] { "1 1 1", "2 1 1", "1 3 1", image.Shape.Z > 1 ? "2 1 2" : "2 2 1" })
        {
            var split = image with { Blocks = blocks, Threads = blocks == "1 1 1" ? 3 : 1 };
            foreach (var (one, many) in alone.Zip(ThreadRanks.Run((int)Sizes(blocks).Volume, world => SolveAll(split, world))[0]))
            {
                AssertClose(one.K ?? one.Diffusivity, many.K ?? many.Diffusivity, 1e-6);
                Assert.Equal(one.MatrixShares[0], many.MatrixShares[0], 1e-4);
                Assert.InRange(many.Sweeps, 1, 1.3 * one.Sweeps + 2);
            }
        }
    }

    /// <summary>No aggregate can join the halves of such a pore, and there are more than a level that is replicated for its size may have.</summary>
    [Fact]
    [Trait("Speed", "Slow")]
    public void Thousands_of_isolated_pores_across_a_cut_cost_no_sweeps()
    {
        bool IsPore(int x, int y, int z) => y % 2 + z % 2 == 0 && x >= 1 + (y * y + 3 * z) % 7 % 3 && x < 5 + (y + z * z) % 5 % 3;
        var needles = new TwoScale(
            new Int3(8, 100, 100),
            (x, y, z) =>
                IsPore(x, y, z) ? 0
                : (y * y + 3 * z * z) % 97 < 9 ? Solid
                : 1,
            Capillaries(1e-4)
        )
        {
            Walls = Walls.Voxel,
            Axis = Axis.Y,
            Options = Exact with { Tolerance = 1e-4, MaxSweeps = 60 },
        };
        var (alone, split) = (
            needles.Solve(1),
            ThreadRanks.Run(2, world => (needles with { Blocks = "2 1 1" }).Solve(1, world))[0]
        );
        AssertClose(alone.K, split.K, 1e-4);
        Assert.InRange(split.Sweeps, 1, alone.Sweeps + 2);
    }

    [Theory]
    [InlineData(Walls.Smooth, 0)]
    [InlineData(Walls.Smooth, 2)]
    [InlineData(Walls.Voxel, 2)]
    public void A_checkpoint_resumes_on_other_ranks_where_it_stopped(Walls walls, double path)
    {
        using var folder = new TempFolder();
        var image = Random(new Int3(50, 44, 1), 0.3, seed: 1, Capillaries(0.1)) with
        {
            Walls = walls,
            Options = Exact with { Tolerance = 1e-8 },
        };
        KineticSolution On(int ranks, TwoScale job) =>
            ThreadRanks.Run(ranks, world =>
            {
                using var checkpoint = new Checkpoint(folder["state"], "this case", TimeSpan.MaxValue, world, _ => { });
                using var domain = job.On(world);
                return domain.Solve(job.Flow(domain.Space, path), null, checkpoint, CancellationToken.None);
            })[0];

        var (stopped, resumed) = (On(3, image with { Options = image.Options with { MaxSweeps = 14 } }), On(2, image));
        Assert.Null(stopped.K);
        Assert.InRange(resumed.History[0].Residual / stopped.Residual, 0.3, 3);
        AssertClose(image.Solve(path).K, resumed.K, 1e-7);
    }

    /// <summary>The narrowest capillaries conduct over 10⁸ times less than the pores.</summary>
    [Theory]
    [InlineData(Walls.Smooth, 0.1)]
    [InlineData(Walls.Smooth, 0.4)]
    [InlineData(Walls.Voxel, 0.1)]
    [InlineData(Walls.Voxel, 0.4)]
    [Trait("Speed", "Slow")]
    public void Any_contrast_takes_at_most_60_sweeps(Walls walls, double porosity)
    {
        foreach (var (diameter, path) in new[] { (0.3, 0.3), (1e-3, 0.3), (1e-7, 0.3), (1e-4, 5), (1e-7, 100) })
        {
            var image = Random(new Int3(32, 28, 24), porosity, seed: 7, Capillaries(diameter)) with { Walls = walls };
            var found = image.Solve(path);
            Assert.True(found.Converged);
            Assert.InRange(found.Sweeps, 1, 60);
        }
    }

    [Fact]
    public void Pores_join_up_through_matrix_and_not_through_solid()
    {
        var barred = new TwoScale(
            new Int3(20, 9, 1),
            (x, y, _) =>
                y > 6 ? (x == 4 ? Solid : 0)
                : y == 6 ? Solid
                : x < 10 ? 0
                : 1,
            Capillaries(0.1)
        );
        var (open, shut) = (barred.On(World.Single), (barred with { Laws = [] }).On(World.Single));
        using (open)
        using (shut)
        {
            Assert.Equal((true, false, false), (open.Percolates, open.Space.HasOpenPath, shut.Percolates));
            Assert.Equal(60, open.Space.Matrix!.SpanningPores[0]);
        }
    }

    private static (TwoScale Image, double MeanFreePath) Draw(int seed)
    {
        var random = new Random(seed);
        var shape = seed % 2 == 0 ? new Int3(random.Next(28, 40), random.Next(24, 32), 1) : new Int3(random.Next(14, 18), 13, 12);
        var image = Random(
            shape,
            seed % 4 < 2 ? 0.15 : 0.6,
            seed,
            Capillaries(0.3),
            Capillaries(0.3 * Math.Pow(0.01, random.NextDouble()))
        );
        return (
            image with
            {
                Walls = seed % 5 == 0 || seed == 2 ? Walls.Voxel : Walls.Smooth,
                Ends = (Ends)(seed % 3),
                Sides = (Ends)(seed % 3) == Ends.Periodic ? Sides.Periodic : Sides.Mirror,
                Options = Exact with { Tolerance = 1e-8, Accommodation = seed > 5 ? 0.7 : 1 },
            },
            0.3 + 2 * random.NextDouble()
        );
    }
}

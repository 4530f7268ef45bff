using System.Numerics;

namespace Porekin.Core.Tests;

public class SweepTests
{
    private static readonly int[] Widths = [128, 256, 512];

    [Theory]
    [InlineData(70, 67, 1, Ends.Mirror, 1.0, "6")]
    [InlineData(9, 8, 1, Ends.Periodic, 0.6, "3x50")]
    [InlineData(35, 18, 17, Ends.Mirror, 0.6, "2")]
    [InlineData(6, 5, 4, Ends.Periodic, 1.0, "8")]
    [InlineData(5, 4, 3, Ends.Pad, 0.3, "10")]
    public void Every_width_and_precision_agrees_with_a_plain_scalar_sweep(
        int nx,
        int ny,
        int nz,
        Ends ends,
        double accommodation,
        string grid
    )
    {
        using var rig = new Rig(Noise(new Int3(nx, ny, nz), seed: nx), ends, threads: 2);
        var options = new SolverOptions { Accommodation = accommodation, Velocities = Velocities.Parse(grid) };
        foreach (int bits in Widths)
        {
            Compare<float>(rig, options with { VectorBits = bits }, 2e-6);
            Compare<double>(rig, options with { VectorBits = bits }, 1e-13);
        }
    }

    [Theory]
    [InlineData(70, 67, 1, Ends.Mirror, 1.0, "6")]
    [InlineData(19, 18, 1, Ends.Periodic, 0.6, "3x50")]
    [InlineData(35, 18, 17, Ends.Mirror, 0.6, "2")]
    [InlineData(9, 8, 7, Ends.Periodic, 1.0, "8")]
    [InlineData(7, 6, 5, Ends.Pad, 0.3, "3x6")]
    [Trait("Speed", "Slow")]
    public void In_cut_cells_every_width_and_precision_agrees_with_the_scalar_sweep(
        int nx,
        int ny,
        int nz,
        Ends ends,
        double accommodation,
        string grid
    )
    {
        var shape = new Int3(nx, ny, nz);
        var options = new SolverOptions { Accommodation = accommodation, Velocities = Velocities.Parse(grid) };
        foreach (var image in new[] { Noise(shape, seed: nx), Generators.RandomPack(shape, 0.7, 2.5, seed: nx) })
        {
            using var rig = new Rig(image, ends, threads: 2, Walls.Smooth);
            foreach (int bits in Widths)
            {
                Compare<float>(rig, options with { VectorBits = bits }, 2e-5);
                Compare<double>(rig, options with { VectorBits = bits }, 1e-12);
            }
        }
    }

    [Theory]
    [InlineData(41, 37, 1, "3x50", Walls.Smooth)]
    [InlineData(17, 10, 9, "10", Walls.Voxel)]
    [InlineData(19, 18, 17, "4", Walls.Smooth)]
    [Trait("Speed", "Slow")]
    public void Many_threads_that_sweep_several_octants_at_once_agree_with_the_scalar_sweep(
        int nx,
        int ny,
        int nz,
        string grid,
        Walls walls
    )
    {
        Assert.True(Tiling.For(new Frame(new Int3(nx, ny, nz), Axis.X, Ends.Mirror), new BlockGrid(1, 1, 1), threads: 7).Unfolds);
        using var rig = new Rig(Noise(new Int3(nx, ny, nz), seed: nx), Ends.Mirror, threads: 7, walls);
        Compare<double>(rig, new SolverOptions { Accommodation = 0.6, Velocities = Velocities.Parse(grid) }, 1e-12);
    }

    [Theory]
    [InlineData(0.4, 3.0, 2)]
    [InlineData(1, 1, 0)]
    public void The_sweep_follows_the_problems_spacing_and_model(double dy, double dz, double flowWeight)
    {
        using var rig = new Rig(Noise(new Int3(7, 6, 5), seed: 2), Ends.Mirror, threads: 1)
        {
            Vary = problem =>
                problem with
                {
                    Spacing = new Spacing(dy, dz),
                    Model = problem.Model with { FlowWeight = flowWeight },
                },
        };
        Compare<double>(rig, Exact with { Accommodation = 0.8 }, 1e-13);
    }

    [Theory]
    [InlineData(70, 67, 1, Walls.Smooth)]
    [InlineData(9, 18, 17, Walls.Smooth)]
    [InlineData(7, 2, 5, Walls.Voxel)]
    public void The_sweep_goes_round_periodic_sides_on_any_voxels(int nx, int ny, int nz, Walls walls)
    {
        var image = Noise(new Int3(nx, ny, nz), seed: nx).WithVoxelShape(new VoxelShape(0.5, 3));
        using var rig = new Rig(image, Ends.Periodic, threads: 2, walls, Sides.Periodic);
        Compare<double>(rig, Exact with { Accommodation = 0.7 }, 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void Every_width_gives_the_papers_scheme_the_same_k(int depth)
    {
        var image = Noise(new Int3(14, 9, depth), seed: 3);
        var options = Exact with { Scheme = Scheme.Upwind2, Velocities = Velocities.Tensor(6) };
        double?[] found = [.. Widths.Select(bits => Solve(image, 2, options with { VectorBits = bits }).K)];
        Assert.All(found, k => AssertClose(found[0], k, 1e-8));
    }

    [Theory]
    [InlineData(2, Walls.Voxel)]
    [InlineData(3, Walls.Voxel)]
    [InlineData(3, Walls.Smooth)]
    public void A_sweep_allocates_nothing(int dimensions, Walls walls)
    {
        using var rig = new Rig(Rock(dimensions == 2 ? 200 : 40, dimensions), Ends.Mirror, threads: 1, walls);
        var layout = rig.Layout<float>(PaperGrid);
        var (sweeper, state, swept) = (
            Sweeper<float>.Create(layout, rig.Arena),
            rig.Arena.Take<float>(layout.Length),
            rig.Arena.Take<float>(layout.Length)
        );
        sweeper.Sweep(state, 0.01, swept);
        long before = GC.GetAllocatedBytesForCurrentThread();
        sweeper.Sweep(state, 0.01, swept);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static void Compare<T>(Rig rig, SolverOptions options, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var layout = rig.Layout<T>(options);
        var (state, swept, random) = (rig.Arena.Take<T>(layout.Length), rig.Arena.Take<T>(layout.Length), new Random(1));
        double[] values = [.. Enumerable.Range(0, (int)layout.Length).Select(_ => (double)(random.NextSingle() - 0.5f))];
        for (int i = 0; i < values.Length; i++)
            state[i] = T.CreateChecked(values[i]);
        Sweeper<T>.Create(layout, rig.Arena).Sweep(state, 0.03, swept);

        double[] expected = ScalarSweep.Run(layout, values, 0.03);
        bool IsPadding(long i) =>
            layout.Lagged.Any(inflow =>
                i >= inflow.Offset
                && i < inflow.Offset + inflow.Length
                && (i - inflow.Offset) % layout.Chunks.PerOctant >= layout.Grid.Count
            );
        double worst = Enumerable
            .Range(0, values.Length)
            .Where(i => !IsPadding(i))
            .Max(i => Math.Abs(expected[i] - double.CreateChecked(swept[i])));
        Assert.True(worst < tolerance, $"{typeof(T).Name} at {options.VectorBits} bits is off by {worst}.");
    }

    private sealed class Rig : IDisposable
    {
        private readonly Team team;
        private readonly PoreMesh mesh;

        public Rig(PoreImage image, Ends ends, int threads, Walls walls = Walls.Voxel, Sides sides = Sides.Mirror)
        {
            var space = SmoothSpace(World.Single, image, ends, sides: sides, walls: walls);
            team = new Team(threads);
            mesh = new PoreMesh(space, team);
            Assert.Equal(walls == Walls.Smooth, mesh.Cuts.Count > 0);
        }

        public Arena Arena { get; } = new();

        public Func<Problem, Problem> Vary { get; init; } = problem => problem;

        public StateLayout Layout<T>(SolverOptions options)
            where T : unmanaged
        {
            var grid = new VelocityGrid(options.Velocities, mesh.Dimensions);
            return new StateLayout(
                mesh,
                Vary(Problem.Of(mesh.Frame, KineticModel.Bgk(1.7), options)),
                Discretisation.Of(options, grid, 1.7),
                VelocityChunks.For(grid.Count, System.Runtime.CompilerServices.Unsafe.SizeOf<T>(), options.VectorBits),
                Reflections.Of(mesh.Frame, mesh.Partition.Grid, atWalls: options.Accommodation < 1 && mesh.Walls.Length > 0)
            );
        }

        public void Dispose()
        {
            Arena.Dispose();
            mesh.Dispose();
            team.Dispose();
        }
    }
}

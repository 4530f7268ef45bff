namespace Porekin.Core.Tests;

/// <summary>Periodic sides, and the tensor of a periodic cell. A mean free path of 0 stands for Stokes flow.</summary>
public class PeriodicTests
{
    [Theory]
    [InlineData(Walls.Smooth, 2.0, 14, 1.0)]
    [InlineData(Walls.Smooth, 0.0, 14, 2.0)]
    [InlineData(Walls.Smooth, 30.0, 1, 0.5)]
    [InlineData(Walls.Voxel, 0.4, 14, 1.0)]
    [InlineData(Walls.Voxel, 5.0, 1, 3.0)]
    [Trait("Speed", "Slow")]
    public void A_cell_gives_one_flow_wherever_it_is_cut_on_any_ranks(Walls walls, double path, int depth, double height)
    {
        var (medium, random) = (
            Grains(new Int3(20, 18, depth), seed: depth).WithVoxelShape(new VoxelShape(height, 1)),
            new Random(1)
        );
        var options = new SolverOptions { Tolerance = 1e-7, Accommodation = depth == 1 ? 0.8 : 1 };
        var expected = Flow(World.Single, medium, walls, Axis.X, path, options);
        for (int ranks = 1; ranks <= 4; ranks++)
        {
            var cell = Rolled(medium, Int3.From(axis => random.Next(medium.Shape[axis])));
            var found = ThreadRanks.Run(ranks, world => Flow(world, cell, walls, Axis.X, path, options))[^1];
            Assert.All(
                Enumerable.Range(0, 3),
                axis => Assert.Equal(expected[axis], found[axis], (axis == 0 ? 1e-6 : 1e-4) * expected[0])
            );
        }
    }

    /// <summary>This tolerance is under the floor that single precision reaches in a cell.</summary>
    [Theory]
    [InlineData(Axis.X)]
    [InlineData(Axis.Y)]
    public void A_solve_that_levels_off_in_single_precision_goes_on_in_double(Axis axis)
    {
        var cell = Generators.RandomPack(new Int3(24, 24, 24), 0.38, 5, seed: 1).Load();
        using var domain = FlowDomain.WithWalls(cell, Walls.Voxel, axis, Ends.Periodic, 1, Sides.Periodic);
        var found = domain.SolveTracer(0.2 / 24, new SolverOptions { Tolerance = 1e-5, MaxSweeps = 400 });
        Assert.True(found.Converged, found.Failure);
        Samples.AssertClose(domain.SolveTracer(0.2 / 24, new SolverOptions { Tolerance = 1e-7 }).K, found.K, 1e-5);
    }

    [Theory]
    [InlineData(Walls.Smooth)]
    [InlineData(Walls.Voxel)]
    public void A_cell_is_its_own_repeat_between_mirror_ends(Walls walls)
    {
        var cell = Grains(new Int3(14, 10, 8), seed: 3);
        var repeated = PoreImage.FromRule(new Int3(14, 20, 16), (x, y, z) => cell.IsPore(x, y % 10, z % 8));
        double? K(PoreImage image)
        {
            using var domain = FlowDomain.WithWalls(image, walls, threads: 2, sides: Sides.Periodic);
            var found = domain.Solve(0.1, Exact);
            Assert.Null(found.FlowVoxel2);
            return found.K;
        }

        AssertClose(K(cell), K(repeated), 1e-7);
    }

    /// <summary>The channel leaves through a side, so with mirrors there it carries nothing.</summary>
    [Theory]
    [InlineData(1, Walls.Smooth)]
    [InlineData(2, Walls.Smooth)]
    [InlineData(5, Walls.Smooth)]
    [InlineData(2, Walls.Voxel)]
    public void In_a_tilted_channel_the_flow_follows_the_slope(int run, Walls walls)
    {
        double secant = double.Hypot(1, 1.0 / run);
        var image = PoreImage
            .FromRule(new Int3(32 * run, 32, 1), (x, y, _) => (y + 64.5 - (x + 0.5) / run - 2.13) % 32 < 14 * secant)
            .Load();
        double gap = Survey.Of(image, World.Single).PoreVoxels / secant / (32 * run);
        using var mirrored = new FlowDomain(image, ends: Ends.Periodic);
        Assert.False(mirrored.Percolates);

        // The rates are those of a straight channel at δ = 1 and 10.
        foreach (var (delta, rate) in new[] { (1, 1.5386), (10, 2.7686) })
        {
            var flow = Flow(World.Single, image, walls, Axis.X, Math.Sqrt(Math.PI) * gap / (2 * delta), new SolverOptions());
            AssertClose(1.0 / run, flow[1] / flow[0], 0.001);
            Assert.InRange(2 * delta * flow[0] * 32 * secant / Math.Pow(gap, 3) / rate, walls == Walls.Smooth ? 0.98 : 0.6, 1.02);
        }
    }

    [Theory]
    [InlineData(Walls.Smooth, 0.0, 1.0)]
    [InlineData(Walls.Smooth, 1.0, 1.0)]
    [InlineData(Walls.Smooth, 10.0, 1.0)]
    [InlineData(Walls.Smooth, 100.0, 1.0)]
    [InlineData(Walls.Smooth, 0.0, 2.5)]
    [InlineData(Walls.Voxel, 3.0, 2.5)]
    [Trait("Speed", "Slow")]
    public void The_tensor_is_symmetric(Walls walls, double path, double depth)
    {
        var image = Grains(new Int3(20, 18, 16), seed: 7).WithVoxelShape(new VoxelShape(1, depth));
        var columns = Array.ConvertAll(
            Enum.GetValues<Axis>(),
            axis => Flow(World.Single, image, walls, axis, path, new SolverOptions())
        );
        double largest = columns.Max(column => column.Max());
        Assert.True(Math.Abs(columns[0][1]) + Math.Abs(columns[1][2]) > 0.02 * largest);
        foreach (var (i, j) in new[] { (0, 1), (0, 2), (1, 2) })
            Assert.Equal(columns[i][j], columns[j][i], 0.005 * largest);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(1000)]
    [Trait("Speed", "Slow")]
    public void Periodic_sides_take_about_the_sweeps_of_mirrors(double path)
    {
        var pack = Generators.RandomPack(new Int3(32, 32, 32), 0.38, 5, seed: 1).Load();
        int Sweeps(Sides sides)
        {
            using var domain = FlowDomain.WithWalls(pack, Walls.Auto, ends: Ends.Periodic, sides: sides);
            return domain.Solve(path / 32) is { Converged: true } found ? found.Sweeps : 0;
        }

        Assert.InRange(Sweeps(Sides.Periodic), 1, 1.5 * Sweeps(Sides.Mirror));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(7)]
    public void Pores_join_through_the_sides_as_a_flood_fill_finds(int ranks)
    {
        var image = Noise(new Int3(9, 12, 10), seed: ranks, porosity: 0.33);
        long[] expected =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(axis => (long)Flood(image, axis, 0).Intersect(Flood(image, axis, image.Shape[axis] - 1)).Count()),
        ];
        var frame = new Frame(image.Shape, (Axis)(ranks % 3), Ends.Mirror, sides: Sides.Periodic);
        Assert.All(
            ThreadRanks.Run(ranks, world => new PoreSpace(image, frame, world).SpanningVoxels),
            found => Assert.Equal(expected, found)
        );
        Assert.NotEqual(expected, new PoreSpace(image, new Frame(image.Shape, Axis.X, Ends.Mirror), World.Single).SpanningVoxels);
    }

    private static HashSet<Int3> Flood(PoreImage image, int along, int from)
    {
        var reached = Voxels(image.Shape).Where(at => at[along] == from && image.IsPore(at.X, at.Y, at.Z)).ToHashSet();
        for (var front = new Queue<Int3>(reached); front.TryDequeue(out var at);)
        {
            for (int face = 0; face < Faces.Count; face++)
            {
                int axis = Faces.Axis(face),
                    size = image.Shape[axis],
                    step = at[axis] + Faces.Sign(face);
                var next = at.With(axis, (step + size) % size);
                if ((axis != along || next[axis] == step) && image.IsPore(next.X, next.Y, next.Z) && reached.Add(next))
                    front.Enqueue(next);
            }
        }

        return reached;
    }

    /// <summary>Sheared ellipsoids, so that the flow turns away from the drive.</summary>
    private static PoreImage Grains(Int3 shape, int seed)
    {
        var random = new Random(seed);
        double[][] centres =
        [
            .. Enumerable
                .Range(0, (int)shape.Volume / (shape.Z == 1 ? 90 : 190))
                .Select(_ => Enumerable.Range(0, 3).Select(axis => shape[axis] * random.NextDouble()).ToArray()),
        ];
        bool IsInside(Int3 at, double[] centre)
        {
            double Offset(int axis) => Math.IEEERemainder(at[axis] - centre[axis], shape[axis]);
            return double.Hypot(Offset(0) + 0.7 * Offset(1), double.Hypot(Offset(1) + 0.5 * Offset(2), Offset(2))) < 3.2;
        }

        return PoreImage.FromRule(shape, (x, y, z) => !centres.Any(centre => IsInside(new Int3(x, y, z), centre))).Load();
    }

    private static PoreImage Rolled(PoreImage image, Int3 by) =>
        PoreImage
            .FromRule(
                image.Shape,
                (x, y, z) => image.IsPore((x + by.X) % image.Shape.X, (y + by.Y) % image.Shape.Y, (z + by.Z) % image.Shape.Z)
            )
            .WithVoxelShape(image.VoxelShape)
            .Load();

    private static IReadOnlyList<double> Flow(
        World world,
        PoreImage image,
        Walls walls,
        Axis axis,
        double path,
        SolverOptions options
    )
    {
        var frame = new Frame(image.Shape, axis, Ends.Periodic, sides: Sides.Periodic, voxel: image.VoxelShape);
        var surface = walls == Walls.Smooth ? new SurfaceSource(Staircase.Of(image, world, Sides.Periodic)) : null;
        using var domain = new FlowDomain(new PoreSpace(image, frame, world) { Surface = surface }, threads: 1);
        var found = path == 0 ? domain.SolveIntrinsic(options) : domain.Solve(path / frame.Unit / frame.Length, options);
        Assert.True(found.K > 0, found.Failure);
        return found.FlowVoxel2!;
    }
}

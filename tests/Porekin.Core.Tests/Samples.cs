[assembly: CollectionBehavior(MaxParallelThreads = 2)]

namespace Porekin.Core.Tests;

/// <summary>Images and shorthands that the tests share.</summary>
internal static class Samples
{
    public static SolverOptions PaperGrid { get; } = new() { Velocities = Velocities.Tensor(8) };

    /// <summary>Cheap, and converged far enough that what should be equal is.</summary>
    public static SolverOptions Exact { get; } = new() { Velocities = Velocities.Tensor(4), Tolerance = 1e-9 };

    /// <summary>A stand-in for sandstone: overlapping grains, with dead ends and one-voxel throats.</summary>
    public static PoreImage Rock(int side, int dimensions = 3) =>
        dimensions == 3
            ? Generators.RandomPack(new Int3(side, side, side), 0.22, 6, seed: 5).Load()
            : Generators.RandomPack(new Int3(side, side, 1), 0.6, 6, seed: 5).Load();

    /// <summary>Voxel noise, which has every kind of corner, with one open row so that it percolates.</summary>
    public static PoreImage Noise(Int3 shape, int seed, double porosity = 0.72)
    {
        var random = new Random(seed);
        bool[] pores = [.. Enumerable.Range(0, (int)shape.Volume).Select(_ => random.NextDouble() < porosity)];
        return PoreImage.FromRule(shape, (x, y, z) =>
            pores[(z * shape.Y + y) * shape.X + x] || (y == shape.Y / 2 && z == shape.Z / 2)
        );
    }

    public static KineticSolution Solve(
        PoreImage image,
        double meanFreePath,
        SolverOptions options,
        Ends ends = Ends.Mirror,
        Axis axis = Axis.X,
        int threads = 1,
        Walls walls = Walls.Voxel
    )
    {
        using var domain = FlowDomain.WithWalls(image, walls, axis, ends, threads);
        return domain.Solve(meanFreePath / domain.Length(options.Scheme), options);
    }

    public static KineticSolution SolveOn(
        World world,
        PoreImage image,
        Ends ends,
        double path,
        SolverOptions options,
        ICheckpoint? checkpoint = null
    )
    {
        using var domain = new FlowDomain(
            new PoreSpace(image, new Frame(image.Shape, Axis.X, ends), world),
            threads: world.Size == 5 ? 2 : 1
        );
        return domain.Solve(
            new KineticPlan(domain.Space, path / domain.Length(options.Scheme), options),
            null,
            checkpoint,
            CancellationToken.None
        );
    }

    /// <summary>One rank's part of a domain with smooth walls.</summary>
    public static PoreSpace SmoothSpace(
        World world,
        PoreImage image,
        Ends ends = Ends.Mirror,
        int refine = 1,
        GreyLevels? greys = null,
        Axis axis = Axis.X,
        Sides sides = Sides.Mirror,
        Walls walls = Walls.Smooth,
        string? blocks = null
    )
    {
        var frame = new Frame(image.Refine(refine).Shape, axis, ends, sides: sides, voxel: image.VoxelShape);
        return new(image.Refine(refine), frame, world, blocks: blocks is null ? null : BlockGrid.Given(frame, Sizes(blocks)))
        {
            Surface = new SurfaceSource(Staircase.Of(image, world, sides), refine, greys).For(walls),
        };
    }

    /// <summary>Three numbers with spaces between them.</summary>
    public static Int3 Sizes(string text) =>
        Int3.From(axis => int.Parse(text.Split(' ')[axis], System.Globalization.CultureInfo.InvariantCulture));

    public static void AssertClose(double? expected, double? actual, double relative)
    {
        Assert.NotNull(expected);
        Assert.NotNull(actual);
        Assert.True(Math.Abs(actual.Value / expected.Value - 1) <= relative, $"{actual} is not within {relative} of {expected}.");
    }

    public static IEnumerable<Int3> Voxels(Int3 shape) => new Box(default, shape).Voxels();
}

internal sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("porekin").FullName;

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public void Dispose() => Directory.Delete(Path, recursive: true);
}

namespace Porekin.Core.Tests;

/// <summary>Voxels that are not cubes. The true values are those of <see cref="SmoothReferenceTests"/>.</summary>
public class VoxelShapeTests
{
    [Theory]
    [InlineData(2, Axis.X)]
    [InlineData(2, Axis.Y)]
    [InlineData(4, Axis.X)]
    [InlineData(4, Axis.Y)]
    [Trait("Speed", "Slow")]
    public void A_cylinder_in_a_cell(int aspect, Axis axis)
    {
        var (scan, cubes) = (
            Cell(new Int3(32 * aspect, 32, 1), Math.Sqrt(0.3 / Math.PI)),
            Cell(new Int3(32, 32, 1), Math.Sqrt(0.3 / Math.PI))
        );
        foreach (var (kn, k) in new[] { (0.03, 0.01436), (0.1, 0.02524), (1, 0.1800) })
            Compare(scan, cubes, axis, kn, k);
        using var domain = FlowDomain.WithWalls(scan, Walls.Auto, axis);
        AssertClose(0.009718, domain.SolveIntrinsic().K, 0.04);
    }

    [Theory]
    [InlineData(64, 64, Axis.Z)]
    [InlineData(128, 32, Axis.X)]
    [Trait("Speed", "Slow")]
    public void A_sphere_in_a_cell(int nx, int ny, Axis axis)
    {
        double radius = Math.Cbrt(0.25 * 3 / (4 * Math.PI));
        Compare(Cell(new Int3(nx, ny, 32), radius), Cell(new Int3(32, 32, 32), radius), axis, 0.1, 0.0402);
    }

    /// <summary>Plane Poiseuille flow has k = H²/12 in the gap, and the walls have two units of area.</summary>
    [Theory]
    [InlineData(0.25)]
    [InlineData(3)]
    public void A_slit_has_its_true_gap_and_area(double height)
    {
        using var domain = FlowDomain.WithWalls(
            Generators.Channel(24, 6).WithVoxelShape(new VoxelShape(height, 1)),
            Walls.Smooth
        );
        AssertClose(Math.Pow(24 * height, 2) / 12 * 24 / 26, domain.SolveIntrinsic().KVoxel2, 0.01);
        AssertClose(2 / (26 * height), domain.SpecificSurface, 1e-3);
    }

    [Theory]
    [InlineData(Walls.Voxel, 0.5)]
    [InlineData(Walls.Smooth, 3)]
    public void Swapping_the_axes_and_their_edges_changes_only_the_unit(Walls walls, double path)
    {
        var image = Generators.RandomPack(new Int3(16, 12, 10), 0.5, 3, seed: 2).WithVoxelShape(new VoxelShape(0.5, 2)).Load();
        var swapped = PoreImage
            .FromRule(new Int3(10, 12, 16), (x, y, z) => image.IsPore(z, y, x))
            .WithVoxelShape(new VoxelShape(0.25, 0.5));
        AssertClose(
            Solve(image, path, Exact, axis: Axis.Z, walls: walls).KVoxel2,
            4 * Solve(swapped, path, Exact, walls: walls).KVoxel2,
            1e-4
        );
    }

    [Fact]
    public void Long_voxels_give_nearly_the_k_of_the_cubes_that_fill_them()
    {
        var coarse = Rock(16).Refine(2);
        var cubes = PoreImage.FromRule(new Int3(32, 32, 64), (x, y, z) => coarse.IsPore(x, y, z / 2)).Load();
        AssertClose(
            Solve(cubes, 4, new SolverOptions()).KVoxel2,
            Solve(coarse.WithVoxelShape(new VoxelShape(1, 2)), 4, new SolverOptions()).KVoxel2,
            0.02
        );
    }

    [Fact]
    public void An_impossible_shape_is_refused() =>
        Assert.Contains(
            "edges",
            Assert.Throws<InputException>(() => new FlowDomain(Rock(8).WithVoxelShape(new VoxelShape(0, 1)))).Message
        );

    private static void Compare(PoreImage scan, PoreImage cubes, Axis axis, double kn, double k)
    {
        var found = Solve(scan, kn * scan.Shape[(int)axis], new SolverOptions(), axis: axis, threads: 2, walls: Walls.Auto);
        AssertClose(k, found.K, 0.04);
        Assert.InRange(found.Sweeps, 1, 1.5 * Solve(cubes, kn * 32, new SolverOptions(), walls: Walls.Auto).Sweeps);
    }

    /// <summary>A round grain in the middle of a unit cell.</summary>
    private static PoreImage Cell(Int3 shape, double radius)
    {
        double Offset(int at, int axis) => (at + 0.5) / shape[axis] - 0.5;
        return PoreImage
            .FromRule(shape, (x, y, z) => double.Hypot(Offset(x, 0), double.Hypot(Offset(y, 1), Offset(z, 2))) >= radius)
            .WithVoxelShape(new VoxelShape((double)shape.X / shape.Y, (double)shape.X / shape.Z))
            .Load();
    }
}

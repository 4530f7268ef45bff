namespace Porekin.Core.Tests;

/// <summary>Stokes flow through openings that one velocity spans.</summary>
public class ThroatTests
{
    /// <summary>A slit carries h³/12 wherever it lies between the nodes. Links to its walls alone give from a tenth of that to five times.</summary>
    [Theory]
    [InlineData(0.9f, 0.0f)]
    [InlineData(0.9f, 0.35f)]
    [InlineData(1.4f, 0.15f)]
    public void A_slit_has_Poiseuilles_flow_wherever_its_centre_is(float gap, float offset)
    {
        var shape = new Int3(6, 9, 1);
        var levels = new NodeLevels(shape, World.Single);
        float[] nodes = [.. Voxels(new Int3(13, 19, 1)).Select(node => gap - 2 * Math.Abs(node.Y / 2f - 4.5f - offset))];
        levels.Store(default, nodes, new Int3(1, 13, 0));
        var walls = new ScanWalls(PoreImage.FromRule(shape, (_, y, _) => y == 4), null, new ScanFit(levels, null!, 0));

        // Between its nodes the level is linear, which narrows a slit whose ridge is not on one.
        double Wall(int side) =>
            Enumerable
                .Range(0, 1000)
                .Select(i => 9 + side * i / 500.0)
                .First(at => double.Lerp(nodes[13 * (int)at], nodes[13 * (int)at + 13], at % 1) <= 0);
        AssertClose(Math.Pow((Wall(1) - Wall(-1)) / 2, 3) / 12 / 9, 36 * walls.Intrinsic(Axis.X), 0.04);
    }

    /// <summary>A square duct has k = 0.035144 H² in its own section.</summary>
    [Fact]
    public void A_duct_of_one_voxel_has_its_flow() => AssertClose(0.035144 / 9, BetweenVoxels(Generators.Duct(1, 6), 1), 0.06);

    [Theory]
    [InlineData(1, 1, 2, 1)]
    [InlineData(1, 1, 2, 2)]
    [InlineData(1, 1, 3, 1)]
    [InlineData(1, 2, 5, 1)]
    [InlineData(2, 2, 2, 1)]
    [InlineData(3, 3, 1, 1)]
    [InlineData(1, 5, 2, 1)]
    public void A_hole_through_a_plate_is_neither_closed_nor_torn_open(int width, int height, int thickness, int refine)
    {
        var plate = PoreImage.FromRule(new Int3(12, 10, 10), (x, y, z) =>
            x < 4 || x >= 4 + thickness || (y >= 4 && y < 4 + width && z >= 3 && z < 3 + height)
        );
        using var smooth = new FlowDomain(SmoothSpace(World.Single, plate, refine: refine), 1);

        // The voxels leave such a hole's size open by a quarter or so, and its flow goes as the fourth power of that.
        Assert.InRange(smooth.SolveIntrinsic().KVoxel2!.Value / refine / refine / BetweenVoxels(plate, 3), 1 / 2.4, 2.4);
    }

    /// <summary>On the surface that 0.2.0 made, this hole is closed once its voxels are split, so the flux is only rounding.</summary>
    [Fact]
    public void A_residual_at_rounding_level_has_converged_and_says_that_no_flow_was_found()
    {
        var plate = PoreImage.FromRule(new Int3(8, 7, 7), (x, y, z) => x is < 3 or > 4 || (y, z) == (3, 3));
        var frame = new Frame(plate.Refine(2).Shape, Axis.X, Ends.Mirror);
        var source = new SurfaceSource(Staircase.Of(plate, World.Single), 2) { KeepsThroats = false };
        using var domain = new FlowDomain(new PoreSpace(plate.Refine(2), frame, World.Single) { Surface = source }, 1);
        var found = domain.SolveIntrinsic(new SolverOptions { Stop = StoppingRule.Flux });
        Assert.InRange(Assert.NotNull(found.K), 0, 1e-14);
        Assert.Contains(found.Warnings, warning => warning.Contains("rounding", StringComparison.Ordinal));
    }

    private static double BetweenVoxels(PoreImage image, int refine)
    {
        using var domain = new FlowDomain(image.Refine(refine), threads: 1);
        var found = domain.Solve(new StokesPlan(domain.Space, new SolverOptions()), null, null, CancellationToken.None);
        return found.KVoxel2!.Value / refine / refine;
    }
}

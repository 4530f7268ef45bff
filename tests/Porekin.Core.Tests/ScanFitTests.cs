namespace Porekin.Core.Tests;

/// <summary>The surface whose own scan matches the greys, when it is told the blur and the greys.</summary>
public class ScanFitTests
{
    private static readonly ScanModel Usual = new(0.7, Scanner.PoreGrey, Scanner.SolidGrey, 0.03, 0.005);

    [Theory]
    [InlineData("cracks", 1.1, 0.1)]
    [InlineData("fibres", 0.7, 0.1)]
    [InlineData("foam", 0.7, 0.45)]
    [Trait("Speed", "Slow")]
    public void Thin_media_diffuse_as_their_true_surfaces_do(string kind, double blur, double within)
    {
        var medium = new KnownMedium(kind, 28, 1);
        var (shown, truth) = (medium.Shown(blur), medium.Walked(500));
        var scan = KnownMedium.Greys(shown, 0.04, 1);
        var fitted = ScanWalls.Fitted(scan, ScanEstimate.Of(scan, new(null, false, blur, (62.5, 187.5)), World.Single, 1).Model);
        var axis = (Axis)Array.IndexOf(truth, truth.Max());
        AssertClose(truth.Max(), fitted.KnudsenDiffusivity(axis), within);
        Assert.Equal(shown.Values.Average(), fitted.Fit!.OpenVolume / shown.Size.Volume, 0.01);
        Assert.True(Math.Abs(ScanWalls.Plain(scan, KnownMedium.Threshold).KnudsenDiffusivity(axis) / truth.Max() - 1) > within);
    }

    /// <summary>Sangani and Acrivos (1982) give k∞ / L² = 0.009718 at this solid fraction.</summary>
    [Fact]
    public void A_cylinder_gives_its_published_k_on_the_scans_voxels_and_on_finer_ones()
    {
        var walls = ScanWalls.Fitted(Scan(ModelImage.TruthOf(Generators.CylinderArray(32, 0.7))), Usual);
        using var finer = walls.Domain(refine: 2);
        AssertClose(0.009718, walls.Intrinsic(Axis.X), 0.02);
        AssertClose(0.009718, finer.SolveIntrinsic().K, 0.02);
    }

    /// <summary>Zick and Homsy (1982) give 0.01915 for spheres that fill 0.216 of a cubic cell.</summary>
    [Theory]
    [InlineData(Axis.X)]
    [InlineData(Axis.Z)]
    public void Voxels_twice_as_deep_give_a_spheres_published_k(Axis axis)
    {
        float[] cubes = new Scanner(1, 0, 0).OpenShares(ModelImage.TruthOf(Generators.SphereArray(24, 0.784)));
        float[] deep = [.. cubes.Chunk(24 * 24).Chunk(2).SelectMany(pages => pages[0].Zip(pages[1], (a, b) => (a + b) / 2))];
        var scan = KnownMedium.Greys(new Patch(new Int3(24, 24, 12), deep), 0.02, 1).WithVoxelShape(new VoxelShape(1, 2));
        var walls = ScanWalls.Fitted(scan, Usual with { Blur = 1 });
        Assert.Equal(0.784, walls.Fit!.OpenVolume / deep.Length, 0.005);
        AssertClose(0.01915, walls.Intrinsic(axis), 0.04);
    }

    [Fact]
    public void A_crack_that_never_reaches_the_threshold_is_open_with_its_own_width()
    {
        var crack = new Shaped(new Int3(60, 24, 1), at => 0.4f - Math.Abs(at.Y - 9 - 0.1f * at.X));
        var scan = KnownMedium.Greys(crack.Shown(0.7), 0.005, 1);
        using FlowDomain plain = ScanWalls.Plain(scan, KnownMedium.Threshold).Domain(),
            fitted = ScanWalls.Fitted(scan, Usual with { Noise = 0.005, Mottle = 0.001 }).Domain();
        Assert.False(plain.Percolates);
        AssertClose(0.8 / 24, fitted.SolveLaplace().Diffusivity, 0.2);
    }

    [Fact]
    public void A_wall_that_never_reaches_the_threshold_holds_the_gas_back()
    {
        var wall = new Shaped(new Int3(24, 40, 1), at => Math.Abs(at.X - 8 - 0.2f * at.Y) - 0.42f);
        var scan = KnownMedium.Greys(wall.Shown(0.7), 0.005, 1);
        Assert.Equal(1, Survey.Of(ScanWalls.Plain(scan, KnownMedium.Threshold).Voxels, World.Single).Porosity);
        using var fitted = ScanWalls.Fitted(scan, Usual with { Noise = 0.005, Mottle = 0.001 }).Domain();
        Assert.InRange(fitted.SolveLaplace().Diffusivity!.Value, 0, 0.1);
    }

    /// <summary>Through a spread of 0.76 voxel, a fifth of the contrast is 0.4 voxel.</summary>
    [Theory]
    [InlineData(100, -0.4)]
    [InlineData(125, 0)]
    [InlineData(150, 0.4)]
    public void The_wall_lies_where_the_greys_cross_the_threshold(double threshold, double moved)
    {
        var scan = Scan(new Shaped(new Int3(40, 30, 1), at => (at.Y - 10 - 0.25f * at.X) / 1.0308f));
        var fit = ScanWalls.Fitted(scan, new ScanEstimate(Usual, threshold, Doubt.None).Centred).Fit!;
        Assert.Equal(moved, (fit.OpenVolume - 600) / 40 / 1.0308, 0.12);
    }

    [Fact]
    public void What_is_not_sample_is_solid_up_to_its_faces()
    {
        var shape = new Int3(12, 16, 1);
        float[] greys = [.. Voxels(shape).Select(at => at.Y is < 3 or >= 13 ? float.NaN : (float)Scanner.PoreGrey)];
        using var domain = ScanWalls.Fitted(GreyImage.Of(shape, greys), Usual).Domain();
        AssertClose(10.0 / 16, domain.SolveLaplace().Diffusivity, 0.01);
    }

    /// <summary>Each image has two blocks or more along x.</summary>
    [Theory]
    [InlineData(52, 14, 12, Axis.Y, Ends.Mirror, Sides.Mirror, 1)]
    [InlineData(52, 14, 12, Axis.Z, Ends.Periodic, Sides.Periodic, 1)]
    [InlineData(264, 12, 1, Axis.Y, Ends.Pad, Sides.Periodic, 2)]
    public void Ranks_and_threads_fit_the_same_surface(int x, int y, int z, Axis axis, Ends ends, Sides sides, int refine)
    {
        var scan = Scan(ModelImage.TruthOf(Generators.RandomPack(new Int3(x, y, z), 0.65, 3, seed: 2)));
        (double Volume, double Area, double? K) On(World world, int threads)
        {
            var walls = ScanWalls.Fitted(scan, Usual, world, threads);
            using var domain = walls.Domain(axis, ends, sides, refine);
            return (walls.Fit!.OpenVolume, domain.SpecificSurface, domain.SolveIntrinsic(Exact).K);
        }

        var (one, several) = (On(World.Single, 2), ThreadRanks.Run(z > 1 ? 8 : 4, world => On(world, 1))[^1]);
        Assert.Equal(one.Volume, several.Volume);
        AssertClose(one.Area, several.Area, 1e-9);
        AssertClose(one.K, several.K, 1e-6);
    }

    [Fact]
    public void Turning_the_scan_turns_the_answer()
    {
        var scan = Scan(ModelImage.TruthOf(Generators.RandomPack(new Int3(20, 16, 12), 0.5, 4, seed: 1)));
        float[] greys = scan.Read(scan.Bounds);
        var shape = new Int3(12, 16, 20);
        var turned = GreyImage.Of(shape, [.. Voxels(shape).Select(at => greys[scan.Bounds.IndexOf(new Int3(at.Z, at.Y, at.X))])]);
        AssertClose(ScanWalls.Fitted(scan, Usual).Intrinsic(Axis.X), ScanWalls.Fitted(turned, Usual).Intrinsic(Axis.Z), 0.005);
    }

    [Fact]
    public void Only_what_is_near_a_wall_takes_memory()
    {
        var levels = ScanWalls.Fitted(Scan(ModelImage.TruthOf(Generators.CylinderArray(250, 0.7))), Usual).Fit!.Levels;
        Assert.InRange(levels.Bytes, 1, levels.Shape.Volume);
    }

    private static GreyImage Scan(Medium medium) =>
        KnownMedium.Greys(new Patch(medium.Shape, new Scanner(Usual.Blur, 0, 0).OpenShares(medium)), Usual.Noise, 1);
}

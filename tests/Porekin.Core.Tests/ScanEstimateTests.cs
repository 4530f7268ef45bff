namespace Porekin.Core.Tests;

/// <summary>What is found of a scan from its greys alone. Sections serve for most of this, and take a tenth of the time.</summary>
public class ScanEstimateTests
{
    private static readonly Int3 Section = new(160, 160, 1);

    [Theory]
    [InlineData(0.45, 0.02, 0.0)]
    [InlineData(0.8, 0.1, 0.0)]
    [InlineData(1.2, 0.05, 0.6)]
    [InlineData(2.0, 0.03, 0.0)]
    public void The_blur_the_greys_and_the_noise_are_found(double blur, double noise, double noiseBlur)
    {
        var found = ScanWalls.Estimate(KnownMedium.Greys(Grains(blur), noise, 1, noiseBlur));
        Assert.Equal(Doubt.None, found.Doubt);
        Assert.Equal(blur, found.Model.Blur, 0.08);
        Assert.Equal(Scanner.PoreGrey, found.Model.PoreGrey, 2.5);
        Assert.Equal(Scanner.SolidGrey, found.Model.SolidGrey, 2.5);
        Assert.Equal(KnownMedium.Threshold, found.Threshold, 1.5);
        AssertClose(noise, found.Model.Noise, 0.15);
    }

    [Theory]
    [InlineData("cracks")]
    [InlineData("fibres")]
    [Trait("Speed", "Slow")]
    public void The_grey_of_a_thin_phase_is_found_though_no_voxel_shows_it(string kind)
    {
        var found = ScanWalls.Estimate(KnownMedium.Greys(new KnownMedium(kind, 30, 1).Shown(0.7), 0.04, 1));
        Assert.True(found.ShouldFit);
        Assert.Equal(0.7, found.Model.Blur, 0.08);
        Assert.Equal(125, found.Model.Contrast, 9.0);
    }

    [Fact]
    public void A_thin_phase_in_heavy_blur_and_noise_is_said_to_be_in_doubt()
    {
        var cracks = new Shaped(Section, at => 0.9f - Math.Abs((at.Y + 4 * MathF.Sin(at.X / 15) + 100) % 20 - 10));
        var scan = KnownMedium.Greys(cracks.Shown(1.2), 0.08, 1);
        Assert.Equal(Doubt.ThinPhase, ScanWalls.Estimate(scan).Doubt);
        Assert.Equal(Scanner.PoreGrey, ScanWalls.Estimate(scan, KnownMedium.Threshold).Model.PoreGrey, 1.0);
    }

    [Fact]
    public void Neither_the_unit_of_the_greys_nor_their_direction_matters()
    {
        var scan = KnownMedium.Greys(Grains(0.7), 0.05, 1);
        var inverted = GreyImage.Of(Section, [.. scan.Read(scan.Bounds).Select(grey => 3 - grey / 1000)]);
        var (usual, other) = (ScanWalls.Estimate(scan), ScanEstimate.Of(inverted, new(null, true, null, null), World.Single, 2));
        Assert.Equal(usual.Model.Blur, other.Model.Blur, 0.011);
        Assert.Equal(usual.Model.PoreGrey, 1000 * (3 - other.Model.PoreGrey), 0.3);
        Assert.Equal(usual.Threshold, 1000 * (3 - other.Threshold), 0.3);
    }

    [Fact]
    public void The_greys_are_centred_on_a_threshold_that_is_given()
    {
        var scan = KnownMedium.Greys(Grains(0.7), 0.05, 1);
        var found = ScanWalls.Estimate(scan, 110);
        Assert.Equal((110, Doubt.None), (found.Threshold, found.Doubt));
        Assert.Equal(110, found.Model.Middle, 0.1);
        Assert.Equal(Scanner.PoreGrey, found.Model.PoreGrey, 2.0);
        Assert.Equal(Doubt.NoContrast, ScanWalls.Estimate(scan, 70).Doubt);
    }

    [Fact]
    public void One_fracture_at_the_edge_of_a_large_scan_is_found()
    {
        var fracture = new Shaped(new Int3(200, 4000, 1), at => 8 - Math.Abs(at.Y - 3975 - 3 * MathF.Sin(at.X / 20)));
        var found = ScanWalls.Estimate(KnownMedium.Greys(fracture.Shown(0.8), 0.04, 1));
        Assert.Equal(Doubt.None, found.Doubt);
        Assert.Equal(0.8, found.Model.Blur, 0.08);
        Assert.Equal(KnownMedium.Threshold, found.Threshold, 2.0);
    }

    [Fact]
    public void Noise_alone_is_not_fitted() =>
        Assert.False(ScanWalls.Estimate(KnownMedium.Greys(new Patch(Section, new float[Section.Volume]), 0.05, 1)).ShouldFit);

    [Fact]
    public void Many_labels_are_not_a_blur()
    {
        var grains = Generators.RandomPack(Section, 0.6, 9, seed: 1).Load();
        float[] labels = [.. Voxels(Section).Select(at => grains.IsPore(at.X, at.Y) ? 0f : 1 + at.X / 8)];
        Assert.Equal(Doubt.Sharp, ScanWalls.Estimate(GreyImage.Of(Section, labels), 0.5).Doubt);
    }

    [Fact]
    public void A_field_with_no_level_phases_is_not_fitted()
    {
        float[] field = [.. Voxels(Section).Select(at => MathF.Sin(at.X / 9f) + MathF.Sin(at.Y / 11f))];
        Assert.False(ScanWalls.Estimate(GreyImage.Of(Section, field), 0).ShouldFit);
    }

    [Fact]
    public void Halos_are_detected() =>
        Assert.Equal(Doubt.Halos, ScanWalls.Estimate(KnownMedium.Greys(KnownMedium.WithHalos(Grains(0.7), 1.5), 0.04, 1)).Doubt);

    [Theory]
    [InlineData(0.35)]
    [InlineData(-0.5)]
    [InlineData(-1.5)]
    public void A_third_phase_is_detected_and_is_not_taken_for_pore(double grey)
    {
        var found = ScanWalls.Estimate(KnownMedium.Greys(KnownMedium.WithThirdPhase(Grains(0.7), grey), 0.04, 1));
        Assert.Equal(Doubt.ThirdPhase, found.Doubt);
        Assert.InRange(found.Threshold, 100, 128);
    }

    private static Patch Grains(double blur) =>
        new(Section, new Scanner(blur, 0, 0).OpenShares(ModelImage.TruthOf(Generators.RandomPack(Section, 0.55, 10, seed: 1))));
}

using Porekin.Core.Geometry;
using Porekin.Core.Parallel;
using static Porekin.Core.Tests.Samples;

namespace Porekin.Core.Tests;

/// <summary>Images that are made from a threshold of greys keep them, and so keep its smooth walls.</summary>
public sealed class GreyImageTests : IDisposable
{
    private static readonly Int3 Shape = new(20, 18, 16);
    private static readonly Box Part = new(new Int3(3, 2, 1), new Int3(19, 16, 13));
    private static readonly PoreRule Rule = PoreRule.Below(140);

    private readonly TempFolder folder = new();
    private readonly ImageFile file;

    public GreyImageTests()
    {
        static byte Grey(Int3 at) => (byte)(128 + 40 * (Math.Sin(0.5 * at.X) + Math.Sin(0.6 * at.Y) + Math.Sin(0.7 * at.Z)));
        File.WriteAllBytes(folder["greys.raw"], [.. Voxels(Shape).Select(Grey)]);
        file = ImageFile.Open(folder["greys.raw"], new ImageHints { Shape = Shape });
    }

    [Fact]
    public void A_crop_has_the_k_of_the_same_part_of_the_file()
    {
        double? expected = K(file.Segment(Rule, Part));
        AssertClose(expected, K(file.Segment(Rule).Crop(Part)), 1e-5);
        AssertClose(expected, K(file.Segment(Rule).Load().Crop(Part)), 1e-5);
    }

    [Fact]
    public void A_loaded_image_has_the_same_k_without_its_file()
    {
        var image = file.Segment(Rule, Part);
        var (expected, loaded) = (K(image), image.Load());
        file.Dispose();
        Assert.Equal(expected, K(loaded));
    }

    [Fact]
    public void A_sealed_or_reshaped_image_keeps_its_greys()
    {
        var image = file.Segment(Rule);
        var enclosed = Enclosure.Cylinder(image.Shape, image.VoxelShape, Axis.X, World.Single).Seal(image);
        Assert.Equal(Levels(image), Levels(enclosed));
        Assert.Equal(Levels(image), Levels(image.WithVoxelShape(new VoxelShape(1, 2)).Load()));
    }

    [Fact]
    public void Refining_or_loading_only_the_pores_leaves_no_greys()
    {
        Assert.Null(file.Segment(Rule).Refine(2).Greys);
        Assert.Null(file.Segment(Rule).LoadPores().Greys);
    }

    public void Dispose()
    {
        file.Dispose();
        folder.Dispose();
    }

    private static double? K(PoreImage image)
    {
        using var domain = FlowDomain.WithWalls(image, Walls.Smooth, threads: 1);
        return Assert.NotNull(domain.Solve(0.5, Exact).K);
    }

    private static float[] Levels(PoreImage image)
    {
        var band = Part.With(2, 5, 6);
        var levels = new float[band.Size.Volume];
        Assert.NotNull(image.Greys);
        image.Greys(band, levels);
        return levels;
    }
}

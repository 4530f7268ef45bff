namespace Porekin.Core.Tests;

/// <summary>What an image has that is not sample, and shading. Each check must also stay silent on good images.</summary>
public class FlawTests
{
    private static readonly PoreImage Pack = Generators.RandomPack(new Int3(40, 40, 40), 0.35, 5, seed: 1).Load();

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Empty_ends_are_found_on_any_axis_and_any_ranks(int axis)
    {
        var image = PoreImage.FromRule(Pack.Shape, (x, y, z) => new Int3(x, y, z)[axis] is < 7 or >= 37 || Pack.IsPore(x, y, z));
        var outline = ThreadRanks.Run(axis + 1, world => new Outline(image, world))[^1];
        Assert.Equal((7, 37), outline.WithoutEmptyEnds(axis));
        Assert.Null(outline.WithoutEmptyEnds((axis + 1) % 3));
    }

    [Fact]
    public void The_fill_beside_shifted_slices_is_found_and_is_all_that_is_sealed()
    {
        bool IsFill(int x, int z) => x < z / 5 || x >= 40 + z / 5;
        var image = PoreImage.FromRule(new Int3(47, 40, 40), (x, y, z) => IsFill(x, z) || Pack.IsPore(x - z / 5, y, z));
        var outline = new Outline(image, World.Single);
        var edges = outline.OpenEdges();
        Assert.Equal((7, 40), outline.WithoutFill(0));
        Assert.Null(outline.WithoutFill(1));
        Assert.All(Voxels(new Int3(47, 3, 40)), at => Assert.Equal(IsFill(at.X, at.Z), edges.IsPore(at.X, at.Y, at.Z)));
    }

    [Fact]
    public void Good_binary_images_have_no_flaws()
    {
        var cube = new Int3(32, 32, 32);
        PoreImage[] models =
        [
            Generators.Carpet(108),
            Generators.Channel(40, 80),
            Generators.Duct(24, 24),
            Generators.CylinderArray(128, 0.7),
            Generators.SphereArray(32, 0.75),
            PoreImage.FromRule(new Int3(80, 64, 1), (x, y, _) =>
                Math.Abs(y - 30 - 9 * Math.Sin(x / 9.0)) < 4 + Math.Cos(x / 3.0)
            ),
            PoreImage.FromRule(cube, (x, y, z) => Math.Abs(z - 16 - 3 * Math.Sin(x / 5.0 + y / 7.0)) < 3),
            PoreImage.FromRule(cube, (x, y, z) => x != 15 && (y, z) != (9, 9)),
            PoreImage.FromRule(cube, (x, y, z) => x is < 15 or > 16 || (y, z) == (9, 9)),
        ];
        var random = Enumerable
            .Range(1, 8)
            .SelectMany(seed =>
                (PoreImage[])
                    [
                        Generators.RandomPack(cube, 0.1 * seed, 5, seed),
                        Generators.RandomPack(new Int3(128, 128, 1), 0.55 + 0.05 * seed, 5, seed),
                        Generators.Fibres(cube, 0.8 + 0.02 * seed, 1.5, seed),
                        Generators.Foam(cube, 0.7, 5, seed),
                        Generators.Cracks(new Int3(96, 96, 1), 0.15, 1, seed),
                    ]
            );
        Assert.All(models.Concat(random).Select(image => image.Load()), image =>
        {
            var outline = new Outline(image, World.Single);
            Assert.All([0, 1, 2], axis =>
                Assert.Equal((null, null), (outline.WithoutEmptyEnds(axis), outline.WithoutFill(axis)))
            );
            Assert.Null(Borders.WithoutCaption(Greys(image.Shape, at => image.IsPore(at.X, at.Y, at.Z) ? 0 : 255)));
        });
    }

    [Theory]
    [InlineData(0, 255, false)]
    [InlineData(255, 0, true)]
    public void A_caption_bar_is_found_in_any_colours_at_either_edge(float ground, float writing, bool isOnTop)
    {
        float[] sample = Section(0.05);
        float Grey(int x, int row) =>
            row >= 18 ? sample[row * 128 + x]
            : row is > 4 and < 13 && x % 5 == 0 && x < 90 ? writing
            : ground;
        var image = Greys(new Int3(128, 128, 1), at => Grey(at.X, isOnTop ? at.Y : 127 - at.Y));
        Assert.Equal(isOnTop ? (18, 128) : (0, 110), Borders.WithoutCaption(image));
    }

    [Fact]
    public void A_scans_fill_is_found_by_its_value_even_if_that_is_solid()
    {
        float[] sample = Section(0.05);
        Assert.Equal(255, Borders.FillValue(Greys(new Int3(128, 128, 1), at => at.X < 3 ? 255 : sample[at.Y * 128 + at.X])));
        Assert.Null(Borders.FillValue(GreyImage.Of(new Int3(128, 128, 1), sample)));
        Assert.Null(
            Borders.FillValue(KnownMedium.Greys(new Shaped(new Int3(40, 40, 1), at => 15 - Math.Abs(at.Y - 20)).Shown(1), 0, 1))
        );
    }

    [Theory]
    [InlineData(0.5, 0.0)]
    [InlineData(0.0, 70.0)]
    [InlineData(-0.4, 20.0)]
    public void Shading_is_noticed_and_flattening_restores_the_greys(double cupping, double tilt)
    {
        float[] even = Section(0.03);
        double Gain(Int3 at) => 1 + cupping * ((Math.Pow(at.X - 63.5, 2) + Math.Pow(at.Y - 63.5, 2)) / 8064.5 - 0.5);
        var shaded = Greys(new Int3(128, 128, 1), at =>
            (float)(even[at.Y * 128 + at.X] * Gain(at) + tilt * (at.X / 127.0 - 0.5))
        );
        var shading = Shading.Of(shaded);
        Assert.True(shading.IsNoticeable);

        double[] greys = [.. shaded.Read(shaded.Bounds).Select(grey => (double)grey)];
        for (int y = 0; y < 128; y++)
            shading.Flatten(new Int3(0, y, 0), greys.AsSpan(128 * y, 128));
        float[] errors = [.. greys.Zip(even, (found, truth) => (float)(found - truth))];
        Assert.InRange(Quantiles.Spread(errors), 0, 0.03 * 125);
        Assert.InRange(errors.Average(), -0.05 * 125, 0.05 * 125);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Neither_thin_media_nor_a_change_of_porosity_is_shading()
    {
        var graded = new Shaped(new Int3(128, 128, 1), at => MathF.Sin(at.X / 3) + MathF.Sin(at.Y / 3) + at.X / 50 - 1.3f);
        var scans = KnownMedium.Kinds.Select(kind => new KnownMedium(kind, 28, 2).Shown(0.9)).Append(graded.Shown(0.9));
        Assert.All(scans, shown =>
            Assert.All([0.01, 0.08], noise => Assert.False(Shading.Of(KnownMedium.Greys(shown, noise, 1, 0.6)).IsNoticeable))
        );
    }

    private static GreyImage Greys(Int3 shape, Func<Int3, float> grey) => GreyImage.Of(shape, [.. Voxels(shape).Select(grey)]);

    private static float[] Section(double noise) =>
        [
            .. new Scanner(0.7, noise, 1)
                .Scan(ModelImage.TruthOf(Generators.RandomPack(new Int3(128, 128, 1), 0.55, 7, seed: 1)))
                .Select(grey => (float)grey),
        ];
}

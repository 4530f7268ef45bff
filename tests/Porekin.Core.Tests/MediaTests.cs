using System.Numerics;

namespace Porekin.Core.Tests;

/// <summary>The random media, and the scanner that takes their greys.</summary>
public class MediaTests
{
    [Theory]
    [InlineData("sponge", 0.33, 0.02)]
    [InlineData("rough", 0.3, 0.03)]
    [InlineData("cracks", 0.2, 0.05)]
    [InlineData("fibres", 0.82, 0.02)]
    [InlineData("foam", 0.65, 0.03)]
    public void A_medium_has_its_porosity_and_is_the_same_at_any_size(string kind, double porosity, double within)
    {
        var known = new KnownMedium(kind, 32, 1);
        var (medium, finer, random) = (known.At(), known.At(finer: 3), new Random(1));
        Assert.Equal(porosity, Survey.Of(medium.Voxels(), World.Single).Porosity, within);
        for (int i = 0; i < 2000; i++)
        {
            var at = 32 * new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle());
            float level = medium.Level(at);
            Assert.Equal(3 * level, finer.Level(3 * at), 1e-3);

            // The scanner and the walk both stride by the level.
            var towards = Vector3.Normalize(
                new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) - new Vector3(0.5f)
            );
            Assert.Equal(level > 0, medium.Level(at + 0.9f * level * towards) > 0);
        }
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.5)]
    [InlineData(1.2)]
    public void A_scanned_edge_spreads_by_the_blur_and_the_voxel(double blur)
    {
        // Edges at each quarter of a voxel together sample the spread finely.
        double variance = Enumerable
            .Range(0, 4)
            .Average(quarter =>
            {
                float edge = 10 + quarter / 4f;
                float[] row = new Scanner(blur, 0, 1).OpenShares(new Shaped(new Int3(20, 2, 2), at => at.X - edge))[..20];
                return Enumerable.Range(1, 19).Sum(x => (row[x] - row[x - 1]) * Math.Pow(x - edge, 2));
            });
        Assert.Equal(blur * blur + 2 / 12.0, variance, 0.02);
    }

    [Fact]
    public void A_scan_of_an_array_shows_its_true_grain_and_the_noise_asked_for()
    {
        var truth = ModelImage.TruthOf(Generators.CylinderArray(90, 0.7));
        byte[] clean = new Scanner(0.7, 0, 1).Scan(truth),
            noisy = new Scanner(0.7, 0.05, 1).Scan(truth);
        Assert.Equal(0.7, (Scanner.SolidGrey - clean.Average(grey => (double)grey)) / 125, 0.005);
        Assert.Equal(0.05, Math.Sqrt(noisy.Zip(clean).Average(pair => Math.Pow(pair.First - pair.Second, 2))) / 125, 0.002);
    }

    [Fact]
    public void The_walk_gives_the_same_between_spheres_whether_it_knows_them_or_only_their_level()
    {
        var pack = SpherePack.Draw(3);
        var level = new Shaped(new Int3(24, 24, 24), at => 24 * (float)pack.Clearance(at.X / 24, at.Y / 24, at.Z / 24));
        AssertClose(
            RandomWalk.Diffusivities(new SphereWalls(pack), 400, 1).Average(),
            RandomWalk.Diffusivities(new LevelWalls(new Tabulated(level)), 400, 1).Average(),
            0.1
        );
    }
}

/// <summary>A medium that a test draws itself.</summary>
internal sealed class Shaped(Int3 shape, Func<Vector3, float> level) : Medium(shape)
{
    public override float Level(Vector3 at) => level(at);

    public Patch Shown(double blur) => new(Shape, new Scanner(blur, 0, 0).OpenShares(this));
}

using System.Numerics;
using Porekin.Core.Morphology;

namespace Porekin.Core.Tests;

public class PoreSizeTests
{
    private const double HalfVoxel = 0.5 + 1e-6;

    /// <summary>Each pore at whole and at random diameters, centred on a corner, on a voxel and anywhere. A narrower tube may have the voxels of a square duct.</summary>
    [Theory]
    [InlineData("sphere")]
    [InlineData("disc")]
    [InlineData("tube")]
    [InlineData("tilted tube")]
    [InlineData("tilted slit")]
    public void A_pore_of_known_size_gives_its_diameter_within_half_a_voxel(string kind)
    {
        var random = new Random(1);
        var tilt = Vector3.Normalize(new Vector3(1, 0.2f, 0.13f));
        for (int trial = 0; trial < 12; trial++)
        {
            float diameter = 5.5f + 1.5f * trial + (trial % 3 == 2 ? random.NextSingle() : 0);
            var offset = trial % 3 == 2 ? Anywhere(random) : new Vector3(trial % 3 / 2f);
            float Distance(Vector3 at) =>
                kind switch
                {
                    "sphere" => at.Length(),
                    "disc" => (at with { Z = 0 }).Length(),
                    "tube" => (at with { X = 0 }).Length(),
                    "tilted tube" => Vector3.Cross(at, tilt).Length(),
                    _ => Math.Abs(Vector3.Dot(new Vector3(at.Z, at.Y, at.X), tilt)),
                };

            // A tilted slit is wider where it meets its mirror image, so most of it must be far from the faces.
            int side = kind == "tilted slit" ? 80 : 2 * (int)diameter + 6;
            var sizes = Measure(
                Drawn(new Int3(side, side, kind == "disc" ? 1 : side), offset, at => Distance(at) < diameter / 2)
            );
            Assert.Equal(diameter, sizes.Quantile(0.5), HalfVoxel);

            // Along a tilted tube the voxels differ, and the critical diameter is the least of many readings.
            if (kind.EndsWith("tube", StringComparison.Ordinal))
                Assert.InRange(sizes.Critical[0] - diameter, kind == "tube" ? -HalfVoxel : -0.75, HalfVoxel);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    [InlineData(71)]
    public void Slits_and_ducts_along_the_axes_are_exact(int gap)
    {
        var slit = PoreImage.FromRule(new Int3(6, 5, gap + 3), (_, _, z) => z >= 1 && z <= gap);
        foreach (var sizes in new[] { slit, Generators.Channel(gap, 5) }.Select(image => Measure(image)))
            Assert.All([sizes.Quantile(0.01), sizes.Quantile(1), sizes.Critical[0]], size => Assert.Equal(gap, size, 0.07));
        Assert.Equal(gap, Measure(Generators.Duct(gap, 4)).Critical[0], gap < 3 ? 0.3 : 0.07);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 2)]
    public void A_neck_between_two_chambers_gives_the_critical_diameter(double rowHeight, double pageDepth)
    {
        var random = new Random(2);
        foreach (float neck in new[] { 4.6f, 6, 7.3f, 11, 15.8f })
        {
            bool IsOpen(Vector3 at) => (at with { X = 0 }).Length() < Math.Min(13, neck / 2 + at.X * at.X / 12);
            var voxel = new VoxelShape(rowHeight, pageDepth);
            var sizes = Measure(Drawn(new Int3(50, 32, (int)(32 / pageDepth)), Anywhere(random), IsOpen, voxel));
            Assert.Equal(neck, sizes.Critical[0], HalfVoxel * pageDepth);
            Assert.Equal(26, sizes.Quantile(0.9), HalfVoxel * pageDepth);
        }
    }

    [Fact]
    public void Shares_are_by_pore_volume()
    {
        var sizes = Measure(PoreImage.FromRule(new Int3(5, 20, 4), (_, y, _) => y is (>= 1 and < 5) or (>= 6 and < 18)));
        Assert.Equal([(4, 0.25), (12, 0.75)], sizes.Histogram(100).Where(bin => bin.Share > 0));
        Assert.Equal([12, 0, 12], sizes.Critical);
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 1, 1)]
    [InlineData(3, 1, 2.5)]
    [InlineData(4, 0.5, 1)]
    public void The_nearest_solid_is_exact(int seed, double rowHeight, double pageDepth)
    {
        var random = new Random(seed);
        var bounds = new Box(default, new Int3(17, 12, seed == 2 ? 1 : 9));
        Int3[] solids = [.. bounds.Voxels().Where(_ => random.NextDouble() < 0.02)];
        var image = PoreImage
            .FromRule(bounds.Size, (x, y, z) => !solids.Contains(new Int3(x, y, z)))
            .WithVoxelShape(new VoxelShape(rowHeight, pageDepth));
        var extent = new Extent(image, new Frame(image.Shape, Axis.X, Ends.Mirror));
        using var team = new Team(2);
        using var nearest = new NearestSolid(image, extent, bounds, team);
        Assert.All(bounds.Voxels(), at =>
            Assert.Equal(
                solids.Min(solid => (Place(solid.Minus(at)) * extent.Edges).Length()),
                (nearest[nearest.IndexOf(at)].Steps * extent.Edges).Length(),
                1e-4
            )
        );
    }

    /// <summary>Brute force tries a ball at every third of a voxel against every solid voxel. Both take a ball's size out to their centres.</summary>
    [Theory]
    [InlineData("sponge", 14)]
    [InlineData("rough", 14)]
    [InlineData("cracks", 14)]
    [InlineData("fibres", 10)]
    [InlineData("foam", 12)]
    [InlineData("pack", 16)]
    public void The_distribution_agrees_with_brute_force(string kind, int side)
    {
        var image = new KnownMedium(kind, 24, 3).At(side / 24f).Voxels().Load();
        var phases = image.Bounds.Voxels().ToLookup(at => image.IsPore(at.X, at.Y, at.Z), Place);
        Vector3[] pores = [.. phases[true]],
            solids = [.. phases[false]];
        var thickness = new float[pores.Length];
        Vector3[] within = [.. new Box(default, new Int3(4, 4, 4)).Voxels().Select(at => Place(at) / 3 - new Vector3(0.5f))];
        foreach (
            var centre in pores.SelectMany(pore => within.Select(offset => pore + offset)).DistinctBy(at => Vector3.Round(6 * at))
        )
        {
            float reach = MathF.Sqrt(solids.Min(solid => Vector3.DistanceSquared(solid, centre)));
            for (int i = 0; i < pores.Length; i++)
                thickness[i] =
                    Vector3.Distance(pores[i], centre) <= reach + 0.25f ? Math.Max(thickness[i], 2 * reach) : thickness[i];
        }

        Array.Sort(thickness);
        var extent = new Extent(image, new Frame(image.Shape, Axis.X, Ends.Mirror));
        using var team = new Team(1);
        using var balls = new InscribedBalls(image, extent, image.Bounds, team, default);
        foreach (var group in balls.Medial)
        {
            foreach (ref var ball in group.Span())
                ball = ball with { Size = (ushort)Math.Round(2 * ball.Reach / extent.Quantum) };
        }

        var sizes = new PoreSizes(LocalThickness.Count(balls, extent, [image.Bounds], World.Single, team), extent.Quantum, []);
        Assert.All([0.1, 0.3, 0.5, 0.7, 0.9], share =>
            Assert.Equal(thickness[(int)(share * pores.Length)], sizes.Quantile(share), HalfVoxel)
        );
    }

    [Theory]
    [InlineData(Sides.Mirror, 30)]
    [InlineData(Sides.Periodic, 30)]
    [InlineData(Sides.Periodic, 1)]
    public void Any_ranks_and_threads_give_the_same_counts(Sides sides, int depth)
    {
        var image = Generators.RandomPack(new Int3(26, 37, depth), 0.7, 5, seed: 4).Load();
        var one = Measure(image, sides);
        Assert.Equal(Survey.Of(image, World.Single).PoreVoxels, one.Counts.Sum());
        foreach (int ranks in new[] { 2, 5 })
        {
            Assert.All(ThreadRanks.Run(ranks, world => Measure(image, sides, world, threads: 2)), found =>
            {
                Assert.Equal(one.Counts, found.Counts);
                Assert.Equal(one.Critical, found.Critical);
            });
        }
    }

    /// <summary>The pore is wider than the distances are first sought, and longer than a slab.</summary>
    [Fact]
    public void A_periodic_cell_may_be_cut_anywhere()
    {
        const int Side = 70;
        PoreSizes Rolled(int by) =>
            Measure(
                PoreImage
                    .FromRule(new Int3(Side, Side, Side), (x, y, z) =>
                        (Place(new Int3((x + by) % Side, (y + by) % Side, (z + by) % Side)) - new Vector3(34.2f)).Length() < 22
                    )
                    .Load(),
                Sides.Periodic
            );
        Assert.All([Rolled(0), Rolled(30)], sizes => Assert.Equal(44, sizes.Quantile(0.02), HalfVoxel));
    }

    private static PoreSizes Measure(PoreImage image, Sides sides = Sides.Mirror, World? world = null, int threads = 1) =>
        PoreSizes.Of(
            image,
            new Frame(image.Shape, Axis.X, sides == Sides.Periodic ? Ends.Periodic : Ends.Mirror, sides: sides),
            world ?? World.Single,
            threads
        );

    /// <summary>A shape about a place that is <paramref name="offset"/> from the image's middle.</summary>
    private static PoreImage Drawn(Int3 shape, Vector3 offset, Func<Vector3, bool> isOpen, VoxelShape? voxel = null)
    {
        var edges = new Vector3(1, (float)(voxel?.Y ?? 1), (float)(voxel?.Z ?? 1));
        return PoreImage
            .FromRule(shape, (x, y, z) => isOpen((new Vector3(x, y, z) + new Vector3(0.5f) - Place(shape) / 2 - offset) * edges))
            .WithVoxelShape(voxel ?? VoxelShape.Cube)
            .Load();
    }

    private static Vector3 Place(Int3 at) => new(at.X, at.Y, at.Z);

    private static Vector3 Anywhere(Random random) => new(random.NextSingle(), random.NextSingle(), random.NextSingle());
}

namespace Porekin.Core.Tests;

public class GeometryTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Connected_porosity_equals_a_flood_fill_from_both_ends(int seed)
    {
        var shape = new Int3(60 + seed, 9, seed % 2 == 0 ? 1 : 6);
        var image = Noise(shape, seed, porosity: shape.Z == 1 ? 0.55 : 0.3).Load();
        foreach (var axis in Enum.GetValues<Axis>().Take(shape.Z == 1 ? 2 : 3))
        {
            using var domain = new FlowDomain(image, axis);
            int joined = Flood(image, (int)axis, 0).Intersect(Flood(image, (int)axis, shape[(int)axis] - 1)).Count();
            Assert.Equal((double)joined / shape.Volume, domain.ConnectedPorosity);
            Assert.Equal(joined, domain.Space.Counts.Voxels);
        }
    }

    [Fact]
    public void A_path_whose_ends_do_not_meet_carries_nothing_between_periodic_ends()
    {
        var step = PoreImage.FromRule(new Int3(12, 12, 1), (x, y, _) => (y < 3 && x < 8) || (y > 8 && x > 4) || x is > 4 and < 8);
        Assert.Equal(0, Solve(step, 1, PaperGrid, Ends.Periodic).K);
        Assert.True(Solve(step, 1, PaperGrid).K > 0);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 12)]
    [InlineData(7, 12)]
    [InlineData(11, 1)]
    public void The_throat_size_is_that_of_the_narrowest_opening(int opening, int depth)
    {
        var image = PoreImage.FromRule(new Int3(90, 20, depth), (x, y, z) =>
            x != 66 || (y >= 3 && y < 3 + opening && z < opening)
        );
        Assert.Equal(
            opening,
            new PoreSpace(image, new Frame(image.Shape, Axis.X, Ends.Mirror), World.Single, throatLimit: 100).ThroatSize
        );
    }

    [Fact]
    public void Generators_make_the_porosity_that_is_asked_for()
    {
        static double Porosity(PoreImage image) => Survey.Of(image, World.Single).Porosity;
        Assert.Equal(512.0 / 729, Porosity(Generators.Carpet(54)), 12);
        Assert.Equal(0.7, Porosity(Generators.CylinderArray(256, 0.7)), 0.001);
        Assert.Equal(0.75, Porosity(Generators.SphereArray(64, 0.75)), 0.002);
        Assert.InRange(Porosity(Generators.RandomPack(new Int3(64, 64, 64), 0.38, 4, seed: 1)), 0.378, 0.38);
    }

    [Fact]
    public void A_seed_fixes_a_pack()
    {
        static string Hash(int seed) => Survey.Of(Generators.RandomPack(new Int3(30, 20, 10), 0.5, 3, seed), World.Single).Hash;
        Assert.Equal(Hash(1), Hash(1));
        Assert.NotEqual(Hash(1), Hash(2));
    }

    [Fact]
    public void Refining_splits_each_voxel()
    {
        var coarse = Noise(new Int3(7, 5, 3), seed: 1);
        var fine = coarse.Refine(3).Crop(new Box(new Int3(1, 2, 1), new Int3(21, 15, 9))).Load();
        Assert.All(Voxels(fine.Shape), at =>
            Assert.Equal(coarse.IsPore((at.X + 1) / 3, (at.Y + 2) / 3, (at.Z + 1) / 3), fine.IsPore(at.X, at.Y, at.Z))
        );
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void An_image_of_more_than_two_billion_voxels_is_read_and_solved()
    {
        var shape = new Int3(2048, 1024, 1030);
        Assert.True(shape.Volume > int.MaxValue);
        using var folder = new TempFolder();
        using (var sparse = File.Create(folder["large.raw"]))
        {
            sparse.SetLength(shape.Volume);
            foreach (var at in Voxels(new Int3(1, 3, 3)))
            {
                sparse.Position = ((1026L + at.Z) * shape.Y + 1000 + at.Y) * shape.X;
                sparse.Write([.. Enumerable.Repeat((byte)1, shape.X)]);
            }
        }

        using var file = ImageFile.Open(folder["large.raw"], new ImageHints { Shape = shape });
        var options = PaperGrid with { Velocities = Velocities.Tensor(4) };
        double? alone = Solve(Generators.Duct(3, 8), 1, options).KVoxel2;
        AssertClose(
            alone * 25 / shape.Y / shape.Z,
            Solve(file.Segment(PoreRule.Values(1)), 1, options, threads: 2).KVoxel2,
            2e-4
        );
    }

    [Fact]
    public void The_tightest_cgroup_above_the_process_sets_its_memory()
    {
        using var root = new TempFolder();
        Directory.CreateDirectory(root["job/step"]);
        Directory.CreateDirectory(root["memory/old"]);
        File.WriteAllText(root["job/step/memory.max"], "max\n");
        File.WriteAllText(root["job/memory.max"], "5000\n");
        File.WriteAllText(root["memory/old/memory.limit_in_bytes"], "700\n");
        Assert.Equal(5000, MachineMemory.CgroupLimit(root.Path, ["0::/job/step"]));
        Assert.Equal(700, MachineMemory.CgroupLimit(root.Path, ["3:cpu:/job", "4:memory:/old"]));
        Assert.Equal(double.PositiveInfinity, MachineMemory.CgroupLimit(root.Path, ["0::/"]));
    }

    private static HashSet<Int3> Flood(PoreImage image, int axis, int layer)
    {
        bool IsPore(Int3 at) => image.Bounds.Contains(at) && image.IsPore(at.X, at.Y, at.Z);
        var front = new Stack<Int3>(Voxels(image.Shape).Where(at => at[axis] == layer));
        var reached = new HashSet<Int3>();
        while (front.TryPop(out var at))
        {
            for (int face = IsPore(at) && reached.Add(at) ? 0 : Faces.Count; face < Faces.Count; face++)
                front.Push(at.With(face / 2, at[face / 2] + 2 * (face % 2) - 1));
        }

        return reached;
    }
}

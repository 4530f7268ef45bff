namespace Porekin.Core.Tests;

/// <summary>What the smooth surface keeps of the voxels, and which images get one.</summary>
public class SurfaceTests
{
    public static TheoryData<int, int> RandomImages =>
        new()
        {
            { 2, 1 },
            { 2, 2 },
            { 2, 3 },
            { 3, 4 },
            { 3, 5 },
            { 3, 6 },
        };

    [Theory]
    [MemberData(nameof(RandomImages))]
    public void Cut_cells_join_exactly_the_pores_that_voxels_join(int dimensions, int seed)
    {
        var shape = dimensions == 2 ? new Int3(24, 70, 1) : new Int3(10, 24, 20);
        var noise = Noise(shape, seed, dimensions == 2 ? 0.68 : 0.42);

        // Plates one voxel thick, straight and slanted, part the noise into separate paths.
        var image = PoreImage.FromRule(shape, (x, y, z) => noise.IsPore(x, y, z) && y != 5 && y != 9 + x / 2 + z / 3 || y == 2);
        foreach (int refine in new[] { 1, 2 })
        {
            using var domain = new FlowDomain(SmoothSpace(World.Single, image, refine: refine), threads: 2);
            var (cells, mask) = (Cells(domain.Mesh), domain.Space.Mask);
            Int3[] pores = [.. Voxels(domain.Space.Frame.Size).Where(at => mask.IsPore(at.X, at.Y, at.Z))];
            var ofVoxels = Regions(pores, dimensions, (_, _) => true);
            var ofCells = Regions([.. cells.Keys], dimensions, (at, axis) => cells[at].Aperture(Faces.Of(axis, true)) > 0);

            // A split voxel goes by its middle part, since the surface may cut off its corners.
            var pairs = pores
                .Where(at => Enumerable.Range(0, dimensions).All(axis => at[axis] % refine == refine / 2))
                .Select(at => (Voxels: ofVoxels[at], Cells: ofCells[at]))
                .Distinct()
                .ToList();
            Assert.True(pairs.Count > 1);
            Assert.Equal(pairs.Count, pairs.DistinctBy(pair => pair.Voxels).Count());
            Assert.Equal(pairs.Count, pairs.DistinctBy(pair => pair.Cells).Count());
            if (refine == 1)
                Assert.Equal(pairs.Count, ofCells.Values.Distinct().Count());
            Assert.True(domain.Solve(0.2).K > 0);
            Assert.True(domain.SolveIntrinsic().K > 0);
        }
    }

    [Theory]
    [MemberData(nameof(RandomImages))]
    public void Both_sides_of_a_face_have_the_same_aperture(int dimensions, int seed)
    {
        var shape = dimensions == 2 ? new Int3(70, 70, 1) : new Int3(36, 20, 20);
        using var domain = new FlowDomain(SmoothSpace(World.Single, Noise(shape, seed), Ends.Periodic), threads: 2);
        var cells = Cells(domain.Mesh);
        foreach (var (at, cell) in cells)
        {
            for (int axis = 0; axis < dimensions; axis++)
            {
                if (axis > 0 && at[axis] == shape[axis] - 1)
                    continue;
                bool isOpen = cells.TryGetValue(at.With(axis, (at[axis] + 1) % shape[axis]), out var next);
                Assert.Equal(isOpen ? next.Aperture(Faces.Of(axis, false)) : 0, cell.Aperture(Faces.Of(axis, true)));
            }
        }
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(3, 1)]
    [InlineData(3, 2)]
    public void The_surface_keeps_the_pore_volume(int dimensions, int refine)
    {
        using var domain = new FlowDomain(
            SmoothSpace(World.Single, Rock(dimensions == 2 ? 150 : 36, dimensions), refine: refine),
            threads: 2
        );
        AssertClose(domain.Space.Counts.Voxels, Cells(domain.Mesh).Values.Sum(cell => (double)cell.Volume), 0.01);
    }

    [Fact]
    public void A_throat_one_voxel_wide_keeps_its_area()
    {
        using var domain = FlowDomain.WithWalls(
            PoreImage.FromRule(new Int3(12, 9, 9), (_, y, z) => y == 4 && z == 4),
            Walls.Smooth
        );
        AssertClose(1, Cells(domain.Mesh).Where(cell => cell.Key.X == 6).Sum(cell => cell.Value.Aperture(0)), 0.1);
    }

    [Theory]
    [InlineData(Ends.Mirror)]
    [InlineData(Ends.Pad)]
    public void A_tubes_wall_has_its_true_area_and_its_staircase_four_over_pi_of_it(Ends ends)
    {
        var tube = PoreImage.FromRule(new Int3(40, 30, 30), (_, y, z) => double.Hypot(y - 14.3, z - 14.6) < 12);
        using FlowDomain smooth = FlowDomain.WithWalls(tube, Walls.Smooth, ends: ends),
            voxel = new(tube, ends: ends);
        AssertClose(2 * Math.PI * 12 / 900, smooth.SpecificSurface, 0.015);
        AssertClose(8.0 * 12 / 900, voxel.SpecificSurface, 1e-12);
    }

    [Fact]
    public void Greys_place_a_wall_between_voxels()
    {
        // A slit 8.6 voxels wide, of which the voxels show 8.
        static float Depth(int y) => 4.3f - Math.Abs(y + 0.5f - 8);
        static void Greys(Box band, Span<float> levels)
        {
            for (int y = 0; y < band.Size.Y; y++)
                levels.Slice(y * band.Size.X, band.Size.X).Fill(40 * Depth(band.Start.Y + y));
        }

        var image = PoreImage.FromRule(new Int3(10, 16, 1), (_, y, _) => Depth(y) > 0);
        using var domain = new FlowDomain(SmoothSpace(World.Single, image, greys: Greys), threads: 1);
        AssertClose(86, Cells(domain.Mesh).Values.Sum(cell => (double)cell.Volume), 0.005);
    }

    [Fact]
    public void Images_made_of_boxes_keep_voxel_walls()
    {
        var random = new Random(1);
        Box[] boxes =
        [
            .. Enumerable
                .Range(0, 60)
                .Select(_ => Int3.From(_ => random.Next(40)))
                .Select(at => new Box(at, at.Plus(Int3.From(_ => random.Next(3, 12))))),
        ];
        PoreImage[] images =
        [
            Generators.Carpet(27),
            Generators.Carpet(108),
            Generators.Channel(1, 8),
            Generators.Duct(6, 6),
            PoreImage.FromRule(new Int3(40, 40, 40), (x, y, z) => !boxes.Any(box => box.Contains(new Int3(x, y, z)))),
        ];
        Assert.All(images, image => Assert.Equal(Walls.Voxel, Chosen(image)));
    }

    [Fact]
    public void Curved_and_tilted_images_get_smooth_walls()
    {
        PoreImage[] images =
        [
            Rock(32),
            Rock(80, 2),
            Generators.CylinderArray(24, 0.9),
            PoreImage.FromRule(new Int3(120, 1, 20), (x, _, z) => Math.Abs(z - 8 - x / 40.0) < 5),
            PoreImage.FromRule(new Int3(60, 6, 40), (x, _, z) => Math.Abs(z - 8 - x / 3.0) < 5),
            PoreImage.FromRule(
                new Int3(60, 20, 20),
                (x, y, z) => Math.Min(y, z) > 0 && Math.Max(y, z) < 19 && double.Hypot(x - 30, double.Hypot(y - 9.5, z - 9.5)) > 5
            ),
        ];
        Assert.All(images, image => Assert.Equal(Walls.Smooth, Chosen(image)));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void Ranks_see_the_same_staircase(int ranks)
    {
        foreach (var image in new[] { Rock(70, 2), Noise(new Int3(70, 9, 5), seed: ranks) })
            Assert.All(
                ThreadRanks.Run(ranks, world => Staircase.Of(image, world)),
                found => Assert.Equal(Staircase.Of(image, World.Single), found)
            );
    }

    [Theory]
    [InlineData(2, 2, Ends.Mirror, 1)]
    [InlineData(2, 3, Ends.Pad, 2)]
    [InlineData(3, 3, Ends.Periodic, 1)]
    [InlineData(3, 4, Ends.Mirror, 2)]
    public void Any_number_of_ranks_cuts_the_same_cells(int dimensions, int ranks, Ends ends, int refine)
    {
        var image = dimensions == 2 ? Rock(90, 2) : Noise(new Int3(12, 22, 19), seed: ranks, porosity: 0.6);
        void Greys(Box band, Span<float> levels)
        {
            foreach (var at in Voxels(band.Size).Select(band.Start.Plus))
                levels[band.IndexOf(at)] = (image.IsPore(at.X, at.Y, at.Z) ? 1 : -1) * (1 + (7 * at.X + 3 * at.Y + 5 * at.Z) % 4);
        }

        foreach (var greys in new GreyLevels?[] { null, Greys })
        {
            IEnumerable<string> Describe(World world)
            {
                using var domain = new FlowDomain(SmoothSpace(world, image, ends, refine, greys, (Axis)(ranks % 2)), threads: 1);
                return
                [
                    .. Cells(domain.Mesh)
                        .Select(cell =>
                            $"{cell.Key} {cell.Value.Volume} {cell.Value.WallArea(Spacing.Cubes)} {cell.Value.Aperture(2)}"
                        ),
                ];
            }

            Assert.Equal(
                Describe(World.Single).Order(StringComparer.Ordinal),
                ThreadRanks.Run(ranks, Describe).SelectMany(cells => cells).Order(StringComparer.Ordinal)
            );
        }
    }

    private static Walls Chosen(PoreImage image)
    {
        using var domain = FlowDomain.WithWalls(image, Walls.Auto);
        return domain.Walls;
    }

    private static CellShape Whole()
    {
        var whole = new CellShape { Volume = 1, IsPore = true };
        for (int face = 0; face < Faces.Count; face++)
            whole.SetAperture(face, 1);
        return whole;
    }

    private static Dictionary<Int3, CellShape> Cells(PoreMesh mesh)
    {
        return mesh
            .Tiles.SelectMany(tile =>
                Enumerable
                    .Range(0, tile.Count)
                    .Select(i => (tile.PositionOf(i), tile.IsCut(i) ? tile.Shapes[tile.CutOf[i]] : Whole()))
            )
            .ToDictionary();
    }

    /// <summary>Numbers the connected regions. <paramref name="isOpen"/> is asked of a cell's high face along an axis.</summary>
    private static Dictionary<Int3, int> Regions(Int3[] cells, int dimensions, Func<Int3, int, bool> isOpen)
    {
        var (all, regions) = (cells.ToHashSet(), new Dictionary<Int3, int>());
        foreach (var (number, first) in cells.Index())
        {
            for (var front = new Stack<Int3>([first]); front.TryPop(out var at);)
            {
                if (!regions.TryAdd(at, number))
                    continue;
                for (int face = 0; face < 2 * dimensions; face++)
                {
                    var other = at.With(Faces.Axis(face), at[Faces.Axis(face)] + Faces.Sign(face));
                    if (all.Contains(other) && isOpen(Faces.IsHigh(face) ? at : other, Faces.Axis(face)))
                        front.Push(other);
                }
            }
        }

        return regions;
    }
}

using Porekin.Core.Scans;

namespace Porekin.Core.Tests;

/// <summary>What the error bars are made from: the adjoint, the spread of the blocks, the coarser scan and the threshold's doubt.</summary>
public class SensitivityTests
{
    private static readonly SolverOptions Loose = new() { Tolerance = 1e-3, Stop = StoppingRule.Flux };

    [Theory]
    [InlineData("sponge")]
    [InlineData("rough")]
    [InlineData("cracks")]
    [InlineData("pack")]
    public void The_adjoint_gives_what_moving_the_walls_does(string kind)
    {
        const float Shift = 0.05f;
        var image = new KnownMedium(kind, 20, 1).At(1.5f).Voxels().Load();
        using FlowDomain still = Domain(image),
            moved = Domain(image, shift: Shift);
        var (stokes, laplace) = (still.SolveIntrinsic(Loose), still.SolveLaplace(Loose));
        double ofFlow = Math.Log(moved.SolveIntrinsic(Loose).K!.Value / stokes.K!.Value) / Shift,
            ofDiffusion = Math.Log(moved.SolveLaplace(Loose).Diffusivity!.Value / laplace.Diffusivity!.Value) / Shift;
        Assert.InRange(stokes.Dissipation!.WallSensitivity / ofFlow, 0.8, 1.2);
        Assert.InRange(laplace.Dissipation!.WallSensitivity / ofDiffusion, 0.75, 1.2);
    }

    /// <summary>A slit's flow goes as the cube of its gap and its diffusion as the gap, and both walls move.</summary>
    [Fact]
    public void A_slit_has_the_sensitivity_of_its_law()
    {
        using var domain = new FlowDomain(Generators.Channel(40, 100), threads: 1);
        var stokes = domain.Solve(new Continuum.StokesPlan(domain.Space, Loose), null, null, default);
        Assert.Equal(6.0 / 40, stokes.Dissipation!.WallSensitivity, 0.005);
        using var section = new FlowDomain(Generators.Channel(40, 1), threads: 1);
        Assert.All([domain, section], slit => Assert.Equal(2.0 / 40, slit.SolveLaplace(Loose).Dissipation!.WallSensitivity, 1e-4));
    }

    /// <summary>Four times as many throats side by side average out half of what one voxel misplaces.</summary>
    [Fact]
    public void Patches_count_less_the_more_of_them_share_the_flow()
    {
        var cell = Generators.SphereArray(10, 0.55).Load();
        double Of(int copies)
        {
            var shape = new Int3(10, 10 * copies, 10 * copies);
            using var domain = new FlowDomain(PoreImage.FromRule(shape, (x, y, z) => cell.IsPore(x, y % 10, z % 10)), threads: 1);
            return domain.SolveLaplace(Loose).Dissipation!.PatchSensitivity;
        }

        Assert.Equal(0.5, Of(2) / Of(1), 0.01);
    }

    [Fact]
    public void The_spread_within_one_piece_foretells_that_among_pieces()
    {
        var (pack, side) = (Generators.RandomPack(new Int3(72, 72, 72), 0.45, 2.5, seed: 1).Load(), new Int3(24, 24, 24));
        KineticSolution Solve(Int3 piece)
        {
            using var domain = Domain(pack.Crop(new Box(piece.Times(side), piece.Times(side).Plus(side))));
            return domain.SolveIntrinsic(Loose);
        }

        KineticSolution[] pieces = [.. new Box(default, new Int3(3, 3, 3)).Voxels().Select(Solve)];
        double[] logs = [.. pieces.Select(piece => Math.Log(piece.K!.Value))];
        double real = Math.Sqrt(logs.Sum(log => Math.Pow(log - logs.Average(), 2)) / (logs.Length - 1));
        Assert.InRange(
            pieces.Select(piece => piece.Dissipation!.Spread()).Order().ElementAt(pieces.Length / 2) / real,
            1 / 1.6,
            1.6
        );
    }

    [Fact]
    public void A_medium_that_repeats_has_no_spread_whatever_lies_outside_it()
    {
        var cell = Generators.SphereArray(8, 0.6).Load();
        var tiled = PoreImage.FromRule(new Int3(16, 16, 32), (x, y, z) => z < 16 && cell.IsPore(x % 8, y % 8, z % 8)).Load();
        using var domain = new FlowDomain(tiled, threads: 1);
        var found = domain.SolveLaplace(Loose).Dissipation!;
        var within = new Box(default, new Int3(16, 16, 16));
        using var whole = new FlowDomain(tiled.Crop(within), threads: 1);
        Assert.InRange(whole.SolveLaplace(Loose).Dissipation!.Spread(), 0, 0.001);
        Assert.InRange(found.Spread(PoreImage.FromRule(tiled.Shape, (_, _, z) => z >= 16)), 0, found.Spread() / 4);
    }

    [Fact]
    public void Ranks_find_the_same_dissipation()
    {
        var image = new KnownMedium("sponge", 24, 2).At().Voxels().Load();
        (double, double)[] On(int ranks) => ThreadRanks.Run(ranks, world =>
            {
                using var domain = Domain(image, world);
                var found = domain.SolveIntrinsic(Loose with { Tolerance = 1e-5 }).Dissipation!;
                return (found.WallSensitivity, found.Spread());
            });
        var (wall, spread) = On(1)[0];
        Assert.All(On(3), found =>
        {
            Assert.Equal(wall, found.Item1, 0.01 * wall);
            Assert.Equal(spread, found.Item2, 0.01 * spread);
        });
    }

    [Theory]
    [InlineData(0.4)]
    [InlineData(1.0)]
    public void A_coarser_scan_is_what_the_scanner_gives_with_larger_voxels(double blur)
    {
        var medium = new KnownMedium("sponge", 24, 1);
        var fine = GreyImage.Of(new Int3(36, 36, 36), new Media.Scanner(blur, 0, 0).OpenShares(medium.At(1.5f)));
        var coarser = new CoarserScan(fine.Shape);
        var inner = new Box(new Int3(3, 3, 3), new Int3(21, 21, 21));
        float[] made = coarser.Greys(fine, blur).Read(inner),
            scanned = GreyImage.Of(coarser.Shape, medium.Shown(blur).Values).Read(inner);
        Assert.Equal(1.5, coarser.Ratio);
        Assert.InRange(made.Zip(scanned, (a, b) => Math.Abs(a - b)).Average(), 0, 0.01);
    }

    [Fact]
    public void What_is_not_sample_stays_out_of_a_coarser_scan()
    {
        var bounds = new Box(default, new Int3(12, 7, 1));
        var fine = GreyImage.Of(bounds.Size, [.. bounds.Voxels().Select(at => at.X < 6 ? float.NaN : 80)]);
        var coarse = new CoarserScan(fine.Shape).Greys(fine, 0.7);
        Assert.Equal(new Int3(8, 5, 1), coarse.Shape);
        Assert.Equal(
            coarse.Bounds.Voxels().Select(at => at.X < 4 ? float.NaN : 80),
            coarse.Read(coarse.Bounds).Select(grey => MathF.Round(grey, 3))
        );
    }

    /// <summary>The walls of a wrong threshold lie where the greys cross it.</summary>
    [Theory]
    [InlineData("sponge", 125, 0, 0.05)]
    [InlineData("sponge", 100, 0.3, 0.5)]
    [InlineData("cracks", 125, 0, 0.15)]
    [InlineData("cracks", 145, 0.15, 0.5)]
    public void A_threshold_off_the_middle_is_doubted(string kind, double threshold, double least, double most)
    {
        var scan = KnownMedium.Greys(new KnownMedium(kind, 32, 1).Shown(0.6), 0.03, 1);
        Assert.InRange(ThresholdDoubt.Shift(ScanWalls.Estimate(scan, threshold), scan.VoxelShape, () => ScanWalls.Estimate(scan)), least, most);
    }

    private static FlowDomain Domain(PoreImage image, World? world = null, float shift = 0)
    {
        world ??= World.Single;
        var surface = new SurfaceSource(Staircase.Of(image, world), Shift: shift);
        return new FlowDomain(new PoreSpace(image, new Frame(image.Shape, Axis.X, Ends.Mirror), world) { Surface = surface }, 1);
    }
}

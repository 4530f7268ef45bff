using static Porekin.Core.Tests.TwoScale;

namespace Porekin.Core.Tests;

/// <summary>Flow through a porous matrix where the answer is known, from the continuum to the free-molecular regime.</summary>
public class MatrixReferenceTests
{
    private const double Diameter = 0.02;

    private static readonly IMatrixLaw Matrix = Capillaries(Diameter);

    public static TheoryData<Walls, double> Regimes =>
        new()
        {
            { Walls.Smooth, 0 },
            { Walls.Smooth, 0.3 },
            { Walls.Smooth, 5 },
            { Walls.Smooth, 1000 },
            { Walls.Voxel, 0.3 },
            { Walls.Voxel, 5 },
            { Walls.Voxel, 1000 },
        };

    [Theory]
    [MemberData(nameof(Regimes))]
    public void All_matrix_follows_the_dusty_gas_law(Walls walls, double path)
    {
        var image = new TwoScale(new Int3(9, 6, 5), (_, _, _) => 1, Matrix) { Walls = walls };
        var found = image.Solve(path);
        AssertClose(0.1 * (Diameter * Diameter / 32 + 4 * path * Diameter / (3 * Math.PI)), found.KVoxel2, 1e-5);
        Assert.Equal(1, found.MatrixShares.Single(), 1e-5);
        AssertClose(path == 0 ? 0.1 : 0.1 / (3 / Diameter + 2 / path), image.Diffusivity(path), 1e-5);
    }

    /// <summary>The second phase conducts up to 10⁸ times less.</summary>
    [Theory]
    [MemberData(nameof(Regimes))]
    public void Layers_give_the_harmonic_mean_across_them_and_the_arithmetic_one_along(Walls walls, double path)
    {
        foreach (var tight in new[] { Capillaries(Diameter / 3), Capillaries(Diameter * (path == 0 ? 1e-4 : 1e-8)) })
        {
            var layers = new TwoScale(new Int3(20, 7, 4), (x, _, _) => x % 10 < 7 ? 1 : 2, Matrix, tight) { Walls = walls };
            var (first, second) = (Of(Matrix, path), Of(tight, path));
            var (across, along) = (layers.Solve(path), (layers with { Axis = Axis.Y }).Solve(path));
            AssertClose(1 / (0.7 / first + 0.3 / second), across.KVoxel2, 1e-3);
            AssertClose(0.7 * first + 0.3 * second, along.KVoxel2, 1e-3);
            Assert.Equal(0.3 * across.KVoxel2!.Value / second, across.MatrixShares[1], 1e-3);
            Assert.Equal(0.3 * second / along.KVoxel2!.Value, along.MatrixShares[1], 1e-3);
        }
    }

    [Theory]
    [MemberData(nameof(Regimes))]
    public void A_gap_across_the_flow_costs_no_pressure(Walls walls, double path)
    {
        var gap = new TwoScale(new Int3(32, 6, 1), (x, _, _) => x is >= 9 and < 21 ? 0 : 1, Matrix) { Walls = walls };
        foreach (
            var variant in new[] { gap, gap with { Ends = Ends.Periodic, Shape = new Int3(32, 4, 3) }, gap with { Refine = 2 } }
        )
            AssertClose(Of(Matrix, path) * 32 / 20, variant.K(path), 0.002);
    }

    [Theory]
    [MemberData(nameof(Regimes))]
    public void A_channel_and_its_matrix_walls_add_up(Walls walls, double path)
    {
        // Wide capillaries and thick walls give the matrix a share of the flow that matters.
        var coarse = new Physics.DustyGas(1, 1, 1);
        var channel = new TwoScale(new Int3(6, 100, 1), (_, y, _) => y is >= 48 and < 52 ? 0 : 1, coarse)
        {
            Walls = walls,
            Ends = Ends.Periodic,
            Options = PaperGrid,
        };
        var (found, ofMatrix) = (channel.Solve(path), 0.96 * Of(coarse, path));
        AssertClose((channel with { Laws = [] }).K(path) + ofMatrix, found.KVoxel2, 0.002);
        AssertClose(ofMatrix / found.KVoxel2, found.MatrixShares[0], 0.005);
        Assert.InRange(found.MatrixShares[0], 0.2, 0.95);
    }

    [Theory]
    [MemberData(nameof(Regimes))]
    public void Round_vugs_follow_Rayleighs_formula(Walls walls, double path)
    {
        foreach (double share in new[] { 0.1, 0.3 })
        {
            var disc = Generators.CylinderArray(64, 1 - share).Load();
            var vugs = new TwoScale(disc.Shape, (x, y, z) => disc.IsPore(x, y, z) ? 1 : 0, Matrix) { Walls = walls };
            AssertClose(Of(Matrix, path) * (1 + share) / (1 - share), vugs.K(path), 0.02);
        }
    }

    /// <summary>Both phases are continua here, and the vugs conduct ten times better than the matrix.</summary>
    [Theory]
    [InlineData(Walls.Smooth)]
    [InlineData(Walls.Voxel)]
    public void The_formation_factor_of_vugs_follows_Maxwells_formula(Walls walls)
    {
        var disc = Generators.CylinderArray(64, 0.8).Load();
        var vugs = new TwoScale(disc.Shape, (x, y, z) => disc.IsPore(x, y, z) ? 1 : 0, Matrix) { Walls = walls };
        double polarisation = 0.2 * (1 - 0.1) / (1 + 0.1);
        AssertClose(0.1 * (1 + polarisation) / (1 - polarisation), vugs.Diffusivity(0), 0.01);
    }

    [Theory]
    [MemberData(nameof(Regimes))]
    public void As_the_matrix_closes_k_goes_to_that_of_a_solid_one(Walls walls, double path)
    {
        var grains = Generators.SphereArray(16, 0.6).Load();
        var pack = new TwoScale(grains.Shape, (x, y, z) => grains.IsPore(x, y, z) ? 0 : 1);
        double Excess(TwoScale image, double diameter)
        {
            var solid = image with { Laws = [], Walls = walls, Options = Exact with { Tolerance = 1e-6 } };
            return (solid with { Laws = [Capillaries(diameter)] }).K(path)!.Value / solid.K(path)!.Value - 1;
        }

        Assert.InRange(Excess(pack, 1), 1e-3, 1);
        Assert.InRange(Excess(pack, 1e-7), -2e-5, 2e-5);

        // A matrix keeps the isolated pores, and a smooth wall within a voxel of one lies a little differently.
        Assert.Equal(0, Excess(Random(new Int3(20, 16, 14), 0.55, seed: 3, Matrix), 1e-7), walls == Walls.Voxel ? 2e-5 : 0.02);
    }

    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(2, 0.7)]
    public void Voxels_that_are_no_cubes_change_nothing(double y, double z)
    {
        var gap = new TwoScale(new Int3(5, 32, 4), (_, row, _) => row is >= 9 and < 21 ? 0 : 1, Matrix)
        {
            Voxel = new(y, z),
            Axis = Axis.Y,
        };
        foreach (double path in new[] { 0, 3.0 })
        {
            // The path is in edges along the flow.
            AssertClose(Of(Matrix, y * path) * 32 / 20, gap.K(path), 0.002);
        }
    }

    private static double Of(IMatrixLaw law, double path) => law.Permeability(0, path, 1);
}

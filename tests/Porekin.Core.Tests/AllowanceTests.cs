using Porekin.Core.Continuum;
using Porekin.Core.Kinetics;

namespace Porekin.Core.Tests;

/// <summary>Less memory makes a solve slower or refuses it, and never changes its answer.</summary>
public class AllowanceTests
{
    private static readonly SolverOptions Options = new() { Velocities = Velocities.Tensor(4), Tolerance = 1e-5 };

    [Theory]
    [InlineData("stokes")]
    [InlineData("rarefied")]
    [InlineData("viscous")]
    public void The_leanest_plan_gives_the_same_k_and_less_than_it_needs_is_refused(string problem)
    {
        using var domain = FlowDomain.WithWalls(
            Generators.RandomPack(new Int3(24, 24, 24), 0.6, 7, seed: 3),
            Walls.Smooth,
            threads: 1
        );
        SolvePlan plan =
            problem == "stokes"
                ? new StokesPlan(domain.Space, Options)
                : new KineticPlan(domain.Space, problem == "viscous" ? 0.8 / 24 : 1, Options);
        var leanest = Within(0).Fit(plan);
        double least = Within(0).Needed(leanest);
        Assert.True(least < Within(0).Needed(plan) - 1e6);
        Assert.Equal(
            (problem == "viscous", false),
            (plan is KineticPlan { UsesStokes: true }, leanest is KineticPlan { UsesStokes: true })
        );

        double? lean = domain.Solve(plan, null, null, default, Within(least)).K;
        AssertClose(domain.Solve(plan, null, null, default).K, lean, 3e-5);
        var refusal = Assert.Throws<InputException>(() => domain.Solve(plan, null, null, default, Within(least - 1)));
        Assert.Contains($"needs about {MachineMemory.Describe(least)}", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_surface_that_was_released_is_fitted_again_for_Stokes_flow()
    {
        using var domain = FlowDomain.WithWalls(Rock(24), Walls.Smooth, threads: 1);
        double? before = domain.SolveIntrinsic().K;
        domain.Mesh.Surface!.Release();
        Assert.Equal(before, domain.SolveIntrinsic().K);
    }

    [Theory]
    [InlineData(-1, true)]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(2, false)]
    public void A_glance_refuses_a_huge_rock_but_not_one_fracture_in_as_many_voxels(int across, bool isRefused)
    {
        var (shape, read) = (new Int3(1600, 1600, 1600), 0L);
        var image = PoreImage.FromRule(shape, (x, y, z) =>
        {
            read++;
            return across < 0 ? (x / 8 + y / 8 + z / 8) % 4 == 0 : new Int3(x, y, z)[across] is >= 800 and < 815;
        });
        var glance = new Glance(new Frame(shape, Axis.X, Ends.Mirror), 1, MayBeSmooth: true, 1);
        var refusal = Record.Exception(() => glance.Require(image, Within(16e9), _ => ""));
        Assert.Equal(
            isRefused,
            refusal is InputException { Message: var message } && message.Contains("would fit", StringComparison.Ordinal)
        );
        Assert.Equal(isRefused, refusal is not null);
        Assert.InRange(read, 1, shape.Volume / 1000);
    }

    [Fact]
    public void A_sample_and_its_mirror_images_have_one_k()
    {
        var rock = Generators.RandomPack(new Int3(14, 14, 14), 0.5, 4, seed: 2).Load();
        static int Fold(int at) => Math.Min(at, 27 - at);
        var mirrored = PoreImage.FromRule(new Int3(28, 28, 28), (x, y, z) => rock.IsPore(Fold(x), Fold(y), Fold(z))).Load();
        AssertClose(Solve(rock, 3, Options).KVoxel2, Solve(mirrored, 3, Options).KVoxel2, 3e-5);

        // A smooth wall runs straight out of a face, but turns at a mirror image. In so small a sample that shows.
        AssertClose(
            Solve(rock, 3, Options, walls: Walls.Smooth).KVoxel2,
            Solve(mirrored, 3, Options, walls: Walls.Smooth).KVoxel2,
            1e-2
        );
    }

    private static Allowance Within(double bytes) => Allowance.Within(bytes, World.Single, threads: 1);
}

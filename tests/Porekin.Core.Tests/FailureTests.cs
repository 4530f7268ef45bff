namespace Porekin.Core.Tests;

/// <summary>A failure keeps its cause, and misuse throws instead of touching freed memory.</summary>
public class FailureTests
{
    private static readonly PoreImage Cell = Generators.CylinderArray(16, 0.7);

    [Theory]
    [InlineData(3, 1e-4, 4, "did not converge in 4 sweeps", "Raise SolverOptions.MaxSweeps")]
    [InlineData(0.3, 1e-12, 2000, "stalled", "Loosen SolverOptions.Tolerance")]
    [InlineData(1e-200, 1e-4, 2000, "overflowed", "mean free path of 1e-200 voxels")]
    public void A_solve_without_a_k_says_why(double path, double tolerance, int sweeps, string cause, string cure)
    {
        var solution = Solve(
            Generators.Channel(100, 4),
            path,
            Exact with
            {
                Scheme = Scheme.Upwind2,
                Tolerance = tolerance,
                MaxSweeps = sweeps,
            }
        );
        Assert.Null(solution.K);
        Assert.Contains(cause, solution.Failure);
        Assert.Contains(cure, solution.Failure);
    }

    [Fact]
    public void Every_kind_of_solve_refuses_impossible_options()
    {
        using var domain = FlowDomain.WithWalls(Cell, Walls.Smooth);
        Func<SolverOptions, KineticSolution>[] solves =
        [
            options => domain.Solve(1, options),
            options => domain.SolveTracer(1, options),
            options => domain.SolveIntrinsic(options),
            options => domain.SolveLaplace(options),
        ];
        SolverOptions[] impossible = [new() { Tolerance = -1 }, new() { Tolerance = double.NaN }, new() { MaxSweeps = 0 }];
        Assert.All(solves, solve => Assert.All(impossible, options => Assert.Throws<InputException>(() => solve(options))));
    }

    /// <summary>Without collisions k is in proportion to λ. At this λ single precision overflows, and double does not.</summary>
    [Fact]
    public void After_an_overflow_the_retry_starts_afresh()
    {
        var options = Exact with { Tolerance = 1e-4 };
        var solution = Solve(Cell, 1e45, options);
        Assert.Contains(solution.History, step => !double.IsFinite(step.Residual));
        Assert.Null(solution.Failure);
        AssertClose(1e35 * Solve(Cell, 1e10, options).K, solution.K, 2e-4);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_domain_that_is_disposed_of_refuses_to_solve(bool hasSolved)
    {
        var domain = new FlowDomain(Cell, threads: 2);
        Assert.True(!hasSolved || domain.Solve(0.1).Converged);
        domain.Dispose();
        domain.Dispose();
        Assert.Throws<ObjectDisposedException>(() => domain.Solve(0.1));
    }

    [Fact]
    public void A_solve_outlives_a_disposal_from_its_callback_and_refuses_a_second_solve_there()
    {
        var domain = new FlowDomain(Cell, threads: 1);
        Assert.Throws<InvalidOperationException>(() => domain.Solve(0.1, Exact, _ => domain.Solve(0.2)));
        Assert.Equal(Solve(Cell, 1.6, Exact).K, domain.Solve(0.1, Exact, _ => domain.Dispose()).K);
        Assert.Throws<ObjectDisposedException>(() => domain.Solve(0.1));
    }

    /// <summary>scripts/test.sh sets the variable for its checked build, so this fails if that build has lost its checks.</summary>
    [Fact]
    public void The_checked_build_catches_an_index_past_the_end()
    {
        using var arena = new Arena();
        var buffer = arena.Take<float>(32).Slice(0, 4);
        bool isChecked = Record.Exception(() => buffer[4]) is InvalidOperationException;
        Assert.True(isChecked || Environment.GetEnvironmentVariable("POREKIN_BOUNDS_CHECKS") is null);
        Assert.Throws<InvalidOperationException>(() => buffer.Slice(2, 3));
    }

    [Fact]
    public void An_image_whose_file_is_closed_is_not_called_corrupt()
    {
        using var folder = new TempFolder();
        ImageWriter.Save(Cell, folder["cell.npy"]);
        var file = ImageFile.Open(folder["cell.npy"]);
        var image = file.Segment();
        file.Dispose();
        Assert.Throws<ObjectDisposedException>(() => image.Load());
    }
}

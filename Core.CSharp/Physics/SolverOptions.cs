namespace Porekin.Core;

/// <summary>How the discrete equations are solved.</summary>
public enum Solver
{
    /// <summary>GMRES with a multigrid preconditioner. Tens of sweeps.</summary>
    Krylov,

    /// <summary>Plain source iteration with the stopping rule of Ho et al. (2019). Hundreds to thousands of sweeps.</summary>
    Source,
}

/// <summary>What must be within the tolerance before a solve stops.</summary>
public enum StoppingRule
{
    /// <summary>The answer, and the flux through every section. The flow field is then as good as k.</summary>
    Field,

    /// <summary>
    /// Only k or the diffusivity, which is corrected by its estimated error. This takes fewer sweeps, and may take fewer speeds.
    /// The paper's scheme and a periodic cell cannot be corrected, and stop on their field.
    /// </summary>
    Flux,
}

/// <summary>The numerical settings of a solve.</summary>
public sealed record SolverOptions
{
    /// <summary>The discrete velocities.</summary>
    public Velocities Velocities { get; init; } = Velocities.Auto;

    /// <summary>The share of the tangential momentum that a wall takes up: above 0, and at most 1.</summary>
    public double Accommodation { get; init; } = 1;

    /// <summary>The spatial scheme.</summary>
    public Scheme Scheme { get; init; }

    /// <summary>The iteration.</summary>
    public Solver Solver { get; init; }

    /// <summary>For <see cref="Scheme.Upwind2"/>: 2 extrapolates h to a wall, 1 copies it from the nearest node.</summary>
    public int WallOrder { get; init; } = 2;

    /// <summary>The relative iteration error allowed in k.</summary>
    public double Tolerance { get; init; } = 1e-4;

    /// <summary>What the tolerance applies to.</summary>
    public StoppingRule Stop { get; init; }

    /// <summary>When to give up. Null means 2,000 sweeps, or 100,000 for <see cref="Solver.Source"/>.</summary>
    public int? MaxSweeps { get; init; }

    internal int SweepLimit => MaxSweeps ?? (Solver == Solver.Source ? 100_000 : 2_000);

    internal double? Theta { get; init; }

    internal int? VectorBits { get; init; }

    /// <summary>Everything that is wrong with these settings; empty when they can be used.</summary>
    public IReadOnlyList<string> Problems()
    {
        (bool Fine, string Problem)[] checks =
        [
            (
                Accommodation is > 0 and <= 1,
                Invariant($"An accommodation of {Accommodation} is not possible. Give a value above 0 and at most 1.")
            ),
            (
                Tolerance is >= 1e-12 and <= 0.1,
                Invariant($"A tolerance of {Tolerance} cannot be used. Give a value from 1e-12 to 0.1.")
            ),
            (MaxSweeps is null or > 0, Invariant($"A limit of {MaxSweeps} sweeps leaves nothing to do. Give 1 or more.")),
            (WallOrder is 1 or 2, Invariant($"There is no wall order {WallOrder}. Give 1 or 2.")),
        ];
        return [.. checks.Where(check => !check.Fine).Select(check => check.Problem)];
    }
}

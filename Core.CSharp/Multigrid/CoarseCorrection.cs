namespace Porekin.Core.Multigrid;

/// <summary>What lies below one level of a W-cycle: its aggregates, and the levels that solve for them.</summary>
internal sealed class CoarseCorrection<V>
    where V : unmanaged, IComponents<V>
{
    /// <summary>Of the Jacobi steps before and after, which give the same result on any number of threads.</summary>
    public const float Damping = 0.85f;

    /// <summary>
    /// A piecewise constant correction has about twice the energy of the smooth error, so it falls short. Only a
    /// second visit takes an overshoot back; without one the factors of the levels would multiply, and the cycle diverge.
    /// </summary>
    private const float OverCorrection = 1.7f;

    private const int HopelessDepth = 24;

    /// <summary>A level that keeps this share of its nodes is held back by the cuts between ranks, as those through isolated pores do.</summary>
    private const double HeldBack = 0.7;

    private readonly Multigrid<V>? coarse;
    private readonly int cycles;

    /// <summary><paramref name="ofMap"/> is for a caller that needs the <see cref="Map"/> only during set-up.</summary>
    public CoarseCorrection(Laplacian<V> matrix, Team team, Arena arena, Arena scratch, int depth, Arena? ofMap = null)
    {
        var coarsening = new Coarsening<V>(matrix, depth, team, arena, scratch, ofMap ?? arena);
        var next = coarsening.Coarse;
        (Map, Halo, Segments) = (coarsening.Map, next.Halo, next.Segments);
        (Sources, Values) = (arena.Take<V>(next.Count), arena.Take<V>(Halo.FieldLength));
        double shrink = Halo.World.Sum(next.Count) / Halo.World.Sum(matrix.Count);
        if (Halo.World.Size > 1 && depth >= Multigrid<V>.TiledDepths && shrink > HeldBack)
            coarse = new ReplicatedLevel<V>(next, team, arena, scratch, depth + 1);
        else if (shrink > 0 && depth < HopelessDepth)
            coarse = Multigrid<V>.Build(next, team, arena, scratch, depth + 1);

        // Two visits cost too much where the graph is so thin that it hardly shrinks.
        cycles = shrink < 0.51 ? 2 : 1;
    }

    /// <summary>As <see cref="Coarsening{V}.Map"/>.</summary>
    public NativeSpan<int> Map { get; }

    public Halo Halo { get; }

    /// <summary>The bounds of the aggregates of each of the fine level's segments.</summary>
    public int[] Segments { get; }

    /// <summary>The residual of each aggregate.</summary>
    public NativeSpan<V> Sources { get; }

    /// <summary>Its correction, over <see cref="Factor"/>. The ghosts are stale.</summary>
    public NativeSpan<V> Values { get; }

    public float Factor => cycles == 2 ? OverCorrection : 1;

    public void Solve() => coarse?.Solve(Sources, Values, cycles);
}

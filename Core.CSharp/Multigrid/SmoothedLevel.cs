namespace Porekin.Core.Multigrid;

/// <summary>A level of a W-cycle. One damped Jacobi step before and one after give the same result on any number of threads.</summary>
internal sealed class SmoothedLevel<V> : Multigrid<V>
    where V : unmanaged, IComponents<V>
{
    public const int LeastGrain = 512;

    private const float Damping = 0.85f;

    /// <summary>
    /// A piecewise constant correction has about twice the energy of the smooth error, so it falls short. Only a
    /// second visit takes an overshoot back; without one the factors of the levels would multiply, and the cycle diverge.
    /// </summary>
    private const float OverCorrection = 1.7f;

    private const int HopelessDepth = 24;

    private readonly Rows<V> rows;
    private readonly Halo halo;
    private readonly Team team;
    private readonly int[] segments;
    private readonly NativeSpan<int> map;
    private readonly NativeSpan<V> spare,
        coarseB,
        coarseX;
    private readonly Multigrid<V>? coarse;
    private readonly int coarseCycles;

    public SmoothedLevel(Laplacian<V> matrix, Team team, Arena arena, Arena scratch, int depth)
    {
        (rows, halo, segments, this.team) = (matrix.Rows, matrix.Halo, matrix.Segments, team);
        spare = arena.Take<V>(halo.FieldLength);
        var coarsening = new Coarsening<V>(matrix, depth, team, arena, scratch);
        var next = coarsening.Coarse;
        map = coarsening.Map;
        (coarseB, coarseX) = (arena.Take<V>(next.Count), arena.Take<V>(next.Halo.FieldLength));
        double shrink = halo.World.Sum(next.Count) / halo.World.Sum(matrix.Count);
        coarse = shrink > 0 && depth < HopelessDepth ? Build(next, team, arena, scratch, depth + 1) : null;

        // Two visits cost too much where the graph is so thin that it hardly shrinks.
        coarseCycles = shrink < 0.51 ? 2 : 1;
    }

    public override void Solve(NativeSpan<V> b, NativeSpan<V> x, int cycles)
    {
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            if (cycle == 0)
                team.For(halo.Owned, Grain, (start, end) => Guess(b, start, end));
            else
                Smooth(b, x, spare);
            if (coarse is not null)
            {
                halo.Exchange(spare);
                team.For(
                    segments.Length - 1,
                    SegmentsPerTask,
                    (first, last) => rows.Multiply(spare, segments[first], segments[last], new Restrict(b, map, coarseB))
                );
                coarse.Solve(coarseB, coarseX, coarseCycles);
                team.For(halo.Owned, Grain, Prolong);
                team.For((int)coarseB.Length, 16 * Team.Grain, (start, end) => coarseB.Span(start, end - start).Clear());
            }

            Smooth(b, spare, x);
        }
    }

    /// <summary>Small levels go in smaller tasks, so that they still divide among many threads.</summary>
    private int Grain => Math.Clamp(halo.Owned / team.Size, LeastGrain, Team.Grain);

    private int SegmentsPerTask => (int)(1 + (long)Grain * segments.Length / (halo.Owned + 1));

    private void Smooth(NativeSpan<V> b, NativeSpan<V> from, NativeSpan<V> to)
    {
        halo.Exchange(from);
        team.For(halo.Owned, Grain, (start, end) => rows.Multiply(from, start, end, new Relax(b, from, to)));
    }

    [MethodImpl(Hot.Loop)]
    private void Guess(NativeSpan<V> b, int start, int end)
    {
        var (diagonal, x) = (rows.Diagonal, spare);
        for (int i = start; i < end; i++)
            x[i] = V.All(Damping) * V.Divide(b[i], diagonal[i]);
    }

    [MethodImpl(Hot.Loop)]
    private void Prolong(int start, int end)
    {
        var (x, diagonal, groups, correction, factor) = (
            spare,
            rows.Diagonal,
            map,
            coarseX,
            V.All(coarseCycles == 2 ? OverCorrection : 1)
        );
        for (int i = start; i < end; i++)
            x[i] += V.Existing(factor * correction[groups[i]], diagonal[i]);
    }

    private readonly struct Relax(NativeSpan<V> b, NativeSpan<V> from, NativeSpan<V> to) : IRowUse<V>
    {
        [MethodImpl(Hot.Inline)]
        public void Take(nint row, V product, V diagonal) =>
            to[row] = from[row] + V.All(Damping) * V.Divide(b[row] - product, diagonal);
    }

    /// <summary>It is given whole segments, so no other thread adds to its aggregates.</summary>
    private readonly struct Restrict(NativeSpan<V> b, NativeSpan<int> groups, NativeSpan<V> sums) : IRowUse<V>
    {
        [MethodImpl(Hot.Inline)]
        public void Take(nint row, V product, V diagonal)
        {
            if (groups[row] < sums.Length)
                sums[groups[row]] += V.Existing(b[row] - product, diagonal);
        }
    }
}

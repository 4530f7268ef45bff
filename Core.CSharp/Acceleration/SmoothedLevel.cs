namespace Porekin.Core;

/// <summary>A level of a W-cycle. Chebyshev-weighted Jacobi smoothing gives the same result on any number of threads.</summary>
internal sealed class SmoothedLevel<V> : Multigrid<V>
    where V : unmanaged, IComponents<V>
{
    /// <summary>The inverse roots of the Chebyshev polynomial of degree 2 for eigenvalues from 0.4 to 2.</summary>
    private const float ShortStep = 0.566f, LongStep = 1.577f;

    /// <summary>A piecewise constant correction has about twice the energy of the smooth error, so it falls short.</summary>
    private const float OverCorrection = 1.7f;

    private const int HopelessDepth = 24;

    private readonly Rows<V> rows;
    private readonly Halo halo;
    private readonly Team team;
    private readonly int[] segments;
    private readonly Slab<int> map;
    private readonly Slab<V> spare, coarseB, coarseX;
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

    public override void Solve(Slab<V> b, Slab<V> x, int cycles)
    {
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            if (cycle == 0)
                team.For(halo.Owned, (start, end) => Guess(b, start, end));
            else
                Smooth(b, x, spare, ShortStep);
            Smooth(b, spare, x, LongStep);
            if (coarse is not null)
            {
                halo.Exchange(x);
                team.For(segments.Length - 1, Grain, (first, last) => Restrict(b, x, segments[first], segments[last]));
                coarse.Solve(coarseB, coarseX, coarseCycles);
                team.For(halo.Owned, (start, end) => Prolong(x, start, end));
                coarseB.Span().Clear();
            }

            Smooth(b, x, spare, LongStep);
            Smooth(b, spare, x, ShortStep);
        }
    }

    private int Grain => (int)(1 + (long)Team.Grain * segments.Length / (halo.Owned + 1));

    private void Smooth(Slab<V> b, Slab<V> from, Slab<V> to, float step)
    {
        halo.Exchange(from);
        team.For(halo.Owned, (start, end) => Relax(b, from, to, V.All(step), start, end));
    }

    [MethodImpl(Hot.Loop)]
    private void Guess(Slab<V> b, int start, int end)
    {
        var (diagonal, x) = (rows.Diagonal, spare);
        for (int i = start; i < end; i++)
            x[i] = V.All(ShortStep) * V.Divide(b[i], diagonal[i]);
    }

    [MethodImpl(Hot.Loop)]
    private void Relax(Slab<V> b, Slab<V> from, Slab<V> to, V step, int start, int end)
    {
        var matrix = rows;
        for (int i = start; i < end; i++)
            to[i] = from[i] + step * V.Divide(b[i] - matrix.Times(i, from), matrix.Diagonal[i]);
    }

    /// <summary>The range is made of whole segments, so no other thread adds to its aggregates.</summary>
    [MethodImpl(Hot.Loop)]
    private void Restrict(Slab<V> b, Slab<V> x, int start, int end)
    {
        var (matrix, groups, sums) = (rows, map, coarseB);
        for (int i = start; i < end; i++)
        {
            if (groups[i] < sums.Length)
                sums[groups[i]] += V.Existing(b[i] - matrix.Times(i, x), matrix.Diagonal[i]);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Prolong(Slab<V> x, int start, int end)
    {
        var (diagonal, groups, correction, factor) = (rows.Diagonal, map, coarseX, V.All(OverCorrection));
        for (int i = start; i < end; i++)
            x[i] += V.Existing(factor * correction[groups[i]], diagonal[i]);
    }
}

namespace Porekin.Core.Multigrid;

/// <summary>A level of a W-cycle, with one damped Jacobi step before its coarse correction and one after.</summary>
internal sealed class SmoothedLevel<V> : Multigrid<V>
    where V : unmanaged, IComponents<V>
{
    public const int LeastGrain = 512;

    private const float Damping = CoarseCorrection<V>.Damping;

    private readonly Rows<V> rows;
    private readonly Halo halo;
    private readonly Team team;
    private readonly int[] segments;
    private readonly NativeSpan<V> spare;
    private readonly CoarseCorrection<V> coarse;

    public SmoothedLevel(StoredLaplacian<V> matrix, Team team, Arena arena, Arena scratch, int depth)
    {
        (rows, halo, segments, this.team) = (matrix.Rows, matrix.Halo, matrix.Segments, team);
        spare = arena.Take<V>(halo.FieldLength);
        coarse = new CoarseCorrection<V>(matrix, team, arena, scratch, depth);
    }

    public override void Solve(NativeSpan<V> b, NativeSpan<V> x, int cycles)
    {
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            if (cycle == 0)
                team.For(halo.Owned, Grain, (start, end) => Guess(b, start, end));
            else
                Smooth(b, x, spare);
            halo.Exchange(spare);
            team.For(segments.Length - 1, SegmentsPerTask, (first, last) =>
            {
                coarse.Sources.Span()[coarse.Segments[first]..coarse.Segments[last]].Clear();
                rows.Multiply(spare, segments[first], segments[last], new Restrict(b, coarse.Map, coarse.Sources));
            });
            coarse.Solve();
            team.For(halo.Owned, Grain, Prolong);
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
        var (x, diagonal, groups, correction, factor) = (spare, rows.Diagonal, coarse.Map, coarse.Values, V.All(coarse.Factor));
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

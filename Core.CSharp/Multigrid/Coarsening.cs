namespace Porekin.Core.Multigrid;

/// <summary>The next multigrid level: the aggregates of a Laplacian and the Galerkin matrix between them.</summary>
internal sealed class Coarsening<V>
    where V : unmanaged, IComponents<V>
{
    private readonly Laplacian<V> fine;
    private readonly int[] segments;
    private readonly Halo halo;
    private readonly NativeSpan<V> leak,
        diagonal;
    private readonly NativeSpan<int> places;

    public Coarsening(Laplacian<V> fine, int depth, Team team, Arena arena, Arena scratch, Arena ofMap)
    {
        this.fine = fine;
        var map = Map = ofMap.Take<int>(fine.Halo.FieldLength);
        int[] bounds = fine.Segments;
        segments = new int[bounds.Length];
        team.EachOnThread(bounds.Length - 1, (s, thread) =>
        {
            using var rows = fine.Read(s, thread);
            segments[s + 1] = Aggregation<V>.Group(rows, depth, map.Span(rows.First, rows.Count));
        });
        for (int s = 1; s < segments.Length; s++)
            segments[s] += segments[s - 1];
        team.Each(bounds.Length - 1, [MethodImpl(Hot.Loop)] (s) =>
        {
            foreach (ref int group in map.Span(bounds[s], bounds[s + 1] - bounds[s]))
                group += group == Halo.NoGroup ? 0 : segments[s];
        });

        int count = segments[^1];
        halo = fine.Halo.OfGroups(map, count, arena);
        (leak, diagonal, places) = (scratch.Take<V>(count), arena.Take<V>(halo.FieldLength), scratch.Take<int>(count));
        var coarse = Assemble(team, arena);
        halo.Exchange(diagonal);
        team.For(count, (start, end) => SumDiagonal(coarse, start, end));
        Coarse = new StoredLaplacian<V>(coarse, halo, leak, places, segments);
    }

    /// <summary>The coarse node of each fine one. A dropped node maps to the coarse level's missing node.</summary>
    public NativeSpan<int> Map { get; }

    public StoredLaplacian<V> Coarse { get; }

    private Rows<V> Assemble(Team team, Arena arena)
    {
        using var loose = new Arena();
        var starts = arena.Take<int>(halo.Owned + 1);
        var built = new (NativeSpan<int> Columns, NativeSpan<ShortFloat> Weights)[segments.Length - 1];
        team.EachOnThread(built.Length, (s, thread) =>
        {
            using var rows = fine.Read(s, thread);
            built[s] = AssembleSegment(rows, segments[s], segments[s + 1], starts, loose);
        });
        for (int row = 0; row < halo.Owned; row++)
            starts[row + 1] = checked(starts[row + 1] + starts[row]);

        long entries = (long)Rows<V>.Group * starts[halo.Owned];
        var coarse = new Rows<V>(starts, arena.Take<int>(entries), arena.Take<ShortFloat>(entries), diagonal);
        team.Each(built.Length, s =>
        {
            built[s].Columns.Span().CopyTo(coarse.Columns.Span(coarse.Start(segments[s]), built[s].Columns.Length));
            built[s].Weights.Span().CopyTo(coarse.Weights.Span(coarse.Start(segments[s]), built[s].Weights.Length));
        });
        return coarse;
    }

    /// <summary>The groups from <paramref name="first"/> to <paramref name="end"/>. It leaves the length of each row in the place of the next row's start.</summary>
    [MethodImpl(Hot.Loop)]
    private (NativeSpan<int>, NativeSpan<ShortFloat>) AssembleSegment(
        in Segment<V> rows,
        int first,
        int end,
        NativeSpan<int> lengths,
        Arena loose
    )
    {
        var (map, missing, used) = (Map, halo.Missing, 0);
        int room = rows.Columns.Length + Rows<V>.Group * (end - first) + 1;
        using Rented<int> headBuffer = new(end - first),
            nextBuffer = new(rows.Count),
            columnBuffer = new(room);
        using Rented<V> weightBuffer = new(room);
        Span<int> heads = headBuffer.Span,
            nextMember = nextBuffer.Span,
            columns = columnBuffer.Span,
            fineStarts = rows.Starts,
            fineColumns = rows.Columns;
        Span<V> weights = weightBuffer.Span,
            fineWeights = rows.Weights,
            fineLeak = rows.Leak;
        heads.Fill(-1);
        for (int i = rows.Count - 1; i >= 0; i--)
        {
            int group = map[rows.First + i];
            if (group != missing)
                (nextMember[i], heads[group - first]) = (heads[group - first], i);
        }

        for (int group = first; group < end; group++)
        {
            int rowStart = used;
            V lost = default,
                total = default;
            for (int i = heads[group - first]; i >= 0; i = nextMember[i])
            {
                lost += fineLeak[i];
                for (int k = fineStarts[i]; k < fineStarts[i + 1]; k++)
                {
                    int other = map[fineColumns[k]],
                        at = rowStart;
                    if (other == group)
                        continue;
                    V weight = fineWeights[k];
                    if (other == missing)
                    {
                        lost += weight;
                        continue;
                    }

                    (columns[used], weights[used]) = (other, default);
                    while (columns[at] != other)
                        at++;
                    used += at == used ? 1 : 0;
                    weights[at] += weight;
                    total += weight;
                }
            }

            while ((used - rowStart) % Rows<V>.Group != 0)
                (columns[used], weights[used++]) = (missing, default);
            (leak[group], diagonal[group], places[group]) = (lost, lost + total, rows.Places[heads[group - first]]);
            lengths[group + 1] = (used - rowStart) / Rows<V>.Group;
        }

        var shared = loose.Take<ShortFloat>(used);
        for (int k = 0; k < used; k++)
            shared[k] = new ShortFloat(weights[k].Largest);
        return (loose.Copy<int>(columns[..used]), shared);
    }

    /// <summary>With the weights that the components share. No diagonal changes between zero and not.</summary>
    [MethodImpl(Hot.Loop)]
    private void SumDiagonal(Rows<V> rows, int start, int end)
    {
        for (int row = start; row < end; row++)
        {
            V sum = leak[row];
            for (long k = rows.Start(row), last = rows.Start(row + 1); k < last; k++)
                sum += rows.Weight(row, k);
            diagonal[row] = sum;
        }
    }
}

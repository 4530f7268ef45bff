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

    public Coarsening(Laplacian<V> fine, int depth, Team team, Arena arena, Arena scratch)
    {
        this.fine = fine;
        var map = Map = arena.Take<int>(fine.Halo.FieldLength);
        int[] bounds = fine.Segments;
        segments = new int[bounds.Length];
        team.Each(bounds.Length - 1, s =>
            segments[s + 1] = Aggregation<V>.Group(
                fine,
                depth,
                bounds[s],
                bounds[s + 1],
                map.Span(bounds[s], bounds[s + 1] - bounds[s])
            )
        );
        for (int s = 1; s < segments.Length; s++)
            segments[s] += segments[s - 1];
        team.Each(bounds.Length - 1, [MethodImpl(Hot.Loop)] (s) =>
        {
            foreach (ref int group in map.Span(bounds[s], bounds[s + 1] - bounds[s]))
                group += group == Aggregation<V>.Dropped ? 0 : segments[s];
        });

        int count = segments[^1];
        halo = CoarsenHalo(count, arena);
        (leak, diagonal, places) = (scratch.Take<V>(count), arena.Take<V>(count), scratch.Take<int>(count));
        Coarse = new Laplacian<V>(Assemble(team, arena), halo, leak, places, segments);
    }

    /// <summary>The coarse node of each fine one. A dropped node maps to the coarse level's missing node.</summary>
    public NativeSpan<int> Map { get; }

    public Laplacian<V> Coarse { get; }

    /// <summary>Both sides list a cut's aggregates in order of first appearance, so they agree without a second message.</summary>
    private Halo CoarsenHalo(int count, Arena arena)
    {
        fine.Halo.Exchange(Map);
        var peers = new List<Halo.Peer>();
        int ghost = fine.Count,
            next = count;
        foreach (var peer in fine.Halo.Peers)
        {
            var numbers = new Dictionary<int, int>();
            foreach (ref int theirs in Map.Span(ghost, peer.Ghosts))
            {
                if (theirs != Aggregation<V>.Dropped)
                    theirs = numbers.TryAdd(theirs, next) ? next++ : numbers[theirs];
            }

            ghost += peer.Ghosts;
            int[] sent = [.. peer.Sent.Select(node => Map[node]).Where(group => group != Aggregation<V>.Dropped).Distinct()];
            peers.Add(new Halo.Peer(peer.Rank, sent, numbers.Count));
        }

        Map[fine.Halo.Missing] = next;
        Map.Span().Replace(Aggregation<V>.Dropped, next);
        return new Halo(fine.Halo.World, count, [.. peers], arena);
    }

    private Rows<V> Assemble(Team team, Arena arena)
    {
        using var loose = new Arena();
        int[] bounds = fine.Segments;
        var starts = arena.Take<long>(halo.Owned + 1);
        var built = new (NativeSpan<int> Columns, NativeSpan<V> Weights)[bounds.Length - 1];
        team.Each(built.Length, s => built[s] = AssembleSegment(s, starts, loose));
        for (int row = 0; row < halo.Owned; row++)
            starts[row + 1] += starts[row];

        var (columns, weights) = (arena.Take<int>(starts[halo.Owned]), arena.Take<V>(starts[halo.Owned]));
        team.Each(built.Length, s =>
        {
            built[s].Columns.Span().CopyTo(columns.Span(starts[segments[s]], built[s].Columns.Length));
            built[s].Weights.Span().CopyTo(weights.Span(starts[segments[s]], built[s].Weights.Length));
        });
        return new Rows<V>(0, starts, columns, weights, diagonal);
    }

    /// <summary>Leaves the length of each row in the place of the next row's start.</summary>
    [MethodImpl(Hot.Loop)]
    private (NativeSpan<int>, NativeSpan<V>) AssembleSegment(int segment, NativeSpan<long> lengths, Arena loose)
    {
        var (rows, map, missing) = (fine.Rows, Map, halo.Missing);
        int start = fine.Segments[segment],
            end = fine.Segments[segment + 1],
            first = segments[segment],
            used = 0;
        int room = (int)(rows.Start(end) - rows.Start(start)) + Rows<V>.RowPadding * (segments[segment + 1] - first);
        using Rented<int> headBuffer = new(segments[segment + 1] - first),
            nextBuffer = new(end - start),
            columnBuffer = new(room + 1);
        using Rented<V> weightBuffer = new(room + 1);
        Span<int> heads = headBuffer.Span,
            nextMember = nextBuffer.Span,
            columns = columnBuffer.Span;
        Span<V> weights = weightBuffer.Span;
        heads.Fill(-1);
        for (int i = end - 1; i >= start; i--)
        {
            if (map[i] != missing)
                (nextMember[i - start], heads[map[i] - first]) = (heads[map[i] - first], i);
        }

        for (int group = first; group < first + heads.Length; group++)
        {
            int rowStart = used;
            V lost = default,
                total = default;
            for (int i = heads[group - first]; i >= 0; i = nextMember[i - start])
            {
                lost += fine.Leak[i];
                for (long k = rows.Start(i), last = rows.Start(i + 1); k < last; k++)
                {
                    int other = map[rows.Columns[k]],
                        at = rowStart;
                    if (other == group)
                        continue;
                    V weight = rows.Weight(i, k);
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

            while ((used - rowStart) % Rows<V>.RowPadding != 0)
                (columns[used], weights[used++]) = (missing, default);
            (leak[group], diagonal[group], places[group]) = (lost, lost + total, fine.Places[heads[group - first]]);
            lengths[group + 1] = used - rowStart;
        }

        return (loose.Copy<int>(columns[..used]), loose.Copy<V>(weights[..used]));
    }
}

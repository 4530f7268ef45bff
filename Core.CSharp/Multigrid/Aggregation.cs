namespace Porekin.Core.Multigrid;

/// <summary>
/// Groups the nodes of one multigrid level into those of the next. Nodes merge only along strong edges inside one cube
/// of a grid that doubles at each level, so an aggregate never joins pores across a wall or through a thin throat.
/// </summary>
internal static class Aggregation<V>
    where V : unmanaged, IComponents<V>
{
    /// <summary>An edge is strong at this share of the strongest at either end.</summary>
    private const float Strong = 0.25f;

    /// <summary>A node is dropped when this share of its diagonal leaks, since smoothing alone settles it. Its strongest edge then counts as infinite.</summary>
    private const float Dominant = 0.6f;

    /// <summary>Numbers the groups of one segment from zero, and returns how many there are.</summary>
    [MethodImpl(Hot.Loop)]
    public static int Group(in Segment<V> rows, int depth, Span<int> groups)
    {
        var (start, count) = (rows.First, rows.Count);
        Span<int> starts = rows.Starts,
            columns = rows.Columns,
            places = rows.Places;
        Span<V> weights = rows.Weights,
            leak = rows.Leak;
        using var strengths = new Rented<float>(count);
        using var marks = new Rented<bool>(count);
        Span<float> strongest = strengths.Span;
        Span<bool> joined = marks.Span;
        for (int i = 0; i < count; i++)
        {
            var (largest, edges) = (0f, default(V));
            foreach (V weight in weights[starts[i]..starts[i + 1]])
                (largest, edges) = (float.MaxNative(largest, weight.Largest), edges + weight);
            bool isKept = (V.All(Dominant) * (edges + leak[i]) - leak[i]).Largest > 0;
            strongest[i] = isKept ? largest : float.PositiveInfinity;
        }

        joined.Clear();
        DisjointSets.Reset(groups);
        int cube = CubeBits(depth);
        for (int i = 0; i < count; i++)
        {
            for (int k = starts[i]; k < starts[i + 1]; k++)
            {
                int j = columns[k] - start;
                if ((uint)j >= (uint)i || (places[i] & cube) != (places[j] & cube))
                    continue;
                if (weights[k].Largest >= Strong * float.MaxNative(strongest[i], strongest[j]))
                {
                    DisjointSets.Unite(groups, i, j);
                    joined[i] = joined[j] = true;
                }
            }
        }

        for (int i = 0; i < count; i++)
        {
            if (!joined[i] && float.IsFinite(strongest[i]))
                Adopt(rows, i, strongest, joined, groups);
        }

        // A set's root comes before its other members, so it has its number when they ask.
        int groupCount = 0;
        for (int i = 0; i < count; i++)
            groups[i] =
                !float.IsFinite(strongest[i]) ? Halo.NoGroup
                : groups[i] == i ? groupCount++
                : groups[groups[i]];
        return groupCount;
    }

    /// <summary>The bits of a node's place, ten for each axis, that say which cube it is in.</summary>
    private static int CubeBits(int depth)
    {
        int side = 2 << Math.Min(depth, 10),
            ofAxis = 1023 & ~(side - 1);
        return ofAxis | ofAxis << 10 | ofAxis << 20;
    }

    /// <summary>A node left alone joins its strongest neighbour, whichever cube that is in.</summary>
    [MethodImpl(Hot.Loop)]
    private static void Adopt(in Segment<V> rows, int node, Span<float> strongest, Span<bool> joined, Span<int> groups)
    {
        var (best, weight) = (-1, Strong * strongest[node]);
        for (int k = rows.Starts[node]; k < rows.Starts[node + 1]; k++)
        {
            int j = rows.Columns[k] - rows.First;
            if (j < 0 || j >= groups.Length || j == node || !float.IsFinite(strongest[j]))
                continue;
            float edge = rows.Weights[k].Largest;
            if (edge > weight)
                (best, weight) = (j, edge);
        }

        if (best < 0)
            return;
        DisjointSets.Unite(groups, node, best);
        joined[node] = joined[best] = true;
    }
}

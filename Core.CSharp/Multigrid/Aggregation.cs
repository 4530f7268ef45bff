namespace Porekin.Core.Multigrid;

/// <summary>
/// Groups the nodes of one multigrid level into those of the next. Nodes merge only along strong edges inside one cube
/// of a grid that doubles at each level, so an aggregate never joins pores across a wall or through a thin throat.
/// </summary>
internal static class Aggregation<V>
    where V : unmanaged, IComponents<V>
{
    /// <summary>The group of a node that is tied to a boundary so firmly that smoothing alone settles it.</summary>
    public const int Dropped = -1;

    /// <summary>An edge is strong at this share of the strongest at either end.</summary>
    private const float Strong = 0.25f;

    /// <summary>A node is dropped when this share of its diagonal leaks. Its strongest edge then counts as infinite.</summary>
    private const float Dominant = 0.6f;

    /// <summary>Numbers the groups of one segment from zero, and returns how many there are.</summary>
    [MethodImpl(Hot.Loop)]
    public static int Group(Laplacian<V> fine, int depth, int start, int end, Span<int> groups)
    {
        var (rows, leak, places, count) = (fine.Rows, fine.Leak, fine.Places, end - start);
        using var strengths = new Rented<float>(count);
        using var marks = new Rented<bool>(count);
        Span<float> strongest = strengths.Span;
        Span<bool> joined = marks.Span;
        for (int i = start; i < end; i++)
        {
            float largest = rows.HasUnitWeights ? 1 : 0;
            for (long k = rows.Start(i); !rows.HasUnitWeights && k < rows.Start(i + 1); k++)
                largest = float.MaxNative(largest, rows.Weight(i, k).Largest);
            bool isKept = (V.All(Dominant) * rows.Diagonal[i] - leak[i]).Largest > 0;
            strongest[i - start] = isKept ? largest : float.PositiveInfinity;
        }

        joined.Clear();
        DisjointSets.Reset(groups);
        int cube = CubeBits(depth);
        for (int i = start; i < end; i++)
        {
            for (long k = rows.Start(i), last = rows.Start(i + 1); k < last; k++)
            {
                int j = rows.Columns[k];
                if (j < start || j >= i || (places[i] & cube) != (places[j] & cube))
                    continue;
                if (rows.Weight(i, k).Largest >= Strong * float.MaxNative(strongest[i - start], strongest[j - start]))
                {
                    DisjointSets.Unite(groups, i - start, j - start);
                    joined[i - start] = joined[j - start] = true;
                }
            }
        }

        for (int i = 0; i < count; i++)
        {
            if (!joined[i] && float.IsFinite(strongest[i]))
                Adopt(rows, start, i, strongest, joined, groups);
        }

        // A set's root comes before its other members, so it has its number when they ask.
        int groupCount = 0;
        for (int i = 0; i < count; i++)
            groups[i] =
                !float.IsFinite(strongest[i]) ? Dropped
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
    private static void Adopt(in Rows<V> rows, int start, int node, Span<float> strongest, Span<bool> joined, Span<int> groups)
    {
        var (best, weight) = (-1, Strong * strongest[node]);
        for (long k = rows.Start(start + node); k < rows.Start(start + node + 1); k++)
        {
            int j = rows.Columns[k] - start;
            if (j < 0 || j >= groups.Length || j == node || !float.IsFinite(strongest[j]))
                continue;
            float edge = rows.Weight(start + node, k).Largest;
            if (edge > weight)
                (best, weight) = (j, edge);
        }

        if (best < 0)
            return;
        DisjointSets.Unite(groups, node, best);
        joined[node] = joined[best] = true;
    }
}

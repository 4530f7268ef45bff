namespace Porekin.Core.Multigrid;

/// <summary>
/// The rows of a graph Laplacian. On voxels, rows have a fixed <paramref name="degree"/> and may leave their
/// weights out when all are 1. Coarser levels have <paramref name="starts"/> instead.
/// </summary>
internal readonly struct Rows<V>(
    int degree,
    NativeSpan<long> starts,
    NativeSpan<int> columns,
    NativeSpan<V> weights,
    NativeSpan<V> diagonal
)
    where V : unmanaged, IComponents<V>
{
    /// <summary>Coarse rows are padded to a multiple of this with the missing node, so most have the same length.</summary>
    public const int RowPadding = 4;

    public readonly NativeSpan<int> Columns = columns;

    /// <summary>With unit weights it has ghosts too, since an edge exists only where both ends do.</summary>
    public readonly NativeSpan<V> Diagonal = diagonal;

    public bool HasUnitWeights => weights.IsEmpty;

    [MethodImpl(Hot.Inline)]
    public long Start(int row) => degree > 0 ? (long)row * degree : starts[row];

    [MethodImpl(Hot.Inline)]
    public V Weight(int row, long entry) =>
        weights.IsEmpty ? V.Existing(V.Existing(V.All(1), Diagonal[row]), Diagonal[Columns[entry]]) : weights[entry];

    /// <summary>
    /// Hands each row of the matrix times <paramref name="x"/> to <paramref name="use"/>. x must be zero wherever a
    /// component does not exist. Each layout has its own loop, because these loops are most of the preconditioner's time.
    /// </summary>
    [MethodImpl(Hot.Inline)]
    public void Multiply<TUse>(NativeSpan<V> x, int start, int end, TUse use)
        where TUse : struct, IRowUse<V>
    {
        if (degree == 6)
            OnVoxels<TUse, Three>(x, start, end, use);
        else if (degree == 4)
            OnVoxels<TUse, Two>(x, start, end, use);
        else
            OnAggregates(x, start, end, use);
    }

    [MethodImpl(Hot.Loop)]
    private void OnVoxels<TUse, D>(NativeSpan<V> x, nint start, nint end, TUse given)
        where TUse : struct, IRowUse<V>
        where D : struct, IDimensions
    {
        var (use, c, w, diagonal) = (given, Columns, weights, Diagonal);
        for (nint row = start, k = 2 * D.Count * start; row < end; row++, k += 2 * D.Count)
        {
            V sum = w.IsEmpty ? x[c[k]] + x[c[k + 1]] + (x[c[k + 2]] + x[c[k + 3]]) : FourTerms(c, w, x, k);
            if (D.Count == 3)
                sum += w.IsEmpty ? x[c[k + 4]] + x[c[k + 5]] : w[k + 4] * x[c[k + 4]] + w[k + 5] * x[c[k + 5]];
            use.Take(row, diagonal[row] * x[row] - sum, diagonal[row]);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void OnAggregates<TUse>(NativeSpan<V> x, nint start, nint end, TUse given)
        where TUse : struct, IRowUse<V>
    {
        var (use, c, w, diagonal, bounds) = (given, Columns, weights, Diagonal, starts);
        long k = start < end ? bounds[start] : 0;
        for (nint row = start; row < end; row++)
        {
            V sum = default;
            for (long last = bounds[row + 1]; k < last; k += RowPadding)
                sum += FourTerms(c, w, x, k);
            use.Take(row, diagonal[row] * x[row] - sum, diagonal[row]);
        }
    }

    [MethodImpl(Hot.Inline)]
    private static V FourTerms(NativeSpan<int> c, NativeSpan<V> w, NativeSpan<V> x, long k) =>
        w[k] * x[c[k]] + w[k + 1] * x[c[k + 1]] + (w[k + 2] * x[c[k + 2]] + w[k + 3] * x[c[k + 3]]);
}

/// <summary>What to do with one row of a product.</summary>
internal interface IRowUse<V>
{
    void Take(nint row, V product, V diagonal);
}

/// <summary>One rank's part of a graph Laplacian, with what coarsening needs to know. It is used during set-up only.</summary>
/// <param name="Rows">The matrix.</param>
/// <param name="Halo">Its ghosts.</param>
/// <param name="Leak">The part of the diagonal that no edge explains, kept apart so that no subtraction can lose it.</param>
/// <param name="Places">The low ten bits of each coordinate of a voxel in each node.</param>
/// <param name="Segments">Bounds of ranges of nodes that are coarsened independently.</param>
internal sealed record Laplacian<V>(Rows<V> Rows, Halo Halo, NativeSpan<V> Leak, NativeSpan<int> Places, int[] Segments)
    where V : unmanaged, IComponents<V>
{
    public int Count => Halo.Owned;
}

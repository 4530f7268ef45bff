namespace Porekin.Core.Multigrid;

/// <summary>
/// The rows of a graph Laplacian. An edge has one weight, for all the components that both its ends have. Rows come in groups of
/// <see cref="Group"/> entries, padded with the missing node, so most have the same length. <paramref name="starts"/> counts in those.
/// </summary>
internal readonly struct Rows<V>(
    NativeSpan<int> starts,
    NativeSpan<int> columns,
    NativeSpan<ShortFloat> weights,
    NativeSpan<V> diagonal
)
    where V : unmanaged, IComponents<V>
{
    public const int Group = 4;

    public readonly NativeSpan<int> Columns = columns;
    public readonly NativeSpan<ShortFloat> Weights = weights;

    /// <summary>Zero for a component that a node lacks. It has ghosts too.</summary>
    public readonly NativeSpan<V> Diagonal = diagonal;

    [MethodImpl(Hot.Inline)]
    public long Start(int row) => (long)Group * starts[row];

    [MethodImpl(Hot.Inline)]
    public V Weight(int row, long entry) =>
        V.Existing(V.Existing(V.All(Weights[entry].Value), Diagonal[row]), Diagonal[Columns[entry]]);

    /// <summary>Hands each row of the matrix times <paramref name="x"/> to its use. x must be zero wherever a component does not exist.</summary>
    [MethodImpl(Hot.Loop)]
    public void Multiply<TUse>(NativeSpan<V> x, nint start, nint end, TUse given)
        where TUse : struct, IRowUse<V>
    {
        var (use, c, fours, diagonal, bounds) = (given, Columns, Weights.As<ulong>(), Diagonal, starts);
        long k = (long)Group * bounds[start];
        for (nint row = start; row < end; row++)
        {
            V sum = default;
            for (long last = (long)Group * bounds[row + 1]; k < last; k += Group)
            {
                var w = ShortFloat.Widen(fours[k >> 2]);
                sum +=
                    V.All(w[0]) * x[c[k]] + V.All(w[1]) * x[c[k + 1]] + (V.All(w[2]) * x[c[k + 2]] + V.All(w[3]) * x[c[k + 3]]);
            }

            use.Take(row, diagonal[row] * x[row] - sum, diagonal[row]);
        }
    }
}

/// <summary>What to do with one row of a product.</summary>
internal interface IRowUse<V>
{
    void Take(nint row, V product, V diagonal);
}

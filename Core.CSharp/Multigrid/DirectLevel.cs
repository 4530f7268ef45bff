namespace Porekin.Core.Multigrid;

/// <summary>
/// The coarsest level, solved by elimination without subtraction (Grassmann, Taksar and Heyman). With periodic ends
/// the last pivot of each cluster is then exactly zero, and that node is simply held at zero.
/// </summary>
internal sealed class DirectLevel<V> : Multigrid<V>
    where V : unmanaged, IComponents<V>
{
    private readonly int count;
    private readonly V[] pivots,
        weights;

    public DirectLevel(StoredLaplacian<V> matrix)
    {
        count = matrix.Count;
        (pivots, weights) = (matrix.Leak.Span(0, count).ToArray(), new V[count * count]);
        var rows = matrix.Rows;
        for (int i = 0; i < count; i++)
        {
            for (long k = rows.Start(i); k < rows.Start(i + 1); k++)
            {
                if (rows.Columns[k] < count)
                    weights[i * count + rows.Columns[k]] += rows.Weight(i, k);
            }
        }

        for (int i = 0; i < count; i++)
        {
            V leak = pivots[i];
            for (int j = i + 1; j < count; j++)
                pivots[i] += weights[i * count + j];
            for (int j = i + 1; j < count; j++)
            {
                V share = V.Divide(weights[i * count + j], pivots[i]);
                pivots[j] += share * leak;
                for (int k = j + 1; k < count; k++)
                    weights[j * count + k] += share * weights[i * count + k];
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    public override void Solve(NativeSpan<V> b, NativeSpan<V> x, int cycles)
    {
        b.Span(0, count).CopyTo(x.Span(0, count));
        for (int i = 0; i < count; i++)
        {
            V share = V.Divide(x[i], pivots[i]);
            for (int j = i + 1; j < count; j++)
                x[j] += weights[i * count + j] * share;
        }

        for (int i = count - 1; i >= 0; i--)
        {
            V sum = x[i];
            for (int j = i + 1; j < count; j++)
                sum += weights[i * count + j] * x[j];
            x[i] = V.Divide(sum, pivots[i]);
        }
    }
}

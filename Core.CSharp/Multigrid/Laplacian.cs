namespace Porekin.Core.Multigrid;

/// <summary>One rank's part of a graph Laplacian, as coarsening sees it.</summary>
/// <param name="Halo">Its ghosts.</param>
/// <param name="Segments">Bounds of ranges of nodes that are coarsened independently.</param>
internal abstract record Laplacian<V>(Halo Halo, int[] Segments)
    where V : unmanaged, IComponents<V>
{
    public int Count => Halo.Owned;

    /// <summary>For one of the team's threads, which disposes of it.</summary>
    public abstract Segment<V> Read(int segment, int thread);
}

/// <summary>The rows of a range of nodes, numbered from its start. The columns keep the rank's numbers.</summary>
internal readonly struct Segment<V>(int first, int count, int entries) : IDisposable
    where V : unmanaged
{
    private readonly Rented<int> starts = new(count + 1),
        columns = new(entries),
        places = new(count);
    private readonly Rented<V> weights = new(entries),
        leak = new(count);

    public int First => first;

    public int Count => count;

    public Span<int> Starts => starts.Span;

    public Span<int> Columns => columns.Span;

    /// <summary>Zero for a component that either end lacks.</summary>
    public Span<V> Weights => weights.Span;

    /// <summary>The part of the diagonal that no edge explains, kept apart so that no subtraction can lose it.</summary>
    public Span<V> Leak => leak.Span;

    /// <summary>The low ten bits of each coordinate of a voxel in each node.</summary>
    public Span<int> Places => places.Span;

    public void Dispose()
    {
        starts.Dispose();
        columns.Dispose();
        places.Dispose();
        weights.Dispose();
        leak.Dispose();
    }
}

/// <summary>A coarse level, whose rows are stored. The leak and the places are needed during set-up only.</summary>
internal sealed record StoredLaplacian<V>(Rows<V> Rows, Halo Halo, NativeSpan<V> Leak, NativeSpan<int> Places, int[] Segments)
    : Laplacian<V>(Halo, Segments)
    where V : unmanaged, IComponents<V>
{
    [MethodImpl(Hot.Loop)]
    public override Segment<V> Read(int segment, int thread)
    {
        var (rows, first, end) = (Rows, Segments[segment], Segments[segment + 1]);
        long start = rows.Start(first);
        var read = new Segment<V>(first, end - first, (int)(rows.Start(end) - start));
        Span<int> starts = read.Starts;
        Span<V> weights = read.Weights;
        starts[0] = 0;
        for (int row = first; row < end; row++)
        {
            starts[row - first + 1] = (int)(rows.Start(row + 1) - start);
            for (long k = rows.Start(row); k < rows.Start(row + 1); k++)
                weights[(int)(k - start)] = rows.Weight(row, k);
        }

        rows.Columns.Span(start, weights.Length).CopyTo(read.Columns);
        Leak.Span(first, read.Count).CopyTo(read.Leak);
        Places.Span(first, read.Count).CopyTo(read.Places);
        return read;
    }
}

using System.Runtime.InteropServices;

namespace Porekin.Core.Multigrid;

/// <summary>
/// A level so small that messages would cost more than the work, so every rank holds all of it. A rank with few of its nodes
/// tabulates their rows of the cycle, and then does only its own share.
/// </summary>
internal sealed class ReplicatedLevel<V> : Multigrid<V>
    where V : unmanaged, IComponents<V>
{
    /// <summary>A row costs a cycle to tabulate, and a solve visits this level some hundred times.</summary>
    public const int MostTabulated = 64;

    private readonly World world;
    private readonly Arena arena;
    private readonly int[] counts;
    private readonly int first,
        count,
        total;
    private readonly NativeSpan<V> gathered,
        wholeB,
        wholeX;
    private (int Cycles, NativeSpan<V> Rows) table;
    private readonly Multigrid<V> whole;

    public ReplicatedLevel(StoredLaplacian<V> matrix, Team team, Arena arena, Arena scratch, int depth)
    {
        (world, count, this.arena) = (matrix.Halo.World, matrix.Count, arena);
        counts = world.AllGather([count]);
        first = counts.Take(world.Rank).Sum();
        total = counts.Sum();

        var numbers = scratch.Take<int>(matrix.Halo.FieldLength);
        for (int i = 0; i < count; i++)
            numbers[i] = first + i;
        matrix.Halo.Exchange(numbers);
        numbers[matrix.Halo.Missing] = total;

        var rows = matrix.Rows;
        int[] lengths = [.. Enumerable.Range(0, count).Select(row => (int)(rows.Start(row + 1) - rows.Start(row)) / Rows<V>.Group)],
            columns = Array.ConvertAll(rows.Columns.Span().ToArray(), column => numbers[column]);

        NativeSpan<TItem> Everyone<TItem>(ReadOnlySpan<TItem> own)
            where TItem : unmanaged => arena.Copy<TItem>(world.AllGather(own.ToArray()));
        var starts = arena.Copy<int>([0, .. world.AllGather(lengths)]);
        for (int i = 0; i < total; i++)
            starts[i + 1] += starts[i];
        var diagonal = arena.Copy<V>([.. world.AllGather(rows.Diagonal.Span(0, count).ToArray()), default]);
        var joined = new StoredLaplacian<V>(
            new Rows<V>(starts, Everyone<int>(columns), Everyone<ShortFloat>(rows.Weights.Span()), diagonal),
            new Halo(World.Single, total, [], arena),
            Everyone<V>(matrix.Leak.Span(0, count)),
            Everyone<int>(matrix.Places.Span(0, count)),
            [0, total]
        );
        whole = Build(joined, team, arena, scratch, depth);
        (gathered, wholeX) = (arena.Take<V>(total), arena.Take<V>(total + 1));
        wholeB = arena.Take<V>(Arena.RoundUp(total, Vector<float>.Count));
    }

    public override void Solve(NativeSpan<V> b, NativeSpan<V> x, int cycles)
    {
        if (count <= MostTabulated && table.Cycles != cycles)
            table = (cycles, Tabulate(cycles));
        Gather(b);
        if (count <= MostTabulated)
        {
            for (int i = 0; i < count; i++)
                x[i] = Dot(table.Rows.Slice(i * wholeB.Length, wholeB.Length), wholeB);
            return;
        }

        whole.Solve(wholeB, wholeX, cycles);
        wholeX.Span(first, count).CopyTo(x.Span(0, count));
    }

    /// <summary>Each component on its own.</summary>
    [MethodImpl(Hot.Loop)]
    private static V Dot(NativeSpan<V> a, NativeSpan<V> b)
    {
        if (typeof(V) == typeof(Wide))
            return Unsafe.BitCast<double, V>(Blas1.Dot<double>(a.As<double>().Span(), b.As<double>().Span()));
        var (left, right, sums) = (a.As<Vector<float>>(), b.As<Vector<float>>(), Vector<float>.Zero);
        for (int i = 0; i < left.Length; i++)
            sums += left[i] * right[i];
        V sum = default;
        foreach (V part in MemoryMarshal.Cast<Vector<float>, V>([sums]))
            sum += part;
        return sum;
    }

    /// <summary>The cycle is symmetric, so a node's row is the answer to a source at that node.</summary>
    private NativeSpan<V> Tabulate(int cycles)
    {
        var rows = arena.Take<V>(count * wholeB.Length);
        for (int i = 0; i < count; i++)
        {
            wholeB.Span().Clear();
            wholeB[first + i] = V.All(1);
            whole.Solve(wholeB, wholeX, cycles);
            wholeX.Span(0, total).CopyTo(rows.Span(i * wholeB.Length, total));
        }

        return rows;
    }

    /// <summary>Bruck's way: each round doubles the ranks, from this one on and round the end, whose values it has.</summary>
    private void Gather(NativeSpan<V> b)
    {
        int Held(int from, int ranks)
        {
            int sum = 0;
            for (int rank = from; rank < from + ranks; rank++)
                sum += counts[rank % world.Size];
            return sum;
        }

        b.Span(0, count).CopyTo(gathered.Span());
        for (int step = 1, held = count; step < world.Size; step *= 2)
        {
            int ranks = Math.Min(step, world.Size - step),
                coming = Held(world.Rank + step, ranks),
                ahead = (world.Rank + step) % world.Size,
                behind = (world.Rank + world.Size - step) % world.Size;
            long receive = world.Receive(gathered.Slice(held, coming), ahead, Tags.Collective),
                send = world.Send(gathered.Slice(0, Held(world.Rank, ranks)), behind, Tags.Collective);
            world.Wait(receive);
            world.Wait(send);
            held += coming;
        }

        gathered.Span(0, total - first).CopyTo(wholeB.Span(first, total - first));
        gathered.Span(total - first, first).CopyTo(wholeB.Span(0, first));
    }
}

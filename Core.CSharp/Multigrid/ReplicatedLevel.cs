using Porekin.Core.Memory;
using Porekin.Core.Parallel;

namespace Porekin.Core.Multigrid;

/// <summary>A level so small that messages would cost more than the work, so every rank solves all of it.</summary>
internal sealed class ReplicatedLevel<V> : Multigrid<V>
    where V : unmanaged, IComponents<V>
{
    private readonly World world;
    private readonly int first,
        count;
    private readonly NativeSpan<V> wholeB,
        wholeX;
    private readonly Multigrid<V> whole;

    public ReplicatedLevel(Laplacian<V> matrix, Team team, Arena arena, Arena scratch, int depth)
    {
        (world, count) = (matrix.Halo.World, matrix.Count);
        int[] counts = world.AllGather([count]);
        first = counts.Take(world.Rank).Sum();
        int total = counts.Sum();

        var numbers = scratch.Take<int>(matrix.Halo.FieldLength);
        for (int i = 0; i < count; i++)
            numbers[i] = first + i;
        matrix.Halo.Exchange(numbers);
        numbers[matrix.Halo.Missing] = total;

        var (rows, lengths, columns, weights) = (matrix.Rows, new long[count], new List<int>(), new List<V>());
        for (int i = 0; i < count; i++)
        {
            long start = rows.Start(i),
                end = rows.Start(i + 1);
            lengths[i] = Arena.RoundUp(end - start, Rows<V>.RowPadding);
            for (long k = start; k < start + lengths[i]; k++)
            {
                columns.Add(k < end ? numbers[rows.Columns[k]] : total);
                weights.Add(k < end ? rows.Weight(i, k) : default);
            }
        }

        NativeSpan<TItem> Everyone<TItem>(ReadOnlySpan<TItem> own)
            where TItem : unmanaged => arena.Copy<TItem>(world.AllGather(own.ToArray()));
        var starts = arena.Copy<long>([0, .. world.AllGather(lengths)]);
        for (int i = 0; i < total; i++)
            starts[i + 1] += starts[i];
        var joined = new Laplacian<V>(
            new Rows<V>(
                0,
                starts,
                Everyone<int>([.. columns]),
                Everyone<V>([.. weights]),
                Everyone<V>(rows.Diagonal.Span(0, count))
            ),
            new Halo(World.Single, total, [], arena),
            Everyone<V>(matrix.Leak.Span(0, count)),
            Everyone<int>(matrix.Places.Span(0, count)),
            [0, total]
        );
        whole = Build(joined, team, arena, scratch, depth);
        (wholeB, wholeX) = (arena.Take<V>(total), arena.Take<V>(total + 1));
    }

    public override void Solve(NativeSpan<V> b, NativeSpan<V> x, int cycles)
    {
        wholeB.Span().Clear();
        b.Span(0, count).CopyTo(wholeB.Span(first, count));
        world.Sum(wholeB.Span());
        whole.Solve(wholeB, wholeX, cycles);
        wholeX.Span(first, count).CopyTo(x.Span(0, count));
    }
}

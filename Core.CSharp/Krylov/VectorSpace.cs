namespace Porekin.Core.Krylov;

/// <summary>A range of a vector that stays in cache.</summary>
internal readonly record struct Block(long First, int Count)
{
    public Span<T> Of<T>(NativeSpan<T> vector)
        where T : unmanaged => vector.Span(First, Count);
}

/// <summary>
/// Arithmetic on vectors that are spread over ranks, of which this one holds <paramref name="length"/> values. It goes
/// block by block, so that several operations share a pass over memory and sums do not depend on the threads.
/// </summary>
internal sealed class VectorSpace<T>(long length, Team team, World world)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockLength = 8 * PackedVector.Run,
        BlocksPerTask = 8;

    private readonly int blockCount = (int)((length + BlockLength - 1) / BlockLength);

    public long Length => length;

    /// <summary>A new vector whose pages all threads fault in together. In a sweep, each fault would stall the pipeline.</summary>
    public NativeSpan<T> NewVector(Arena arena)
    {
        var vector = arena.Take<T>(length);
        ForBlocks(block => vector[block.First] = T.Zero);
        return vector;
    }

    /// <summary>target = keep · target + factor · source.</summary>
    public void Blend(NativeSpan<T> target, double keep, NativeSpan<T> source, double factor) =>
        ForBlocks(block => Blas1.Blend<T>(block.Of(target), keep, block.Of(source), factor));

    public double Norm(NativeSpan<T> vector) => Math.Sqrt(Dots(vector, [vector])[0]);

    public double[] Dots(NativeSpan<T> vector, NativeSpan<T>[] others)
    {
        void Work(Block block, Span<double> sums)
        {
            for (int j = 0; j < others.Length; j++)
                sums[j] += Blas1.Dot<T>(block.Of(vector), block.Of(others[j]));
        }

        return SumBlocks(others.Length, Work);
    }

    public void ForBlocks(Action<Block> work) => team.Each(blockCount, BlocksPerTask, block => work(BlockAt(block)));

    /// <summary>Totals, over all ranks, what each block adds to some sums.</summary>
    public double[] SumBlocks(int count, Action<Block, Span<double>> work)
    {
        using var parts = new Rented<double>((blockCount / BlocksPerTask + 1) * count);
        parts.Span.Clear();
        team.For(
            blockCount,
            BlocksPerTask,
            (start, end) =>
            {
                Span<double> own = stackalloc double[count];
                for (int block = start; block < end; block++)
                    work(BlockAt(block), own);
                own.CopyTo(parts.Span[(start / BlocksPerTask * count)..]);
            }
        );
        var sums = new double[count];
        for (int first = 0; first < parts.Span.Length; first += count)
            Blas1.Blend<double>(sums, 1, parts.Span[first..], 1);
        world.Sum(sums.AsSpan());
        return sums;
    }

    private Block BlockAt(int block) =>
        new((long)block * BlockLength, (int)Math.Min(BlockLength, length - (long)block * BlockLength));
}

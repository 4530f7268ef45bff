using System.Numerics;
using Porekin.Core.Memory;
using Porekin.Core.Parallel;

namespace Porekin.Core.Krylov;

/// <summary>
/// Arithmetic on vectors that are spread over ranks, of which this one holds <paramref name="length"/> values. It goes
/// block by block, so that several operations share a pass over memory and sums do not depend on the threads.
/// </summary>
internal sealed class VectorSpace<T>(long length, Team team, World world)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockLength = 2048,
        BlocksPerTask = 8;

    private readonly int blockCount = (int)((length + BlockLength - 1) / BlockLength);

    /// <summary>A new vector whose pages all threads fault in together. In a sweep, each fault would stall the pipeline.</summary>
    public NativeSpan<T> NewVector(Arena arena)
    {
        var vector = arena.Take<T>(length);
        ForBlocks(block => Part(vector, block)[0] = T.Zero);
        return vector;
    }

    /// <summary>target = keep · target + a combination of vectors.</summary>
    public void Combine(NativeSpan<T> target, double keep, NativeSpan<T>[] vectors, double[] factors) =>
        ForBlocks(block => CombineBlock(block, target, keep, vectors, factors));

    /// <summary>Like <see cref="Combine"/>, and returns the norm of the result.</summary>
    public double CombineAndMeasure(NativeSpan<T> target, double keep, NativeSpan<T>[] vectors, double[] factors)
    {
        void Work(int block, Span<double> sums)
        {
            CombineBlock(block, target, keep, vectors, factors);
            sums[0] += Blas1.Dot<T>(Part(target, block), Part(target, block));
        }

        return Math.Sqrt(SumBlocks(1, Work)[0]);
    }

    public double Norm(NativeSpan<T> vector) => Math.Sqrt(Dots(vector, [vector])[0]);

    public double[] Dots(NativeSpan<T> vector, NativeSpan<T>[] others)
    {
        void Work(int block, Span<double> sums)
        {
            for (int j = 0; j < others.Length; j++)
                sums[j] += Blas1.Dot<T>(Part(vector, block), Part(others[j], block));
        }

        return SumBlocks(others.Length, Work);
    }

    private Span<T> Part(NativeSpan<T> vector, int block)
    {
        long first = (long)block * BlockLength;
        return vector.Span(first, Math.Min(BlockLength, length - first));
    }

    private void CombineBlock(int block, NativeSpan<T> target, double keep, NativeSpan<T>[] vectors, double[] factors)
    {
        for (int j = 0; j < factors.Length; j++)
            Blas1.Blend<T>(Part(target, block), j == 0 ? keep : 1, Part(vectors[j], block), factors[j]);
    }

    private void ForBlocks(Action<int> work) => team.Each(blockCount, BlocksPerTask, work);

    private double[] SumBlocks(int count, Action<int, Span<double>> work)
    {
        using var parts = new Rented<double>((blockCount / BlocksPerTask + 1) * count);
        parts.Span.Clear();
        team.For(blockCount, BlocksPerTask, (start, end) =>
        {
            Span<double> own = stackalloc double[count];
            for (int block = start; block < end; block++)
                work(block, own);
            own.CopyTo(parts.Span[(start / BlocksPerTask * count)..]);
        });
        var sums = new double[count];
        for (int first = 0; first < parts.Span.Length; first += count)
            Blas1.Blend<double>(sums, 1, parts.Span[first..], 1);
        world.Sum(sums.AsSpan());
        return sums;
    }
}

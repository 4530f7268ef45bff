using System.Numerics;
using System.Runtime.InteropServices;
using Porekin.Core.Memory;

namespace Porekin.Core.Krylov;

/// <summary>
/// The vectors that a Krylov method remembers. Long ones of single precision are packed to half their size. That limits how far one
/// cycle can lower the residual, to about 1e-4, but not how far several can.
/// </summary>
internal sealed class Basis<T>(VectorSpace<T> space, Arena arena)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Shorter vectors gain nothing, and their rounding errors are too few to cancel.</summary>
    public const int LongestExact = 1 << 14;

    private readonly List<PackedVector> packed = [];
    private readonly List<NativeSpan<T>> exact = [];

    private bool IsPacked => typeof(T) == typeof(float) && space.Length > LongestExact;

    /// <summary>Rounds the vector to what is kept, and returns its norm.</summary>
    public double Store(int place, NativeSpan<T> vector) => Combine(vector, 1, [], place);

    /// <summary>target = keep · target + a combination of the first vectors.</summary>
    public void Combine(NativeSpan<T> target, double keep, double[] factors) =>
        space.ForBlocks(block => AddTo(block.Of(target), keep, block.First, factors));

    /// <summary>The same, and returns the result's norm. It is stored too, if it is given a place.</summary>
    public double Combine(NativeSpan<T> target, double keep, double[] factors, int? place)
    {
        if (IsPacked && place == packed.Count)
            packed.Add(new PackedVector(space.Length, arena));
        if (!IsPacked && place == exact.Count)
            exact.Add(arena.Take<T>(space.Length));
        void Work(Block block, Span<double> sums)
        {
            var values = block.Of(target);
            AddTo(values, keep, block.First, factors);
            if (IsPacked && place is not null)
                packed[place.Value].Store(block.First, MemoryMarshal.Cast<T, float>(values));
            else if (place is not null)
                values.CopyTo(block.Of(exact[place.Value]));
            sums[0] += Blas1.Dot<T>(values, values);
        }

        return Math.Sqrt(space.SumBlocks(1, Work)[0]);
    }

    /// <summary>With each of the first vectors.</summary>
    public double[] Dots(NativeSpan<T> vector, int count)
    {
        void Work(Block block, Span<double> sums)
        {
            for (int j = 0; j < count; j++)
                sums[j] += IsPacked
                    ? packed[j].Dot(block.First, block.Of(vector.As<float>()))
                    : Blas1.Dot<T>(block.Of(vector), block.Of(exact[j]));
        }

        return space.SumBlocks(count, Work);
    }

    /// <summary>One thread's part of a combination, from the place <paramref name="first"/> on.</summary>
    public void AddTo(Span<T> target, double keep, long first, double[] factors)
    {
        for (int j = 0; j < factors.Length; j++)
        {
            if (j > 0 && factors[j] == 0)
                continue;
            if (IsPacked)
                packed[j].AddTo(MemoryMarshal.Cast<T, float>(target), j == 0 ? (float)keep : 1, first, (float)factors[j]);
            else
                Blas1.Blend<T>(target, j == 0 ? keep : 1, exact[j].Span(first, target.Length), factors[j]);
        }
    }
}

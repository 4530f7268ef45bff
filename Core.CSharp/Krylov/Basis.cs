using System.Runtime.InteropServices;

namespace Porekin.Core.Krylov;

/// <summary>The size of a <see cref="Basis{T}"/>.</summary>
internal static class Basis
{
    /// <summary>What is kept of a vector of so many bytes.</summary>
    public static double KeptBytes(double vectorBytes, int valueBytes) =>
        valueBytes == sizeof(float) ? vectorBytes / 2 : vectorBytes;
}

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

    /// <summary>Rounds the vector to what is kept.</summary>
    public void Store(int place, NativeSpan<T> vector)
    {
        MakeRoom(place);
        space.ForBlocks(block => Keep(place, block, vector));
    }

    /// <summary>target = keep · target + a combination of the first vectors.</summary>
    public void Combine(NativeSpan<T> target, double keep, double[] factors) =>
        space.ForBlocks(block => AddTo(block.Of(target), keep, block.First, factors));

    /// <summary>The same, and returns the result's norm. It is stored too, if it is given a place.</summary>
    public double Combine(NativeSpan<T> target, double keep, double[] factors, int? place)
    {
        MakeRoom(place);
        void Work(Block block, Span<double> sums)
        {
            var values = block.Of(target);
            AddTo(values, keep, block.First, factors);
            if (place is not null)
                Keep(place.Value, block, target);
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

    private void MakeRoom(int? place)
    {
        if (IsPacked && place == packed.Count)
            packed.Add(new PackedVector(space.Length, arena));
        if (!IsPacked && place == exact.Count)
            exact.Add(arena.Take<T>(space.Length));
    }

    private void Keep(int place, Block block, NativeSpan<T> vector)
    {
        if (IsPacked)
            packed[place].Store(block.First, MemoryMarshal.Cast<T, float>(block.Of(vector)));
        else
            block.Of(vector).CopyTo(block.Of(exact[place]));
    }
}

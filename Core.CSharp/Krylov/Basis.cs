using System.Runtime.InteropServices;

namespace Porekin.Core.Krylov;

/// <summary>How a <see cref="Basis{T}"/> keeps its vectors.</summary>
internal static class Basis
{
    /// <summary>Shorter vectors gain nothing from packing.</summary>
    private const int LongestExact = 1 << 14;

    /// <summary>Longer ones are packed whatever their precision, and residuals as tightly as may be.</summary>
    private const int LongestRoomy = 1 << 20;

    /// <summary>The bytes for each value of a correction. The matrix magnifies its rounding, so it needs two.</summary>
    public static int CorrectionBytes(double length, int valueBytes) =>
        length > (valueBytes == sizeof(float) ? LongestExact : LongestRoomy) ? sizeof(short) : valueBytes;

    public static int ResidualBytes(double length, int valueBytes) =>
        length > LongestRoomy ? sizeof(sbyte) : CorrectionBytes(length, valueBytes);

    /// <summary>All that a residual of so many values takes.</summary>
    public static double OfResidual(double length, int valueBytes, int leastBytes = 1) =>
        length * (Math.Max(leastBytes, ResidualBytes(length, valueBytes)) + PackedVector.StepBytes);

    /// <summary>The same for a correction in single precision.</summary>
    public static double OfCorrection(double length, int leastBytes = 1) =>
        length * (Math.Max(leastBytes, CorrectionBytes(length, sizeof(float))) + PackedVector.StepBytes);
}

/// <summary>The vectors that a Krylov method remembers, at so many bytes for each value.</summary>
internal sealed class Basis<T>(VectorSpace<T> space, int bytes, Arena arena)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly List<PackedVector> packed = [];
    private readonly List<NativeSpan<T>> exact = [];

    private bool IsPacked => bytes < Unsafe.SizeOf<T>();

    public static Basis<T> OfResiduals(VectorSpace<T> space, Arena arena, int leastBytes = 1) =>
        new(space, Math.Max(leastBytes, Basis.ResidualBytes(space.Length, Unsafe.SizeOf<T>())), arena);

    public static Basis<T> OfCorrections(VectorSpace<T> space, Arena arena, int leastBytes = 1) =>
        new(space, Math.Max(leastBytes, Basis.CorrectionBytes(space.Length, Unsafe.SizeOf<T>())), arena);

    /// <summary>Rounds the vector to what is kept.</summary>
    public void Store(int place, NativeSpan<T> vector)
    {
        MakeRoom(place);
        space.ForBlocks(block => Keep(place, block, vector));
    }

    /// <summary>target = keep · target + a combination of the first vectors.</summary>
    public void Combine(NativeSpan<T> target, double keep, double[] factors) =>
        space.ForBlocks(block => AddTo(block.Of(target), keep, block.First, factors));

    /// <summary>The same, and stores the result if it is given a place. Returns its norm.</summary>
    public double Combine(NativeSpan<T> target, double keep, double[] factors, int? place)
    {
        if (place is not null)
            MakeRoom(place.Value);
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

    /// <summary>With each of the first vectors, and then with itself.</summary>
    public double[] Dots(NativeSpan<T> vector, int count)
    {
        void Work(Block block, Span<double> sums)
        {
            var values = block.Of(vector);
            using var singles = new Singles(values, IsPacked);
            for (int j = 0; j < count; j++)
                sums[j] += IsPacked ? packed[j].Dot(block.First, singles.Span) : Blas1.Dot<T>(values, block.Of(exact[j]));
            sums[count] += Blas1.Dot<T>(values, values);
        }

        return space.SumBlocks(count + 1, Work);
    }

    /// <summary>One thread's part of a combination, from the place <paramref name="first"/> on. With nothing to keep, it reads no old values.</summary>
    public void AddTo(Span<T> target, double keep, long first, double[] factors)
    {
        if (keep == 0)
            target.Clear();
        using var singles = new Singles(target, IsPacked && factors.Length > 0);
        for (int j = 0; j < factors.Length; j++)
        {
            if (IsPacked)
                packed[j].AddTo(singles.Span, j == 0 ? (float)keep : 1, first, (float)factors[j]);
            else
                Blas1.Blend<T>(target, j == 0 ? keep : 1, exact[j].Span(first, target.Length), factors[j]);
        }

        singles.WriteBack();
    }

    private void MakeRoom(int place)
    {
        if (IsPacked && place == packed.Count)
            packed.Add(
                bytes == sizeof(float) ? new SingleVector(space.Length, arena)
                : bytes == sizeof(short) ? new PackedVector<short>(space.Length, arena)
                : new PackedVector<sbyte>(space.Length, arena)
            );
        if (!IsPacked && place == exact.Count)
            exact.Add(arena.Take<T>(space.Length));
    }

    private void Keep(int place, Block block, NativeSpan<T> vector)
    {
        using var singles = new Singles(block.Of(vector), IsPacked);
        if (IsPacked)
            packed[place].Store(block.First, singles.Span);
        else
            block.Of(vector).CopyTo(block.Of(exact[place]));
        singles.WriteBack();
    }

    /// <summary>Some values in single precision, if they are needed so: themselves, or a copy.</summary>
    private readonly ref struct Singles
    {
        public readonly Span<float> Span;
        private readonly Span<T> values;
        private readonly Rented<float>? copy;

        public Singles(Span<T> values, bool isNeeded)
        {
            this.values = values;
            copy = isNeeded && typeof(T) != typeof(float) ? new Rented<float>(values.Length) : null;
            Span = copy is { } rented ? rented.Span : MemoryMarshal.Cast<T, float>(values);
            if (copy is not null)
                Blas1.Convert<T, float>(values, Span);
        }

        public void WriteBack()
        {
            if (copy is not null)
                Blas1.Convert<float, T>(Span, values);
        }

        public void Dispose() => copy?.Dispose();
    }
}

using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Porekin.Core.Krylov;

/// <summary>Floats kept as small whole multiples of a step, which each run of <see cref="Run"/> values sets by its largest.</summary>
internal abstract class PackedVector
{
    public const int Run = 256;

    /// <summary>What the steps add to each value.</summary>
    public const double StepBytes = (double)sizeof(float) / Run;

    /// <summary>Keeps values from the start of a run on, and rounds them to what is kept.</summary>
    public abstract void Store(long first, Span<float> values);

    /// <summary>target = keep · target + factor · the values from any place on.</summary>
    public abstract void AddTo(Span<float> target, float keep, long first, float factor);

    /// <summary>With the values from the start of a run on.</summary>
    public abstract double Dot(long first, ReadOnlySpan<float> other);
}

/// <summary>Floats as they are, for a basis in double precision.</summary>
internal sealed class SingleVector(long length, Arena arena) : PackedVector
{
    private readonly NativeSpan<float> kept = arena.Take<float>(length);

    public override void Store(long first, Span<float> values) => values.CopyTo(kept.Span(first, values.Length));

    public override void AddTo(Span<float> target, float keep, long first, float factor) =>
        Blas1.Blend<float>(target, keep, kept.Span(first, target.Length), factor);

    public override double Dot(long first, ReadOnlySpan<float> other) => Blas1.Dot<float>(other, kept.Span(first, other.Length));
}

/// <typeparam name="TCount">short or sbyte.</typeparam>
internal sealed class PackedVector<TCount>(long length, Arena arena) : PackedVector
    where TCount : unmanaged, IBinaryInteger<TCount>, IMinMaxValue<TCount>
{
    private const int Lanes = 8;

    /// <summary>No step is so small that its inverse overflows.</summary>
    private const float LeastStep = 1e-35f;

    private readonly NativeSpan<TCount> counts = arena.Take<TCount>(length);
    private readonly NativeSpan<float> steps = arena.Take<float>(length / Run + 1);

    [MethodImpl(Hot.Loop)]
    public override void Store(long first, Span<float> values)
    {
        for (int done = 0; done < values.Length; done += Run)
        {
            var run = values.Slice(done, Math.Min(Run, values.Length - done));
            var kept = counts.Slice(first + done, run.Length);
            var vectors = MemoryMarshal.Cast<float, Vector256<float>>(run);
            float step =
                    steps[(first + done) / Run] = Math.Max(Largest(run) / (int.CreateTruncating(TCount.MaxValue) - 1), LeastStep),
                inverse = 1 / step;
            for (int i = 0; i < vectors.Length; i++)
            {
                var rounded = Vector256.Round(inverse * vectors[i]);
                Pack(Vector256.ConvertToInt32Native(rounded), ref kept[Lanes * i]);
                vectors[i] = step * rounded;
            }

            for (int i = Lanes * vectors.Length; i < run.Length; i++)
            {
                float count = MathF.Round(inverse * run[i]);
                (kept[i], run[i]) = (TCount.CreateTruncating((int)count), step * count);
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    public override void AddTo(Span<float> target, float keep, long first, float factor)
    {
        for (int done = 0, count; done < target.Length; done += count)
        {
            count = Math.Min(Run - (int)((first + done) % Run), target.Length - done);
            var run = target.Slice(done, count);
            var kept = counts.Slice(first + done, count);
            var vectors = MemoryMarshal.Cast<float, Vector256<float>>(run);
            Vector256<float> step = Vector256.Create(factor * steps[(first + done) / Run]),
                keeps = Vector256.Create(keep);
            for (int i = 0; i < vectors.Length; i++)
                vectors[i] = Vector256.MultiplyAddEstimate(step, Unpack(ref kept[(nint)Lanes * i]), keeps * vectors[i]);
            for (int i = Lanes * vectors.Length; i < count; i++)
                run[i] = float.MultiplyAddEstimate(step[0], int.CreateTruncating(kept[i]), keep * run[i]);
        }
    }

    [MethodImpl(Hot.Loop)]
    public override double Dot(long first, ReadOnlySpan<float> other)
    {
        var (sums, rest) = (Vector256<float>.Zero, 0f);
        for (int done = 0; done < other.Length; done += Run)
        {
            var run = other.Slice(done, Math.Min(Run, other.Length - done));
            var kept = counts.Slice(first + done, run.Length);
            var vectors = MemoryMarshal.Cast<float, Vector256<float>>(run);
            var (own, step, i) = (Vector256<float>.Zero, steps[(first + done) / Run], 0);
            for (; i + 1 < vectors.Length; i += 2)
                own += Vector256.MultiplyAddEstimate(
                    Unpack(ref kept[(nint)Lanes * i]),
                    vectors[i],
                    Unpack(ref kept[(nint)Lanes * i + Lanes]) * vectors[i + 1]
                );
            sums += step * own;
            for (i *= Lanes; i < run.Length; i++)
                rest += step * int.CreateTruncating(kept[i]) * run[i];
        }

        return Vector256.Sum(sums) + rest;
    }

    [MethodImpl(Hot.Inline)]
    private static void Pack(Vector256<int> values, ref TCount first)
    {
        var shorts = Vector128.Narrow(values.GetLower(), values.GetUpper());
        if (typeof(TCount) == typeof(short))
            shorts.StoreUnsafe(ref Unsafe.As<TCount, short>(ref first));
        else
            Unsafe.WriteUnaligned(ref Unsafe.As<TCount, byte>(ref first), Vector128.Narrow(shorts, shorts).AsInt64().ToScalar());
    }

    [MethodImpl(Hot.Inline)]
    private static Vector256<float> Unpack(ref TCount first)
    {
        var shorts =
            typeof(TCount) == typeof(short)
                ? Vector128.LoadUnsafe(ref Unsafe.As<TCount, short>(ref first))
                : Vector128.WidenLower(
                    Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<long>(ref Unsafe.As<TCount, byte>(ref first))).AsSByte()
                );
        return Vector256.ConvertToSingle(Vector256.WidenLower(shorts.ToVector256Unsafe()));
    }

    [MethodImpl(Hot.Inline)]
    private static float Largest(ReadOnlySpan<float> values)
    {
        var vectors = MemoryMarshal.Cast<float, Vector256<float>>(values);
        var most = Vector256<float>.Zero;
        foreach (var vector in vectors)
            most = Vector256.MaxNative(most, Vector256.Abs(vector));
        float largest = 0;
        for (int lane = 0; lane < Lanes; lane++)
            largest = float.MaxNative(largest, most[lane]);
        foreach (float value in values[(Lanes * vectors.Length)..])
            largest = float.MaxNative(largest, Math.Abs(value));
        return largest;
    }
}

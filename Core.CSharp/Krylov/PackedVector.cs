using System.Runtime.InteropServices;

namespace Porekin.Core.Krylov;

/// <summary>Floats kept as 16-bit multiples of a step, which each run of <see cref="Run"/> values sets by its largest.</summary>
internal sealed class PackedVector(long length, Arena arena)
{
    public const int Run = 256;

    /// <summary>No step is so small that its inverse overflows.</summary>
    private const float LeastStep = 1e-35f;

    private readonly NativeSpan<short> counts = arena.Take<short>(length);
    private readonly NativeSpan<float> steps = arena.Take<float>(length / Run + 1);

    /// <summary>Keeps values from the start of a run on, and rounds them to what is kept.</summary>
    [MethodImpl(Hot.Loop)]
    public void Store(long first, Span<float> values)
    {
        for (int done = 0; done < values.Length; done += Run)
        {
            var run = values.Slice(done, Math.Min(Run, values.Length - done));
            var kept = counts.Span(first + done, run.Length);
            var pairs = MemoryMarshal.Cast<float, Pair>(run);
            var packed = MemoryMarshal.Cast<short, Vector<short>>(kept);
            int whole = pairs.Length * Vector<short>.Count;
            float step = steps[(first + done) / Run] = Math.Max(Largest(run) / (short.MaxValue - 1), LeastStep);
            Vector<float> inverse = new(1 / step);
            for (int i = 0; i < pairs.Length; i++)
            {
                Vector<float> low = Vector.Round(inverse * pairs[i].Low),
                    high = Vector.Round(inverse * pairs[i].High);
                packed[i] = Vector.Narrow(Vector.ConvertToInt32Native(low), Vector.ConvertToInt32Native(high));
                pairs[i] = new Pair(step * low, step * high);
            }

            for (int i = whole; i < run.Length; i++)
            {
                float count = MathF.Round(inverse[0] * run[i]);
                (kept[i], run[i]) = ((short)count, step * count);
            }
        }
    }

    /// <summary>target = keep · target + factor · the values from any place on.</summary>
    [MethodImpl(Hot.Loop)]
    public void AddTo(Span<float> target, float keep, long first, float factor)
    {
        for (int done = 0, count; done < target.Length; done += count)
        {
            count = Math.Min(Run - (int)((first + done) % Run), target.Length - done);
            var run = target.Slice(done, count);
            var kept = counts.Span(first + done, count);
            var pairs = MemoryMarshal.Cast<float, Pair>(run);
            var packed = MemoryMarshal.Cast<short, Vector<short>>(kept)[..pairs.Length];
            float step = factor * steps[(first + done) / Run];
            for (int i = 0; i < pairs.Length; i++)
            {
                var (low, high) = Unpack(packed[i]);
                pairs[i] = new Pair(keep * pairs[i].Low + step * low, keep * pairs[i].High + step * high);
            }

            for (int i = pairs.Length * Vector<short>.Count; i < count; i++)
                run[i] = keep * run[i] + step * kept[i];
        }
    }

    /// <summary>With the values from the start of a run on.</summary>
    [MethodImpl(Hot.Loop)]
    public double Dot(long first, ReadOnlySpan<float> other)
    {
        var (sums, rest) = (Vector<float>.Zero, 0f);
        for (int done = 0; done < other.Length; done += Run)
        {
            var run = other.Slice(done, Math.Min(Run, other.Length - done));
            var kept = counts.Span(first + done, run.Length);
            var pairs = MemoryMarshal.Cast<float, Pair>(run);
            var packed = MemoryMarshal.Cast<short, Vector<short>>(kept)[..pairs.Length];
            var (own, step) = (Vector<float>.Zero, steps[(first + done) / Run]);
            for (int i = 0; i < pairs.Length; i++)
            {
                var (low, high) = Unpack(packed[i]);
                own += low * pairs[i].Low + high * pairs[i].High;
            }

            sums += step * own;
            for (int i = pairs.Length * Vector<short>.Count; i < run.Length; i++)
                rest += step * kept[i] * run[i];
        }

        return Vector.Sum(sums) + rest;
    }

    [MethodImpl(Hot.Inline)]
    private static Pair Unpack(Vector<short> packed) =>
        new(Vector.ConvertToSingle(Vector.WidenLower(packed)), Vector.ConvertToSingle(Vector.WidenUpper(packed)));

    [MethodImpl(Hot.Inline)]
    private static float Largest(ReadOnlySpan<float> values)
    {
        var pairs = MemoryMarshal.Cast<float, Pair>(values);
        var most = Vector<float>.Zero;
        foreach (ref readonly var pair in pairs)
            most = Vector.MaxNative(most, Vector.MaxNative(Vector.Abs(pair.Low), Vector.Abs(pair.High)));
        float largest = 0;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
            largest = float.MaxNative(largest, most[lane]);
        foreach (float value in values[(pairs.Length * Vector<short>.Count)..])
            largest = float.MaxNative(largest, Math.Abs(value));
        return largest;
    }

    /// <summary>As many floats as a vector holds shorts.</summary>
    private readonly struct Pair(Vector<float> low, Vector<float> high)
    {
        public readonly Vector<float> Low = low,
            High = high;

        public void Deconstruct(out Vector<float> low, out Vector<float> high) => (low, high) = (Low, High);
    }
}

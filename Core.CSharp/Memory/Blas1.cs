using System.Runtime.InteropServices;

namespace Porekin.Core.Memory;

/// <summary>Vector arithmetic on blocks short enough to stay in cache. Lengths are set by the first argument.</summary>
internal static class Blas1
{
    [MethodImpl(Hot.Loop)]
    public static double Dot<T>(ReadOnlySpan<T> a, ReadOnlySpan<T> b)
        where T : unmanaged, INumber<T>
    {
        var x = MemoryMarshal.Cast<T, Vector<T>>(a);
        var y = MemoryMarshal.Cast<T, Vector<T>>(b)[..x.Length];
        Vector<T> even = default,
            odd = default;
        int i = 0;
        for (; i + 1 < x.Length; i += 2)
            (even, odd) = (even + x[i] * y[i], odd + x[i + 1] * y[i + 1]);
        T sum = Vector.Sum(even + odd);
        for (i *= Vector<T>.Count; i < a.Length; i++)
            sum += a[i] * b[i];
        return double.CreateTruncating(sum);
    }

    [MethodImpl(Hot.Loop)]
    public static double Dot<T>(ReadOnlySpan<T> a, ReadOnlySpan<T> b, ReadOnlySpan<T> weights)
        where T : unmanaged, INumber<T>
    {
        Vector<T> sums = default;
        int i = 0;
        for (; i + Vector<T>.Count <= a.Length; i += Vector<T>.Count)
            sums += new Vector<T>(a[i..]) * new Vector<T>(b[i..]) * new Vector<T>(weights[i..]);
        T sum = Vector.Sum(sums);
        for (; i < a.Length; i++)
            sum += a[i] * b[i] * weights[i];
        return double.CreateTruncating(sum);
    }

    [MethodImpl(Hot.Loop)]
    public static void Convert<TFrom, TTo>(ReadOnlySpan<TFrom> values, Span<TTo> target)
        where TFrom : unmanaged, INumber<TFrom>
        where TTo : unmanaged, INumber<TTo>
    {
        if (typeof(TFrom) == typeof(TTo))
        {
            MemoryMarshal.Cast<TFrom, TTo>(values).CopyTo(target);
            return;
        }

        for (int i = 0; i < values.Length; i++)
            target[i] = TTo.CreateTruncating(values[i]);
    }

    /// <summary>target = keep · target + factor · source.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Blend<T>(Span<T> target, double keep, ReadOnlySpan<T> source, double factor)
        where T : unmanaged, INumber<T>
    {
        var x = MemoryMarshal.Cast<T, Vector<T>>(target);
        var y = MemoryMarshal.Cast<T, Vector<T>>(source)[..x.Length];
        T a = T.CreateTruncating(keep),
            b = T.CreateTruncating(factor);
        Vector<T> keeps = new(a),
            factors = new(b);
        for (int i = 0; i < x.Length; i++)
            x[i] = keeps * x[i] + factors * y[i];
        for (int i = x.Length * Vector<T>.Count; i < target.Length; i++)
            target[i] = a * target[i] + b * source[i];
    }

    /// <summary>target = keep · target + factor · source · weights. The length is a whole number of vectors.</summary>
    [MethodImpl(Hot.Loop)]
    public static void BlendWeighted<T>(
        Span<T> target,
        double keep,
        ReadOnlySpan<T> source,
        double factor,
        ReadOnlySpan<T> weights
    )
        where T : unmanaged, INumber<T>
    {
        var x = MemoryMarshal.Cast<T, Vector<T>>(target);
        var y = MemoryMarshal.Cast<T, Vector<T>>(source)[..x.Length];
        var w = MemoryMarshal.Cast<T, Vector<T>>(weights)[..x.Length];
        Vector<T> keeps = new(T.CreateTruncating(keep)),
            factors = new(T.CreateTruncating(factor));
        for (int i = 0; i < x.Length; i++)
            x[i] = keeps * x[i] + factors * y[i] * w[i];
    }
}

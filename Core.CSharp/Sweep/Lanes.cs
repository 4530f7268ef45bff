using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.Intrinsics.Vector128;
using static System.Runtime.Intrinsics.Vector256;
using static System.Runtime.Intrinsics.Vector512;

namespace Porekin.Core.Sweep;

// .NET has no public interface over its fixed-width vectors, so each gets a thin adapter. They share no helpers, because
// TileSweep.CrossWhole would then be more than the JIT can inline.

internal readonly unsafe struct Lanes128<T>(Vector128<T> lanes) : ILanes<Lanes128<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Vector128<T> lanes = lanes;

    public static int Count => Vector128<T>.Count;

    public T First => lanes.ToScalar();

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> operator +(Lanes128<T> a, Lanes128<T> b) => new(a.lanes + b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> operator -(Lanes128<T> a, Lanes128<T> b) => new(a.lanes - b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> operator *(Lanes128<T> a, Lanes128<T> b) => new(a.lanes * b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> operator /(Lanes128<T> a, Lanes128<T> b) => new(a.lanes / b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> All(T value) => new(Vector128.Create(value));

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> Max(Lanes128<T> a, Lanes128<T> b) => new(Vector128.MaxNative(a.lanes, b.lanes));

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> Load(T* source) => new(Vector128.Load(source));

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> MultiplyAdd(Lanes128<T> a, Lanes128<T> b, Lanes128<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), b.lanes.AsSingle(), c.lanes.AsSingle()).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), b.lanes.AsDouble(), c.lanes.AsDouble()).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> MultiplyAdd(Lanes128<T> a, T* b, Lanes128<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), Vector128.Load((float*)b), c.lanes.AsSingle()).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), Vector128.Load((double*)b), c.lanes.AsDouble()).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static Lanes128<T> MultiplyAdd(Lanes128<T> a, Lanes128<T> b, T* c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), b.lanes.AsSingle(), Vector128.Load((float*)c)).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), b.lanes.AsDouble(), Vector128.Load((double*)c)).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static void AddSums(Lanes128<T> a, Lanes128<T> b, Lanes128<T> c, Lanes128<T> d, T* signs, T* totals)
    {
        if (typeof(T) == typeof(float) && Sse2.IsSupported)
        {
            var ab = Interleave(a.lanes.AsSingle(), b.lanes.AsSingle()).AsDouble();
            var cd = Interleave(c.lanes.AsSingle(), d.lanes.AsSingle()).AsDouble();
            var sums = Sse2.UnpackLow(ab, cd).AsSingle() + Sse2.UnpackHigh(ab, cd).AsSingle();
            FourSums.Add(sums, (float*)signs, (float*)totals);
        }
        else
        {
            FourSums.Add(a.Sum(), b.Sum(), c.Sum(), d.Sum(), signs, totals);
        }
    }

    [MethodImpl(Hot.Inline)]
    public void Store(T* target) => lanes.Store(target);

    [MethodImpl(Hot.Inline)]
    public T Sum() => Vector128.Sum(lanes);

    [MethodImpl(Hot.Inline)]
    private static Vector128<float> Interleave(Vector128<float> a, Vector128<float> b) =>
        Sse.UnpackLow(a, b) + Sse.UnpackHigh(a, b);
}

internal readonly unsafe struct Lanes256<T>(Vector256<T> lanes) : ILanes<Lanes256<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Vector256<T> lanes = lanes;

    public static int Count => Vector256<T>.Count;

    public T First => lanes.ToScalar();

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> operator +(Lanes256<T> a, Lanes256<T> b) => new(a.lanes + b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> operator -(Lanes256<T> a, Lanes256<T> b) => new(a.lanes - b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> operator *(Lanes256<T> a, Lanes256<T> b) => new(a.lanes * b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> operator /(Lanes256<T> a, Lanes256<T> b) => new(a.lanes / b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> All(T value) => new(Vector256.Create(value));

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> Max(Lanes256<T> a, Lanes256<T> b) => new(Vector256.MaxNative(a.lanes, b.lanes));

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> Load(T* source) => new(Vector256.Load(source));

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> MultiplyAdd(Lanes256<T> a, Lanes256<T> b, Lanes256<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), b.lanes.AsSingle(), c.lanes.AsSingle()).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), b.lanes.AsDouble(), c.lanes.AsDouble()).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> MultiplyAdd(Lanes256<T> a, T* b, Lanes256<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), Vector256.Load((float*)b), c.lanes.AsSingle()).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), Vector256.Load((double*)b), c.lanes.AsDouble()).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static Lanes256<T> MultiplyAdd(Lanes256<T> a, Lanes256<T> b, T* c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), b.lanes.AsSingle(), Vector256.Load((float*)c)).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), b.lanes.AsDouble(), Vector256.Load((double*)c)).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static void AddSums(Lanes256<T> a, Lanes256<T> b, Lanes256<T> c, Lanes256<T> d, T* signs, T* totals)
    {
        if (typeof(T) == typeof(float) && Avx.IsSupported)
        {
            var ab = Interleave(a.lanes.AsSingle(), b.lanes.AsSingle()).AsDouble();
            var cd = Interleave(c.lanes.AsSingle(), d.lanes.AsSingle()).AsDouble();
            var sums = Avx.UnpackLow(ab, cd).AsSingle() + Avx.UnpackHigh(ab, cd).AsSingle();
            FourSums.Add(sums, (float*)signs, (float*)totals);
        }
        else
        {
            FourSums.Add(a.Sum(), b.Sum(), c.Sum(), d.Sum(), signs, totals);
        }
    }

    [MethodImpl(Hot.Inline)]
    public void Store(T* target) => lanes.Store(target);

    [MethodImpl(Hot.Inline)]
    public T Sum() => Vector128.Sum(lanes.GetLower() + lanes.GetUpper());

    [MethodImpl(Hot.Inline)]
    private static Vector256<float> Interleave(Vector256<float> a, Vector256<float> b) =>
        Avx.UnpackLow(a, b) + Avx.UnpackHigh(a, b);
}

internal readonly unsafe struct Lanes512<T>(Vector512<T> lanes) : ILanes<Lanes512<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Vector512<T> lanes = lanes;

    public static int Count => Vector512<T>.Count;

    public T First => lanes.ToScalar();

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> operator +(Lanes512<T> a, Lanes512<T> b) => new(a.lanes + b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> operator -(Lanes512<T> a, Lanes512<T> b) => new(a.lanes - b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> operator *(Lanes512<T> a, Lanes512<T> b) => new(a.lanes * b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> operator /(Lanes512<T> a, Lanes512<T> b) => new(a.lanes / b.lanes);

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> All(T value) => new(Vector512.Create(value));

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> Max(Lanes512<T> a, Lanes512<T> b) => new(Vector512.MaxNative(a.lanes, b.lanes));

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> Load(T* source) => new(Vector512.Load(source));

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> MultiplyAdd(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), b.lanes.AsSingle(), c.lanes.AsSingle()).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), b.lanes.AsDouble(), c.lanes.AsDouble()).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> MultiplyAdd(Lanes512<T> a, T* b, Lanes512<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), Vector512.Load((float*)b), c.lanes.AsSingle()).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), Vector512.Load((double*)b), c.lanes.AsDouble()).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static Lanes512<T> MultiplyAdd(Lanes512<T> a, Lanes512<T> b, T* c) =>
        new(
            typeof(T) == typeof(float)
                ? MultiplyAddEstimate(a.lanes.AsSingle(), b.lanes.AsSingle(), Vector512.Load((float*)c)).As<float, T>()
                : MultiplyAddEstimate(a.lanes.AsDouble(), b.lanes.AsDouble(), Vector512.Load((double*)c)).As<double, T>()
        );

    [MethodImpl(Hot.Inline)]
    public static void AddSums(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c, Lanes512<T> d, T* signs, T* totals)
    {
        if (typeof(T) == typeof(float) && Avx512F.IsSupported)
        {
            var ab = Interleave(a.lanes.AsSingle(), b.lanes.AsSingle()).AsDouble();
            var cd = Interleave(c.lanes.AsSingle(), d.lanes.AsSingle()).AsDouble();
            var sums = Avx512F.UnpackLow(ab, cd).AsSingle() + Avx512F.UnpackHigh(ab, cd).AsSingle();
            FourSums.Add(sums.GetLower() + sums.GetUpper(), (float*)signs, (float*)totals);
        }
        else
        {
            FourSums.Add(a.Sum(), b.Sum(), c.Sum(), d.Sum(), signs, totals);
        }
    }

    [MethodImpl(Hot.Inline)]
    public void Store(T* target) => lanes.Store(target);

    [MethodImpl(Hot.Inline)]
    public T Sum() => new Lanes256<T>(lanes.GetLower() + lanes.GetUpper()).Sum();

    [MethodImpl(Hot.Inline)]
    private static Vector512<float> Interleave(Vector512<float> a, Vector512<float> b) =>
        Avx512F.UnpackLow(a, b) + Avx512F.UnpackHigh(a, b);
}

file static unsafe class FourSums
{
    [MethodImpl(Hot.Inline)]
    public static void Add(Vector256<float> sums, float* signs, float* totals) =>
        Add(sums.GetLower() + sums.GetUpper(), signs, totals);

    [MethodImpl(Hot.Inline)]
    public static void Add(Vector128<float> sums, float* signs, float* totals) =>
        MultiplyAddEstimate(sums, Vector128.Load(signs), Vector128.Load(totals)).Store(totals);

    [MethodImpl(Hot.Inline)]
    public static void Add<T>(T a, T b, T c, T d, T* signs, T* totals)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        totals[0] += signs[0] * a;
        totals[1] += signs[1] * b;
        totals[2] += signs[2] * c;
        totals[3] += signs[3] * d;
    }
}

using System.Runtime.Intrinsics;

namespace Porekin.Core.Surface;

/// <summary>Moves a block of values between arrays of other sizes. Its rows are too short to repay a call for each.</summary>
internal static class Blocks
{
    [MethodImpl(Hot.Loop)]
    public static void Copy(ReadOnlySpan<float> source, Int3 sourceSize, Span<float> target, Int3 targetSize, Int3 count) =>
        EachRow(source, sourceSize, target, targetSize, count, default(Replace));

    [MethodImpl(Hot.Loop)]
    public static void Add(
        float factor,
        ReadOnlySpan<float> source,
        Int3 sourceSize,
        Span<float> target,
        Int3 targetSize,
        Int3 count
    ) => EachRow(source, sourceSize, target, targetSize, count, new AddTimes(factor));

    [MethodImpl(Hot.Loop)]
    public static void Fill(float value, Span<float> target, Int3 targetSize, Int3 count) =>
        EachRow(target, targetSize, target, targetSize, count, new Constant(value));

    [MethodImpl(Hot.Inline)]
    private static unsafe void EachRow<TChange>(
        ReadOnlySpan<float> source,
        Int3 sourceSize,
        Span<float> target,
        Int3 targetSize,
        Int3 count,
        TChange change
    )
        where TChange : struct, IChange
    {
        int Extent(Int3 size) => ((count.Z - 1) * size.Y + count.Y - 1) * size.X + count.X;
        fixed (
            float* firstFrom = source[..Extent(sourceSize)],
                firstTo = target[..Extent(targetSize)]
        )
        {
            for (int z = 0; z < count.Z; z++)
            {
                float* from = firstFrom + z * sourceSize.Y * sourceSize.X,
                    to = firstTo + z * targetSize.Y * targetSize.X;
                if (count.X == Lattice.BrickLength)
                {
                    for (int y = 0; y < count.Y; y++, from += sourceSize.X, to += targetSize.X)
                    {
                        Eight(from, to, change);
                        Eight(from + 8, to + 8, change);
                        Eight(from + 16, to + 16, change);
                        Eight(from + 24, to + 24, change);
                    }

                    continue;
                }

                // Narrow blocks go column by column, so that the inner loops are the long ones.
                nint x = 0;
                for (; x + 8 <= count.X; x += 8)
                {
                    for (nint y = 0; y < count.Y; y++)
                        Eight(from + y * sourceSize.X + x, to + y * targetSize.X + x, change);
                }

                for (; x + 4 <= count.X; x += 4)
                {
                    for (
                        float* a = from + x, b = to + x, end = a + count.Y * sourceSize.X;
                        a < end;
                        a += sourceSize.X, b += targetSize.X
                    )
                        change
                            .Of(Vector128.Load(b).ToVector256Unsafe(), Vector128.Load(a).ToVector256Unsafe())
                            .GetLower()
                            .Store(b);
                }

                for (; x < count.X; x++)
                {
                    for (
                        float* a = from + x, b = to + x, end = a + count.Y * sourceSize.X;
                        a < end;
                        a += sourceSize.X, b += targetSize.X
                    )
                        *b = change.Of(Vector256.CreateScalarUnsafe(*b), Vector256.CreateScalarUnsafe(*a)).ToScalar();
                }
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static unsafe void Eight<TChange>(float* from, float* to, TChange change)
        where TChange : struct, IChange => change.Of(Vector256.Load(to), Vector256.Load(from)).Store(to);

    private interface IChange
    {
        Vector256<float> Of(Vector256<float> old, Vector256<float> source);
    }

    private readonly struct Replace : IChange
    {
        public Vector256<float> Of(Vector256<float> old, Vector256<float> source) => source;
    }

    private readonly struct AddTimes(float factor) : IChange
    {
        public Vector256<float> Of(Vector256<float> old, Vector256<float> source) => old + factor * source;
    }

    private readonly struct Constant(float value) : IChange
    {
        public Vector256<float> Of(Vector256<float> old, Vector256<float> source) => Vector256.Create(value);
    }
}

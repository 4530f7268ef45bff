using System.Runtime.Intrinsics;

namespace Porekin.Core.LowOrder;

/// <summary>
/// Positive numbers for some faces, at a byte each: three bits of the fraction, and five of the exponent below the largest's. A
/// preconditioner needs no more. The rounding does not depend on the largest, so the two tiles at a face agree.
/// </summary>
internal readonly struct Conductances
{
    /// <summary>The bits of a float that are rounded away.</summary>
    private const int Dropped = 20;

    private readonly NativeSpan<ulong> codes;
    private readonly int bias;

    /// <summary><paramref name="values"/> fill whole vectors.</summary>
    [MethodImpl(Hot.Loop)]
    public Conductances(NativeSpan<float> values, Arena arena)
    {
        var (bits, largest) = (values.As<Vector256<int>>(), Vector256<int>.Zero);
        for (int i = 0; i < bits.Length; i++)
            largest = Vector256.Max(largest, Rounded(bits[i]));
        for (int lane = 0; lane < Vector256<int>.Count; lane++)
            bias = Math.Max(bias, largest[lane] - byte.MaxValue);
        codes = arena.Take<ulong>(bits.Length);
        for (int i = 0; i < bits.Length; i++)
        {
            var code =
                Vector256.Max(Rounded(bits[i]) - Vector256.Create(bias), Vector256<int>.One)
                & Vector256.GreaterThan(bits[i], default);
            var halves = Vector128.Narrow(code.GetLower(), code.GetUpper());
            codes[i] = Vector128.Narrow(halves, halves).AsUInt64().ToScalar();
        }
    }

    /// <summary>Those from eight times <paramref name="vector"/> on.</summary>
    [MethodImpl(Hot.Inline)]
    public Vector256<float> At(nint vector)
    {
        var halves = Vector128.WidenLower(Vector128.CreateScalarUnsafe(codes[vector]).AsByte());
        var code = Vector256.WidenLower(halves.ToVector256Unsafe()).AsInt32();
        return ((code + Vector256.Create(bias)) << Dropped & Vector256.GreaterThan(code, default)).AsSingle();
    }

    public float this[int face] => At(face / Vector256<float>.Count)[face % Vector256<float>.Count];

    [MethodImpl(Hot.Inline)]
    private static Vector256<int> Rounded(Vector256<int> bits) => (bits + Vector256.Create(1 << (Dropped - 1))) >> Dropped;
}

using System.Runtime.Intrinsics;

namespace Porekin.Core.Memory;

/// <summary>The high half of a float: all its range, and a precision of 0.4 %. That is enough for a preconditioner.</summary>
internal readonly struct ShortFloat(float value)
{
    private readonly ushort high = (ushort)(BitConverter.SingleToInt32Bits(value) + 0x8000 >> 16);

    public float Value
    {
        [MethodImpl(Hot.Inline)]
        get => BitConverter.Int32BitsToSingle(high << 16);
    }

    /// <summary>Four in a row.</summary>
    [MethodImpl(Hot.Inline)]
    public static Vector128<float> Widen(ulong four) =>
        (Vector128.WidenLower(Vector128.CreateScalarUnsafe(four).AsUInt16()) << 16).AsSingle();

    [MethodImpl(Hot.Inline)]
    public static Vector256<float> Widen(Vector128<ushort> eight) =>
        (Vector256.WidenLower(eight.ToVector256Unsafe()) << 16).AsSingle();
}

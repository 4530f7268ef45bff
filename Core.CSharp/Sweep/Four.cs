using System.Runtime.Intrinsics;

namespace Porekin.Core.Sweep;

/// <summary>Four values of either precision in one vector, in the order of a voxel's moments. In single precision half of it is idle.</summary>
internal static unsafe class Four<T>
    where T : unmanaged
{
    /// <summary>Four whole numbers.</summary>
    [MethodImpl(Hot.Inline)]
    public static Vector256<T> Load(ushort* source) =>
        Of(Vector128.ConvertToSingle(Vector128.WidenLower(Vector128.CreateScalar(*(ulong*)source).AsUInt16()).AsInt32()));

    [MethodImpl(Hot.Inline)]
    public static Vector256<T> Of(Vector128<float> values) =>
        typeof(T) == typeof(float)
            ? values.ToVector256Unsafe().As<float, T>()
            : Vector256.WidenLower(values.ToVector256Unsafe()).As<double, T>();

    [MethodImpl(Hot.Inline)]
    public static Vector256<T> At(NativeSpan<Moments<T>> field, nint index) => Load((T*)field.Pointer(index, 1));

    [MethodImpl(Hot.Inline)]
    public static void Set(NativeSpan<Moments<T>> field, nint index, Vector256<T> values) => Store(values, field.Pointer(index, 1));

    [MethodImpl(Hot.Inline)]
    public static Vector256<T> Load(T* source) =>
        typeof(T) == typeof(float) ? Vector128.Load(source).ToVector256Unsafe() : Vector256.Load(source);

    [MethodImpl(Hot.Inline)]
    public static void Store(Vector256<T> values, Moments<T>* target)
    {
        if (typeof(T) == typeof(float))
            values.GetLower().Store((T*)target);
        else
            values.Store((T*)target);
    }
}

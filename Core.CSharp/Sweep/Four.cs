using System.Runtime.Intrinsics;

namespace Porekin.Core.Sweep;

/// <summary>Four values of either precision in one vector, in the order of a voxel's moments. In single precision half of it is idle.</summary>
internal static unsafe class Four<T>
    where T : unmanaged
{
    [MethodImpl(Hot.Inline)]
    public static Vector256<T> Of(Vector128<float> values) =>
        typeof(T) == typeof(float)
            ? values.ToVector256().As<float, T>()
            : Vector256.WidenLower(values.ToVector256()).As<double, T>();

    [MethodImpl(Hot.Inline)]
    public static Vector256<T> Load(T* source) =>
        typeof(T) == typeof(float) ? Vector128.Load(source).ToVector256() : Vector256.Load(source);

    [MethodImpl(Hot.Inline)]
    public static void Store(Vector256<T> values, T* target)
    {
        if (typeof(T) == typeof(float))
            values.GetLower().Store(target);
        else
            values.Store(target);
    }
}

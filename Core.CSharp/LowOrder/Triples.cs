using System.Runtime.Intrinsics;
using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>A number for each of a voxel's three velocities, read as a <see cref="Quad"/> with no density. It has room for ghosts.</summary>
/// <typeparam name="T">float, or ushort for a share under 4.</typeparam>
internal readonly unsafe struct Triples<T>(Halo halo, Arena arena)
    where T : unmanaged
{
    private const float Unit = 1f / (1 << 14);

    /// <summary>The first comes before any voxel's, so that every voxel's can be loaded with the one before them.</summary>
    private readonly NativeSpan<T> values = arena.Take<T>(3L * halo.FieldLength + 1);

    public Quad this[long voxel]
    {
        [MethodImpl(Hot.Inline)]
        get
        {
            T* before = values.Pointer(3 * voxel, 4);
            if (typeof(T) == typeof(float))
                return new Quad(Vector128.Load((float*)before) & Vector128.Create(0, -1, -1, -1).AsSingle());
            var counts = Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(ulong*)before).AsUInt16()).AsInt32();
            return new Quad(Vector128.ConvertToSingle(counts) * Vector128.Create(0, Unit, Unit, Unit));
        }
    }

    public float this[long voxel, int axis]
    {
        [MethodImpl(Hot.Inline)]
        get =>
            typeof(T) == typeof(float)
                ? values.As<float>()[3 * voxel + 1 + axis]
                : Unit * values.As<ushort>()[3 * voxel + 1 + axis];
    }

    [MethodImpl(Hot.Inline)]
    public void Set(long voxel, int axis, float value)
    {
        if (typeof(T) == typeof(float))
            values.As<float>()[3 * voxel + 1 + axis] = value;
        else
            values.As<ushort>()[3 * voxel + 1 + axis] = (ushort)float.ConvertToIntegerNative<int>(value / Unit + 0.5f);
    }

    public void Exchange() => halo.Exchange(values.Slice(1, values.Length - 1).As<InlineArray3<T>>());
}

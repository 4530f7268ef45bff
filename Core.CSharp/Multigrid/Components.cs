using System.Runtime.Intrinsics;

namespace Porekin.Core.Multigrid;

/// <summary>What a multigrid node holds: one unknown, or several that share the graph and are solved together.</summary>
internal interface IComponents<V> : IAdditionOperators<V, V, V>, ISubtractionOperators<V, V, V>, IMultiplyOperators<V, V, V>
    where V : unmanaged, IComponents<V>
{
    float Largest { get; }

    static abstract V All(float value);

    /// <summary>The quotient, or zero for a component that does not exist and so has a zero <paramref name="diagonal"/>.</summary>
    static abstract V Divide(V value, V diagonal);

    /// <summary>The value, or zero for a component that does not exist.</summary>
    static abstract V Existing(V value, V diagonal);
}

internal readonly struct Scalar(float value) : IComponents<Scalar>
{
    public float Largest { get; } = value;

    [MethodImpl(Hot.Inline)]
    public static Scalar operator +(Scalar a, Scalar b) => new(a.Largest + b.Largest);

    [MethodImpl(Hot.Inline)]
    public static Scalar operator -(Scalar a, Scalar b) => new(a.Largest - b.Largest);

    [MethodImpl(Hot.Inline)]
    public static Scalar operator *(Scalar a, Scalar b) => new(a.Largest * b.Largest);

    [MethodImpl(Hot.Inline)]
    public static Scalar All(float value) => new(value);

    [MethodImpl(Hot.Inline)]
    public static Scalar Divide(Scalar value, Scalar diagonal) =>
        new(diagonal.Largest > 0 ? value.Largest / diagonal.Largest : 0);

    [MethodImpl(Hot.Inline)]
    public static Scalar Existing(Scalar value, Scalar diagonal) => diagonal.Largest > 0 ? value : default;
}

/// <summary>One unknown in double precision, for weights that differ by more than single precision can tell.</summary>
internal readonly struct Wide(double value) : IComponents<Wide>
{
    public readonly double Value = value;

    public float Largest => (float)Value;

    [MethodImpl(Hot.Inline)]
    public static Wide operator +(Wide a, Wide b) => new(a.Value + b.Value);

    [MethodImpl(Hot.Inline)]
    public static Wide operator -(Wide a, Wide b) => new(a.Value - b.Value);

    [MethodImpl(Hot.Inline)]
    public static Wide operator *(Wide a, Wide b) => new(a.Value * b.Value);

    [MethodImpl(Hot.Inline)]
    public static Wide All(float value) => new(value);

    [MethodImpl(Hot.Inline)]
    public static Wide Divide(Wide value, Wide diagonal) => new(diagonal.Value > 0 ? value.Value / diagonal.Value : 0);

    [MethodImpl(Hot.Inline)]
    public static Wide Existing(Wide value, Wide diagonal) => diagonal.Value > 0 ? value : default;
}

/// <summary>Laid out like a voxel's moments: density, then the velocity along each axis.</summary>
internal readonly struct Quad(Vector128<float> lanes) : IComponents<Quad>
{
    public readonly Vector128<float> Lanes = lanes;

    [MethodImpl(Hot.Inline)]
    public Quad(float density, float x, float y, float z)
        : this(Vector128.Create(density, x, y, z)) { }

    public float Sum => Vector128.Sum(Lanes);

    public float Largest
    {
        [MethodImpl(Hot.Inline)]
        get
        {
            var pairs = Vector128.MaxNative(Lanes, Vector128.Shuffle(Lanes, Vector128.Create(2, 3, 0, 1)));
            return Vector128.MaxNative(pairs, Vector128.Shuffle(pairs, Vector128.Create(1, 0, 3, 2))).ToScalar();
        }
    }

    [MethodImpl(Hot.Inline)]
    public static Quad operator +(Quad a, Quad b) => new(a.Lanes + b.Lanes);

    [MethodImpl(Hot.Inline)]
    public static Quad operator -(Quad a, Quad b) => new(a.Lanes - b.Lanes);

    [MethodImpl(Hot.Inline)]
    public static Quad operator *(Quad a, Quad b) => new(a.Lanes * b.Lanes);

    [MethodImpl(Hot.Inline)]
    public static Quad All(float value) => new(Vector128.Create(value));

    [MethodImpl(Hot.Inline)]
    public static Quad Divide(Quad value, Quad diagonal) => Existing(new Quad(value.Lanes / diagonal.Lanes), diagonal);

    [MethodImpl(Hot.Inline)]
    public static Quad Existing(Quad value, Quad diagonal) =>
        new(value.Lanes & Vector128.GreaterThan(diagonal.Lanes, Vector128<float>.Zero));

    /// <summary>Where a voxel's velocity along an axis is, in a field of quads seen as plain numbers.</summary>
    [MethodImpl(Hot.Inline)]
    public static long Velocity(int voxel, int axis) => 4L * voxel + 1 + axis;
}

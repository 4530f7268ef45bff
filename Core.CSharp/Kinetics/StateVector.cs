using System.Numerics;

namespace Porekin.Core;

/// <summary>A solution in either precision, for the code that saves, restarts or plots it.</summary>
internal abstract class StateVector(StateLayout layout) : IDisposable
{
    public StateLayout Layout { get; } = layout;

    protected Arena Arena { get; } = new();

    public abstract int ValueBytes { get; }

    public abstract double this[long index] { get; set; }

    public double Moment(int voxel, int moment) => this[KineticModel.IndexOf(voxel, moment)];

    public void Dispose() => Arena.Dispose();
}

internal sealed class StateVector<T> : StateVector
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public StateVector(StateLayout layout)
        : base(layout) => Values = Arena.Take<T>(layout.Length);

    public NativeSpan<T> Values { get; }

    public override int ValueBytes => Unsafe.SizeOf<T>();

    public override double this[long index]
    {
        get => double.CreateTruncating(Values[index]);
        set => Values[index] = T.CreateTruncating(value);
    }
}

using System.Numerics;
using Porekin.Core.Memory;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>A view of a solution in either precision, for the code that saves, restarts or plots it.</summary>
internal abstract class StateVector(StateLayout layout)
{
    public StateLayout Layout { get; } = layout;

    public abstract int ValueBytes { get; }

    public abstract double this[long index] { get; set; }

    public bool IsFinite()
    {
        for (long i = 0; i < Layout.Length; i++)
        {
            if (!double.IsFinite(this[i]))
                return false;
        }

        return true;
    }

    public double Moment(int voxel, int moment) => this[KineticModel.IndexOf(voxel, moment)];
}

internal sealed class StateVector<T>(StateLayout layout, NativeSpan<T> values) : StateVector(layout)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public NativeSpan<T> Values => values;

    public override int ValueBytes => Unsafe.SizeOf<T>();

    public override double this[long index]
    {
        get => double.CreateTruncating(values[index]);
        set => values[index] = T.CreateTruncating(value);
    }
}

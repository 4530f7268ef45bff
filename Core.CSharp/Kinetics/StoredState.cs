using System.Numerics;
using Porekin.Core.Memory;
using Porekin.Core.Mesh;
using Porekin.Core.Physics;

namespace Porekin.Core.Kinetics;

/// <summary>A run of a state: the same <paramref name="Values"/> for each of some voxels, or of all if there is no list.</summary>
internal sealed record StateSection(VoxelList? Voxels, long Offset, int Stride, int[] Values)
{
    public static StateSection OfCells { get; } =
        new(null, 0, KineticModel.MomentCount, [.. Enumerable.Range(0, KineticModel.MomentCount)]);
}

/// <summary>A view of an iterate in either precision, with each value tied to a voxel so that any ranks can read it back.</summary>
internal abstract class StoredState(PoreMesh mesh, StateSection[] sections)
{
    public PoreMesh Mesh => mesh;

    public StateSection[] Sections => sections;

    public abstract long Length { get; }

    public abstract int ValueBytes { get; }

    public abstract double this[long index] { get; set; }

    public double Moment(int voxel, int moment) => this[KineticModel.IndexOf(voxel, moment)];

    public bool IsFinite()
    {
        for (long i = 0; i < Length; i++)
        {
            if (!double.IsFinite(this[i]))
                return false;
        }

        return true;
    }
}

internal sealed class StoredState<T>(PoreMesh mesh, StateSection[] sections, NativeSpan<T> values) : StoredState(mesh, sections)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public override long Length => values.Length;

    public override int ValueBytes => Unsafe.SizeOf<T>();

    public override double this[long index]
    {
        get => double.CreateTruncating(values[index]);
        set => values[index] = T.CreateTruncating(value);
    }
}

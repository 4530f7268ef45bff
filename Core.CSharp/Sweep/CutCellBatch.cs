using System.Runtime.Intrinsics;
using Porekin.Core.Physics;
using Porekin.Core.Surface;

namespace Porekin.Core.Sweep;

/// <summary>Finds the terms of some of a run's cut cells at once, so that <see cref="CutCellKernel{T,V,N,D,W}"/> need not wait for them.</summary>
internal readonly unsafe struct CutCellBatch<T, D, W>
    where T : unmanaged, IFloatingPointIeee754<T>
    where D : struct, IDimensions
    where W : struct, IWallKind
{
    public const int MostCells = 32;

    private readonly T* strides;
    private readonly T drop;

    /// <summary>What turn a shape's whole numbers into shares, into shares signed by the octant, and with a cell's moments, into its source.</summary>
    private readonly Vector256<T> units,
        directions,
        forcings;
    private readonly Vector256<T> back;

    [MethodImpl(Hot.Inline)]
    public CutCellBatch(in Pass<T> pass)
    {
        T unit = T.CreateTruncating(CellShape.Unit),
            perLead = unit / (T.One + pass.Theta);
        strides = pass.Strides;
        drop = pass.Drop;
        units = Vector256.Create(unit);
        directions = Vector256.CopySign(units, Four<T>.Load(strides));
        forcings = (Four<T>.Load(strides) * (perLead * pass.Forcing)).WithElement(0, perLead * pass.CollisionFrequency);
        back = Vector256.Create(-pass.Theta);
    }

    /// <summary>From the tile's first cut cell on: the walls' states, their sums, and their entries of <see cref="WallEmission{T}"/>.</summary>
    public T* Walls { get; init; }

    public T* WallSums { get; init; }

    public T* Emission { get; init; }

    /// <summary>Returns how many cells it has taken. The lines' levels do not depend on their values, so they move on here.</summary>
    [MethodImpl(Hot.Loop)]
    public nint Fill(CutCellTerms<T>* batch, in Traversal<T> traversal, ushort* order, int width)
    {
        nint count = 0;
        for (nint cut; count < MostCells && order != traversal.End && (cut = traversal.CutOf[*order]) != Tile.Whole; count++)
        {
            traversal.Prefetch<D, W>(order);
            nint voxel = *order,
                wall = W.Drifts ? KineticModel.MomentCount * cut : cut,
                at = traversal.Through[voxel];
            T* cell = traversal.Cells + KineticModel.MomentCount * voxel;
            T level = W.Drifts
                ? WallEmission<T>.Level(Walls + wall, Emission + cut * WallEmission<T>.DriftingLength)
                : Walls[wall];
            SetShape(batch, (ushort*)(traversal.Shapes + cut), cell, level);
            if (W.Drifts)
                Four<T>.Store((T.One + T.One) * Four<T>.Load(strides) * Four<T>.Load(Walls + wall), &batch->Drift);

            batch->AlongX = Enter(traversal.Lines.At(Tracks.AlongX(at), width), level, &batch->Shift.FlowX);
            batch->AlongY = Enter(traversal.Lines.At(Tracks.AlongY(at, D.Count), width), level, &batch->Shift.FlowY);
            if (D.Count == 3)
                batch->AlongZ = Enter(traversal.Lines.At(Tracks.AlongZ(at), width), level, &batch->Shift.FlowZ);
            batch->Shift.FlowX += drop;
            batch->Sums = traversal.Moments + KineticModel.MomentCount * voxel;
            batch->WallSums = WallSums + wall;
            order += traversal.Step;
            batch++;
        }

        return count;
    }

    [MethodImpl(Hot.Inline)]
    private static T* Enter(Line<T> line, T level, T* shift)
    {
        *shift = line.Head->Level - level;
        line.Head->Level = level;
        return line.Values;
    }

    /// <summary>All three axes at once. A trace of facing wall keeps the pool from having no flow at all.</summary>
    [MethodImpl(Hot.Inline)]
    private void SetShape(CutCellTerms<T>* terms, ushort* shares, T* cell, T level)
    {
        Vector256<T> low = Four<T>.Load(shares + CellShape.OfLowFaces - 1),
            high = Four<T>.Load(shares + CellShape.OfHighFaces - 1),
            trace = Vector256.Create(T.CreateTruncating(1e-18));
        Vector256<T> net = (high - low) * directions,
            through = Vector256.MinNative(low, high) * units,
            unmatched = Vector256.MaxNative(-net, Vector256<T>.Zero);
        Four<T>.Store(through + unmatched, &terms->Entry);
        Four<T>.Store(unmatched, &terms->Unmatched);
        Four<T>.Store(net, &terms->Net);
        Four<T>.Store(Four<T>.Load(shares + CellShape.OfFacing - 1) * units + trace, &terms->Facing);
        Four<T>.Store(back * through / (through + Vector256.MaxNative(net, trace)), &terms->Back);

        // The volume comes just before the low faces.
        T volume = low.ToScalar(),
            collisions = volume * forcings.ToScalar();
        Four<T>.Store(volume * forcings * Four<T>.Load(cell), &terms->Source);
        terms->Entry.Mass = collisions;
        terms->Source.Mass = collisions * (cell[0] - level);
    }
}

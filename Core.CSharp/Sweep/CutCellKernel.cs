namespace Porekin.Core.Sweep;

/// <summary>
/// The diamond scheme in a cut cell. Along each axis, the part of the faces that is open at both ends is an ordinary diamond
/// direction. What is left over of the inflows joins the wall's emission in a pool, which is one more, and which feeds what is
/// left over of the outflows and the wall. docs/walls.md derives it. Lines carry their values as in a whole cell, but h is
/// measured from the wall's level, so a diffuse wall emits nothing.
/// </summary>
internal static unsafe class CutCellKernel<T, V, N, D, W>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, ILanes<V, T>
    where N : struct, IVectorCount
    where D : struct, IDimensions
    where W : struct, IWallKind
{
    /// <summary>
    /// Moves the chunk's velocities through each cell of a batch. It takes two loops, because one would need more than sixteen
    /// registers. <paramref name="between"/> has room for what passes from the first to the second.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public static void Cross(CutCellTerms<T>* cell, nint count, in Pass<T> pass, Balance* between)
    {
        for (; count > 0; count--, cell++)
        {
            T* x = cell->AlongX,
                y = cell->AlongY,
                z = cell->AlongZ,
                c = pass.CutCoefficients;
            var found = between;
            for (nint i = 0; i < N.Count * V.Count; i += V.Count, c += Pass<T>.CoefficientCount * V.Count, found++)
                Gather(cell, c, x + i, y + i, z + i, found);

            V lead = V.All(T.One + pass.Theta),
                back = V.All(-pass.Theta),
                backX = V.All(cell->Back.FlowX),
                backY = V.All(cell->Back.FlowY),
                backZ = V.All(cell->Back.FlowZ);
            Moments<V> sums = default,
                absorbed = default;
            c = pass.CutCoefficients;
            found = between;
            for (nint i = 0; i < N.Count * V.Count; i += V.Count, c += Pass<T>.CoefficientCount * V.Count, found++)
            {
                V h = lead * found->H,
                    poolIn = found->PoolIn,
                    poolOut = V.MultiplyAdd(back, poolIn, h),
                    unweight = V.Load(c + 4 * V.Count);
                V.MultiplyAdd(V.Load(x + i) - poolIn, backX, poolOut).Store(x + i);
                V.MultiplyAdd(V.Load(y + i) - poolIn, backY, poolOut).Store(y + i);
                if (D.Count == 3)
                    V.MultiplyAdd(V.Load(z + i) - poolIn, backZ, poolOut).Store(z + i);
                Accumulate(ref sums, h * unweight, c);
                if (W.Drifts)
                    Accumulate(ref absorbed, poolOut * unweight * found->Taken, c);
                else
                    absorbed.Mass = V.MultiplyAdd(poolOut * unweight, (T*)&found->Taken, absorbed.Mass);
            }

            V.AddSums(sums.Mass, sums.FlowX, sums.FlowY, sums.FlowZ, pass.Strides, cell->Sums);
            if (W.Drifts)
                V.AddSums(absorbed.Mass, absorbed.FlowX, absorbed.FlowY, absorbed.FlowZ, pass.Strides, cell->WallSums);
            else
                *cell->WallSums += absorbed.Mass.Sum();
        }
    }

    /// <summary>Shifts the inflows to the wall's level, and balances them against what leaves.</summary>
    [MethodImpl(Hot.Inline)]
    private static void Gather(CutCellTerms<T>* cell, T* c, T* x, T* y, T* z, Balance* found)
    {
        V weight = V.Load(c),
            rate = V.Load(c + V.Count),
            inflow = V.MultiplyAdd(V.All(cell->Shift.FlowX), weight, x);
        inflow.Store(x);
        V net = rate * V.All(cell->Net.FlowX),
            facing = rate * V.All(cell->Facing.FlowX),
            source = V.MultiplyAdd(rate, V.All(cell->Source.FlowX), V.All(cell->Source.Mass)),
            poolRate = rate * V.All(cell->Unmatched.FlowX),
            loss = rate * V.All(cell->Entry.FlowX),
            pool = poolRate * inflow,
            gain = loss * inflow;
        loss += V.All(cell->Entry.Mass);
        AddAxis((CutCellTerms<T>*)((T*)cell + 1), V.Load(c + 2 * V.Count), y);
        if (D.Count == 3)
            AddAxis((CutCellTerms<T>*)((T*)cell + 2), V.Load(c + 3 * V.Count), z);

        V emitted = V.Max(net, default) + facing;
        gain = V.MultiplyAdd(source, weight, gain);
        if (W.Drifts)
        {
            V drift = V.MultiplyAdd(V.All(cell->Drift.FlowX), c + V.Count, V.All(cell->Drift.FlowY) * V.Load(c + 2 * V.Count));
            drift = weight * emitted * (D.Count == 3 ? V.MultiplyAdd(V.All(cell->Drift.FlowZ), c + 3 * V.Count, drift) : drift);
            (pool, gain) = (pool + drift, gain + drift);
        }

        found->Taken = emitted - net;
        found->H = gain / (loss + emitted);
        found->PoolIn = pool / (poolRate + emitted);

        // Seen from a later place, the terms of another axis are where those of x are.
        [MethodImpl(Hot.Inline)]
        void AddAxis(CutCellTerms<T>* along, V rate, T* line)
        {
            V inflow = V.MultiplyAdd(V.All(along->Shift.FlowX), weight, line);
            inflow.Store(line);
            net = V.MultiplyAdd(rate, V.All(along->Net.FlowX), net);
            facing = V.MultiplyAdd(rate, V.All(along->Facing.FlowX), facing);
            source = V.MultiplyAdd(rate, V.All(along->Source.FlowX), source);
            V unmatched = rate * V.All(along->Unmatched.FlowX);
            poolRate += unmatched;
            pool = V.MultiplyAdd(unmatched, inflow, pool);
            V entry = rate * V.All(along->Entry.FlowX);
            loss += entry;
            gain = V.MultiplyAdd(entry, inflow, gain);
        }
    }

    [MethodImpl(Hot.Inline)]
    private static void Accumulate(ref Moments<V> sums, V value, T* c)
    {
        sums.Mass += value;
        sums.FlowX = V.MultiplyAdd(value, c + V.Count, sums.FlowX);
        sums.FlowY = V.MultiplyAdd(value, c + 2 * V.Count, sums.FlowY);
        if (D.Count == 3)
            sums.FlowZ = V.MultiplyAdd(value, c + 3 * V.Count, sums.FlowZ);
    }

    /// <summary>For one vector of velocities: h, the pool's inflow, and the rate at which the wall takes the pool's outflow.</summary>
    public struct Balance
    {
        public V H,
            PoolIn,
            Taken;
    }
}

using System.Numerics;
using Porekin.Core.Physics;
using Porekin.Core.Surface;

namespace Porekin.Core.Sweep;

/// <summary>
/// The diamond scheme in a cut cell. Along each axis, the part of the faces that is open at both ends is an ordinary diamond
/// direction. What is left over of the inflows joins the wall's emission in a pool, which is one more, and which feeds what is
/// left over of the outflows and the wall. docs/walls.md derives it. Lines carry their values as in a whole cell.
/// </summary>
internal unsafe struct CutCellKernel<T, V, D, W>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : struct, ILanes<V, T>
    where D : struct, IDimensions
    where W : struct, IWallKind
{
    public Pass<T> Pass;
    public int Octant;

    /// <summary>The tile's first cut cell: its shape, its wall's state, its wall's sums, and its entry of <see cref="WallEmission{T}"/>.</summary>
    public CellShape* Shapes;
    public T* Walls,
        WallSums,
        Emission;

    /// <summary>Moves the chunk's velocities through a cell. It adds to the cell's moments and to what its wall has absorbed.</summary>
    [MethodImpl(Hot.Loop)]
    public readonly void Cross(nint cut, Line<T>* alongX, Line<T>* alongY, Line<T>* alongZ, T* cell, T* moments)
    {
        var shape = Shapes + cut;
        T volume = T.CreateTruncating(shape->Volume),
            forcing = volume * Pass.Forcing,
            density = cell[0];
        T* wall = Walls + cut * (W.Drifts ? KineticModel.MomentCount : 1);
        Unsafe.SkipInit(out Way x);
        Unsafe.SkipInit(out Way y);
        Unsafe.SkipInit(out Way z);
        x.Enter(alongX, shape, Faces.Inflow(Octant, 0), density, Pass.Drop, forcing * Pass.Strides[1] * cell[1], Pass.Theta);
        y.Enter(alongY, shape, Faces.Inflow(Octant, 1), density, T.Zero, forcing * Pass.Strides[2] * cell[2], Pass.Theta);
        if (D.Count == 3)
            z.Enter(alongZ, shape, Faces.Inflow(Octant, 2), density, T.Zero, forcing * Pass.Strides[3] * cell[3], Pass.Theta);

        T wallLevel = wall[0] - density;
        V driftX = default,
            driftY = default,
            driftZ = default;
        if (W.Drifts)
        {
            T* mean = Emission + cut * WallEmission<T>.DriftingLength + WallEmission<T>.Mean;
            T two = T.One + T.One;
            wallLevel -= two * (wall[1] * mean[0] + wall[2] * mean[1] + wall[3] * mean[2]);
            driftX = V.All(two * Pass.Strides[1] * wall[1]);
            driftY = V.All(two * Pass.Strides[2] * wall[2]);
            driftZ = V.All(two * Pass.Strides[3] * wall[3]);
        }

        V level = V.All(wallLevel),
            back = V.All(-Pass.Theta),
            lead = V.All(T.One + Pass.Theta),
            collisions = V.All(volume * Pass.CollisionFrequency / (T.One + Pass.Theta)),
            tiny = V.All(T.CreateTruncating(1e-20));
        Moments<V> sums = default,
            absorbed = default;
        T* c = Pass.CutCoefficients;
        for (nint i = 0; i < Pass.Width; i += V.Count, c += Pass<T>.CoefficientCount * V.Count)
        {
            V weight = V.Load(c),
                rateX = V.Load(c + V.Count),
                rateY = V.Load(c + 2 * V.Count),
                rateZ = D.Count == 3 ? V.Load(c + 3 * V.Count) : default,
                unweight = V.Load(c + 4 * V.Count);
            var flows = x.Start(rateX, weight, i, out V inX);
            y.Add(rateY, weight, i, ref flows, out V inY);
            V inZ = default;
            if (D.Count == 3)
                z.Add(rateZ, weight, i, ref flows, out inZ);

            V emitted = V.Max(flows.Net, default) + flows.Facing,
                fromWall = level;
            if (W.Drifts)
                fromWall = V.MultiplyAdd(rateZ, driftZ, V.MultiplyAdd(rateY, driftY, V.MultiplyAdd(rateX, driftX, level)));
            V poolRate = flows.PoolRate + emitted,
                pool = V.MultiplyAdd(emitted, weight * fromWall, flows.Pool);

            // This is (1+θ) h.
            V h = V.MultiplyAdd(lead, flows.Through + pool, weight * flows.Source) / (collisions + flows.ThroughRate + poolRate);
            V poolIn = pool / (poolRate + tiny),
                poolOut = V.MultiplyAdd(back, poolIn, h);
            x.Leave(i, inX - poolIn, poolOut);
            y.Leave(i, inY - poolIn, poolOut);
            if (D.Count == 3)
                z.Leave(i, inZ - poolIn, poolOut);

            Accumulate(ref sums, h * unweight, rateX, rateY, rateZ);
            V taken = (emitted - flows.Net) * unweight;
            if (W.Drifts)
                Accumulate(ref absorbed, taken * poolOut, rateX, rateY, rateZ);
            else
                absorbed.Mass = V.MultiplyAdd(taken, poolOut, absorbed.Mass);
        }

        V.AddSums(sums.Mass, sums.FlowX, sums.FlowY, sums.FlowZ, Pass.Strides, moments);
        if (W.Drifts)
            V.AddSums(
                absorbed.Mass,
                absorbed.FlowX,
                absorbed.FlowY,
                absorbed.FlowZ,
                Pass.Strides,
                WallSums + KineticModel.MomentCount * cut
            );
        else
            WallSums[cut] += absorbed.Mass.Sum();
    }

    [MethodImpl(Hot.Inline)]
    private static void Accumulate(ref Moments<V> sums, V value, V rateX, V rateY, V rateZ)
    {
        sums.Mass += value;
        sums.FlowX = V.MultiplyAdd(value, rateX, sums.FlowX);
        sums.FlowY = V.MultiplyAdd(value, rateY, sums.FlowY);
        if (D.Count == 3)
            sums.FlowZ = V.MultiplyAdd(value, rateZ, sums.FlowZ);
    }

    /// <summary>Sums over the axes, each of a crossing rate times an area, and times the inflow where no rate is in the name.</summary>
    private struct Flows
    {
        public V Through,
            ThroughRate,
            Pool,
            PoolRate,
            Net,
            Facing,
            Source;
    }

    /// <summary>A line's way through the cell.</summary>
    private struct Way
    {
        private T* from,
            to;
        private V shift,
            through,
            unmatched,
            net,
            facing,
            source,
            back;

        [MethodImpl(Hot.Inline)]
        public void Enter(Line<T>* line, CellShape* shape, int inflow, T density, T drop, T forcing, T theta)
        {
            T entry = T.CreateTruncating(shape->Apertures[inflow]),
                exit = T.CreateTruncating(shape->Apertures[Faces.Opposite(inflow)]),
                both = T.MinNative(entry, exit);
            shift = V.All(line->Head.Level - density + drop);
            through = V.All(both);
            unmatched = V.All(entry - both);
            net = V.All(exit - entry);
            facing = V.All(T.CreateTruncating(shape->Facing[Faces.Axis(inflow)]));
            source = V.All(forcing);
            back = V.All(-theta * both / T.MaxNative(exit, T.CreateTruncating(1e-20)));
            line->Head.Level = density;
            from = line->Values;
            to = line->Values = line->Home;
        }

        [MethodImpl(Hot.Inline)]
        public readonly Flows Start(V rate, V weight, nint i, out V inflow)
        {
            inflow = V.MultiplyAdd(weight, shift, from + i);
            V carried = rate * inflow;
            return new Flows
            {
                Through = carried * through,
                ThroughRate = rate * through,
                Pool = carried * unmatched,
                PoolRate = rate * unmatched,
                Net = rate * net,
                Facing = rate * facing,
                Source = rate * source,
            };
        }

        [MethodImpl(Hot.Inline)]
        public readonly void Add(V rate, V weight, nint i, ref Flows flows, out V inflow)
        {
            inflow = V.MultiplyAdd(weight, shift, from + i);
            V carried = rate * inflow;
            flows.Through = V.MultiplyAdd(carried, through, flows.Through);
            flows.ThroughRate = V.MultiplyAdd(rate, through, flows.ThroughRate);
            flows.Pool = V.MultiplyAdd(carried, unmatched, flows.Pool);
            flows.PoolRate = V.MultiplyAdd(rate, unmatched, flows.PoolRate);
            flows.Net = V.MultiplyAdd(rate, net, flows.Net);
            flows.Facing = V.MultiplyAdd(rate, facing, flows.Facing);
            flows.Source = V.MultiplyAdd(rate, source, flows.Source);
        }

        [MethodImpl(Hot.Inline)]
        public readonly void Leave(nint i, V inflowOverPool, V poolOut) =>
            V.MultiplyAdd(back, inflowOverPool, poolOut).Store(to + i);
    }
}

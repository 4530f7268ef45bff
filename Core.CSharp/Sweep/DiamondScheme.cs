namespace Porekin.Core.Sweep;

/// <summary>
/// Weighted diamond differencing: h = (νS + (1+θ) Σ r in) / (ν + (1+θ) Σ r) and out = (1+θ) h − θ in, summed over the axes
/// with r = |v|/Δ. docs/kernel.md derives the form used here, which takes thirteen multiply-adds in 3D:
/// <code>
/// g = (1+θ)² / (ν + (1+θ) Σ r)            m = w / ((1+θ) g), the weight of the values on a line
/// in′ = m (in − ρ + s)                    s = c ν Δ u / (1+θ), signed by the direction of travel
/// H = Σ g r in′ = (1+θ) m (h − ρ)         out′ = H − θ in′, which is measured from the level ρ + θ s
/// Δρ = Σ g H                              u = ±Δ Σ g r H, both summed over the velocities
/// </code>
/// </summary>
internal unsafe struct DiamondScheme<T, V, D> : IScheme<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : struct, ILanes<V, T>
    where D : struct, IDimensions
{
    private T* coefficients;
    private V back,
        drop;
    private AxisState x,
        y,
        z;

    public static int Memory => 1;

    public static double WallGap => 0.5;

    public static double SurfaceGap => 0.5;

    /// <summary>m, then g r along each axis, then g.</summary>
    public static double[] Coefficients(double[] rates, double weight, StateLayout layout)
    {
        double lead = 1 + layout.Discretisation.Theta,
            gain = lead * lead / (layout.CollisionFrequency + lead * (rates[0] + rates[1] + rates[2]));
        return [weight / (lead * gain), gain * rates[0], gain * rates[1], gain * rates[2], gain];
    }

    /// <summary>The outflow is on the wall already.</summary>
    public static void Extrapolate(Line<T>* line, nint width) { }

    [MethodImpl(Hot.Inline)]
    public void Prepare(in Pass<T> pass)
    {
        T forcing = pass.Forcing / (T.One + pass.Theta);
        coefficients = pass.Coefficients;
        (back, drop) = (V.All(-pass.Theta), V.All(pass.Drop));
        x.Prepare(forcing * pass.Strides[1], pass.Theta);
        y.Prepare(forcing * pass.Strides[2], pass.Theta);
        z.Prepare(forcing * pass.Strides[3], pass.Theta);
    }

    [MethodImpl(Hot.Inline)]
    public void Enter(Line<T>* alongX, Line<T>* alongY, Line<T>* alongZ, T* cell)
    {
        V density = V.All(cell[0]);
        x.Enter(alongX, density, V.All(cell[1]));
        y.Enter(alongY, density, V.All(cell[2]));
        if (D.Count == 3)
            z.Enter(alongZ, density, V.All(cell[3]));
        x.Shift += drop;
    }

    [MethodImpl(Hot.Inline)]
    public readonly void Advance(int vector, ref Moments<V> sums)
    {
        int i = vector * V.Count,
            c = i * Pass<T>.CoefficientCount;
        V weight = V.Load(coefficients + c),
            gainX = V.Load(coefficients + c + V.Count),
            gainY = V.Load(coefficients + c + 2 * V.Count);
        V inX = V.MultiplyAdd(weight, x.Shift, x.From + i),
            inY = V.MultiplyAdd(weight, y.Shift, y.From + i);
        V h = V.MultiplyAdd(inY, gainY, inX * gainX);
        if (D.Count == 3)
        {
            V gainZ = V.Load(coefficients + c + 3 * V.Count),
                inZ = V.MultiplyAdd(weight, z.Shift, z.From + i);
            h = V.MultiplyAdd(inZ, gainZ, h);
            V.MultiplyAdd(back, inZ, h).Store(z.To + i);
            sums.FlowZ = vector == 0 ? h * gainZ : V.MultiplyAdd(h, gainZ, sums.FlowZ);
        }

        sums.Mass = V.MultiplyAdd(h, coefficients + c + 4 * V.Count, sums.Mass);
        sums.FlowX = vector == 0 ? h * gainX : V.MultiplyAdd(h, gainX, sums.FlowX);
        sums.FlowY = vector == 0 ? h * gainY : V.MultiplyAdd(h, gainY, sums.FlowY);
        V.MultiplyAdd(back, inX, h).Store(x.To + i);
        V.MultiplyAdd(back, inY, h).Store(y.To + i);
    }

    /// <summary>A line's way through the voxel.</summary>
    private struct AxisState
    {
        public T* From,
            To;
        public V Shift;
        private V forcing,
            release;

        [MethodImpl(Hot.Inline)]
        public void Prepare(T factor, T theta) => (forcing, release) = (V.All(factor), V.All(theta * factor));

        /// <summary>The outflow should not carry the shift by u, so the line's new level takes it back.</summary>
        [MethodImpl(Hot.Inline)]
        public void Enter(Line<T>* line, V density, V flow)
        {
            Shift = V.MultiplyAdd(flow, forcing, V.All(line->Head.Level) - density);
            line->Head.Level = V.MultiplyAdd(flow, release, density).First;
            From = line->Values;
            To = line->Values = line->Home;
        }
    }
}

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
internal unsafe struct DiamondScheme<T, V, N, D> : IScheme<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, ILanes<V, T>
    where N : struct, IVectorCount
    where D : struct, IDimensions
{
    /// <summary>Among the constants: by axis, s and θ s for a unit of u. Then the imposed fall of density.</summary>
    private const int Forcing = 0,
        Release = 3,
        Drop = 6;

    private T* coefficients,
        constants;
    private T* alongX,
        alongY,
        alongZ;
    private V back,
        shiftX,
        shiftY,
        shiftZ;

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
    public static void Extrapolate(Line<T> line) { }

    [MethodImpl(Hot.Inline)]
    public static void SetConstants(in Pass<T> pass)
    {
        for (int axis = 0; axis < D.Count; axis++)
        {
            T forcing = pass.Forcing / (T.One + pass.Theta) * pass.Strides[1 + axis];
            V.All(forcing).Store(pass.Constants + (Forcing + axis) * V.Count);
            V.All(pass.Theta * forcing).Store(pass.Constants + (Release + axis) * V.Count);
        }

        V.All(pass.Drop).Store(pass.Constants + Drop * V.Count);
    }

    [MethodImpl(Hot.Inline)]
    public void Prepare(in Pass<T> pass)
    {
        coefficients = pass.Coefficients;
        constants = pass.Constants;
        back = V.All(-pass.Theta);
    }

    [MethodImpl(Hot.Inline)]
    public void Enter(Line<T> alongX, Line<T> alongY, Line<T> alongZ, T* cell)
    {
        V density = V.All(cell[0]);
        shiftX = Shift(alongX.Head, density, cell + 1, constants) + V.Load(constants + Drop * V.Count);
        shiftY = Shift(alongY.Head, density, cell + 2, constants + V.Count);
        if (D.Count == 3)
            shiftZ = Shift(alongZ.Head, density, cell + 3, constants + 2 * V.Count);
        this.alongX = alongX.Values;
        this.alongY = alongY.Values;
        this.alongZ = alongZ.Values;
    }

    /// <summary>The JIT would not unroll a loop with so long a body.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly void Advance(ref Moments<V> sums)
    {
        const int MostUnrolled = 4;
        int unrolled = N.Count > MostUnrolled ? N.Count / 2 : N.Count;
        for (nint i = 0; i < N.Count * V.Count; i += unrolled * V.Count)
        {
            T* c = coefficients + i * Pass<T>.CoefficientCount;
            Advance(0, c, alongX + i, alongY + i, alongZ + i, ref sums);
            if (N.Count > 1)
                Advance(1, c, alongX + i, alongY + i, alongZ + i, ref sums);
            if (N.Count > 2)
                Advance(2, c, alongX + i, alongY + i, alongZ + i, ref sums);
            if (N.Count % MostUnrolled == 0)
                Advance(3, c, alongX + i, alongY + i, alongZ + i, ref sums);
            if (N.Count <= MostUnrolled)
                break;
        }
    }

    [MethodImpl(Hot.Inline)]
    private readonly void Advance(int vector, T* coefficients, T* x, T* y, T* z, ref Moments<V> sums)
    {
        int i = vector * V.Count,
            c = i * Pass<T>.CoefficientCount;
        V weight = V.Load(coefficients + c),
            gainX = V.Load(coefficients + c + V.Count),
            gainY = V.Load(coefficients + c + 2 * V.Count);
        V inX = V.MultiplyAdd(weight, shiftX, x + i), inY = V.MultiplyAdd(weight, shiftY, y + i);
        V h = V.MultiplyAdd(inY, gainY, inX * gainX);
        if (D.Count == 3)
        {
            V gainZ = V.Load(coefficients + c + 3 * V.Count), inZ = V.MultiplyAdd(weight, shiftZ, z + i);
            h = V.MultiplyAdd(inZ, gainZ, h);
            V.MultiplyAdd(inZ, back, h).Store(z + i);
            sums.FlowZ = V.MultiplyAdd(h, gainZ, sums.FlowZ);
        }

        V.MultiplyAdd(inX, back, h).Store(x + i);
        V.MultiplyAdd(inY, back, h).Store(y + i);
        sums.Mass = V.MultiplyAdd(h, coefficients + c + 4 * V.Count, sums.Mass);
        sums.FlowX = V.MultiplyAdd(h, gainX, sums.FlowX);
        sums.FlowY = V.MultiplyAdd(h, gainY, sums.FlowY);
    }

    /// <summary>The outflow should not carry the shift by u, so the line's new level takes it back.</summary>
    [MethodImpl(Hot.Inline)]
    private static V Shift(LineHead<T>* head, V density, T* flow, T* ofAxis)
    {
        V u = V.All(*flow),
            shift = V.MultiplyAdd(u, ofAxis + Forcing * V.Count, V.All(head->Level) - density);
        head->Level = V.MultiplyAdd(u, ofAxis + Release * V.Count, density).First;
        return shift;
    }
}

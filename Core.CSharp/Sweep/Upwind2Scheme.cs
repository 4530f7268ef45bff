namespace Porekin.Core.Sweep;

/// <summary>
/// The paper's finite differences: second-order upwind on nodes, first order just after a wall or an outer node. A wall
/// is at the first solid node. An outer node takes its incoming h from the boundary instead of solving for it.
/// </summary>
internal unsafe struct Upwind2Scheme<T, V, N, D> : IScheme<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, ILanes<V, T>
    where N : struct, IVectorCount
    where D : struct, IDimensions
{
    private Pass<T> pass;
    private Stencil x,
        y,
        z;

    /// <summary>The axis whose line sets h at an outer node, or -1.</summary>
    private int given;

    public static int Memory => 2;

    public static double WallGap => 1;

    public static double SurfaceGap => 0;

    private static int Width
    {
        [MethodImpl(Hot.Inline)]
        get => N.Count * V.Count;
    }

    public static double[] Coefficients(double[] rates, double weight, StateLayout layout) => [weight, .. rates, 0];

    /// <summary>Linear from the last two pore nodes. In a gap of one node, the nearest is copied.</summary>
    [MethodImpl(Hot.Inline)]
    public static void Extrapolate(Line<T> line)
    {
        for (nint i = 0; line.Head->Age > T.One && i < Width; i += V.Count)
        {
            V last = V.Load(line.Values + i);
            (last + last - V.Load(line.Values + Width + i)).Store(line.Values + i);
        }
    }

    public static void SetConstants(in Pass<T> pass) { }

    [MethodImpl(Hot.Inline)]
    public void Prepare(in Pass<T> pass) => this.pass = pass;

    [MethodImpl(Hot.Inline)]
    public void Enter(Line<T> alongX, Line<T> alongY, Line<T> alongZ, T* cell)
    {
        // At a corner the sides win over the ends, as in the authors' programs.
        given =
            D.Count == 3 && alongZ.Head->Age < T.Zero ? 2
            : alongY.Head->Age < T.Zero ? 1
            : alongX.Head->Age < T.Zero ? 0
            : -1;
        T forcing = pass.Forcing;
        x.Enter(alongX, cell[0], pass.Drop, forcing * pass.Strides[1] * cell[1]);
        y.Enter(alongY, cell[0], T.Zero, forcing * pass.Strides[2] * cell[2]);
        if (D.Count == 3)
            z.Enter(alongZ, cell[0], T.Zero, forcing * pass.Strides[3] * cell[3]);
    }

    [MethodImpl(Hot.Inline)]
    public readonly void Advance(ref Moments<V> sums)
    {
        for (nint i = 0; i < Width; i += V.Count)
            Advance(i, pass.Coefficients + i * Pass<T>.CoefficientCount, ref sums);
    }

    [MethodImpl(Hot.Inline)]
    private readonly void Advance(nint i, T* c, ref Moments<V> sums)
    {
        V weight = V.Load(c),
            vx = V.Load(c + V.Count),
            vy = V.Load(c + 2 * V.Count),
            vz = V.Load(c + 3 * V.Count);
        V gain = default,
            loss = V.All(pass.CollisionFrequency);
        V lastZ = D.Count == 3 ? z.Apply(weight, vz, i, ref gain, ref loss) : default;
        V lastY = y.Apply(weight, vy, i, ref gain, ref loss);
        V lastX = x.Apply(weight, vx, i, ref gain, ref loss);
        V h =
            given < 0 ? gain / loss
            : given == 0 ? lastX
            : given == 1 ? lastY
            : lastZ;
        h.Store(x.Values + i);
        h.Store(y.Values + i);
        if (D.Count == 3)
            h.Store(z.Values + i);

        sums.Mass += h;
        sums.FlowX = V.MultiplyAdd(h, vx, sums.FlowX);
        sums.FlowY = V.MultiplyAdd(h, vy, sums.FlowY);
        sums.FlowZ = V.MultiplyAdd(h, vz, sums.FlowZ);
    }

    /// <summary>The derivative along one axis: (1+c) h − (1+2c) h₋₁ + c h₋₂, with c = ½ or, at first order, 0.</summary>
    private struct Stencil
    {
        public T* Values;
        private V shift,
            curve,
            centre,
            source;

        [MethodImpl(Hot.Inline)]
        public void Enter(Line<T> line, T density, T drop, T forcing)
        {
            T c = line.Head->Age > T.Zero ? T.CreateTruncating(0.5) : T.Zero;
            Values = line.Values;
            (shift, curve, centre, source) = (
                V.All(line.Head->Level - density + drop),
                V.All(c),
                V.All(T.One + c),
                V.All(forcing)
            );
            *line.Head = new LineHead<T>(density, line.Head->Age + T.One);
        }

        /// <summary>Adds this axis's terms, moves h₋₁ into the place of h₋₂, and returns it.</summary>
        [MethodImpl(Hot.Inline)]
        public readonly V Apply(V weight, V speed, nint i, ref V gain, ref V loss)
        {
            V last = V.MultiplyAdd(weight, shift, Values + i),
                earlier = V.MultiplyAdd(weight, shift, Values + Width + i);
            last.Store(Values + Width + i);
            gain = V.MultiplyAdd(speed, V.MultiplyAdd(curve, last - earlier, V.MultiplyAdd(centre, last, weight * source)), gain);
            loss = V.MultiplyAdd(speed, centre, loss);
            return last;
        }
    }
}

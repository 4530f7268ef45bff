using System.Numerics;

namespace Porekin.Core;

/// <summary>
/// Weighted diamond differencing: h = (νS + (1+θ) Σ|v| in) / (ν + (1+θ) Σ|v|) and out = (1+θ) h − θ in.
/// Measured from the voxel's density, ρ drops out of S, and u·v is the same as a shift of each inflow. That leaves
/// thirteen multiply-adds for a vector of velocities in 3D.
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

    /// <summary>They give a weighted (1+θ) h directly, with the weight that makes the three gains serve for u as well.</summary>
    public static double[] Coefficients(double vx, double vy, double vz, double weight, Physics physics)
    {
        double lead = 1 + physics.Theta,
            gain = lead * lead / (physics.CollisionFrequency + lead * (vx + vy + vz));
        return [weight / (lead * gain), gain * vx, gain * vy, gain * vz, gain];
    }

    /// <summary>The outflow is on the wall already.</summary>
    public static void Extrapolate(Line<T>* line, nint width) { }

    [MethodImpl(Hot.Inline)]
    public void Prepare(in Pass<T> pass)
    {
        T forcing = (pass.CollisionFrequency + pass.CollisionFrequency) / (T.One + pass.Theta);
        coefficients = pass.Coefficients;
        (back, drop) = (V.All(-pass.Theta), V.All(pass.Drop));
        x.Prepare(forcing * pass.Signs[1], pass.Theta);
        y.Prepare(forcing * pass.Signs[2], pass.Theta);
        z.Prepare(forcing * pass.Signs[3], pass.Theta);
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

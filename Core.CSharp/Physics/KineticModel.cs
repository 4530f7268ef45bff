namespace Porekin.Core.Physics;

/// <summary>
/// The collisions: h relaxes at the frequency ν to S = ρ + c u·v, where ρ = Σ w h and u = Σ w v h are its moments.
/// </summary>
/// <param name="CollisionFrequency">ν, with lengths in voxels and speeds in √(2RT).</param>
/// <param name="FlowWeight">c. With 2, collisions conserve momentum.</param>
internal readonly record struct KineticModel(double CollisionFrequency, double FlowWeight)
{
    /// <summary>ρ, then u along each axis. A voxel holds them in this order.</summary>
    public const int MomentCount = 4;

    public const int Density = 0;

    /// <summary>The <see cref="NormWeight"/> of u.</summary>
    public const double FlowNorm = 1.4142135623730951;

    /// <summary>The linearised, isothermal model of Bhatnagar, Gross and Krook.</summary>
    public static KineticModel Bgk(double meanFreePath) => new(Math.Sqrt(Math.PI) / (2 * meanFreePath), FlowWeight: 2);

    /// <summary>A trace of marked molecules in a gas at rest. Their collisions give their momentum away.</summary>
    public static KineticModel Tracer(double meanFreePath) => Bgk(meanFreePath) with { FlowWeight = 0 };

    /// <summary>Only then can the gas flow as a viscous fluid.</summary>
    public bool ConservesMomentum => FlowWeight > 0;

    /// <summary>The moment that is u along an axis.</summary>
    [MethodImpl(Hot.Inline)]
    public static int Flow(int axis) => 1 + axis;

    /// <summary>Where a voxel's moment is in a state.</summary>
    [MethodImpl(Hot.Inline)]
    public static long IndexOf(int voxel, int moment = Density) => (long)MomentCount * voxel + moment;

    /// <summary>What h is weighted by to give a moment.</summary>
    public static double Polynomial(int moment, double[] velocity) => moment == Density ? 1 : velocity[moment - Flow(0)];

    /// <summary>The norm of the h that has one unit of this moment and no other: 1 for h = 1, and √2 for h = 2v.</summary>
    public static double NormWeight(int moment) => moment == Density ? 1 : FlowNorm;

    /// <summary>What a moment is multiplied by when all velocities are reversed.</summary>
    public static int Parity(int moment) => moment == Density ? 1 : -1;

    /// <summary>The relative error in k from rounding. A rounded coefficient acts as a small friction, which tells where the flow per unit gradient is large.</summary>
    public double Rounding(double conductance, int valueBytes) =>
        (valueBytes == sizeof(float) ? 1e-7 : 2e-16) * conductance * (2 * CollisionFrequency + 3);

    /// <summary>S is the sum over the moments of this, times the moment, times its polynomial.</summary>
    public double SourceWeight(int moment) => moment == Density ? 1 : FlowWeight;
}

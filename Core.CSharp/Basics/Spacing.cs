namespace Porekin.Core.Basics;

/// <summary>A voxel's edges along the solver's axes, over its edge along the flow, which is the solver's unit of length.</summary>
internal readonly record struct Spacing(double Y, double Z)
{
    private readonly float rateY = (float)(1 / Y),
        rateZ = (float)(1 / Z);

    public double Y { get; } = Y;

    public double Z { get; } = Z;

    public static Spacing Cubes => new(1, 1);

    public bool IsCubes => this == Cubes;

    public double Finest => Math.Min(1, Math.Min(Y, Z));

    public double Coarsest => Math.Max(1, Math.Max(Y, Z));

    public double this[int axis] =>
        axis switch
        {
            0 => 1,
            1 => Y,
            _ => Z,
        };

    /// <summary>1/Δ, which is a face's area over the voxel's volume.</summary>
    [MethodImpl(Hot.Inline)]
    public float Rate(int axis) =>
        axis == 0 ? 1
        : axis == 1 ? rateY
        : rateZ;

    /// <summary>1/Δ², the weight of a face in a Laplacian.</summary>
    [MethodImpl(Hot.Inline)]
    public float Coupling(int face) => Rate(Faces.Axis(face)) * Rate(Faces.Axis(face));
}

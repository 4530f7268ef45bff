namespace Porekin.Core.Basics;

/// <summary>A voxel's edges along the solver's axes, over its edge along the flow, which is the solver's unit of length.</summary>
internal readonly record struct Spacing(double Y, double Z)
{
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
    public float Rate(int axis) => (float)(1 / this[axis]);

    /// <summary>1/Δ², the weight of a face in a Laplacian.</summary>
    [MethodImpl(Hot.Inline)]
    public float Coupling(int face) => Rate(Faces.Axis(face)) * Rate(Faces.Axis(face));
}

namespace Porekin.Core;

/// <summary>A voxel's edges along the image's y and z, over its edge along x. That edge is what "voxel" means as a unit.</summary>
/// <param name="Y">The height of a row.</param>
/// <param name="Z">The depth of a page.</param>
public readonly record struct VoxelShape(double Y, double Z)
{
    /// <summary>No scan's edges differ by more than this factor.</summary>
    internal const double MostElongated = 1e4;

    /// <summary>Equal edges.</summary>
    public static VoxelShape Cube => new(1, 1);

    internal double Elongation => Math.Max(1, Math.Max(Y, Z)) / Math.Min(1, Math.Min(Y, Z));

    internal bool IsPossible => Y > 0 && Z > 0 && Elongation <= MostElongated;

    internal double this[int axis] =>
        axis switch
        {
            0 => 1,
            1 => Y,
            _ => Z,
        };

    /// <summary>The three edges as a ratio.</summary>
    public override string ToString() => Invariant($"1 : {Y:g6} : {Z:g6}");
}

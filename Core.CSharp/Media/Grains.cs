namespace Porekin.Core.Media;

/// <summary>Spheres, or in 2D cylinders, that repeat with the image.</summary>
internal sealed class Grains : Medium
{
    private readonly Rods rods;
    private readonly float unit;

    /// <summary>Centres are in voxels.</summary>
    public Grains(Int3 shape, IReadOnlyList<(Vector3 Centre, float Radius)> grains, Int3 period)
        : base(shape)
    {
        unit = Math.Max(4, grains.Max(grain => grain.Radius));
        rods = new Rods(Extent(unit));
        int depth = shape.Z == 1 ? 0 : 1;
        foreach (
            var copy in new Box(new Int3(-1, -1, -depth), new Int3(2, 2, depth + 1)).Voxels().Select(copy => copy.Times(period))
        )
        {
            foreach (var (centre, radius) in grains)
                rods.Add(new Rods.Rod(Scaled(centre + new Vector3(copy.X, copy.Y, copy.Z), unit), default, radius / unit));
        }
    }

    public override float Level(Vector3 at) => unit * rods.Distance(Scaled(at, unit));
}

/// <summary>An image that is exactly its voxels. Its outermost ones go on beyond it.</summary>
internal sealed class Boxes(PoreImage image) : Medium(image.Shape)
{
    private readonly PoreMask mask = PoreMask.Read(image);

    public override float Level(Vector3 at)
    {
        int Voxel(float place, int size) => Math.Clamp((int)place, 0, size - 1);
        return mask.IsPore(Voxel(at.X, Shape.X), Voxel(at.Y, Shape.Y), Voxel(at.Z, Shape.Z)) ? float.Epsilon : -float.Epsilon;
    }
}

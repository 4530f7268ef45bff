namespace Porekin.Core.Geometry;

/// <summary>The voxels of an image that are sample. The rest is sealed, and counts in neither porosity nor section.</summary>
internal sealed class Enclosure
{
    private readonly PoreImage outside;

    /// <summary>By axis, the voxels of sample in each section.</summary>
    private readonly long[][] sections;

    /// <summary>Every rank calls this. The pores of <paramref name="outside"/> are what is not sample.</summary>
    public Enclosure(PoreImage outside, World readers)
    {
        this.outside = outside;
        long volume = outside.Shape.Volume;
        sections = [.. Sections.Pores(outside, readers).Select(axis => Array.ConvertAll(axis, cut => volume / axis.Length - cut))];
    }

    /// <summary>An image whose pores are what is not sample.</summary>
    public PoreImage Outside => outside;

    public long Voxels => sections[0].Sum();

    public double Share => (double)Voxels / outside.Shape.Volume;

    /// <summary>The largest round cylinder along an axis that fits the middle of an image.</summary>
    public static Enclosure Cylinder(Int3 shape, VoxelShape edges, Axis along, World readers)
    {
        int u = ((int)along + 1) % 3,
            v = ((int)along + 2) % 3;
        double radius = Math.Min(shape[u] * edges[u], shape[v] * edges[v]) / 2;
        double Offset(Int3 at, int axis) => (at[axis] + 0.5 - shape[axis] / 2.0) * edges[axis];
        bool IsOutside(Int3 at) => Offset(at, u) * Offset(at, u) + Offset(at, v) * Offset(at, v) > radius * radius;
        return new Enclosure(PoreImage.FromRule(shape, (x, y, z) => IsOutside(new Int3(x, y, z))), readers);
    }

    /// <summary>The voxels of sample in one section across an axis.</summary>
    public long VoxelsIn(int axis, int section) => sections[axis][section];

    /// <summary>The sample's narrowest section across an axis, over its widest.</summary>
    public double Taper(Axis along) => (double)sections[(int)along].Min() / Math.Max(1, sections[(int)along].Max());

    /// <summary>The image with all that is not sample made solid.</summary>
    public PoreImage Seal(PoreImage image) => image.Without(outside);
}

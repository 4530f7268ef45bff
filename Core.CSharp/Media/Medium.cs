namespace Porekin.Core.Media;

/// <summary>A porous medium whose surface is known exactly, and goes on beyond its image. Places are in voxels from the image's corner.</summary>
internal abstract class Medium(Int3 shape)
{
    /// <summary>How many places a porosity is measured at.</summary>
    private const int Probes = 20_000;

    public Int3 Shape => shape;

    /// <summary>Positive in the pores, and never larger in size than the distance from the nearest wall.</summary>
    public abstract float Level(Vector3 at);

    /// <summary>The image in which a voxel is pore if its centre is.</summary>
    public PoreImage Voxels() =>
        new ModelImage(PoreImage.FromRule(shape, (x, y, z) => Level(new Vector3(x + 0.5f, y + 0.5f, z + 0.5f)) > 0), () => this);

    /// <summary>The image's size in units of a length, which is what a medium is drawn in, so that a finer image shows the same one.</summary>
    protected Vector3 Extent(float unit) => new Vector3(shape.X, shape.Y, shape.Z == 1 ? 0 : shape.Z) / unit;

    /// <summary>A place in those units. A 2D image is a section, drawn out along z.</summary>
    protected Vector3 Scaled(Vector3 at, float unit) => new Vector3(at.X, at.Y, shape.Z == 1 ? 0 : at.Z) / unit;

    protected static Vector3 Anywhere(Random random, Vector3 extent, float beyond = 0) =>
        new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()) * (extent + new Vector3(2 * beyond))
        - new Vector3(beyond);

    protected static Vector3[] Probe(Random random, Vector3 extent) =>
        [.. Enumerable.Range(0, Probes).Select(_ => Anywhere(random, extent))];

    protected static Vector3 Direction(Random random)
    {
        float z = 2 * random.NextSingle() - 1;
        var (sin, cos) = float.SinCosPi(2 * random.NextSingle());
        return new Vector3(MathF.Sqrt(1 - z * z) * new Vector2(cos, sin), z);
    }

    /// <summary>The value that a share of some others lie below.</summary>
    protected static float Quantile(IEnumerable<float> values, double share)
    {
        float[] sorted = [.. values.Order()];
        return sorted[(int)(share * (sorted.Length - 1))];
    }
}

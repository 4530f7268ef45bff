namespace Porekin.Core.Geometry;

/// <summary>A scan's values as they are stored, read on demand. What is not sample is NaN.</summary>
internal sealed class GreyImage(Int3 shape, VoxelShape voxel, GreyImage.Reader read)
{
    /// <summary>Writes the values of a band, which lies in one page.</summary>
    public delegate void Reader(Box band, Span<float> greys);

    public Int3 Shape => shape;

    public VoxelShape VoxelShape => voxel;

    public Box Bounds => new(default, shape);

    /// <summary>Greys that are in memory, x fastest.</summary>
    public static GreyImage Of(Int3 shape, float[] values) =>
        new(shape, VoxelShape.Cube, (band, greys) =>
        {
            for (int y = band.Start.Y, width = band.Size.X; y < band.End.Y; y++, greys = greys[width..])
                values.AsSpan(new Box(default, shape).IndexOf(band.Start with { Y = y }), width).CopyTo(greys);
        });

    /// <summary>1 for pore and 0 for solid.</summary>
    public static GreyImage Of(PoreImage image) =>
        new(image.Shape, image.VoxelShape, [MethodImpl(Hot.Loop)] (band, greys) =>
        {
            using var voxels = new Rented<byte>(greys.Length);
            var phases = voxels.Span;
            image.Read(band, phases);
            for (int i = 0; i < greys.Length; i++)
                greys[i] = phases[i];
        });

    public void Read(Box band, Span<float> greys) => read(band, greys);

    /// <summary>The values of any box within the image, x fastest.</summary>
    public float[] Read(Box box)
    {
        var greys = new float[box.Size.Volume];
        Load(box, greys);
        return greys;
    }

    /// <summary>The same into room that is given.</summary>
    public void Load(Box box, Span<float> greys)
    {
        foreach (var band in Bands.Of(box))
            read(band, greys.Slice(box.IndexOf(band.Start), (int)band.Size.Volume));
    }

    /// <summary>The same greys, with NaN wherever <paramref name="outside"/> has a pore.</summary>
    public GreyImage Without(PoreImage outside) => new(shape, voxel, (band, greys) =>
        {
            using var isOutside = new Rented<byte>(greys.Length);
            read(band, greys);
            outside.Read(band, isOutside.Span);
            for (int i = 0; i < greys.Length; i++)
                greys[i] = isOutside.Span[i] != 0 ? float.NaN : greys[i];
        });

    public GreyImage WithVoxelShape(VoxelShape edges) => new(shape, edges, read);
}

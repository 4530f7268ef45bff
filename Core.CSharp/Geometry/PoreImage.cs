namespace Porekin.Core;

/// <summary>A 2D or 3D image in which each voxel is pore or solid. It is read on demand, a few rows at a time.</summary>
public abstract class PoreImage
{
    private protected PoreImage(Int3 shape, VoxelShape? voxel = null)
    {
        if (shape.X < 1 || shape.Y < 1 || shape.Z < 1)
            throw new InputException($"An image cannot be {shape} voxels. Give sizes of 1 or more.");
        Shape = shape;
        VoxelShape = (voxel ?? VoxelShape.Cube) with { Z = shape.Z == 1 ? 1 : voxel?.Z ?? 1 };
    }

    /// <summary>The size in voxels.</summary>
    public Int3 Shape { get; }

    /// <summary>The shape of a voxel: that which the file states, or a cube.</summary>
    public VoxelShape VoxelShape { get; }

    /// <summary>Null unless the image is a threshold of greys, which place its walls between the voxels.</summary>
    internal virtual GreyLevels? Greys => null;

    internal Box Bounds => new(default, Shape);

    /// <summary>An image given by a rule that says whether the voxel at (x, y, z) is pore.</summary>
    public static PoreImage FromRule(Int3 shape, Func<int, int, int, bool> isPore) => new Ruled(shape, isPore);

    /// <summary>Whether one voxel is pore.</summary>
    public bool IsPore(int x, int y, int z = 0)
    {
        if (!Bounds.Contains(new Int3(x, y, z)))
            throw new ArgumentOutOfRangeException(nameof(x), Invariant($"({x}, {y}, {z}) is outside the {Shape} image."));
        Span<byte> voxel = stackalloc byte[1];
        Read(new Box(new Int3(x, y, z), new Int3(x + 1, y + 1, z + 1)), voxel);
        return voxel[0] != 0;
    }

    /// <summary>A part of the image.</summary>
    public PoreImage Crop(Box box) => new View(this, CheckCrop(box, Shape), VoxelShape);

    /// <summary>The same solid with each voxel split <paramref name="factor"/> times an axis. A 2D image stays 2D.</summary>
    public PoreImage Refine(int factor)
    {
        if (factor < 1 || (double)factor * Math.Max(Shape.X, Math.Max(Shape.Y, Shape.Z)) > 1 << 30)
            throw new InputException(
                Invariant($"The image cannot be refined {factor} times. Use a small whole number, such as 2.")
            );
        return factor == 1 ? this : new Refined(this, factor);
    }

    /// <summary>The same voxels, with another shape.</summary>
    public PoreImage WithVoxelShape(VoxelShape voxel) => new View(this, Bounds, voxel);

    /// <summary>A copy in memory that no longer needs its file, at one bit a voxel and four bytes more for any greys.</summary>
    public PoreImage Load() =>
        this as Loaded ?? new Loaded(PoreMask.Read(this), Greys is { } greys ? Copy(greys, Shape) : null, VoxelShape);

    /// <summary>The same without reading any greys, for a caller that takes them from the file or has no use for them.</summary>
    internal PoreImage LoadPores() => this as Loaded ?? new Loaded(PoreMask.Read(this), null, VoxelShape);

    /// <summary>With the pores of another image of the same shape made solid. It keeps its greys.</summary>
    internal PoreImage Without(PoreImage other) => new Combined(this, other, adds: false);

    /// <summary>With those pores added.</summary>
    internal PoreImage With(PoreImage other) => new Combined(this, other, adds: true);

    internal PoreImage Inverse() => FromRule(Shape, (_, _, _) => true).WithVoxelShape(VoxelShape).Without(this);

    internal static PoreImage Of(PoreMask mask, VoxelShape voxel) => new Loaded(mask, null, voxel);

    /// <summary>Writes 1 for pore and 0 for solid, x fastest. <paramref name="band"/> lies in one page.</summary>
    internal abstract void Read(Box band, Span<byte> voxels);

    internal void Scan(IEnumerable<Box> bands, Action<Box, ReadOnlySpan<byte>> visit)
    {
        byte[] buffer = [];
        foreach (var band in bands)
        {
            int count = (int)band.Size.Volume;
            if (buffer.Length < count)
                buffer = new byte[count];
            Read(band, buffer.AsSpan(0, count));
            visit(band, buffer.AsSpan(0, count));
        }
    }

    internal static Box CheckCrop(Box crop, Int3 shape)
    {
        var whole = new Box(default, shape);
        if (crop.IsEmpty || crop.Intersect(whole) != crop)
            throw new InputException(
                $"The crop {crop} is empty or reaches outside the {shape} image. Keep it within {whole} (zero-based, end excluded)."
            );
        return crop;
    }

    private static GreyLevels Copy(GreyLevels greys, Int3 shape)
    {
        double bytes = (double)sizeof(float) * shape.Volume;
        if (bytes > MachineMemory.Limit)
            throw new InputException(
                $"The greys of a {shape} image need {MachineMemory.Describe(bytes)} of memory. Crop it, or keep its file open and do not load it."
            );
        var rows = new float[shape.Z * shape.Y][];
        for (int row = 0; row < rows.Length; row++)
        {
            var (z, y) = Math.DivRem(row, shape.Y);
            rows[row] = new float[shape.X];
            greys(new Box(new Int3(0, y, z), new Int3(shape.X, y + 1, z + 1)), rows[row]);
        }

        return (band, levels) =>
        {
            for (int y = band.Start.Y, width = band.Size.X; y < band.End.Y; y++, levels = levels[width..])
                rows[band.Start.Z * shape.Y + y].AsSpan(band.Start.X, width).CopyTo(levels);
        };
    }

    private sealed class Ruled(Int3 shape, Func<int, int, int, bool> isPore) : PoreImage(shape)
    {
        internal override void Read(Box band, Span<byte> voxels)
        {
            for (int y = band.Start.Y, i = 0; y < band.End.Y; y++)
            {
                for (int x = band.Start.X; x < band.End.X; x++)
                    voxels[i++] = isPore(x, y, band.Start.Z) ? (byte)1 : (byte)0;
            }
        }
    }

    private sealed class View(PoreImage whole, Box box, VoxelShape voxel) : PoreImage(box.Size, voxel)
    {
        internal override GreyLevels? Greys => whole.Greys is { } greys ? (band, levels) => greys(InWhole(band), levels) : null;

        internal override void Read(Box band, Span<byte> voxels) => whole.Read(InWhole(band), voxels);

        private Box InWhole(Box band) => new(band.Start.Plus(box.Start), band.End.Plus(box.Start));
    }

    private sealed class Combined(PoreImage image, PoreImage other, bool adds) : PoreImage(image.Shape, image.VoxelShape)
    {
        internal override GreyLevels? Greys => image.Greys;

        [MethodImpl(Hot.Loop)]
        internal override void Read(Box band, Span<byte> voxels)
        {
            using var theirs = new Rented<byte>(voxels.Length);
            image.Read(band, voxels);
            other.Read(band, theirs.Span);
            for (int i = 0; i < voxels.Length; i++)
                voxels[i] = (byte)(adds ? voxels[i] | theirs.Span[i] : voxels[i] & ~theirs.Span[i]);
        }
    }

    private sealed class Refined(PoreImage coarse, int factor)
        : PoreImage(Int3.From(a => coarse.Shape[a] == 1 ? 1 : coarse.Shape[a] * factor), coarse.VoxelShape)
    {
        internal override void Read(Box band, Span<byte> voxels)
        {
            var source = new Box(Int3.From(a => band.Start[a] / factor), Int3.From(a => (band.End[a] - 1) / factor + 1));
            var large = new byte[source.Size.Volume];
            coarse.Read(source, large);
            for (int y = band.Start.Y, i = 0; y < band.End.Y; y++)
            {
                int row = (y / factor - source.Start.Y) * source.Size.X - source.Start.X;
                for (int x = band.Start.X; x < band.End.X; x++)
                    voxels[i++] = large[row + x / factor];
            }
        }
    }

    private sealed class Loaded(PoreMask mask, GreyLevels? greys, VoxelShape voxel) : PoreImage(mask.Bounds.Size, voxel)
    {
        internal override GreyLevels? Greys => greys;

        internal override void Read(Box band, Span<byte> voxels)
        {
            int width = band.Size.X;
            for (int y = band.Start.Y; y < band.End.Y; y++)
                BitRow.Unpack(mask.Row(y, band.Start.Z), band.Start.X, voxels.Slice((y - band.Start.Y) * width, width));
        }
    }
}

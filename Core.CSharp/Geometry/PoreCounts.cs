namespace Porekin.Core.Geometry;

/// <summary>A number of faces across each axis.</summary>
internal readonly record struct FaceCounts(long X, long Y, long Z)
{
    public long Total => X + Y + Z;

    public FaceCounts Times(int factor) => new(factor * X, factor * Y, factor * Z);
}

/// <summary>
/// The counts that fix a run's memory and cost, taken from the mask alone. <paramref name="Low"/> and <paramref name="High"/> are
/// the open faces in the surface of the domain. <paramref name="WallArea"/> is that of the wall faces, over the volume of a voxel.
/// </summary>
internal readonly record struct PoreCounts(long Voxels, long WallFaces, FaceCounts Low, FaceCounts High, double WallArea)
{
    /// <summary>With a porous matrix, the voxels of that and of the pores together. Otherwise zero.</summary>
    public long Conducting { get; private init; }

    /// <summary>Four times the pore volume over its wall area: the mean chord in 3D.</summary>
    public double PoreLength => 4.0 * Math.Max(1, Voxels) / (WallArea > 0 ? WallArea : 1);

    /// <summary>Counts a box of a mask whose surroundings are open.</summary>
    [MethodImpl(Hot.Loop)]
    public static PoreCounts Of(PoreMask mask, Frame frame, Box box)
    {
        long voxels = 0,
            wallsX = 0,
            wallsY = 0,
            wallsZ = 0;
        for (int z = box.Start.Z; z < box.End.Z; z++)
        {
            for (int y = box.Start.Y; y < box.End.Y; y++)
            {
                for (int x = box.Start.X; x < box.End.X; x += 64)
                {
                    ulong pores = mask.Window(x, y, z) & BitRow.Lowest(box.End.X - x);
                    voxels += (long)ulong.PopCount(pores);
                    for (int side = -1; side <= 1; side += 2)
                    {
                        ulong closedZ = frame.Dimensions == 3 ? ~mask.Window(x, y, z + side) : 0;
                        wallsX += (long)ulong.PopCount(pores & ~mask.Window(x + side, y, z));
                        wallsY += (long)ulong.PopCount(pores & ~mask.Window(x, y + side, z));
                        wallsZ += (long)ulong.PopCount(pores & closedZ);
                    }
                }
            }
        }

        long Open(int axis, bool high) =>
            axis < frame.Dimensions ? mask.Count(box.Intersect(frame.Bounds.Layer(Faces.Of(axis, high)))) : 0;
        FaceCounts Outer(bool high) => new(Open(0, high), Open(1, high), Open(2, high));
        double area = wallsX + wallsY / frame.Spacing.Y + wallsZ / frame.Spacing.Z;
        return new PoreCounts(voxels, wallsX + wallsY + wallsZ, Outer(high: false), Outer(high: true), area);
    }

    public PoreCounts WithConducting(long voxels) => this with { Conducting = voxels };

    /// <summary>The counts once each voxel is split in two along each axis.</summary>
    public PoreCounts Split(int dimensions)
    {
        int faces = 1 << (dimensions - 1);
        return new PoreCounts(2 * faces * Voxels, faces * WallFaces, Low.Times(faces), High.Times(faces), faces * WallArea)
        {
            Conducting = 2 * faces * Conducting,
        };
    }

    public PoreCounts Total(World world)
    {
        long[] sums = [Voxels, WallFaces, Low.X, Low.Y, Low.Z, High.X, High.Y, High.Z, Conducting];
        world.Sum(sums.AsSpan());
        FaceCounts From(int first) => new(sums[first], sums[first + 1], sums[first + 2]);
        return new PoreCounts(sums[0], sums[1], From(2), From(5), world.Sum(WallArea)) { Conducting = sums[8] };
    }
}

namespace Porekin.Core.Geometry;

/// <summary>
/// The counts that fix a run's memory and cost, taken from the mask alone. <paramref name="OuterFaces"/> are the open
/// faces in one of each pair of opposite surfaces, and <paramref name="EndFaces"/> those of them in the inlet.
/// <paramref name="WallArea"/> is that of the wall faces, over the volume of a voxel.
/// </summary>
internal readonly record struct PoreCounts(long Voxels, long WallFaces, long OuterFaces, long EndFaces, double WallArea)
{
    /// <summary>Four times the pore volume over its wall area: the mean chord in 3D.</summary>
    public double PoreLength => 4.0 * Math.Max(1, Voxels) / (WallArea > 0 ? WallArea : 1);

    /// <summary>Counts a box of a mask whose surroundings are open.</summary>
    [MethodImpl(Hot.Loop)]
    public static PoreCounts Of(PoreMask mask, Frame frame, Box box)
    {
        long voxels = 0,
            wallsX = 0,
            wallsY = 0,
            wallsZ = 0,
            outer = 0,
            ends = 0;
        for (int z = box.Start.Z; z < box.End.Z; z++)
        {
            for (int y = box.Start.Y; y < box.End.Y; y++)
            {
                ends += box.Start.X == 0 && mask.IsPore(0, y, z) ? 1 : 0;
                for (int x = box.Start.X; x < box.End.X; x += 64)
                {
                    ulong pores = mask.Window(x, y, z) & BitRow.Lowest(box.End.X - x);
                    long count = (long)ulong.PopCount(pores);
                    voxels += count;
                    outer += (y == 0 ? count : 0) + (z == 0 && frame.Dimensions == 3 ? count : 0);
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

        double area = wallsX + wallsY / frame.Spacing.Y + wallsZ / frame.Spacing.Z;
        return new PoreCounts(voxels, wallsX + wallsY + wallsZ, outer + ends, ends, area);
    }

    /// <summary>The counts once each voxel is split in two along each axis.</summary>
    public PoreCounts Split(int dimensions)
    {
        int faces = 1 << (dimensions - 1);
        return new PoreCounts(2 * faces * Voxels, faces * WallFaces, faces * OuterFaces, faces * EndFaces, faces * WallArea);
    }

    public PoreCounts Total(World world)
    {
        long[] sums = [Voxels, WallFaces, OuterFaces, EndFaces];
        world.Sum(sums.AsSpan());
        return new PoreCounts(sums[0], sums[1], sums[2], sums[3], world.Sum(WallArea));
    }
}

namespace Porekin.Core.Geometry;

/// <summary>
/// The part of the section that lies around a porous sample and is not of it, as around a core. It is seen along the flow: the
/// sample is the convex hull of the rows that have both pore and solid.
/// </summary>
/// <param name="Bypass">The share of the section that is open there, if gas would rather go that way than through the sample.</param>
/// <param name="Solid">The share that is solid there.</param>
internal readonly record struct Margin(double Bypass, double Solid)
{
    /// <summary>A row may have this share of specks, and still be open.</summary>
    private const double Specks = 0.03;

    private const double Several = 1.5;

    private const int HullSides = 24;

    /// <summary>Every rank calls this, for its own block, before any pore is dropped.</summary>
    public static Margin Of(PoreMask mask, Frame frame, Box own, World world)
    {
        var size = frame.Size;
        var (pores, grains, runs) = Count(mask, frame, own, world);
        bool IsOpen(int row) => pores[row] >= (1 - Specks) * frame.Length;
        int[] mixed = [.. Enumerable.Range(0, pores.Length).Where(row => pores[row] > 0 && !IsOpen(row))];
        if (mixed.Length == 0 || mixed.Length == pores.Length)
            return default;

        // One grain or fibre in a cell has a margin too, but a line across a porous sample meets several grains.
        int depth = mixed[^1] / size.Y - mixed[0] / size.Y + 1;
        if (grains < Several * frame.Length * depth)
            return default;

        bool[] isAround = OutsideHull(mixed, size);
        int[] around = [.. Enumerable.Range(0, pores.Length).Where(row => isAround[row])],
            open = Array.FindAll(around, IsOpen);
        int Shut(int y, int z) => y >= 0 && y < size.Y && z >= 0 && z < size.Z && !IsOpen(z * size.Y + y) ? 1 : 0;
        double edge = open.Select(row => Math.DivRem(row, size.Y))
            .Sum(at =>
                Shut(at.Remainder - 1, at.Quotient)
                + Shut(at.Remainder + 1, at.Quotient)
                + Shut(at.Remainder, at.Quotient - 1)
                + Shut(at.Remainder, at.Quotient + 1)
            );

        // The margin as a slit, against the sample by Kozeny and Carman.
        double share = (double)open.Length / pores.Length,
            gap = 2 * open.Length / Math.Max(1, edge),
            inside = mixed.Sum(row => (double)pores[row]),
            chord = inside / grains,
            ofSample = inside / frame.Length / pores.Length * chord * chord / 150;

        // In an array of grains, the margin is one of many such corridors.
        bool bypasses =
            share * gap * gap / 12 > 0.05 * ofSample && open.Length > 0.6 * Enumerable.Range(0, pores.Length).Count(IsOpen);

        // A line across a fracture meets it once, and the matrix around it is sample.
        int width = mixed.Max(row => row % size.Y) - mixed.Min(row => row % size.Y) + 1;
        bool isPorous = runs.Y >= Several * frame.Length * depth && (size.Z == 1 || runs.Z >= Several * frame.Length * width);
        return new Margin(bypasses ? share : 0, isPorous ? (double)(around.Length - open.Length) / pores.Length : 0);
    }

    /// <summary>
    /// The pores in each row along the flow, how many times in all a line along y enters solid, and how many lines across enter a
    /// pore.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    private static (int[] Pores, double Grains, FaceCounts Runs) Count(PoreMask mask, Frame frame, Box own, World world)
    {
        var (pores, grains, sample) = (new int[frame.Size.Y * frame.Size.Z], 0L, frame.Sample.Intersect(own));
        long[] runs = [0, 0];
        for (int z = own.Start.Z; z < own.End.Z; z++)
        {
            for (int y = own.Start.Y; y < own.End.Y; y++)
            {
                for (int x = sample.Start.X; x < sample.End.X; x += 64)
                {
                    ulong inside = BitRow.Lowest(sample.End.X - x),
                        row = mask.Window(x, y, z);
                    pores[z * frame.Size.Y + y] += (int)ulong.PopCount(row & inside);
                    grains += (long)ulong.PopCount(~row & inside & (y == 0 ? inside : mask.Window(x, y - 1, z)));
                    runs[0] += (long)ulong.PopCount(row & inside & (y == 0 ? inside : ~mask.Window(x, y - 1, z)));
                    runs[1] += (long)ulong.PopCount(row & inside & (z == 0 ? inside : ~mask.Window(x, y, z - 1)));
                }
            }
        }

        world.Sum(pores.AsSpan());
        world.Sum(runs.AsSpan());
        return (pores, world.Sum(grains), new FaceCounts(0, runs[0], runs[1]));
    }

    [MethodImpl(Hot.Loop)]
    private static bool[] OutsideHull(int[] rows, Int3 size)
    {
        var isOutside = new bool[size.Y * size.Z];
        for (int side = 0; side < HullSides; side++)
        {
            var (alongZ, alongY) = double.SinCosPi(2.0 * side / HullSides);
            double furthest = double.NegativeInfinity;
            foreach (int row in rows)
                furthest = Math.Max(furthest, alongY * (row % size.Y) + alongZ * (row / size.Y));
            for (int row = 0; row < isOutside.Length; row++)
                isOutside[row] |= alongY * (row % size.Y) + alongZ * (row / size.Y) > furthest;
        }

        return isOutside;
    }
}

namespace Porekin.Core.Geometry;

/// <summary>How far a molecule can fly along the flow. A corridor is made of rows that are open from end to end.</summary>
/// <param name="MeanRun">The length of the run along x that a pore voxel lies in, averaged over those outside corridors.</param>
/// <param name="CorridorShare">The share of the pore voxels that lie in corridors.</param>
/// <param name="CorridorWidth">Twice the corridors' section over its perimeter: the gap, for a slit.</param>
internal readonly record struct Sightlines(double MeanRun, double CorridorShare, double CorridorWidth)
{
    [MethodImpl(Hot.Loop)]
    public static Sightlines Of(PoreSpace space)
    {
        var (mask, own, length) = (space.Mask, space.Partition.Boxes[space.World.Rank], space.Frame.Size.X);
        var spacing = space.Frame.Spacing;
        int[] edges = mask.NewEdgeBuffer();
        int Blocked(int y, int z) => mask.RunEdges(y, z, edges) == 2 && edges[0] <= 0 && edges[1] >= length ? 0 : 1;
        double squares = 0,
            voxels = 0,
            corridors = 0,
            perimeter = 0;
        for (int z = own.Start.Z; z < own.End.Z; z++)
        {
            for (int y = own.Start.Y; y < own.End.Y; y++)
            {
                if (Blocked(y, z) == 0)
                {
                    corridors++;
                    perimeter +=
                        (Blocked(y - 1, z) + Blocked(y + 1, z)) / spacing.Y
                        + (space.Frame.Dimensions == 3 ? Blocked(y, z - 1) + Blocked(y, z + 1) : 0) / spacing.Z;
                    continue;
                }

                // In a cell the first run goes on from the last, so that it does not matter where the cell was cut.
                int count = mask.RunEdges(y, z, edges);
                if (space.Frame.IsCell && count > 2 && edges[0] <= 0 && edges[count - 1] >= length)
                    squares += 2.0 * edges[1] * (length - edges[count - 2]);
                for (int i = 0; i < count; i += 2)
                {
                    double run = Math.Min(edges[i + 1], length) - Math.Max(edges[i], 0);
                    (squares, voxels) = (squares + run * run, voxels + run);
                }
            }
        }

        double[] sums = [squares, voxels, corridors, perimeter];
        space.World.Sum(sums.AsSpan());
        return new Sightlines(
            sums[0] / Math.Max(1, sums[1]),
            sums[2] * length / Math.Max(1, sums[1] + sums[2] * length),
            Math.Max(spacing.Finest, 2 * sums[2] / (sums[3] > 0 ? sums[3] : 1))
        );
    }
}

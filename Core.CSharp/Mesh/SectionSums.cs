namespace Porekin.Core.Mesh;

/// <summary>Sums over each section across an axis, by default the flow, in a fixed order.</summary>
internal static class SectionSums
{
    /// <summary>Sums one of each voxel's <paramref name="stride"/> values, times a weight if one is given. Every rank calls this.</summary>
    public static double[] Of<T>(
        PoreMesh mesh,
        NativeSpan<T> field,
        int stride,
        int offset,
        Func<Tile, int, double>? weight = null,
        int axis = Frame.FlowAxis
    )
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (size, tiles, width) = (mesh.Frame.Size, mesh.Tiles, mesh.Tiling.Size[axis]);
        var parts = new double[tiles.Length * width];
        mesh.Team.Each(tiles.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var (tile, shift) = (tiles[t], 6 * axis);
            var (values, positions) = (field.Slice((long)stride * tile.First, (long)stride * tile.Count), tile.Positions);
            var own = parts.AsSpan(t * width, width);
            for (int i = 0; i < positions.Length; i++)
                own[positions[i] >> shift & 63] +=
                    double.CreateTruncating(values[(long)stride * i + offset]) * (weight?.Invoke(tile, i) ?? 1);
        });
        var sums = new double[size[axis]];
        for (int t = 0; t < tiles.Length; t++)
            Blas1.Blend<double>(sums.AsSpan(tiles[t].Box.Start[axis], tiles[t].Box.Size[axis]), 1, parts.AsSpan(t * width), 1);
        mesh.World.Sum(sums.AsSpan());
        return sums;
    }

    /// <summary>The largest difference in flux between two sections that these mass defects leave.</summary>
    public static double Imbalance(double[] defects)
    {
        double lowest = 0,
            highest = 0,
            carried = 0;
        foreach (double defect in defects)
        {
            carried += defect;
            lowest = Math.Min(lowest, carried);
            highest = Math.Max(highest, carried);
        }

        return highest - lowest;
    }
}

using System.Runtime.Intrinsics;
using static Porekin.Core.Scans.NodeGrid;

namespace Porekin.Core.Scans;

/// <summary>What a scanner makes of the open shares at the nodes: a Gaussian blur, then each voxel's mean. It works axis by axis.</summary>
internal sealed class PointSpread(NodeGrid grid, VoxelShape voxel, Arena arena)
{
    /// <summary>Under this a Gaussian falls between the nodes, and the voxel's own width is all that is left.</summary>
    private const double Sharpest = 0.15;

    private readonly Field pages = grid.Take(arena, grid.Page * grid.Voxels.Z),
        rows = grid.Take(arena, grid.VoxelCount);

    /// <summary>How many nodes from a voxel's centre a blur reaches.</summary>
    public static int Reach(double blur) => Math.Min(64, (int)(2 * (2.75 * Math.Max(blur, Sharpest) + 0.25)));

    /// <summary>The greys of the voxels. What stands between them in a row means nothing.</summary>
    public void Scan(double blur, Field shares, Field greys)
    {
        float[] alongY = Weights(1, blur),
            alongZ = Weights(2, blur);
        for (int z = 0; z < grid.Voxels.Z; z++)
        {
            Gather(alongZ, shares, 0, grid.Page, grid.Nodes.Z, 2 * z + 1, pages, z * grid.Page);
            for (int y = 0; y < grid.Voxels.Y; y++)
                Gather(alongY, pages, z * grid.Page, grid.Row, grid.Nodes.Y, 2 * y + 1, rows, (z * grid.Voxels.Y + y) * grid.Row);
        }

        AlongRows(Weights(0, blur), 1, rows, greys);
    }

    /// <summary>The transpose: at each node, the mean of the values of the voxels that see it. Between voxels they must be zero.</summary>
    public void Spread(double blur, Field values, Field nodes)
    {
        float[] alongY = Weights(1, blur),
            alongZ = Weights(2, blur);
        AlongRows(Weights(0, blur), 1 << grid.Dimensions, values, rows);
        for (int z = 0; z < grid.Voxels.Z; z++)
        {
            for (int y = 0; y < grid.Nodes.Y; y++)
                Scatter(
                    alongY,
                    rows,
                    z * grid.Voxels.Y * grid.Row,
                    grid.Row,
                    grid.Voxels.Y,
                    y,
                    pages,
                    z * grid.Page + y * grid.Row
                );
        }

        for (int z = 0; z < grid.Nodes.Z; z++)
            Scatter(alongZ, pages, 0, grid.Page, grid.Voxels.Z, z, nodes, z * grid.Page);
    }

    /// <summary>A voxel's layer from the layers of nodes around its centre. Beyond the piece the last one goes on.</summary>
    private static void Gather(float[] weights, Field source, int first, int layer, int layers, int centre, Field target, int to)
    {
        Span<int> starts = stackalloc int[weights.Length];
        for (int k = 0; k < starts.Length; k++)
            starts[k] = first + layer * Math.Clamp(centre + k - weights.Length / 2, 0, layers - 1);
        Mix(weights, source, starts, target, to, layer);
    }

    /// <summary>A layer of nodes from the layers of voxels that see it.</summary>
    private static void Scatter(float[] weights, Field source, int first, int layer, int layers, int node, Field target, int to)
    {
        Span<int> starts = stackalloc int[weights.Length];
        Span<float> seen = stackalloc float[weights.Length];
        int count = 0;
        for (int k = 0; k < weights.Length; k++)
        {
            int centre = layers == 1 ? 1 : node + weights.Length / 2 - k;
            if (int.IsOddInteger(centre) && centre > 0 && centre < 2 * layers)
                (starts[count], seen[count++]) = (first + layer * (centre / 2), weights[k]);
        }

        Mix(seen[..count], source, starts, target, to, layer);
    }

    [MethodImpl(Hot.Loop)]
    private static void Mix(ReadOnlySpan<float> weights, Field source, ReadOnlySpan<int> starts, Field target, int to, int count)
    {
        starts = starts[..weights.Length];
        for (int i = 0; i < count; i += Stride)
        {
            Vector256<float> low = default,
                high = default;
            for (int k = 0; k < starts.Length; k++)
            {
                var weight = Vector256.Create(weights[k]);
                low += weight * source[starts[k] + i];
                high += weight * source[starts[k] + i + Stride / 2];
            }

            (target[to + i], target[to + i + Stride / 2]) = (low, high);
        }
    }

    private void AlongRows(float[] weights, float factor, Field source, Field target) =>
        Mix(
            Array.ConvertAll(weights, weight => factor * weight),
            source,
            [.. Enumerable.Range(-weights.Length / 2, weights.Length)],
            target,
            0,
            grid.VoxelCount
        );

    /// <summary>A node's share is the mean over half a voxel, so the voxel is two such halves, a quarter of it from its centre.</summary>
    private float[] Weights(int axis, double blur)
    {
        double width = Math.Max(blur / voxel[axis], Sharpest);
        double Gaussian(double at) => Math.Exp(-0.5 * at * at / (width * width));
        int reach = grid.Voxels[axis] == 1 ? 0 : Reach(width);
        double[] weights =
        [
            .. Enumerable.Range(-reach, 2 * reach + 1).Select(k => Gaussian(k / 2.0 - 0.25) + Gaussian(k / 2.0 + 0.25)),
        ];
        double sum = weights.Sum();
        return Array.ConvertAll(weights, weight => (float)(weight / sum));
    }
}

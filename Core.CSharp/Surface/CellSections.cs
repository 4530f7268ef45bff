using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Porekin.Core.Surface;

/// <summary>The open shares of a voxel's three layers of nodes across each axis, and of its volume.</summary>
internal struct CellSections
{
    private const int OfVolume = 9;

    private InlineArray10<float> shares;

    public readonly float Volume => shares[OfVolume];

    /// <summary>Layers 0 and 2 are the faces.</summary>
    public readonly float this[int axis, int layer] => shares[3 * axis + layer];

    /// <summary>
    /// Measures the voxels with these centres against the level function, eight at a time. That is trilinear in each eighth of a voxel, so
    /// the voxel is taken as 3 × 3 × 3 nodes with a plane through each part. Both voxels at a face get the same bits for it.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public static void Measure(ReadOnlySpan<float> levels, Int3 strides, ReadOnlySpan<int> centres, Span<CellSections> found)
    {
        Span<Vector256<float>> nodes = stackalloc Vector256<float>[27],
            measured = stackalloc Vector256<float>[OfVolume + 1];
        var lanes = MemoryMarshal.Cast<Vector256<float>, float>(nodes);
        var results = MemoryMarshal.Cast<Vector256<float>, float>(measured);
        const int Lanes = 8;
        for (int first = 0; first < centres.Length; first += Lanes)
        {
            int count = Math.Min(Lanes, centres.Length - first);

            // In 2D the three layers are alike.
            for (int lane = 0; lane < count; lane++)
            {
                for (int z = -1, i = lane; z <= 1; z++)
                {
                    for (int y = -1; y <= 1; y++, i += 3 * Lanes)
                    {
                        var row = levels.Slice(centres[first + lane] + y * strides.Y + z * strides.Z - 1, 3);
                        (lanes[i], lanes[i + Lanes], lanes[i + 2 * Lanes]) = (row[0], row[1], row[2]);
                    }
                }
            }

            for (int section = 0; section < OfVolume; section++)
            {
                var (axis, layer) = Math.DivRem(section, 3);
                measured[section] = SectionShares(nodes[(layer * Steps[axis])..], Steps[axis + 1], Steps[axis + 2]);
            }

            measured[OfVolume] = VolumeShares(nodes);
            for (int lane = 0; lane < count; lane++)
            {
                for (int section = 0; section <= OfVolume; section++)
                    found[first + lane].shares[section] = results[section * Lanes + lane];
            }
        }
    }

    /// <summary>From node to node along each axis, and round again.</summary>
    private static ReadOnlySpan<int> Steps => [1, 3, 9, 1, 3];

    /// <summary>The mean of sections at the Gauss points of each half, across the axis that the wall is most nearly parallel to.</summary>
    [MethodImpl(Hot.Loop)]
    private static Vector256<float> VolumeShares(ReadOnlySpan<Vector256<float>> nodes)
    {
        const int Centre = 13;
        Vector256<float> alongX = Vector256.Abs(nodes[Centre + 1] - nodes[Centre - 1]),
            alongY = Vector256.Abs(nodes[Centre + 3] - nodes[Centre - 3]),
            alongZ = Vector256.Abs(nodes[Centre + 9] - nodes[Centre - 9]);
        Vector256<float> isY = Vector256.LessThan(alongY, Vector256.MinNative(alongX, alongZ)),
            isX = Vector256.LessThan(alongX, alongZ);
        Span<Vector256<float>> turned = stackalloc Vector256<float>[27],
            section = stackalloc Vector256<float>[9];
        for (int layer = 0, i = 0; layer < 3; layer++)
        {
            for (int v = 0; v < 3; v++)
            {
                for (int u = 0; u < 3; u++, i++)
                    turned[i] = Vector256.ConditionalSelect(
                        isY,
                        nodes[3 * layer + 9 * u + v],
                        Vector256.ConditionalSelect(isX, nodes[layer + 3 * u + 9 * v], nodes[i])
                    );
            }
        }

        var sum = Vector256<float>.Zero;
        foreach (float offset in (ReadOnlySpan<float>)[-0.7886751f, -0.2113249f, 0.2113249f, 0.7886751f])
        {
            for (int i = 0, towards = offset < 0 ? 0 : 18; i < section.Length; i++)
                section[i] = Vector256.Lerp(turned[9 + i], turned[towards + i], Vector256.Create(Math.Abs(offset)));
            sum += SectionShares(section, 1, 3);
        }

        return 0.25f * sum;
    }

    /// <summary>Of the layer of 3 × 3 nodes that starts with the first, and has these steps.</summary>
    [MethodImpl(Hot.Loop)]
    private static Vector256<float> SectionShares(ReadOnlySpan<Vector256<float>> nodes, int u, int v)
    {
        int c = u + v;
        return 0.25f
            * (
                SquareShares(nodes[c], nodes[c - u], nodes[c - v], nodes[c - u - v])
                + SquareShares(nodes[c], nodes[c + u], nodes[c - v], nodes[c + u - v])
                + (
                    SquareShares(nodes[c], nodes[c - u], nodes[c + v], nodes[c - u + v])
                    + SquareShares(nodes[c], nodes[c + u], nodes[c + v], nodes[c + u + v])
                )
            );
    }

    /// <summary>The share of a square where the plane that fits its corners is positive. a is opposite d.</summary>
    [MethodImpl(Hot.Inline)]
    private static Vector256<float> SquareShares(Vector256<float> a, Vector256<float> b, Vector256<float> c, Vector256<float> d)
    {
        Vector256<float> mean = 0.25f * (a + d + (b + c)),
            first = 0.5f * Vector256.Abs(d - a + (b - c)),
            second = 0.5f * Vector256.Abs(d - a - (b - c)),
            tiny = Vector256.Create(1e-6f),
            steep = Vector256.MaxNative(first, second) + tiny,
            gentle = Vector256.MinNative(first, second) + tiny;

        // The lesser phase is a triangle until it is as wide as the square, and a trapezium after that.
        var reach = Vector256.MaxNative(0.5f * (steep + gentle) - Vector256.Abs(mean), Vector256<float>.Zero);
        var triangle = Vector256.MinNative(reach, gentle);
        var lesser = (triangle * triangle / (2 * gentle) + (reach - triangle)) / steep;

        // The plane may dip across zero where the corners do not. Such a square must agree with a whole voxel beside it.
        var lowest = Vector256.MinNative(Vector256.MinNative(a, b), Vector256.MinNative(c, d));
        var highest = Vector256.MaxNative(Vector256.MaxNative(a, b), Vector256.MaxNative(c, d));
        lesser &= Vector256.LessThan(lowest * highest, Vector256<float>.Zero);
        return Vector256.ConditionalSelect(
            Vector256.GreaterThan(mean, Vector256<float>.Zero),
            Vector256<float>.One - lesser,
            lesser
        );
    }
}

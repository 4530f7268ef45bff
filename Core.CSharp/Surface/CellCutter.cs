using System.Runtime.Intrinsics;

namespace Porekin.Core.Surface;

/// <summary>
/// Measures one voxel against the level function. That is trilinear in each eighth of the voxel, so the voxel is taken as
/// 3 × 3 × 3 nodes with a plane through each part. Both voxels at a face get the same bits for its aperture.
/// </summary>
internal static class CellCutter
{
    /// <summary>Openings and blockages smaller than this are dropped, which spares cells that would carry nothing.</summary>
    private const float Negligible = 0.005f;

    private static ReadOnlySpan<int> Steps => [1, 3, 9];

    /// <summary><paramref name="permitted"/> has a bit for each face that may be open, and <paramref name="kept"/> for each that must. False if none is.</summary>
    [MethodImpl(Hot.Loop)]
    public static bool Cut(
        ReadOnlySpan<float> levels,
        int at,
        Int3 strides,
        SmoothSurface surface,
        int permitted,
        int kept,
        out CellShape shape
    )
    {
        var (dimensions, narrowest) = (strides.Z == 0 ? 2 : 3, surface.NarrowestThroat);
        Span<float> nodes = stackalloc float[27];
        FillNodes(levels, at, strides, nodes);
        shape = new CellShape { IsPore = levels[at] > 0 };
        bool isOpen = false;
        for (int face = 0; face < 2 * dimensions; face++)
        {
            int axis = Faces.Axis(face);
            float aperture = (permitted >> face & 1) == 0 ? 0 : SectionShare(nodes, axis, 1 + Faces.Sign(face));
            bool hasGasAtCentre = (permitted >> face & 1) != 0 && levels[at + Faces.Sign(face) * strides[axis]] > 0,
                isInGas = hasGasAtCentre || ((permitted & kept) >> face & 1) != 0;
            shape.Passages |= (byte)((hasGasAtCentre ? 1 : 0) << face);
            aperture =
                aperture > 1 - Negligible ? 1
                : isInGas ? Math.Max(aperture, narrowest)
                : aperture < Negligible ? 0
                : aperture;
            shape.SetAperture(face, aperture);
            isOpen |= aperture > 0;
        }

        if (!isOpen)
            return false;
        shape.Volume = VolumeShare(nodes);
        float net = shape.NetArea;
        for (int axis = 0; axis < dimensions; axis++)
        {
            float low = shape.Aperture(Faces.Of(axis, false)),
                high = shape.Aperture(Faces.Of(axis, true)),
                middle = SectionShare(nodes, axis, 1),
                bulge = middle - Math.Clamp(middle, Math.Min(low, high), Math.Max(low, high));

            // A slight bulge in a wall adds area only to second order.
            shape.SetFacingArea(axis, (MathF.Sqrt(net * net + 4 * bulge * bulge) - net) / 2);
        }

        return true;
    }

    /// <summary>Whether all of a voxel's nodes are in the gas.</summary>
    [MethodImpl(Hot.Inline)]
    public static bool IsAllGas(ReadOnlySpan<float> levels, int at, Int3 strides)
    {
        float least = float.PositiveInfinity;
        for (int page = at - strides.Z, z = strides.Z == 0 ? 2 : 0; z < 3; z++, page += strides.Z)
        {
            for (int row = page - strides.Y; row <= page + strides.Y; row += strides.Y)
                least = float.MinNative(float.MinNative(least, levels[row]), float.MinNative(levels[row - 1], levels[row + 1]));
        }

        return least > 0;
    }

    /// <summary>A voxel's own nodes, from those around its centre. In 2D the three layers are alike.</summary>
    [MethodImpl(Hot.Inline)]
    private static void FillNodes(ReadOnlySpan<float> levels, int at, Int3 strides, Span<float> nodes)
    {
        for (int z = -1, i = 0; z <= 1; z++)
        {
            for (int y = -1; y <= 1; y++, i += 3)
            {
                int row = at + y * strides.Y + z * strides.Z;
                (nodes[i], nodes[i + 1], nodes[i + 2]) = (levels[row - 1], levels[row], levels[row + 1]);
            }
        }
    }

    /// <summary>The open share of one of the three layers of nodes across an axis.</summary>
    [MethodImpl(Hot.Inline)]
    private static float SectionShare(Span<float> nodes, int axis, int layer)
    {
        int u = Steps[(axis + 1) % 3],
            v = Steps[(axis + 2) % 3],
            c = layer * Steps[axis] + u + v;
        Vector128<float> centre = Vector128.Create(nodes[c]),
            alongU = Vector128.Create(nodes[c - u], nodes[c + u], nodes[c - u], nodes[c + u]),
            alongV = Vector128.Create(nodes[c - v], nodes[c - v], nodes[c + v], nodes[c + v]),
            corner = Vector128.Create(nodes[c - u - v], nodes[c + u - v], nodes[c - u + v], nodes[c + u + v]);
        return Vector128.Sum(SquareShares(centre, alongU, alongV, corner)) / 4;
    }

    /// <summary>The mean of sections at the Gauss points of each half, across the axis that the wall is most nearly parallel to.</summary>
    [MethodImpl(Hot.Inline)]
    private static float VolumeShare(Span<float> nodes)
    {
        int axis = 2;
        for (int other = 0; other < 2; other++)
            axis =
                Math.Abs(nodes[13 + Steps[other]] - nodes[13 - Steps[other]])
                < Math.Abs(nodes[13 + Steps[axis]] - nodes[13 - Steps[axis]])
                    ? other
                    : axis;
        Span<float> section = stackalloc float[27];
        float sum = 0;
        foreach (float offset in (ReadOnlySpan<float>)[-0.7886751f, -0.2113249f, 0.2113249f, 0.7886751f])
        {
            int towards = Math.Sign(offset) * Steps[axis];
            for (int j = 0; j < 9; j++)
            {
                int i = Steps[axis] + j % 3 * Steps[(axis + 1) % 3] + j / 3 * Steps[(axis + 2) % 3];
                section[i] = float.Lerp(nodes[i], nodes[i + towards], Math.Abs(offset));
            }

            sum += SectionShare(section, axis, 1);
        }

        return sum / 4;
    }

    /// <summary>For four squares at once, the share where the plane that fits the corners is positive. a is opposite d.</summary>
    [MethodImpl(Hot.Inline)]
    private static Vector128<float> SquareShares(Vector128<float> a, Vector128<float> b, Vector128<float> c, Vector128<float> d)
    {
        Vector128<float> mean = (a + d + (b + c)) / 4,
            first = Vector128.Abs(d - a + (b - c)) / 2,
            second = Vector128.Abs(d - a - (b - c)) / 2,
            tiny = Vector128.Create(1e-6f),
            steep = Vector128.MaxNative(first, second) + tiny,
            gentle = Vector128.MinNative(first, second) + tiny;

        // The lesser phase is a triangle until it is as wide as the square, and a trapezium after that.
        var reach = Vector128.MaxNative((steep + gentle) / 2 - Vector128.Abs(mean), Vector128<float>.Zero);
        var triangle = Vector128.MinNative(reach, gentle);
        var lesser = (triangle * triangle / (2 * gentle) + (reach - triangle)) / steep;

        // The plane may dip across zero where the corners do not. Such a square must agree with a whole voxel beside it.
        var lowest = Vector128.MinNative(Vector128.MinNative(a, b), Vector128.MinNative(c, d));
        var highest = Vector128.MaxNative(Vector128.MaxNative(a, b), Vector128.MaxNative(c, d));
        lesser &= Vector128.LessThan(lowest * highest, Vector128<float>.Zero);
        return Vector128.ConditionalSelect(
            Vector128.GreaterThan(mean, Vector128<float>.Zero),
            Vector128<float>.One - lesser,
            lesser
        );
    }
}

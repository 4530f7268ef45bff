namespace Porekin.Core.Surface;

/// <summary>
/// The arithmetic of the surface fit on a block of voxels with a rim. Each loop runs straight through the block in whole
/// vectors, so what it writes in the rim means nothing. Sums are paired, so that a mirrored image gives the same bits.
/// </summary>
internal static class Stencils
{
    /// <summary>The level of voxels that are out of any wall's reach.</summary>
    public const float Far = Lattice.Reach - 0.5f;

    /// <summary>The least size of a centre's level, which keeps it on its own side of the wall.</summary>
    public const float Clearance = 0.02f;

    /// <summary>A voxel's mean level is its centre's plus this much of the second differences. </summary>
    public const float MeanWeight = 0.11f;

    /// <summary>The same as <see cref="Clearance"/>, for a throat or a plate that is all wall.</summary>
    private const float ThinClearance = 0.3f;

    /// <summary>A second difference above this is a crease, as between two grains. It pulls no harder, so it is not rounded off.</summary>
    private const float SharpestBend = 0.12f;

    /// <summary>How much nearer a wall may come to a centre than the voxels put it.</summary>
    private const float Play = 0.75f;

    /// <summary>The squared distance to the nearest voxel of one sign, up to the reach. Returns the buffer that has it.</summary>
    [MethodImpl(Hot.Loop)]
    public static float[] SquaredDistances(float[] signs, float sign, Box block, int dimensions, float[] one, float[] other)
    {
        var beyond = new Vector<float>(Lattice.Reach * Lattice.Reach);
        for (int i = 0; i < block.Size.Volume; i += Vector<float>.Count)
            Vector.AndNot(beyond, Vector.Equals<float>(At(signs, i), new Vector<float>(sign))).CopyTo(one, i);
        for (int axis = 0; axis < dimensions; axis++, (one, other) = (other, one))
        {
            int stride = block.Stride(axis);
            for (
                int i = (Lattice.Reach - 1) * stride;
                i < block.Size.Volume - (Lattice.Reach - 1) * stride;
                i += Vector<float>.Count
            )
            {
                var least = At(one, i);
                for (int step = 1; step < Lattice.Reach; step++)
                    least = Vector.MinNative(
                        least,
                        Vector.MinNative(At(one, i - step * stride), At(one, i + step * stride)) + new Vector<float>(step * step)
                    );
                least.CopyTo(other, i);
            }
        }

        return one;
    }

    /// <summary>
    /// The least size of each level, with its sign. A centre beside a wall may come very near it. But one in a throat or a plate that is
    /// all wall has nothing behind it to hold it up, and would be flattened away.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public static void Bounds(float[] distances, Box block, int dimensions, float[] bounds)
    {
        int row = block.Stride(1),
            page = dimensions == 3 ? block.Stride(2) : 0,
            rim = 1 + row + page;
        var far = new Vector<float>(Far);
        for (int i = rim; i < block.Size.Volume - rim; i += Vector<float>.Count)
        {
            Vector<float> size = Vector.Abs(At(distances, i)),
                sign = Vector.CopySign(Vector<float>.One, At(distances, i)),
                deepest = size;
            for (int z = dimensions == 3 ? -1 : 1; z <= 1; z++)
            {
                for (int first = i + z * page - row; first <= i + z * page + row; first += row)
                    deepest = Vector.MaxNative(
                        Vector.MaxNative(deepest, sign * At(distances, first)),
                        Vector.MaxNative(sign * At(distances, first - 1), sign * At(distances, first + 1))
                    );
            }

            var least = Vector.MaxNative(size - new Vector<float>(Play), new Vector<float>(Clearance));
            least = Vector.ConditionalSelect(
                Vector.Equals(deepest, new Vector<float>(0.5f)),
                new Vector<float>(ThinClearance),
                least
            );
            (sign * Vector.ConditionalSelect(Vector.Equals(size, far), far, least)).CopyTo(bounds, i);
        }
    }

    [MethodImpl(Hot.Inline)]
    public static Vector<float> Binomial(float[] values, int i, int stride)
    {
        _ = values.AsSpan(i - 4 * stride, 8 * stride + Vector<float>.Count);
        return Binomial(ref values[i], stride);
    }

    /// <summary>A binomial blur with a variance of two voxels squared.</summary>
    [MethodImpl(Hot.Inline)]
    public static Vector<float> Binomial(ref float own, nint stride) =>
        (
            70 * At(ref own, 0)
            + 56 * (At(ref own, -stride) + At(ref own, stride))
            + 28 * (At(ref own, -2 * stride) + At(ref own, 2 * stride))
            + 8 * (At(ref own, -3 * stride) + At(ref own, 3 * stride))
            + (At(ref own, -4 * stride) + At(ref own, 4 * stride))
        ) * (1f / 256);

    [MethodImpl(Hot.Inline)]
    public static Vector<float> Limit(Vector<float> bend) =>
        Vector.ClampNative(bend, new Vector<float>(-SharpestBend), new Vector<float>(SharpestBend));

    [MethodImpl(Hot.Inline)]
    public static Vector<float> At(float[] values, int index) => new(values, index);

    [MethodImpl(Hot.Inline)]
    public static Vector<float> At(ref float own, nint offset) => Vector.LoadUnsafe(ref Unsafe.Add(ref own, offset));
}

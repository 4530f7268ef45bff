namespace Porekin.Core.Scans;

/// <summary>A value for each voxel of a small box, x fastest. NaN is unknown.</summary>
internal sealed record Patch(Int3 Size, float[] Values)
{
    /// <summary>After a Gaussian blur, in voxels. Whatever it takes from an unknown voxel is unknown.</summary>
    [MethodImpl(Hot.Loop)]
    public Patch Blurred(double width)
    {
        int reach = (int)Math.Ceiling(2 * width);
        float[] weights =
            [.. Enumerable.Range(-reach, 2 * reach + 1).Select(k => (float)Math.Exp(-0.5 * k * k / (width * width)))],
            values = Values;
        float total = weights.Sum();
        for (int axis = 0; axis < 3; axis++)
        {
            var next = new float[values.Length];
            for (int k = -reach; k <= reach; k++)
                Blas1.Blend<float>(next, 1, Shifted(values, axis, k), weights[k + reach] / total);
            values = next;
        }

        return this with
        {
            Values = values,
        };
    }

    /// <summary>For each voxel, the most that those a distance away along the axes differ from it.</summary>
    [MethodImpl(Hot.Loop)]
    public float[] Relief(int distance)
    {
        var relief = new float[Values.Length];
        for (int face = 0; face < Faces.Count; face++)
        {
            float[] others = Shifted(Values, Faces.Axis(face), Faces.Sign(face) * distance);
            for (int i = 0; i < relief.Length; i++)
                relief[i] = Math.Max(relief[i], Math.Abs(others[i] - Values[i]));
        }

        return relief;
    }

    /// <summary>The values so many voxels on. At the faces the last one goes on.</summary>
    public float[] Ahead(int axis, int by) => Shifted(Values, axis, by);

    [MethodImpl(Hot.Loop)]
    private float[] Shifted(float[] values, int axis, int by)
    {
        var (stride, count, shifted) = (new Box(default, Size).Stride(axis), Size[axis], new float[values.Length]);
        int first = Math.Clamp(-by, 0, count),
            end = Math.Clamp(count - by, first, count);
        for (int start = 0; start < values.Length; start += stride * count)
        {
            if (end > first)
                Array.Copy(values, start + stride * (first + by), shifted, start + stride * first, stride * (end - first));
            for (int at = 0; at < first; at++)
                Array.Copy(values, start, shifted, start + stride * at, stride);
            for (int at = end; at < count; at++)
                Array.Copy(values, start + stride * (count - 1), shifted, start + stride * at, stride);
        }

        return shifted;
    }
}

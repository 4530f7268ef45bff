namespace Porekin.Core.Geometry;

/// <summary>The throat size: the side of the largest cube (in 2D, square) that can slide from inlet to outlet.</summary>
internal static class Throats
{
    /// <summary>With narrower throats the answer depends more on the staircase than on the material.</summary>
    public const int NarrowestTrusted = 3;

    /// <summary>
    /// The throat size of a sample that percolates, up to <paramref name="limit"/>. On several ranks the limit may not
    /// exceed <see cref="NarrowestTrusted"/>, which is as far as a mask reaches into its neighbours.
    /// </summary>
    public static int Measure(PoreMask mask, Frame frame, Partition partition, World world, int limit)
    {
        int side = 1;
        bool growing = true;
        for (int step = 1; step > 0 && side < limit; step = growing ? side : step / 2)
        {
            step = Math.Min(step, limit - side);
            var corners = Erode(mask, frame, step);
            if (new Connectivity(corners, frame, partition, world).SpanningVoxels[frame.Axes.X] > 0)
                (mask, side) = (corners, side + step);
            else
                growing = false;
        }

        return side;
    }

    /// <summary>From the low corners of all cubes that fit, to those of cubes <paramref name="step"/> larger.</summary>
    [MethodImpl(Hot.Loop)]
    private static PoreMask Erode(PoreMask mask, Frame frame, int step)
    {
        var eroded = mask.Clone();
        var bounds = mask.Bounds;
        int end = frame.Sample.End.X,
            bits = bounds.Size.X;
        var extended = new ulong[BitRow.Words(bits + step + 128)];
        for (int axis = 0; axis < frame.Dimensions; axis++)
        {
            // A slab this thin is repeated beyond its sides; its thickness is no throat.
            if (axis > 0 && frame.Size[axis] < NarrowestTrusted)
                continue;

            // A rank that has the whole of a periodic axis can look any distance round it.
            bool wraps = axis > 0 && frame.IsPeriodic(axis) && bounds.Start[axis] < 0 && bounds.End[axis] > frame.Size[axis] + 1;
            var before = wraps ? eroded.Clone() : eroded;
            for (int z = bounds.Start.Z; z < bounds.End.Z; z++)
            {
                for (int y = bounds.Start.Y; y < bounds.End.Y; y++)
                {
                    var row = eroded.Row(y, z);
                    var next = new Int3(bounds.Start.X, axis == 1 ? y + step : y, axis == 2 ? z + step : z);
                    next = wraps ? next.With(axis, next[axis] % frame.Size[axis]) : next;
                    Array.Clear(extended);
                    if (bounds.Contains(next))
                        before.Row(next.Y, next.Z).CopyTo(extended);

                    // A cube may stick out of the outlet.
                    BitRow.Fill(extended, Math.Max(0, end - bounds.Start.X), bits + step, true);
                    for (int word = 0; word < row.Length; word++)
                        row[word] &= BitRow.Window(extended, 64 * word + (axis == 0 ? step : 0));
                }
            }
        }

        return eroded;
    }
}

namespace Porekin.Core.Morphology;

/// <summary>The largest ball that passes from end to end: the largest size whose voxels still join the two.</summary>
internal sealed class CriticalSizes(InscribedBalls balls, Int3 shape, Frame frame, Partition partition, World world)
{
    private readonly Dictionary<int, long[]> spanning = [];

    /// <summary>Along one of the image's axes, and zero if nothing passes. No ball has the size <paramref name="beyond"/>. Every rank calls this.</summary>
    public int Along(int axis, int beyond)
    {
        int passes = 0;
        while (beyond - passes > 1)
        {
            int middle = (passes + beyond) / 2;
            (passes, beyond) = Spanning(middle)[axis] > 0 ? (middle, beyond) : (passes, middle);
        }

        return passes;
    }

    private long[] Spanning(int size)
    {
        if (!spanning.TryGetValue(size, out long[]? voxels))
        {
            var mask = PoreMask.Read(new AtLeast(balls, shape, (ushort)size), frame, partition.Boxes[world.Rank]);
            spanning[size] = voxels = new Connectivity(mask, frame, partition, world).SpanningVoxels;
        }

        return voxels;
    }

    /// <summary>The voxels of this rank's box that hold the centre of a ball of some size.</summary>
    private sealed class AtLeast(InscribedBalls balls, Int3 shape, ushort size) : PoreImage(shape)
    {
        [MethodImpl(Hot.Loop)]
        internal override void Read(Box band, Span<byte> voxels)
        {
            voxels.Clear();
            var (own, least) = (band.Intersect(balls.Own), new Vector<ushort>(size));
            foreach (var first in own.IsEmpty ? [] : own.Rows())
            {
                ReadOnlySpan<ushort> sizes = balls.Row(first)[..own.Size.X];
                Span<byte> row = voxels[band.IndexOf(first)..];
                int x = 0;
                for (; x + Vector<byte>.Count <= sizes.Length; x += Vector<byte>.Count)
                {
                    Vector<ushort> low = Vector.GreaterThanOrEqual(new Vector<ushort>(sizes[x..]), least),
                        high = Vector.GreaterThanOrEqual(new Vector<ushort>(sizes[(x + Vector<ushort>.Count)..]), least);
                    (Vector.Narrow(low, high) & Vector<byte>.One).CopyTo(row[x..]);
                }

                for (; x < sizes.Length; x++)
                    row[x] = sizes[x] >= size ? (byte)1 : (byte)0;
            }
        }
    }
}

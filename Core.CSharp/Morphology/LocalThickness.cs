namespace Porekin.Core.Morphology;

/// <summary>Gives each pore voxel the size of the largest ball that covers it, and counts the voxels of each size.</summary>
internal static class LocalThickness
{
    /// <summary>A ball covers the centres that it comes within so many edges of, so that those in a staircase's notches count with it.</summary>
    private const float Slack = 0.25f;

    /// <summary>Every rank calls this with its own of the <paramref name="boxes"/>, and gets the counts of all, by size.</summary>
    public static long[] Count(InscribedBalls balls, Extent extent, Box[] boxes, World world, Team team)
    {
        using var arena = new Arena();
        NativeSpan<Ball>[] groups = [.. balls.Medial, arena.Copy<Ball>(FromBeyond(balls, extent, boxes, world))];
        Box[] covered = new Box[groups.Length],
            slabs = extent.Slabs(balls.Own, extent.Axes.Length == 3 ? 8 : 64);
        team.Each(groups.Length, group => covered[group] = Covered(groups[group].Span(), extent));
        var counts = new long[ushort.MaxValue + 1];
        team.Each(slabs.Length, part =>
        {
            using var room = new Arena();
            var (slab, sizes) = (slabs[part], room.Take<ushort>(slabs[part].Size.Volume + Vector<ushort>.Count));
            foreach (var row in slab.Rows())
                balls.Row(row).CopyTo(sizes.Span(slab.IndexOf(row), slab.Size.X));
            foreach (var (group, _) in groups.Zip(covered).Where(pair => !pair.Second.Intersect(slab).IsEmpty))
                Paint(group.Span(), extent, slab, sizes.Span());
            lock (counts)
                Tally(balls, slab, sizes.Span(), counts);
        });

        int largest = (int)world.Max(counts.AsSpan().LastIndexOfAnyExcept(0));
        world.Sum(counts.AsSpan(0, largest + 1));
        return counts[..(largest + 1)];
    }

    /// <summary>The balls that reach into this rank's box from the others', and through periodic faces.</summary>
    private static Ball[] FromBeyond(InscribedBalls balls, Extent extent, Box[] boxes, World world)
    {
        List<Ball> leaving = [],
            arriving = [];
        foreach (var group in balls.Medial)
        {
            foreach (var ball in group.Span())
            {
                var box = Covered(ball, extent);
                if (box.Intersect(balls.Own) != box)
                    leaving.Add(ball);
            }
        }

        for (int peer = 0; peer < world.Size; peer++)
        {
            Ball[] theirs =
            [
                .. from copy in extent.Copies
                where copy != default || peer != world.Rank
                from ball in leaving
                let moved = ball with
                {
                    Centre = ball.Centre + new Vector3(copy.X, copy.Y, copy.Z),
                }
                where !Covered(moved, extent).Intersect(boxes[peer]).IsEmpty
                select moved,
            ];
            arriving.AddRange(peer == world.Rank ? theirs : world.Swap(theirs, peer));
        }

        return [.. arriving];
    }

    [MethodImpl(Hot.Inline)]
    private static Box Covered(Ball ball, Extent extent)
    {
        var reach = new Vector3(ball.Reach + Slack * extent.Finest) / extent.Edges;
        Vector3 low = ball.Centre - reach,
            high = ball.Centre + reach;
        return new Box(
            new Int3((int)MathF.Ceiling(low.X), (int)MathF.Ceiling(low.Y), (int)MathF.Ceiling(low.Z)),
            new Int3((int)MathF.Floor(high.X) + 1, (int)MathF.Floor(high.Y) + 1, (int)MathF.Floor(high.Z) + 1)
        );
    }

    [MethodImpl(Hot.Loop)]
    private static Box Covered(ReadOnlySpan<Ball> group, Extent extent)
    {
        var all = group.IsEmpty ? default : Covered(group[0], extent);
        foreach (var ball in group)
            all = all.Union(Covered(ball, extent));
        return all;
    }

    [MethodImpl(Hot.Loop)]
    private static void Paint(ReadOnlySpan<Ball> group, Extent extent, Box slab, Span<ushort> sizes)
    {
        var edges = extent.Edges;
        foreach (var ball in group)
        {
            var box = Covered(ball, extent).Intersect(slab);
            float reach = ball.Reach + Slack * extent.Finest;
            for (int z = box.Start.Z; z < box.End.Z; z++)
            {
                float dz = (z - ball.Centre.Z) * edges.Z;
                for (int y = box.Start.Y; y < box.End.Y; y++)
                {
                    float dy = (y - ball.Centre.Y) * edges.Y,
                        squared = reach * reach - dz * dz - dy * dy;
                    if (squared < 0)
                        continue;
                    float half = MathF.Sqrt(squared);
                    int start = Math.Max(box.Start.X, float.ConvertToIntegerNative<int>(MathF.Ceiling(ball.Centre.X - half))),
                        end = Math.Min(box.End.X, float.ConvertToIntegerNative<int>(MathF.Floor(ball.Centre.X + half)) + 1);
                    if (start < end)
                        Raise(sizes[slab.IndexOf(new Int3(start, y, z))..], end - start, ball.Size);
                }
            }
        }
    }

    /// <summary>There is room for a whole vector beyond the last of them.</summary>
    [MethodImpl(Hot.Inline)]
    private static void Raise(Span<ushort> sizes, int count, ushort size)
    {
        for (int i = 0; i < count; i += Vector<ushort>.Count)
        {
            var isInside = Vector.LessThan(
                Vector<ushort>.Indices,
                new Vector<ushort>((ushort)Math.Min(count - i, ushort.MaxValue))
            );
            Vector.Max(new Vector<ushort>(sizes[i..]), isInside & new Vector<ushort>(size)).CopyTo(sizes[i..]);
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Tally(InscribedBalls balls, Box slab, ReadOnlySpan<ushort> sizes, long[] counts)
    {
        foreach (var first in slab.Rows())
        {
            ReadOnlySpan<ushort> own = balls.Row(first),
                painted = sizes[slab.IndexOf(first)..];
            for (int x = 0; x < own.Length; x++)
            {
                if (own[x] > 0)
                    counts[painted[x]]++;
            }
        }
    }
}

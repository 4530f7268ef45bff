using System.Runtime.InteropServices;

namespace Porekin.Core.Morphology;

/// <summary>The largest ball in each pore voxel of one rank's box. Only a slab of distances is held at a time.</summary>
internal sealed class InscribedBalls : IDisposable
{
    private readonly Arena arena = new();
    private readonly NativeSpan<ushort> sizes;
    private readonly Extent extent;

    public InscribedBalls(PoreImage image, Extent extent, Box own, Team team, CancellationToken cancellation)
    {
        (this.extent, Own) = (extent, own);
        sizes = arena.Take<ushort>(own.IsEmpty ? 0 : own.Size.Volume);
        float sight = 16 * extent.Finest;
        for (var left = own; !left.IsEmpty && !cancellation.IsCancellationRequested;)
        {
            int last = extent.Axes[^1];
            var slab = extent.Slabs(left, (int)Math.Max(extent.Axes.Length == 3 ? 64 : 512, 2 * sight / extent.Edges[last]))[0];
            using var nearest = Look(image, slab, ref sight, team);
            var parts = extent.Slabs(slab, extent.Axes.Length == 3 ? 1 : 16);
            var found = new NativeSpan<Ball>[parts.Length];
            team.Each(parts.Length, part => found[part] = Find(parts[part], nearest));
            Medial.AddRange(found);
            left = left.With(last, slab.End[last], left.End[last]);
        }
    }

    public Box Own { get; }

    /// <summary>Those near the middle between two walls, which cover the others, in groups that lie close together.</summary>
    public List<NativeSpan<Ball>> Medial { get; } = [];

    /// <summary>The sizes from a voxel to the end of its row, and zero in the solid.</summary>
    public Span<ushort> Row(Int3 first)
    {
        var (at, size) = (first.Minus(Own.Start), Own.Size);
        return sizes.Span(((long)at.Z * size.Y + at.Y) * size.X + at.X, size.X - at.X);
    }

    public void Dispose() => arena.Dispose();

    /// <summary>Looks further and further around a slab, until each of its voxels and their neighbours has found the nearest solid.</summary>
    private NearestSolid Look(PoreImage image, Box slab, ref float sight, Team team)
    {
        while (true)
        {
            var nearest = new NearestSolid(image, extent, extent.Around(slab, sight), team);
            float farthest = nearest.Farthest(slab),
                needed = float.IsFinite(farthest) ? farthest + 2 * extent.Coarsest : 2 * sight;
            if (needed <= sight || nearest.Box == extent.Around(slab, float.MaxValue))
                return nearest;
            nearest.Dispose();
            sight = Math.Clamp(needed, 1.25f * sight, 2 * sight);
        }
    }

    [MethodImpl(Hot.Loop)]
    private NativeSpan<Ball> Find(Box part, NearestSolid nearest)
    {
        var (balls, finder) = (new List<Ball>(), new BallFinder(nearest, extent));
        foreach (var first in part.Rows())
        {
            long index = nearest.IndexOf(first);
            var row = Row(first);
            for (int x = 0; x < row.Length; x++, index++)
            {
                if (nearest[index].IsZero)
                    continue;
                var at = first with { X = first.X + x };
                bool isMedial = finder.IsMedial(at, index);
                if (isMedial)
                    balls.Add(finder.Largest(at, index));
                row[x] = isMedial ? balls[^1].Size : finder.SizeAtCentre(index);
            }
        }

        return arena.Copy<Ball>(CollectionsMarshal.AsSpan(balls));
    }
}

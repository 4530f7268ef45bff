namespace Porekin.Core.Media;

/// <summary>Overlapping spheres and round-ended rods, in bins by which the nearest are found. Their radii are about 1.</summary>
internal sealed class Rods
{
    /// <summary>Distances are exact up to this.</summary>
    private const float Reach = 1;

    /// <summary>How far beyond the image the bins go.</summary>
    private const float Beyond = 4;

    private readonly List<Rod>?[] bins;
    private readonly Box grid;
    private readonly float side;

    public Rods(Vector3 extent)
    {
        side = Math.Max(1, extent.Length() / 150);
        grid = new Box(BinOf(new Vector3(-Beyond)), BinOf(extent + new Vector3(Beyond + side)));
        bins = new List<Rod>[grid.Size.Volume];
    }

    /// <summary>Adds rods until they hold a share of some places.</summary>
    public void Fill(double share, Vector3[] probes, Func<Rod> draw)
    {
        var outside = probes.GroupBy(IndexOf).ToDictionary(bin => bin.Key, bin => bin.ToList());
        for (int inside = 0; inside < share * probes.Length;)
        {
            var rod = draw();
            foreach (int bin in Add(rod))
                inside += outside.GetValueOrDefault(bin)?.RemoveAll(at => rod.Distance(at) < 0) ?? 0;
        }
    }

    /// <summary>Returns the bins that it reaches.</summary>
    public List<int> Add(Rod rod)
    {
        var (end, rim) = (rod.Start + rod.Length, new Vector3(rod.Radius + Reach));
        var around = new Box(
            BinOf(Vector3.Min(rod.Start, end) - rim),
            BinOf(Vector3.Max(rod.Start, end) + rim + new Vector3(side))
        );
        List<int> reached = [];
        foreach (var bin in around.Intersect(grid).Voxels())
        {
            if (rod.Distance(side * new Vector3(bin.X + 0.5f, bin.Y + 0.5f, bin.Z + 0.5f)) > Reach + 0.87f * side)
                continue;
            reached.Add(grid.IndexOf(bin));
            (bins[reached[^1]] ??= []).Add(rod);
        }

        return reached;
    }

    /// <summary>From the nearest rod, and negative inside one.</summary>
    [MethodImpl(Hot.Loop)]
    public float Distance(Vector3 at)
    {
        float least = Reach;
        foreach (ref var rod in System.Runtime.InteropServices.CollectionsMarshal.AsSpan(bins[IndexOf(at)]))
            least = Math.Min(least, rod.Distance(at));
        return least;
    }

    [MethodImpl(Hot.Inline)]
    private Int3 BinOf(Vector3 at) =>
        new((int)MathF.Floor(at.X / side), (int)MathF.Floor(at.Y / side), (int)MathF.Floor(at.Z / side));

    [MethodImpl(Hot.Inline)]
    private int IndexOf(Vector3 at)
    {
        var (bin, (first, end)) = (BinOf(at), grid);
        return grid.IndexOf(
            new Int3(
                Math.Clamp(bin.X, first.X, end.X - 1),
                Math.Clamp(bin.Y, first.Y, end.Y - 1),
                Math.Clamp(bin.Z, first.Z, end.Z - 1)
            )
        );
    }

    /// <summary>All that is within a radius of a line. With no length it is a sphere.</summary>
    public readonly record struct Rod(Vector3 Start, Vector3 Length, float Radius)
    {
        [MethodImpl(Hot.Inline)]
        public float Distance(Vector3 at)
        {
            float along = Length == default ? 0 : Math.Clamp(Vector3.Dot(at - Start, Length) / Length.LengthSquared(), 0, 1);
            return (at - Start - along * Length).Length() - Radius;
        }
    }
}

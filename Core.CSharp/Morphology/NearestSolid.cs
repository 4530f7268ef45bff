namespace Porekin.Core.Morphology;

/// <summary>The way from one voxel to another.</summary>
internal readonly record struct Offset(short X, short Y, short Z)
{
    /// <summary>For a voxel that has no solid in sight.</summary>
    public static Offset Unknown => new(short.MaxValue, 0, 0);

    public bool IsZero => X == 0 && Y == 0 && Z == 0;

    public bool IsUnknown => X == short.MaxValue;

    public Vector3 Steps => new(X, Y, Z);
}

/// <summary>
/// For each voxel of a box, the way to the nearest solid voxel in it. Distances between centres are exact: each axis in turn takes
/// the lower envelope of the parabolas that the axes before it left (Felzenszwalb and Huttenlocher).
/// </summary>
internal sealed class NearestSolid : IDisposable
{
    private readonly Arena arena = new();
    private readonly NativeSpan<Offset> offsets;
    private readonly Vector3 edges;

    /// <summary>The box may reach one period beyond a periodic face.</summary>
    public NearestSolid(PoreImage image, Extent extent, Box box, Team team)
    {
        (Box, edges) = (box, extent.Edges);
        offsets = arena.Take<Offset>(box.Size.Volume);
        foreach (var copy in extent.Copies)
        {
            var part = new Box(box.Start.Minus(copy), box.End.Minus(copy)).Intersect(image.Bounds);
            image.Scan(Bands.Of(part), (band, voxels) => MarkPores(band, copy, voxels));
        }

        foreach (int axis in extent.Axes)
            team.For((int)(box.Size.Volume / box.Size[axis]), 64, (start, end) => Transform(axis, start, end));
    }

    public Box Box { get; }

    /// <summary>Zero in the solid.</summary>
    public Offset this[long index] => offsets[index];

    public long Stride(int axis) => axis == 0 ? 1 : (long)Box.Size.X * (axis == 1 ? 1 : Box.Size.Y);

    [MethodImpl(Hot.Inline)]
    public long IndexOf(Int3 at) =>
        ((long)(at.Z - Box.Start.Z) * (Box.End.Y - Box.Start.Y) + at.Y - Box.Start.Y) * (Box.End.X - Box.Start.X)
        + at.X
        - Box.Start.X;

    /// <summary>The longest way from a voxel of a part of the box, which is infinite if there is no solid.</summary>
    [MethodImpl(Hot.Loop)]
    public float Farthest(Box part)
    {
        float squared = 0;
        foreach (var row in part.Rows())
        {
            foreach (var offset in offsets.Span(IndexOf(row), part.Size.X))
                squared = offset.IsZero ? squared : Math.Max(squared, SquaredLength(offset));
        }

        return MathF.Sqrt(squared);
    }

    public void Dispose() => arena.Dispose();

    [MethodImpl(Hot.Inline)]
    private float SquaredLength(Offset offset) =>
        offset.IsUnknown ? float.PositiveInfinity : (offset.Steps * edges).LengthSquared();

    [MethodImpl(Hot.Loop)]
    private void MarkPores(Box band, Int3 copy, ReadOnlySpan<byte> voxels)
    {
        for (int y = band.Start.Y, width = band.Size.X; y < band.End.Y; y++, voxels = voxels[width..])
        {
            var row = offsets.Span(IndexOf((band.Start with { Y = y }).Plus(copy)), width);
            for (int x = 0; x < width; x++)
                row[x] = voxels[x] != 0 ? Offset.Unknown : default;
        }
    }

    /// <summary>Nothing beyond a solid voxel is nearer than it is, so each run of pores is taken alone, with the solid at its ends.</summary>
    [MethodImpl(Hot.Loop)]
    private void Transform(int axis, int firstLine, int endLine)
    {
        var (length, stride) = (Box.Size[axis], Stride(axis));
        using var sites = new Rented<Site>(length);
        for (int line = firstLine; line < endLine; line++)
        {
            long origin = line / stride * stride * length + line % stride;
            for (int start = 0, end; start < length; start = end + 1)
            {
                for (end = start; end < length && !offsets[origin + end * stride].IsZero;)
                    end++;
                if (end == start)
                    continue;
                int count = Envelope(origin, axis, Math.Max(0, start - 1), Math.Min(length, end + 1), sites.Span);
                Assign(origin, axis, start, end, sites.Span[..count]);
            }
        }
    }

    /// <summary>Lists the voxels of a line whose nearest solid is also that of some place on it, and returns how many there are.</summary>
    [MethodImpl(Hot.Inline)]
    private int Envelope(long origin, int axis, int start, int end, Span<Site> sites)
    {
        var (count, stride, squaredEdge) = (0, Stride(axis), (double)edges[axis] * edges[axis]);
        for (int at = start; at < end; at++)
        {
            var offset = offsets[origin + at * stride];
            if (offset.IsUnknown)
                continue;
            double height = SquaredLength(offset) / squaredEdge + (double)at * at,
                from = double.NegativeInfinity;
            while (
                count > 0
                && (from = (height - sites[count - 1].Height) / (2 * (at - sites[count - 1].At))) <= sites[count - 1].From
            )
                count--;
            sites[count++] = new Site(at, offset, height, from);
        }

        return count;
    }

    [MethodImpl(Hot.Inline)]
    private void Assign(long origin, int axis, int start, int end, ReadOnlySpan<Site> sites)
    {
        long stride = Stride(axis);
        for (int at = start, k = 0; at < end && !sites.IsEmpty; at++)
        {
            while (k + 1 < sites.Length && sites[k + 1].From < at)
                k++;
            var (way, along) = (sites[k].Offset, (short)Math.Clamp(sites[k].At - at, short.MinValue, short.MaxValue - 1));
            offsets[origin + at * stride] = new Offset(
                axis == 0 ? along : way.X,
                axis == 1 ? along : way.Y,
                axis == 2 ? along : way.Z
            );
        }
    }

    /// <summary>A parabola over a line, which is the lowest from the place <paramref name="From"/> on.</summary>
    private readonly record struct Site(int At, Offset Offset, double Height, double From);
}

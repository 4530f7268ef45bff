namespace Porekin.Core.Surface;

/// <summary>The image's own voxels in the solver's frame, cut into bricks, with each rank's part of them.</summary>
internal sealed class Lattice
{
    /// <summary>How far a rank sees beyond its own voxels, in units of <see cref="Stretch"/>.</summary>
    public const int Reach = 4;

    /// <summary>A brick's sides in 3D, along x and across it; and in 2D.</summary>
    public const int BrickLength = 32,
        BrickWidth = 16,
        FlatBrickLength = 64;

    /// <summary>Just under 2, at which a level would reach zero half a voxel out.</summary>
    private const float SteepestFall = 1.9f;

    private readonly Frame frame;

    /// <param name="space">Its voxels are the image's, each split <paramref name="refine"/> times an axis.</param>
    /// <param name="refine">A voxel belongs to the rank that has its first part.</param>
    public Lattice(PoreSpace space, int refine)
    {
        frame = space.Frame;
        World = space.World;
        Split = Int3.From(axis => frame.Sample.Size[axis] == 1 ? 1 : refine);
        Size = Int3.From(axis => frame.Size[axis] / Split[axis]);
        Stretch = Int3.From(axis =>
            Size[axis] == 1 ? 1 : (int)Math.Min(8, Math.Round(frame.Spacing.Coarsest / frame.Spacing[axis]))
        );
        BrickSize = Dimensions == 3 ? new Int3(BrickLength, BrickWidth, BrickWidth) : new Int3(FlatBrickLength, FlatBrickLength, 1);
        Int3 Above(Int3 fine) => Int3.From(axis => (fine[axis] + Split[axis] - 1) / Split[axis]);
        Box[] owned = [.. space.Partition.Boxes.Select(box => new Box(Above(box.Start), Above(box.End)))];
        Own = owned[World.Rank];
        SeenBricks =
        [
            .. Enumerable.Range(0, 3).Select(axis => Seen(Own, axis).Select(at => at / BrickSize[axis]).Distinct().ToArray()),
        ];
        Peers =
        [
            .. Enumerable
                .Range(0, World.Size)
                .Where(rank => rank != World.Rank)
                .Select(rank => new Peer(rank, PartsSeenFrom(owned[rank], Own), PartsSeenFrom(Own, owned[rank])))
                .Where(peer => peer.Sent.Length + peer.Received.Length > 0),
        ];
    }

    /// <summary>The voxels that go to another rank, and those that come from it.</summary>
    public sealed record Peer(int Rank, Box[] Sent, Box[] Received);

    public World World { get; }

    public Int3 Size { get; }

    /// <summary>How many of the solver's voxels make one of these, along each axis.</summary>
    public Int3 Split { get; }

    /// <summary>About how many voxels along each axis make the longest edge of one.</summary>
    public Int3 Stretch { get; }

    /// <summary>Those with a stretch, in an order that does not depend on the direction of flow.</summary>
    public IEnumerable<int> ShortAxes =>
        Enumerable.Range(0, Dimensions).Where(axis => Stretch[axis] > 1).OrderBy(axis => (Stretch[axis], frame.Axes[axis]));

    public int Dimensions => frame.Dimensions;

    public Int3 BrickSize { get; }

    /// <summary>By axis, the layers of bricks that this rank sees.</summary>
    public int[][] SeenBricks { get; }

    public Box Own { get; }

    public Peer[] Peers { get; }

    /// <summary>The parts of bricks that are this rank's.</summary>
    public IEnumerable<Box> OwnParts =>
        from z in BrickStarts(2)
        from y in BrickStarts(1)
        from x in BrickStarts(0)
        let corner = new Int3(x, y, z)
        let part = new Box(corner, corner.Plus(BrickSize)).Intersect(Own)
        where !part.IsEmpty
        select part;

    /// <summary>Where a coordinate beyond the domain falls in it, the domain being repeated or mirrored.</summary>
    [MethodImpl(Hot.Inline)]
    public int Fold(int axis, int at)
    {
        int size = Size[axis];
        if ((uint)at < (uint)size)
            return at;
        int period = frame.IsPeriodic(axis) ? size : 2 * size,
            phase = (at % period + period) % period;
        return phase < size ? phase : period - 1 - phase;
    }

    /// <summary>
    /// Replaces the mirrored levels beyond the domain by a straight continuation. A wall meets the face of a crop at any angle, and
    /// mirrored levels would bend it square over the last half voxel, which widens every throat there. The level in the face itself
    /// keeps the sign of its voxel.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Extrapolate(Box box, Span<float> levels)
    {
        for (int face = 0; face < 2 * Dimensions; face++)
        {
            int axis = Faces.Axis(face),
                edge = Faces.IsHigh(face) ? Size[axis] - 1 : 0,
                beyond = Faces.IsHigh(face) ? box.End[axis] - Size[axis] : -box.Start[axis],
                outwards = Faces.Sign(face) * box.Stride(axis);
            if (beyond <= 0 || frame.IsPeriodic(axis) || Size[axis] == 1)
                continue;
            var layer = box.With(axis, edge, edge + 1);
            for (int z = layer.Start.Z; z < layer.End.Z; z++)
            {
                for (int y = layer.Start.Y; y < layer.End.Y; y++)
                {
                    for (int i = box.IndexOf(new Int3(layer.Start.X, y, z)), end = i + layer.Size.X; i < end; i++)
                    {
                        float level = levels[i],
                            slope = level - levels[i - outwards];
                        slope = level > 0 ? Math.Max(slope, -SteepestFall * level) : Math.Min(slope, -SteepestFall * level);
                        for (int step = 1; step <= beyond; step++)
                            levels[i + step * outwards] = level + step * slope;
                    }
                }
            }
        }
    }

    /// <summary>A box with a rim on every axis that is swept.</summary>
    public Box Around(Box box, int rim)
    {
        var margin = new Int3(rim, rim, Dimensions == 3 ? rim : 0);
        return new Box(box.Start.Minus(margin), box.End.Plus(margin));
    }

    private IEnumerable<int> BrickStarts(int axis) => SeenBricks[axis].Select(brick => brick * BrickSize[axis]);

    /// <summary>The layers across an axis that are within reach of a box, in rising order.</summary>
    private IEnumerable<int> Seen(Box viewer, int axis)
    {
        int rim = axis < Dimensions ? Reach * Stretch[axis] : 0;
        return Enumerable
            .Range(viewer.Start[axis] - rim, viewer.Size[axis] + 2 * rim)
            .Select(at => Fold(axis, at))
            .Distinct()
            .Order();
    }

    private Box[] PartsSeenFrom(Box viewer, Box owner)
    {
        (int Start, int End)[] Runs(int axis) =>
            [
                .. Seen(viewer, axis)
                    .Where(at => at >= owner.Start[axis] && at < owner.End[axis])
                    .Index()
                    .GroupBy(layer => layer.Item - layer.Index, layer => layer.Item)
                    .Select(run => (run.First(), run.Last() + 1)),
            ];
        return
        [
            .. from x in Runs(0)
            from y in Runs(1)
            from z in Runs(2)
            select new Box(new Int3(x.Start, y.Start, z.Start), new Int3(x.End, y.End, z.End)),
        ];
    }
}

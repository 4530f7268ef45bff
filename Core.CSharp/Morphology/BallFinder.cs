namespace Porekin.Core.Morphology;

/// <summary>A ball in the pores.</summary>
/// <param name="Centre">In voxels from the centre of the first.</param>
/// <param name="Reach">The length from there to the nearest solid voxel's centre.</param>
/// <param name="Size">Its diameter between the walls, in units of <see cref="Extent.Quantum"/>.</param>
internal readonly record struct Ball(Vector3 Centre, float Reach, ushort Size);

/// <summary>Finds the largest ball whose centre is in a voxel, from the solid that is nearest to it and its neighbours. One serves one thread.</summary>
internal sealed class BallFinder
{
    /// <summary>A voxel and its neighbours, and as many trial places, rounded up to whole vectors.</summary>
    private const int Room = 32;

    private readonly NearestSolid nearest;
    private readonly Extent extent;
    private readonly Vector3 edges;

    /// <summary>To the last neighbour.</summary>
    private readonly Int3 diagonal;
    private readonly (Int3 Step, long Stride)[] neighbours,
        acrossFaces;

    /// <summary>By axis, the lengths to the neighbours, which also serve as the directions of a search.</summary>
    private readonly float[][] directions = [new float[Room], new float[Room], new float[Room]];

    /// <summary>The lengths from the voxel to the solid that is nearest to it and to each neighbour, each once.</summary>
    private readonly Vector3[] solids = new Vector3[Room];
    private readonly float[] clearances = new float[Room];
    private int count;

    public BallFinder(NearestSolid nearest, Extent extent)
    {
        (this.nearest, this.extent, edges) = (nearest, extent, extent.Edges);
        diagonal = Int3.From(axis => extent.Shape[axis] > 1 ? 1 : 0);
        neighbours =
        [
            .. new Box(default(Int3).Minus(diagonal), diagonal.Plus(new Int3(1, 1, 1)))
                .Voxels()
                .OrderBy(step => Lengths(step).LengthSquared())
                .Select(step => (step, nearest.IndexOf(nearest.Box.Start.Plus(step)))),
        ];
        acrossFaces = Array.FindAll(neighbours, other =>
            Math.Abs(other.Step.X) + Math.Abs(other.Step.Y) + Math.Abs(other.Step.Z) == 1
        );
        foreach (var (k, (step, _)) in neighbours.Index())
            (directions[0][k], directions[1][k], directions[2][k]) = (step.X * edges.X, step.Y * edges.Y, step.Z * edges.Z);
    }

    /// <summary>
    /// Whether a pore voxel is near the middle between two walls. Elsewhere its neighbours' nearest solid is no further from its own than
    /// a staircase explains, and its ball lies within a larger one.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public bool IsMedial(Int3 at, long index)
    {
        var own = nearest[index].Steps * edges;
        float apart = 3 * own.Length() * extent.Finest;
        foreach (var (step, stride) in acrossFaces)
        {
            if (!nearest.Box.Contains(at.Plus(step)))
                return true;
            if ((Lengths(step) + nearest[index + stride].Steps * edges - own).LengthSquared() >= apart)
                return true;
        }

        return false;
    }

    /// <summary>That of the ball at a pore voxel's own centre, for a wall halfway to the nearest solid's.</summary>
    [MethodImpl(Hot.Inline)]
    public ushort SizeAtCentre(long index)
    {
        var steps = nearest[index].Steps;
        return SizeOf((steps * edges).Length() * (1 - 0.5f / steps.Length()));
    }

    /// <summary>Its centre is placed to an eighth of a voxel.</summary>
    [MethodImpl(Hot.Loop)]
    public Ball Largest(Int3 at, long index)
    {
        ListSolids(at, index);
        var (centre, squared) = (Vector3.Zero, 0f);
        for (float step = 0.5f; step > 0.1f; step /= 2)
            (centre, squared) = BestAround(centre, step);
        float reach = MathF.Sqrt(squared),
            radius = BallRadius.Of(centre, reach, solids.AsSpan(0, count), extent);
        return new Ball(new Vector3(at.X, at.Y, at.Z) + centre / edges, reach, SizeOf(radius));
    }

    [MethodImpl(Hot.Inline)]
    private static Vector<float> Trials(float place, float share, Vector<float> directions, float edge) =>
        Vector.ClampNative(
            new Vector<float>(place) + share * directions,
            new Vector<float>(-edge / 2),
            new Vector<float>(edge / 2)
        );

    [MethodImpl(Hot.Inline)]
    private Vector3 Lengths(Int3 steps) => new Vector3(steps.X, steps.Y, steps.Z) * edges;

    /// <summary>No pore is narrower than a voxel.</summary>
    [MethodImpl(Hot.Inline)]
    private ushort SizeOf(float radius) =>
        (ushort)Math.Clamp(Math.Max(2 * radius, extent.Finest) / extent.Quantum + 0.5f, 1, ushort.MaxValue);

    [MethodImpl(Hot.Inline)]
    private void ListSolids(Int3 at, long index)
    {
        Span<long> known = stackalloc long[Room];
        bool isInside = nearest.Box.Contains(at.Minus(diagonal)) && nearest.Box.Contains(at.Plus(diagonal));
        count = 0;
        foreach (var (step, stride) in neighbours)
        {
            if (!isInside && !nearest.Box.Contains(at.Plus(step)))
                continue;
            var offset = nearest[index + stride];
            var (x, y, z) = (step.X + offset.X, step.Y + offset.Y, step.Z + offset.Z);
            long key = x + ((long)y << 20) + ((long)z << 40);
            if (!known[..count].Contains(key))
                (known[count], solids[count++]) = (key, new Vector3(x, y, z) * edges);
        }
    }

    /// <summary>Of a place and those a share of a voxel around it, the one in the voxel that is furthest from the solid, and that length squared.</summary>
    [MethodImpl(Hot.Inline)]
    private (Vector3, float) BestAround(Vector3 place, float share)
    {
        for (int first = 0; first < neighbours.Length; first += Vector<float>.Count)
        {
            Vector<float> x = Trials(place.X, share, new(directions[0], first), edges.X),
                y = Trials(place.Y, share, new(directions[1], first), edges.Y),
                z = Trials(place.Z, share, new(directions[2], first), edges.Z),
                least = new(float.MaxValue);
            foreach (var solid in solids.AsSpan(0, count))
            {
                Vector<float> dx = x - new Vector<float>(solid.X),
                    dy = y - new Vector<float>(solid.Y),
                    dz = z - new Vector<float>(solid.Z);
                least = Vector.MinNative(least, dx * dx + dy * dy + dz * dz);
            }

            least.CopyTo(clearances, first);
        }

        int best = 0;
        for (int k = 1; k < neighbours.Length; k++)
            best = clearances[k] > clearances[best] ? k : best;
        return (Vector3.ClampNative(place + share * Lengths(neighbours[best].Step), -edges / 2, edges / 2), clearances[best]);
    }
}

namespace Porekin.Core.Geometry;

/// <summary>What the corners of an image's walls say of the surface behind them. They are counted in every plane of voxels.</summary>
/// <param name="StepShare">Corners that are one voxel from a corner of the other kind, over all corners. About 1 on a curved wall.</param>
/// <param name="Tilt">How far the corners agree on one slant: 1 for a tilted slit, and near 0 for rock.</param>
internal readonly record struct Staircase(double StepShare, double Tilt)
{
    /// <summary>The edges of boxes make a step only by chance.</summary>
    public bool IsBoxes => StepShare < 1.0 / 3;

    /// <summary>Every rank calls this, and reads one slab. With periodic sides the corners in the faces count too.</summary>
    public static Staircase Of(PoreImage image, World readers, Sides sides = Sides.Mirror)
    {
        var frame = new Frame(image.Shape, Axis.X, sides == Sides.Periodic ? Ends.Periodic : Ends.Mirror, sides: sides);
        int last = frame.Dimensions - 1;
        int Cut(int rank) => (int)((long)frame.Size[last] * rank / readers.Size);
        var own = frame.Bounds.With(last, Cut(readers.Rank), Cut(readers.Rank + 1));

        // Corners, steps, then the balance of slants in each plane.
        long[] sums = new long[5];
        if (!own.IsEmpty)
        {
            var mask = PoreMask.Read(image, frame, own);
            mask.OpenSurroundings(frame);
            for (int plane = 0; plane < (frame.Dimensions == 3 ? 3 : 1); plane++)
            {
                Count(mask, frame, own, plane, (plane + 1) % 3, sums, 2 + plane);
                Count(mask, frame, own, (plane + 1) % 3, plane, sums, 2 + plane);
            }
        }

        readers.Sum(sums.AsSpan());
        double corners = Math.Max(1, sums[0]);
        return new Staircase(4 * sums[1] / corners, sums[2..].Sum(Math.Abs) / corners);
    }

    /// <summary>Looks at every block of two voxels by three. Each corner is met twice in a plane, and each step once.</summary>
    [MethodImpl(Hot.Loop)]
    private static void Count(PoreMask mask, Frame frame, Box own, int across, int along, long[] sums, int slant)
    {
        Int3 side = default(Int3).With(across, 1),
            ahead = default(Int3).With(along, 1);
        var blocks = frame.IsCell && frame.Size.Y > 1 ? own : own.Intersect(new Box(ahead, frame.Size.Minus(side).Minus(ahead)));
        for (int z = blocks.Start.Z; z < blocks.End.Z; z++)
        {
            for (int y = blocks.Start.Y; y < blocks.End.Y; y++)
            {
                for (int x = blocks.Start.X; x < blocks.End.X; x += 64)
                {
                    var at = new Int3(x, y, z);
                    ulong inside = BitRow.Lowest(blocks.End.X - x),
                        left = mask.Window(at),
                        right = mask.Window(at.Plus(side)),
                        nextLeft = mask.Window(at.Plus(ahead)),
                        nextRight = mask.Window(at.Plus(ahead).Plus(side)),
                        lastLeft = mask.Window(at.Minus(ahead)),
                        lastRight = mask.Window(at.Minus(ahead).Plus(side));
                    ulong wall = (left ^ right) & inside,
                        corners = (left ^ right ^ nextLeft ^ nextRight) & inside,
                        contacts = wall & (left ^ nextLeft) & (right ^ nextRight),
                        steps = wall & ~(lastLeft ^ lastRight) & ~(nextLeft ^ nextRight) & (lastLeft ^ nextLeft);
                    sums[0] += BitOperations.PopCount(corners) + 2 * BitOperations.PopCount(contacts);
                    sums[1] += BitOperations.PopCount(steps | contacts);
                    sums[slant] +=
                        BitOperations.PopCount(corners & (left ^ nextRight))
                        - BitOperations.PopCount(corners & (right ^ nextLeft));
                }
            }
        }
    }
}

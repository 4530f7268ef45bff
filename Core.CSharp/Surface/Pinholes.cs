namespace Porekin.Core.Surface;

/// <summary>
/// Holes up to two voxels wide, and slots of one, that lead through a wall. The fit would flatten one away and take its volume from the wall's
/// thickness, though it may carry all the flow. So its centres, and in a thin wall those of its rim, are held clear of the surface.
/// </summary>
internal readonly struct Pinholes(float[] phases, Box block, int dimensions)
{
    /// <summary>How far the phases must be known around a part.</summary>
    public const int Reach = 4;

    /// <summary>The thickest wall, in voxels, whose slots the fit closes.</summary>
    private const int ThinWall = 2;

    /// <summary>The least levels in the rim, and in gaps of one voxel and of two. They leave a hole about the area of its voxels.</summary>
    private const float OfRim = 0.45f,
        OfOne = 0.55f,
        OfTwo = 0.4f;

    private readonly Int3 strides = new(1, block.Stride(1), block.Stride(2));

    /// <summary>Widens the bounds of a part of the block.</summary>
    [MethodImpl(Hot.Loop)]
    public void KeepOpen(Box part, float[] bounds)
    {
        var around = new Box(part.Start.Minus(Int3.From(Rim)), part.End.Plus(Int3.From(Rim)));
        for (int z = around.Start.Z; z < around.End.Z; z++)
        {
            for (int y = around.Start.Y; y < around.End.Y; y++)
            {
                for (int x = around.Start.X, i = block.IndexOf(new Int3(x, y, z)); x < around.End.X; x++, i++)
                {
                    for (int across = 0; across < dimensions && IsPore(i); across++)
                    {
                        if (!IsPore(i - strides[across]) && Gap(i, strides[across]) is > 0 and int gap)
                            Hold(new Int3(x, y, z), across, gap, part, bounds);
                    }
                }
            }
        }
    }

    private static void Widen(Int3 at, float clearance, Box part, float[] bounds)
    {
        if (part.Contains(at))
            bounds[part.IndexOf(at)] = MathF.CopySign(
                Math.Max(Math.Abs(bounds[part.IndexOf(at)]), clearance),
                bounds[part.IndexOf(at)]
            );
    }

    private int Rim(int axis) => axis < dimensions ? 2 : 0;

    [MethodImpl(Hot.Inline)]
    private bool IsPore(int i) => phases[i] > 0;

    /// <summary>The width of the pore along a stride, if that is one or two voxels, and otherwise zero.</summary>
    [MethodImpl(Hot.Inline)]
    private int Gap(int i, int stride)
    {
        bool before = IsPore(i - stride),
            after = IsPore(i + stride);
        return !before && !after ? 1
            : before != after && !IsPore(i + (after ? 2 : -2) * stride) ? 2
            : 0;
    }

    /// <summary>Holds a gap across one axis that starts at a pore, if it is part of a tube, or is a slot in a thin wall.</summary>
    private void Hold(Int3 first, int across, int gap, Box part, float[] bounds)
    {
        var (start, stride) = (block.IndexOf(first), strides[across]);
        for (int along = 0; along < dimensions; along++)
        {
            int step = strides[along];
            bool leadsThrough = false,
                isTube = false;
            for (int i = start; i < start + gap * stride && along != across; i += stride)
            {
                bool goesOn = IsPore(i - step) && IsPore(i + step);
                leadsThrough |= goesOn;
                isTube |= goesOn && dimensions == 3 && Gap(i, strides[3 - along - across]) > 0;
            }

            bool isInThinWall = leadsThrough && IsThin(start - stride, step) && IsThin(start + gap * stride, step);
            float ofRim = isInThinWall ? OfRim : 0,
                ofPore = gap == 1 ? OfOne : OfTwo;
            for (int k = -1; k <= gap && (isTube || (gap == 1 && isInThinWall)); k++)
                Widen(first.With(across, first[across] + k), k < 0 || k == gap ? ofRim : ofPore, part, bounds);
        }
    }

    private bool IsThin(int i, int step)
    {
        int before = 1,
            after = 1;
        while (before <= ThinWall && !IsPore(i - before * step))
            before++;
        while (after <= ThinWall && !IsPore(i + after * step))
            after++;
        return before + after - 1 <= ThinWall;
    }
}

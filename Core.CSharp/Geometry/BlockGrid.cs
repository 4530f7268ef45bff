namespace Porekin.Core.Geometry;

/// <summary>
/// How many ranks lie along each of the solver's axes. Those along y are what is left, so slabs may differ by one rank.
/// </summary>
internal readonly record struct BlockGrid(int Ranks, int AlongX, int AlongZ)
{
    /// <summary>
    /// What a voxel of a block's surface costs, in voxels of its inside: where it is sent, and where its inflow is stored.
    /// </summary>
    private const double SentFace = 1,
        StoredFace = 4;

    private const int SlowestPace = 6;

    /// <summary>The most velocities of an octant that one pass takes.</summary>
    private const int PassVelocities = 64;

    /// <summary>Blocks that do not line up have more neighbours.</summary>
    private const double Uneven = 1.1;

    /// <summary>The share of sweeps that is added by lagging the outlet. Lagging the sides adds hardly any.</summary>
    private const double LaggedEnds = 0.1;

    /// <summary>On so few ranks the wave soon reaches all, and the sweep is the one that a single rank makes.</summary>
    private const int FewRanks = 8;

    /// <summary>
    /// Along fewer voxels, so many molecules cross the sample in one flight that lagging costs more sweeps than it saves time.
    /// </summary>
    private const int ShortestLagged = 100;

    /// <summary>About how many each octant will take.</summary>
    public int Passes { get; private init; } = 1;

    public bool AreMany => Ranks > FewRanks;

    /// <summary>The most in any row.</summary>
    public Int3 Counts => new(AlongX, (Ranks - 1) / (AlongX * AlongZ) + 1, AlongZ);

    /// <summary>
    /// The grid whose busiest block is done soonest. More <paramref name="velocities"/> in an octant keep the pipeline fuller.
    /// </summary>
    public static BlockGrid For(Frame frame, int ranks, int velocities = 1)
    {
        int passes = PassesFor(velocities) << frame.Dimensions;
        var grids =
            from x in Enumerable.Range(1, ranks)
            from z in Enumerable.Range(1, Math.Min(ranks / x, frame.Size.Z))
            select new BlockGrid(ranks, x, z) { Passes = PassesFor(velocities) };
        double Loss(BlockGrid grid) =>
            (grid.Counts.Volume == ranks ? 1 : Uneven) * (grid.Surface(frame) + grid.Idle(frame) / passes)
            + (grid.StartsAtBothEnds(frame, Frame.FlowAxis) ? LaggedEnds : 0);
        return grids.MinBy(Loss);
    }

    /// <summary>With the ranks along each of the image's axes.</summary>
    public static BlockGrid Given(Frame frame, Int3 counts, int velocities = 1)
    {
        var size = frame.ToImageAxes(frame.Size);
        if (Enumerable.Range(0, 3).Any(axis => size[axis] == 1 && counts[axis] > 1))
            throw new InputException(
                new Advice($"The {size} image cannot be cut into {counts} blocks. Give {SettingName.Blocks} 1 where it is flat.")
            );
        return new BlockGrid((int)counts.Volume, counts[frame.Axes.X], counts[frame.Axes.Z]) { Passes = PassesFor(velocities) };
    }

    /// <summary>Each as long as the sample.</summary>
    public static BlockGrid Columns(Int3 size, int ranks) =>
        new(ranks, 1, Math.Clamp((int)Math.Round(Math.Sqrt((double)ranks * size.Z / size.Y)), 1, Math.Min(ranks, size.Z)));

    /// <summary>Whether a sweep should start from both ends of an axis, with the inflow of the sweep before.</summary>
    public bool StartsAtBothEnds(Frame frame, int axis) =>
        frame.IsPeriodic(axis) || (AreMany && Counts[axis] > 1 && frame.Size[axis] >= ShortestLagged);

    /// <summary>The mean block's, in voxels.</summary>
    public double Length(Frame frame, int axis) => frame.Size[axis] / Along(axis);

    /// <summary>
    /// How much slower a wave should cross a block along an axis. Going slowly along its longest, it soon reaches the blocks
    /// beside it.
    /// </summary>
    public int Pace(Frame frame, int axis)
    {
        var grid = this;
        double[] lengths = [.. Enumerable.Range(0, frame.Dimensions).Select(along => grid.Length(frame, along))];
        bool isLongest = Ranks > 1 && axis == Array.IndexOf(lengths, lengths.Max());
        return isLongest ? (int)Math.Min(SlowestPace, Math.Round(lengths[axis] / lengths.Min())) : 1;
    }

    private static int PassesFor(int velocities) => Math.Max(0, velocities - 1) / PassVelocities + 1;

    private double Along(int axis) => axis == 1 ? (double)Ranks / AlongX / AlongZ : Counts[axis];

    /// <summary>The work at a corner block's faces, over that inside it.</summary>
    private double Surface(Frame frame)
    {
        // Among equals, a cut between pages lets a rank read the least of a file.
        double work = 0;
        for (int axis = 0; axis < frame.Dimensions; axis++)
            work += (StoredFace + SentFace * Math.Min(2, Along(axis) - 1) * (1 - 1e-3 * frame.Axes[axis])) / Length(frame, axis);
        return work;
    }

    /// <summary>The passes for which a block waits while the wave comes to it, and while it goes away.</summary>
    private double Idle(Frame frame)
    {
        double waiting = 0,
            crossing = 0;
        for (int axis = 0; axis < frame.Dimensions; axis++)
        {
            double turns = Pace(frame, axis) * Length(frame, axis);
            waiting += turns * (StartsAtBothEnds(frame, axis) ? Math.Max(0, Along(axis) - 2) : 2 * (Along(axis) - 1));
            crossing += turns;
        }

        return waiting / crossing;
    }
}

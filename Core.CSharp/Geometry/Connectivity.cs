namespace Porekin.Core.Geometry;

/// <summary>
/// Which pores join which faces of the sample. Each rank finds its own clusters; only those that reach a cut or a
/// periodic face are then shared and merged.
/// </summary>
internal sealed class Connectivity
{
    private const int Inlet = 1,
        Outlet = 2,
        BothEnds = Inlet | Outlet,
        Winds = 1 << Faces.Count,
        AtCut = -1;

    private readonly PoreMask mask;
    private readonly Frame frame;
    private readonly Box own;
    private readonly Clusters clusters;
    private readonly byte[] reached;
    private readonly Dictionary<int, int> pathOfCluster = [];

    public Connectivity(PoreMask mask, Frame frame, Partition partition, World world)
    {
        (this.mask, this.frame) = (mask, frame);
        partition = partition.Within(frame.Sample);
        own = partition.Boxes[world.Rank];
        clusters = new Clusters(mask, own);
        reached = new byte[clusters.Count];
        var (first, last) = (frame.Sample.Start, frame.Sample.End.Minus(new Int3(1, 1, 1)));
        clusters.Visit(
            own,
            (cluster, start, end, y, z) =>
                reached[cluster] |= (byte)(
                    (start == first.X ? 1 : 0)
                    | (end > last.X ? 2 : 0)
                    | (y == 0 ? 4 : 0)
                    | (y == last.Y ? 8 : 0)
                    | (z == 0 ? 16 : 0)
                    | (z == last.Z ? 32 : 0)
                )
        );
        MergeAcrossRanks(partition, world);

        var counts = new long[4];
        clusters.Visit(
            own,
            (cluster, start, end, _, _) =>
            {
                for (int axis = 0; axis < 3; axis++)
                    counts[axis] += (reached[cluster] >> (2 * axis) & BothEnds) == BothEnds ? end - start : 0;
                counts[3] += (reached[cluster] & Winds) != 0 ? end - start : 0;
            }
        );
        world.Sum(counts.AsSpan());
        for (int axis = 0; axis < 3; axis++)
            SpanningVoxels[frame.Axes[axis]] = counts[axis];
        Percolates = counts[frame.Ends == Ends.Periodic ? 3 : 0] > 0;
    }

    /// <summary><paramref name="Across"/> is the axis whose periodic faces it passes, or <see cref="AtCut"/>.</summary>
    private readonly record struct Join(long From, long To, int Across);

    private readonly record struct Shared(long Id, int Reached);

    /// <summary>The pore voxels that join the two faces normal to each of the image's axes, through periodic sides if need be.</summary>
    public long[] SpanningVoxels { get; } = new long[3];

    /// <summary>Whether gas can flow. With periodic ends a path must also meet itself across them.</summary>
    public bool Percolates { get; }

    /// <summary>With periodic ends, the number of flow paths that do not touch one another.</summary>
    public int Paths { get; private set; }

    /// <summary>Which of the <see cref="Paths"/> each voxel of a box is on, x fastest; -1 for none.</summary>
    public int[] PathsIn(Box box) =>
        Array.ConvertAll(clusters.Labels(box), cluster => pathOfCluster.GetValueOrDefault(cluster, -1));

    /// <summary>As <see cref="SpanningVoxels"/>, but only those that another mask has too. Every rank calls this.</summary>
    public long[] SpanningAmong(PoreMask part, World world)
    {
        var counts = new long[3];
        clusters.Visit(own, (cluster, start, end, y, z) =>
        {
            long count = part.Count(new Box(new Int3(start, y, z), new Int3(end, y + 1, z + 1)));
            for (int axis = 0; axis < 3; axis++)
                counts[frame.Axes[axis]] += (reached[cluster] >> (2 * axis) & BothEnds) == BothEnds ? count : 0;
        });
        world.Sum(counts.AsSpan());
        return counts;
    }

    /// <summary>Erases the pores that the flow cannot reach. Those that open onto padding are reached through it.</summary>
    public void DropUnconnected() =>
        clusters.Visit(
            own,
            (cluster, start, end, y, z) =>
            {
                bool carriesGas = frame.Ends switch
                {
                    Ends.Mirror => (reached[cluster] & BothEnds) == BothEnds,
                    Ends.Pad => (reached[cluster] & BothEnds) != 0,
                    _ => (reached[cluster] & Winds) != 0,
                };
                if (!carriesGas)
                    mask.Fill(start, end, y, z, false);
            }
        );

    private void MergeAcrossRanks(Partition partition, World world)
    {
        var joins = new HashSet<Join>();
        var shared = new HashSet<int>();
        static long Id(int rank, int cluster) => (long)rank << 32 | (uint)cluster;
        int[] Share(Box layer)
        {
            int[] labels = clusters.Labels(layer);
            shared.UnionWith(labels.Where(label => label >= 0));
            return labels;
        }

        void Match(int[] mine, int rank, int[] theirs, int across)
        {
            for (int i = 0; i < mine.Length; i++)
            {
                if (mine[i] >= 0 && theirs[i] >= 0)
                    joins.Add(new Join(Id(world.Rank, mine[i]), Id(rank, theirs[i]), across));
            }
        }

        // Contacts are in rank order on both sides, so these blocking messages cannot wait in a circle.
        foreach (var contact in partition.Contacts(world.Rank))
        {
            if (Faces.IsHigh(contact.Face))
                Match(Share(contact.Layer), contact.Rank, world.ReceiveArray<int>(contact.Rank), AtCut);
            else
                world.SendArray(Share(contact.Layer), contact.Rank);
        }

        void MatchOwn(int axis) =>
            Match(Share(own.Layer(Faces.Of(axis, true))), world.Rank, Share(own.Layer(Faces.Of(axis, false))), axis);

        // The ends are sides to a flow along another axis.
        bool Repeats(int axis) =>
            axis == Frame.FlowAxis ? frame.Ends == Ends.Periodic || frame.Sides == Sides.Periodic : frame.IsPeriodic(axis);
        foreach (var (rank, face, layer) in partition.Wraps(world.Rank, Repeats))
        {
            if (rank == world.Rank && Faces.IsHigh(face))
                MatchOwn(Faces.Axis(face));
            else if (Faces.IsHigh(face))
                Match(Share(layer), rank, world.ReceiveArray<int>(rank), Faces.Axis(face));
            else if (rank != world.Rank)
                world.SendArray(Share(layer), rank);
        }

        if (world.Size == 1 && shared.Count == 0)
            return;

        var nodes = world.AllGather(shared.Select(cluster => new Shared(Id(world.Rank, cluster), reached[cluster])).ToArray());
        Merge(nodes, world.AllGather(joins.ToArray()), world.Rank);
    }

    private void Merge(Shared[] nodes, Join[] joins, int rank)
    {
        var index = new Dictionary<long, int>();
        foreach (var node in nodes)
            index[node.Id] = index.Count;
        for (int axis = 0; axis < 3; axis++)
        {
            int[] sets = DisjointSets.Create(nodes.Length);
            foreach (
                var join in joins.Where(join => join.Across == AtCut || (join.Across != axis && frame.Sides == Sides.Periodic))
            )
                DisjointSets.Unite(sets, index[join.From], index[join.To]);
            var flags = new int[DisjointSets.Number(sets)];
            for (int i = 0; i < nodes.Length; i++)
                flags[sets[i]] |= nodes[i].Reached & BothEnds << 2 * axis;

            var crossings = joins
                .Where(join => join.Across == axis)
                .Select(join => (sets[index[join.From]], sets[index[join.To]]));
            int[]? paths = axis == Frame.FlowAxis && frame.Ends == Ends.Periodic ? FindPaths(flags.Length, crossings) : null;
            foreach (var (i, node) in nodes.Index().Where(entry => entry.Item.Id >> 32 == rank))
            {
                reached[(int)node.Id] |= (byte)(flags[sets[i]] | (paths?[sets[i]] >= 0 ? Winds : 0));
                if (paths is not null)
                    pathOfCluster[(int)node.Id] = paths[sets[i]];
            }
        }
    }

    /// <summary>A group of clusters is a path when some loop through the periodic ends comes back in another period.</summary>
    private int[] FindPaths(int count, IEnumerable<(int From, int To)> crossings)
    {
        var steps = crossings
            .SelectMany(c => new[] { (c.From, c.To, Periods: 1), (From: c.To, To: c.From, Periods: -1) })
            .ToLookup(step => step.From);
        var (period, paths) = (new int?[count], new int[count]);
        for (int seed = 0; seed < count; seed++)
        {
            if (period[seed] is not null)
                continue;
            period[seed] = 0;
            List<int> group = [seed];
            bool winds = false;
            for (int i = 0; i < group.Count; i++)
            {
                foreach (var (from, to, periods) in steps[group[i]])
                {
                    if (period[to] is null)
                        group.Add(to);
                    period[to] ??= period[from] + periods;
                    winds |= period[to] != period[from] + periods;
                }
            }

            foreach (int cluster in group)
                paths[cluster] = winds ? Paths : -1;
            Paths += winds ? 1 : 0;
        }

        return paths;
    }
}

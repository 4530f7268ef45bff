namespace Porekin.Core.Geometry;

/// <summary>The face-connected pore clusters within one rank's box, found on runs along x rather than on voxels.</summary>
internal sealed class Clusters
{
    private readonly PoreMask mask;
    private readonly Box own;
    private readonly int[] firstRun;
    private readonly int[] labels;

    public Clusters(PoreMask mask, Box own)
    {
        (this.mask, this.own) = (mask, own);
        firstRun = new int[own.Size.Y * own.Size.Z + 1];
        long runs = 0;
        int[] edges = mask.NewEdgeBuffer();
        for (int row = 0; row < firstRun.Length - 1; row++)
        {
            runs += RunEdges(own.Start.Y + row % own.Size.Y, own.Start.Z + row / own.Size.Y, edges) / 2;
            if (runs > Array.MaxLength)
                throw new InputException(
                    new Advice(
                        $"The image has more separate runs of pore than one rank can number. Take a part with {SettingName.Crop}, or use more ranks."
                    )
                );
            firstRun[row + 1] = (int)runs;
        }

        labels = DisjointSets.Create((int)runs);
        JoinRows();
        Count = DisjointSets.Number(labels);
    }

    /// <summary>The run x = start..end of row (y, z) belongs to a cluster.</summary>
    public delegate void RunVisitor(int cluster, int start, int end, int y, int z);

    public int Count { get; }

    /// <summary>Visits the runs of each row of <paramref name="rows"/>. The visitor may erase the run it is given.</summary>
    [MethodImpl(Hot.Loop)]
    public void Visit(Box rows, RunVisitor visit)
    {
        int[] edges = mask.NewEdgeBuffer();
        for (int z = rows.Start.Z; z < rows.End.Z; z++)
        {
            for (int y = rows.Start.Y; y < rows.End.Y; y++)
            {
                int count = RunEdges(y, z, edges),
                    run = FirstRun(y, z);
                for (int i = 0; i < count; i += 2)
                    visit(labels[run + i / 2], edges[i], edges[i + 1], y, z);
            }
        }
    }

    /// <summary>The cluster of each voxel of <paramref name="layer"/>, or -1 for solid.</summary>
    public int[] Labels(Box layer)
    {
        var size = layer.Size;
        var dense = new int[size.Volume];
        Array.Fill(dense, -1);
        Visit(layer, (cluster, start, end, y, z) =>
        {
            int row = ((z - layer.Start.Z) * size.Y + y - layer.Start.Y) * size.X - layer.Start.X;
            for (int x = Math.Max(start, layer.Start.X); x < Math.Min(end, layer.End.X); x++)
                dense[row + x] = cluster;
        });
        return dense;
    }

    private int RunEdges(int y, int z, Span<int> edges) =>
        own.IsEmpty ? 0 : mask.RunEdges(new Int3(own.Start.X, y, z), own.End.X, edges);

    private int FirstRun(int y, int z) => firstRun[(z - own.Start.Z) * (own.End.Y - own.Start.Y) + y - own.Start.Y];

    [MethodImpl(Hot.Loop)]
    private void JoinRows()
    {
        int[] here = mask.NewEdgeBuffer(),
            there = mask.NewEdgeBuffer();
        for (int z = own.Start.Z; z < own.End.Z; z++)
        {
            for (int y = own.Start.Y; y < own.End.Y; y++)
            {
                var runs = here.AsSpan(0, RunEdges(y, z, here));
                if (y > own.Start.Y)
                    JoinOverlaps(runs, FirstRun(y, z), there.AsSpan(0, RunEdges(y - 1, z, there)), FirstRun(y - 1, z));
                if (z > own.Start.Z)
                    JoinOverlaps(runs, FirstRun(y, z), there.AsSpan(0, RunEdges(y, z - 1, there)), FirstRun(y, z - 1));
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private void JoinOverlaps(ReadOnlySpan<int> a, int firstA, ReadOnlySpan<int> b, int firstB)
    {
        for (int i = 0, j = 0; i < a.Length && j < b.Length;)
        {
            if (a[i] < b[j + 1] && b[j] < a[i + 1])
                DisjointSets.Unite(labels, firstA + i / 2, firstB + j / 2);
            if (a[i + 1] < b[j + 1])
                i += 2;
            else
                j += 2;
        }
    }
}

namespace Porekin.Core.Geometry;

/// <summary>
/// One block for each rank. The sample is cut into slabs across the flow, each slab into layers along z, and each layer along y.
/// Every piece is cut on its own, so the pores balance, while an octant still never comes back to a rank that it has left.
/// </summary>
internal sealed class Partition
{
    /// <summary>What any voxel weighs beside a pore, so that an image is divided even where no gas flows.</summary>
    private const double SolidWeight = 1e-3;

    private static readonly int[] CutOrder = [0, 2, 1];

    private Partition(Box bounds, BlockGrid grid, Box[] boxes) => (Bounds, Grid, Boxes) = (bounds, grid, boxes);

    /// <summary>A rank across <paramref name="Face"/>, and the layer of own voxels that touches it.</summary>
    public readonly record struct Contact(int Rank, int Face, Box Layer);

    public Box Bounds { get; }

    public BlockGrid Grid { get; }

    /// <summary>In the solver's frame. A box is empty when there are more ranks than rows.</summary>
    public Box[] Boxes { get; }

    /// <summary>Blocks of equal volume.</summary>
    public static Partition Even(Box bounds, BlockGrid grid) =>
        Cut(bounds, grid, (parts, axis) => new long[parts.Length * bounds.Size[axis]]);

    /// <summary>Blocks with equal work. Every rank calls this, with masks of the part that it has so far, and what a pore of each weighs.</summary>
    public static Partition Balance(Box bounds, BlockGrid grid, (PoreMask Mask, int Weight)[] masks, Box own, World world) =>
        Cut(bounds, grid, (parts, axis) =>
        {
            int length = bounds.Size[axis];
            var pores = new long[parts.Length * length];
            foreach (var (mask, weight) in masks)
            {
                foreach (var (i, part) in parts.Index())
                    CountLayers(mask, weight, part.Intersect(own), axis, pores.AsSpan(i * length, length));
            }

            world.Sum(pores.AsSpan());
            return pores;
        });

    /// <summary>The same blocks, as far as they lie in a box.</summary>
    public Partition Within(Box box) => new(box, Grid, Array.ConvertAll(Boxes, box.Intersect));

    /// <summary>The neighbours of a rank, in rank order.</summary>
    public List<Contact> Contacts(int rank)
    {
        var own = Boxes[rank];
        var contacts = new List<Contact>();
        for (int other = 0; other < Boxes.Length; other++)
        {
            var theirs = Boxes[other];
            for (int axis = 0; axis < 3; axis++)
            {
                bool above = theirs.Start[axis] == own.End[axis];
                if (!above && theirs.End[axis] != own.Start[axis])
                    continue;
                var layer = own.Intersect(theirs.Shifted(axis, above ? -1 : 1));
                if (!layer.IsEmpty)
                    contacts.Add(new Contact(other, Faces.Of(axis, above), layer));
            }
        }

        return contacts;
    }

    /// <summary>
    /// Its neighbours across periodic faces, in rank order. Another rank is there at most once, and it may be there itself.
    /// </summary>
    public IEnumerable<Contact> Wraps(int rank, Func<int, bool> isPeriodic)
    {
        int[] faces = [.. Enumerable.Range(0, Faces.Count).Where(face => isPeriodic(Faces.Axis(face)))];
        return from other in Enumerable.Range(0, Boxes.Length)
               from face in faces
               let axis = Faces.Axis(face)
               let layer = Boxes[rank].Intersect(Boxes[other].Shifted(axis, Faces.Sign(face) * (Bounds.Size[axis] - 1)))
               where !layer.IsEmpty
               select new Contact(other, face, layer);
    }

    /// <summary><paramref name="countPores"/> gives, for each of some parts in turn, the pores in each layer across an axis.</summary>
    private static Partition Cut(Box bounds, BlockGrid grid, Func<Box[], int, long[]> countPores)
    {
        (Box Box, int Ranks)[] parts = [(bounds, grid.Ranks)];
        foreach (int axis in CutOrder.Where(axis => grid.Counts[axis] > 1))
        {
            int length = bounds.Size[axis];
            long[] pores = countPores(Array.ConvertAll(parts, part => part.Box), axis);
            IEnumerable<(Box, int)> Pieces((Box Box, int Ranks) part, int place)
            {
                int count = Math.Min(part.Ranks, grid.Counts[axis]);
                int[] shares = [.. Enumerable.Range(0, count).Select(i => (part.Ranks + i) / count)];
                double solid = SolidWeight * part.Box.Size.Volume / length;
                int[] cuts = Cuts(length, at => pores[place * length + at] + solid, shares);
                return shares.Select((share, i) => (part.Box.With(axis, cuts[i], cuts[i + 1]), share));
            }

            parts = [.. parts.SelectMany(Pieces)];
        }

        return new Partition(bounds, grid, Array.ConvertAll(parts, part => part.Box));
    }

    [MethodImpl(Hot.Loop)]
    private static void CountLayers(PoreMask mask, int weight, Box box, int axis, Span<long> layers)
    {
        if (box.IsEmpty)
            return;
        int[] edges = mask.NewEdgeBuffer();
        foreach (var row in box.Rows())
        {
            int count = mask.RunEdges(row, box.End.X, edges);
            for (int i = 0; i < count; i += 2)
            {
                for (int x = edges[i]; axis == 0 && x < edges[i + 1]; x++)
                    layers[x] += weight;
                layers[row[axis]] += axis == 0 ? 0 : weight * (edges[i + 1] - edges[i]);
            }
        }
    }

    private static int[] Cuts(int length, Func<int, double> weight, int[] shares)
    {
        var before = new double[length + 1];
        for (int i = 0; i < length; i++)
            before[i + 1] = before[i] + weight(i);

        var cuts = new int[shares.Length + 1];
        double perShare = before[length] / shares.Sum(),
            target = 0;
        for (int part = 1, cut = 0; part < shares.Length; part++)
        {
            target += perShare * shares[part - 1];
            while (cut < length && before[cut] + before[cut + 1] < 2 * target)
                cut++;
            cuts[part] = cut;
        }

        cuts[^1] = length;
        return cuts;
    }
}

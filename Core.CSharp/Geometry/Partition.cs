namespace Porekin.Core.Geometry;

/// <summary>
/// One column per rank, each as long as the sample. The section is cut into slabs and each slab is cut on its own,
/// so pore voxels balance while every octant still crosses the ranks in one direction, as a pipeline needs.
/// </summary>
internal sealed class Partition
{
    private Partition(Box[] boxes, int slabs) => (Boxes, Slabs) = (boxes, slabs);

    /// <summary>A rank across <paramref name="Face"/>, and the layer of own voxels that touches it.</summary>
    public readonly record struct Contact(int Rank, int Face, Box Layer);

    /// <summary>In the solver's frame. A box is empty when there are more ranks than rows.</summary>
    public Box[] Boxes { get; }

    public int Slabs { get; }

    public static Partition Balance(PoreImage image, Frame frame, int ranks, World readers)
    {
        var size = frame.Size;
        if (ranks == 1)
            return new Partition([new Box(default, size)], 1);

        int[] pores = PoresPerLine(image, frame, readers);
        int slabs = Math.Clamp((int)Math.Round(Math.Sqrt((double)ranks * size.Z / size.Y)), 1, Math.Min(ranks, size.Z));
        int[] shares = [.. Enumerable.Range(0, slabs).Select(s => ranks / slabs + (s < ranks % slabs ? 1 : 0))];
        long Count(int y0, int y1, int z0, int z1)
        {
            long sum = 0;
            for (int z = z0; z < z1; z++)
            {
                for (int y = y0; y < y1; y++)
                    sum += pores[z * size.Y + y];
            }

            return sum;
        }

        int[] zCuts = Cuts(size.Z, z => Count(0, size.Y, z, z + 1), shares);
        var boxes = new List<Box>();
        for (int s = 0; s < slabs; s++)
        {
            int z0 = zCuts[s],
                z1 = zCuts[s + 1];
            int[] yCuts = Cuts(size.Y, y => Count(y, y + 1, z0, z1), [.. Enumerable.Repeat(1, shares[s])]);
            for (int i = 0; i < shares[s]; i++)
                boxes.Add(new Box(new Int3(0, yCuts[i], z0), new Int3(size.X, yCuts[i + 1], z1)));
        }

        return new Partition([.. boxes], slabs);
    }

    /// <summary>Counting from low z.</summary>
    public int SlabOf(int rank) => Enumerable.Range(1, rank).Count(next => Boxes[next].Start.Z != Boxes[next - 1].Start.Z);

    /// <summary>The neighbours of a rank, in rank order.</summary>
    public List<Contact> Contacts(int rank)
    {
        var own = Boxes[rank];
        var contacts = new List<Contact>();
        for (int other = 0; other < Boxes.Length; other++)
        {
            var theirs = Boxes[other];
            for (int axis = 1; axis < 3; axis++)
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

    /// <summary>Its neighbours across periodic sides, in rank order. Another rank is there at most once, and it may be there itself.</summary>
    public IEnumerable<Contact> Wraps(int rank, Frame frame) =>
        from other in Enumerable.Range(0, Boxes.Length)
        from face in Enumerable.Range(Faces.Of(1, false), 4)
        let axis = Faces.Axis(face)
        where frame.IsPeriodic(axis)
        let layer = Boxes[rank].Intersect(Boxes[other].Shifted(axis, Faces.Sign(face) * (frame.Size[axis] - 1)))
        where !layer.IsEmpty
        select new Contact(other, face, layer);

    private static int[] PoresPerLine(PoreImage image, Frame frame, World readers)
    {
        var pores = new int[checked(frame.Size.Y * frame.Size.Z)];
        var stride = frame.ToImageAxes(new Int3(0, 1, frame.Size.Y));
        image.Scan(
            Bands.Of(image.Bounds, readers),
            (band, voxels) =>
            {
                for (int y = band.Start.Y, i = 0; y < band.End.Y; y++)
                {
                    int line = y * stride.Y + band.Start.Z * stride.Z;
                    if (stride.X == 0)
                        pores[line] += voxels.Slice(i, band.Size.X).Count((byte)1);
                    for (int x = 0; stride.X != 0 && x < band.Size.X; x++)
                        pores[line + x * stride.X] += voxels[i + x];
                    i += band.Size.X;
                }
            }
        );
        readers.Sum(pores.AsSpan());
        foreach (ref int count in pores.AsSpan())
            count += 2 * frame.Padding;
        return pores;
    }

    private static int[] Cuts(int length, Func<int, long> weight, int[] shares)
    {
        var before = new long[length + 1];
        for (int i = 0; i < length; i++)
            before[i + 1] = before[i] + weight(i);

        var cuts = new int[shares.Length + 1];
        double perShare = (double)before[length] / shares.Sum(),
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

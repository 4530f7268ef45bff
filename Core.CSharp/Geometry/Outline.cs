namespace Porekin.Core.Geometry;

/// <summary>
/// Finds layers at an image's faces that are not sample: open ones before and after it, and the fill that is left where slices were
/// shifted into line. A model's own open layers recur inside it, or it has too few grains to be a porous sample.
/// </summary>
internal sealed class Outline
{
    /// <summary>A layer may have this share of specks, and still be empty.</summary>
    private const double Specks = 0.02;

    private readonly Int3 shape;

    /// <summary>By axis, the pores in each line along it. The other two axes index it, the lower one fastest.</summary>
    private readonly int[][] lines;

    /// <summary>Along x and along y, how often a line passes from one phase to the other.</summary>
    private readonly long[] crossings = new long[2];

    /// <summary>Every rank calls this.</summary>
    public Outline(PoreImage image, World readers)
    {
        shape = image.Shape;
        lines = [.. Enumerable.Range(0, 3).Select(axis => new int[shape[axis] == 1 ? 0 : shape.Volume / shape[axis]])];
        image.Scan(Bands.Of(image.Bounds, readers), Count);
        Array.ForEach(lines, counts => readers.Sum(counts.AsSpan()));
        readers.Sum(crossings.AsSpan());
    }

    private bool Is3D => lines.All(counts => counts.Length > 0);

    /// <summary>The layers along an axis that are left without the empty ones at its ends, or null if there are none to speak of.</summary>
    public (int Start, int End)? WithoutEmptyEnds(int axis)
    {
        if (shape[axis] == 1 || shape.Volume == shape[axis])
            return null;
        bool[] isEmpty = [.. Enumerable.Range(0, shape[axis]).Select(at => Porosity(axis, at) >= 1 - Specks)];
        int start = Array.IndexOf(isEmpty, false),
            end = Array.LastIndexOf(isEmpty, false) + 1,
            thickest = Math.Max(start, shape[axis] - end);
        if (start < 0 || isEmpty.AsSpan(start..end).Contains(true) || thickest < Math.Max(2, 0.02 * shape[axis]))
            return null;

        // A plate with a hole or a rod is no sample: most lines through it meet one phase only.
        int along = Others(axis).First();
        double mixed = Enumerable
            .Range(start, end - start)
            .Average(at => Layer(axis, at, along).Average(pores => pores > 0 && pores < shape[along] ? 1.0 : 0));
        return mixed > 0.5 && IsPorous(axis, (double)(end - start) / shape[axis]) ? (start, end) : null;
    }

    /// <summary>The same without the layers that have far more lines open from face to face than any in the middle.</summary>
    public (int Start, int End)? WithoutFill(int axis)
    {
        int size = shape[axis];
        if (size < 10 || shape.Volume == size || !IsPorous(axis, 1))
            return null;
        double[] open = [.. Enumerable.Range(0, size).Select(at => OpenLines(axis, at))];
        double usual = open[(3 * size / 10)..(size - 3 * size / 10)].Max();
        int Depth(IEnumerable<double> inwards) =>
            inwards.Take(Is3D ? 1 : 2).Min() > Math.Max(0.3, 4 * usual) ? inwards.TakeWhile(share => share > usual).Count() : 0;
        var (start, end) = (Depth(open), size - Depth(Enumerable.Reverse(open)));
        return end - start < size ? (start, end) : null;
    }

    /// <summary>An image whose pores are the whole rows and columns of pore that lie along the edges of each page.</summary>
    public PoreImage OpenEdges()
    {
        (int Start, int End) Inside(int axis, int z)
        {
            bool[] isOpen =
            [
                .. Enumerable.Range(0, shape[axis]).Select(at => lines[1 - axis][z * shape[axis] + at] == shape[1 - axis]),
            ];
            return (Array.IndexOf(isOpen, false), Array.LastIndexOf(isOpen, false) + 1);
        }

        var pages = Enumerable.Range(0, shape.Z).Select(z => (X: Inside(0, z), Y: Inside(1, z))).ToArray();
        return PoreImage.FromRule(shape, (x, y, z) =>
            x < pages[z].X.Start || x >= pages[z].X.End || y < pages[z].Y.Start || y >= pages[z].Y.End
        );
    }

    /// <summary>Within a layer, a line through one grain or one crack crosses two walls at most. In 2D a few more are needed to rule out chance.</summary>
    private bool IsPorous(int across, double share) =>
        Enumerable.Range(0, 2).Where(axis => axis != across).Max(axis => crossings[axis] * shape[axis] / (share * shape.Volume))
        > (Is3D ? 2 : 5);

    private double Porosity(int axis, int at)
    {
        int along = Others(axis).First();
        return Layer(axis, at, along).Average() / shape[along];
    }

    /// <summary>The share of a layer's lines that are all pore, in the direction that has most.</summary>
    private double OpenLines(int axis, int at) =>
        Others(axis).Max(along => Layer(axis, at, along).Average(pores => pores == shape[along] ? 1.0 : 0));

    private IEnumerable<int> Others(int axis) => Enumerable.Range(0, 3).Where(other => other != axis && shape[other] > 1);

    /// <summary>The pores in each line along one axis, in a layer across another.</summary>
    private IEnumerable<int> Layer(int axis, int at, int along)
    {
        int third = 3 - axis - along;
        return Enumerable
            .Range(0, shape[third])
            .Select(i => lines[along][axis < third ? i * shape[axis] + at : at * shape[third] + i]);
    }

    [MethodImpl(Hot.Loop)]
    private void Count(Box band, ReadOnlySpan<byte> voxels)
    {
        int width = shape.X,
            z = band.Start.Z;
        crossings[1] += Differences(voxels[width..], voxels);
        for (int y = band.Start.Y; y < band.End.Y; y++, voxels = voxels[width..])
        {
            var row = voxels[..width];
            crossings[0] += Differences(row[1..], row);
            if (shape.X > 1)
                lines[0][z * shape.Y + y] = row.Count((byte)1);
            if (shape.Y > 1)
                Add(row, lines[1].AsSpan(z * width, width));
            if (shape.Z > 1)
                Add(row, lines[2].AsSpan(y * width, width));
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Add(ReadOnlySpan<byte> row, Span<int> counts)
    {
        for (int x = 0; x < counts.Length; x++)
            counts[x] += row[x];
    }

    [MethodImpl(Hot.Loop)]
    private static int Differences(ReadOnlySpan<byte> one, ReadOnlySpan<byte> other)
    {
        int count = 0,
            i = 0;
        for (; i + Vector<byte>.Count <= one.Length; i += Vector<byte>.Count)
            count += Vector.Sum(new Vector<byte>(one[i..]) ^ new Vector<byte>(other[i..]));
        for (; i < one.Length; i++)
            count += one[i] ^ other[i];
        return count;
    }
}

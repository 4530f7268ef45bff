namespace Porekin.Core.Geometry;

/// <summary>One bit for each voxel of a box, set for pore. It is all that is ever stored about the solid.</summary>
internal sealed class PoreMask
{
    private readonly ulong[] words;
    private readonly int stride;

    public PoreMask(Box bounds)
    {
        Bounds = bounds;
        stride = BitRow.Words(bounds.Size.X);
        double bytes = 8.0 * stride * bounds.Size.Y * bounds.Size.Z;
        if (bytes > Math.Min(8.0 * Array.MaxLength, MachineMemory.Limit))
            throw new InputException(
                new Advice(
                    $"A {bounds.Size} image needs {MachineMemory.Describe(bytes)} of memory for its mask alone, more than one rank can hold. Take a part with {SettingName.Crop}, or use more ranks."
                )
            );
        words = new ulong[(long)bytes / 8];
    }

    public Box Bounds { get; }

    /// <summary>The whole image in its own axes.</summary>
    public static PoreMask Read(PoreImage image)
    {
        var mask = new PoreMask(image.Bounds);
        image.Scan(
            Bands.Of(image.Bounds),
            (band, voxels) =>
            {
                for (int y = 0, width = band.Size.X; y < band.Size.Y; y++)
                    BitRow.Pack(voxels.Slice(y * width, width), mask.Row(band.Start.Y + y, band.Start.Z), 0);
            }
        );
        return mask;
    }

    /// <summary>
    /// A rank's part of the image in the solver's frame, with a rim of its neighbours' voxels, across periodic faces too.
    /// </summary>
    public static PoreMask Read(PoreImage image, Frame frame, Box own)
    {
        int depth = frame.Dimensions == 3 ? 1 : 0,
            reach = Throats.NarrowestTrusted - 1;
        var mask = new PoreMask(
            new Box(own.Start.Minus(new Int3(1, 1, depth)), own.End.Plus(new Int3(reach, reach, reach * depth)))
        );
        var alongRow = frame.FromImage(new Int3(1, 0, 0)).Minus(frame.FromImage(default));
        int[] Periods(int axis) => frame.IsPeriodic(axis) ? [0, -frame.Size[axis], frame.Size[axis]] : [0];
        foreach (var shift in from x in Periods(0) from y in Periods(1) from z in Periods(2) select new Int3(x, y, z))
        {
            var seen = new Box(mask.Bounds.Start.Minus(shift), mask.Bounds.End.Minus(shift)).Intersect(frame.Sample);
            image.Scan(
                Bands.Of(frame.ToImage(seen)),
                (band, voxels) =>
                {
                    for (int y = 0, width = band.Size.X; y < band.Size.Y; y++)
                        mask.Insert(
                            voxels.Slice(y * width, width),
                            frame.FromImage(band.Start with { Y = band.Start.Y + y }).Plus(shift),
                            alongRow
                        );
                }
            );
        }

        return mask;
    }

    [MethodImpl(Hot.Inline)]
    public Span<ulong> Row(int y, int z) =>
        words.AsSpan(((z - Bounds.Start.Z) * (Bounds.End.Y - Bounds.Start.Y) + y - Bounds.Start.Y) * stride, stride);

    [MethodImpl(Hot.Inline)]
    public ulong Window(int x, int y, int z) => BitRow.Window(Row(y, z), x - Bounds.Start.X);

    [MethodImpl(Hot.Inline)]
    public ulong Window(Int3 at) => Window(at.X, at.Y, at.Z);

    public bool IsPore(int x, int y, int z) => (Window(x, y, z) & 1) != 0;

    /// <summary>Whether all of a box is one phase.</summary>
    [MethodImpl(Hot.Loop)]
    public bool IsUniform(Box box, out bool isPore)
    {
        isPore = IsPore(box.Start.X, box.Start.Y, box.Start.Z);
        ulong expected = isPore ? ulong.MaxValue : 0;
        for (int z = box.Start.Z; z < box.End.Z; z++)
        {
            for (int y = box.Start.Y; y < box.End.Y; y++)
            {
                for (int x = box.Start.X; x < box.End.X; x += 64)
                {
                    if (((Window(x, y, z) ^ expected) & BitRow.Lowest(box.End.X - x)) != 0)
                        return false;
                }
            }
        }

        return true;
    }

    /// <summary>The pores of a box that have another at some offset from them.</summary>
    [MethodImpl(Hot.Loop)]
    public long Count(Box box, Int3 offset = default)
    {
        long count = 0;
        for (int z = box.Start.Z; z < box.End.Z; z++)
        {
            for (int y = box.Start.Y; y < box.End.Y; y++)
            {
                for (int x = box.Start.X; x < box.End.X; x += 64)
                {
                    ulong both = Window(x, y, z) & Window(x + offset.X, y + offset.Y, z + offset.Z);
                    count += (long)ulong.PopCount(both & BitRow.Lowest(box.End.X - x));
                }
            }
        }

        return count;
    }

    /// <summary>The pores of a layer that have a pore across a face.</summary>
    public long OpenFaces(Box layer, int face) => Count(layer, default(Int3).With(Faces.Axis(face), Faces.Sign(face)));

    /// <summary>As far as the mask reaches.</summary>
    public void Fill(int start, int end, int y, int z, bool pore) =>
        BitRow.Fill(Row(y, z), Math.Max(start - Bounds.Start.X, 0), Math.Min(end, Bounds.End.X) - Bounds.Start.X, pore);

    /// <summary>
    /// Writes the start and the end of each run of pores from a voxel up to x = <paramref name="end"/>, and returns how many
    /// numbers that makes.
    /// </summary>
    public int RunEdges(Int3 first, int end, Span<int> edges) =>
        BitRow.RunEdges(Row(first.Y, first.Z), first.X - Bounds.Start.X, end - first.X, first.X, edges);

    public int[] NewEdgeBuffer() => new int[Bounds.Size.X + 2];

    /// <summary>Every rank calls this with pores that no other has, and gets those of all.</summary>
    public void Unite(World world)
    {
        const int Chunk = 1 << 14;
        for (int start = 0; start < words.Length; start += Chunk)
            world.Sum(words.AsSpan(start, Math.Min(Chunk, words.Length - start)));
    }

    /// <summary>Adds the pores of a mask of the same box.</summary>
    [MethodImpl(Hot.Loop)]
    public void Include(PoreMask other)
    {
        for (int i = 0; i < words.Length; i++)
            words[i] |= other.words[i];
    }

    /// <summary>Erases the pores that a mask of the same box lacks.</summary>
    [MethodImpl(Hot.Loop)]
    public void KeepOnly(PoreMask other)
    {
        for (int i = 0; i < words.Length; i++)
            words[i] &= other.words[i];
    }

    public PoreMask Clone()
    {
        var copy = new PoreMask(Bounds);
        words.CopyTo(copy.words, 0);
        return copy;
    }

    /// <summary>Opens the padding, and marks what lies beyond the domain, so that only real walls look like walls.</summary>
    public void OpenSurroundings(Frame frame)
    {
        bool IsBeyondMirror(int axis, int at) => !frame.IsPeriodic(axis) && (at < 0 || at >= frame.Size[axis]);
        foreach (var (_, y, z) in Bounds.Rows())
        {
            if (IsBeyondMirror(1, y) || IsBeyondMirror(2, z))
            {
                Fill(Bounds.Start.X, Bounds.End.X, y, z, true);
            }
            else if (frame.Ends != Ends.Periodic)
            {
                Fill(Bounds.Start.X, frame.Sample.Start.X, y, z, true);
                Fill(frame.Sample.End.X, Bounds.End.X, y, z, true);
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Insert(ReadOnlySpan<byte> voxels, Int3 first, Int3 step)
    {
        int x = first.X - Bounds.Start.X;
        if (step.X == 1)
        {
            BitRow.Pack(voxels, Row(first.Y, first.Z), x);
            return;
        }

        for (int i = 0; i < voxels.Length; i++)
            Row(first.Y + i * step.Y, first.Z + i * step.Z)[x >> 6] |= (ulong)voxels[i] << x;
    }
}

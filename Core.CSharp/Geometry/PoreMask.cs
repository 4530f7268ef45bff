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

    /// <summary>A rank's part of the image in the solver's frame, with a rim of its neighbours' voxels, across periodic sides too.</summary>
    public static PoreMask Read(PoreImage image, Frame frame, Box own)
    {
        int depth = frame.Dimensions == 3 ? 1 : 0,
            reach = Throats.NarrowestTrusted - 1;
        var mask = new PoreMask(new Box(own.Start.Minus(new Int3(1, 1, depth)), own.End.Plus(new Int3(1, reach, reach * depth))));
        var alongRow = frame.FromImage(new Int3(1, 0, 0)).Minus(frame.FromImage(default));
        int[] Periods(int axis) => frame.IsPeriodic(axis) ? [0, -frame.Size[axis], frame.Size[axis]] : [0];
        foreach (var shift in Periods(1).SelectMany(y => Periods(2).Select(z => new Int3(0, y, z))))
        {
            var seen = mask.Bounds.Shifted(1, -shift.Y).Shifted(2, -shift.Z).Intersect(frame.Sample);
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

    public void Fill(int start, int end, int y, int z, bool pore) =>
        BitRow.Fill(Row(y, z), start - Bounds.Start.X, end - Bounds.Start.X, pore);

    public int RunEdges(int y, int z, Span<int> edges) => BitRow.RunEdges(Row(y, z), Bounds.Start.X, edges);

    public int[] NewEdgeBuffer() => new int[Bounds.Size.X + 2];

    /// <summary>Every rank calls this with pores that no other has, and gets those of all.</summary>
    public void Unite(World world)
    {
        const int Chunk = 1 << 14;
        for (int start = 0; start < words.Length; start += Chunk)
            world.Sum(words.AsSpan(start, Math.Min(Chunk, words.Length - start)));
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
        int length = frame.Size.X;
        bool IsBeyondMirror(int axis, int at) => !frame.IsPeriodic(axis) && (at < 0 || at >= frame.Size[axis]);
        for (int z = Bounds.Start.Z; z < Bounds.End.Z; z++)
        {
            for (int y = Bounds.Start.Y; y < Bounds.End.Y; y++)
            {
                bool beside = IsBeyondMirror(1, y) || IsBeyondMirror(2, z);
                Fill(0, beside ? length : frame.Padding, y, z, true);
                Fill(length - frame.Padding, length, y, z, true);
                Fill(-1, 0, y, z, !frame.IsPeriodic(Frame.FlowAxis) || IsPore(length - 1, y, z));
                Fill(length, length + 1, y, z, !frame.IsPeriodic(Frame.FlowAxis) || IsPore(0, y, z));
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

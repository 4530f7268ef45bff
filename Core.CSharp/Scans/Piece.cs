namespace Porekin.Core.Scans;

/// <summary>A box of a scan, with a margin in which the fit's edges do no harm. Beyond the image the greys are mirrored.</summary>
/// <param name="Core">The voxels that are wanted.</param>
/// <param name="Box">Those and the margin.</param>
/// <param name="Seen">The voxels whose greys count: they are in the image, and see only the piece.</param>
/// <param name="Greys">Of the box, x fastest.</param>
internal sealed record Piece(Box Core, Box Box, Box Seen, float[] Greys)
{
    /// <summary>How many voxels beyond the core have greys that count.</summary>
    private const int Overlap = 2;

    /// <summary>The box of a piece that is to be fitted at blurs up to the one given.</summary>
    public static Box Around(Box core, GreyImage image, double blur)
    {
        var margin = Int3.From(axis =>
            image.Shape[axis] == 1 ? 0 : Overlap + PointSpread.Reach(blur / image.VoxelShape[axis]) / 2 + 1
        );
        return new Box(core.Start.Minus(margin), core.End.Plus(margin));
    }

    public static Piece Read(GreyImage image, Box core, double blur)
    {
        var stored = Around(core, image, blur).Intersect(image.Bounds);
        return Cut(image, core, blur, stored, image.Read(stored));
    }

    /// <summary>From the greys of a part of the image that have been read.</summary>
    [MethodImpl(Hot.Loop)]
    public static Piece Cut(GreyImage image, Box core, double blur, Box stored, ReadOnlySpan<float> values)
    {
        var box = Around(core, image, blur);
        int[] Along(int axis) =>
            [
                .. Enumerable
                    .Range(box.Start[axis], box.Size[axis])
                    .Select(at =>
                        Math.Clamp(Mirrored(at, image.Shape[axis]) - stored.Start[axis], 0, stored.Size[axis] - 1)
                        * stored.Stride(axis)
                    ),
            ];
        var (columns, rows, greys, i) = (Along(0), Along(1), new float[box.Size.Volume], 0);
        foreach (int page in Along(2))
        {
            foreach (int row in rows)
            {
                foreach (int column in columns)
                    greys[i++] = values[page + row + column];
            }
        }

        var overlap = new Int3(Overlap, Overlap, Overlap);
        var seen = new Box(core.Start.Minus(overlap), core.End.Plus(overlap));
        return new Piece(core, box, seen.Intersect(image.Bounds), greys);
    }

    /// <summary>The greys of the core alone.</summary>
    public Patch Inside()
    {
        var greys = new float[Core.Size.Volume];
        foreach (var row in Core.Rows())
            Greys.AsSpan(Box.IndexOf(row), Core.Size.X).CopyTo(greys.AsSpan(Core.IndexOf(row)));
        return new Patch(Core.Size, greys);
    }

    private static int Mirrored(int at, int size)
    {
        int phase = (at % (2 * size) + 2 * size) % (2 * size);
        return phase < size ? phase : 2 * size - 1 - phase;
    }
}

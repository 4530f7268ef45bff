namespace Porekin.Core.Scans;

/// <summary>Picks the pieces of a scan that its blur and greys are found from.</summary>
internal static class Specimens
{
    private const int Most = 12,
        MostFitted = 4;

    /// <summary>Their margins suit this blur, and serve for larger ones.</summary>
    private const double UsualBlur = 1;

    /// <summary>Pieces from all over an image, the first from its middle.</summary>
    public static Piece[] Of(GreyImage image)
    {
        var shape = image.Shape;
        var size = Int3.From(axis => Math.Min(shape[axis], shape.X > 1 && shape.Y > 1 && shape.Z > 1 ? 36 : 192));

        // Steps of the inverse powers of this root of x⁴ = x + 1 fill a cube evenly.
        double Place(int i, int axis) => (0.5 + i / Math.Pow(1.2207440846, axis + 1)) % 1;
        return
        [
            .. Enumerable
                .Range(0, (int)Math.Clamp(shape.Volume / size.Volume, 1, Most))
                .Select(i => Int3.From(axis => (int)(Place(i, axis) * (shape[axis] - size[axis] + 1))))
                .OrderBy(corner => corner.Z)
                .Select(corner => Piece.Read(image, new Box(corner, corner.Plus(size)), UsualBlur)),
        ];
    }

    /// <summary>The few that have most of their rarer phase.</summary>
    public static Piece[] Richest(Piece[] pieces, double threshold) =>
        [
            .. pieces
                .OrderByDescending(piece =>
                    Math.Min(piece.Greys.Count(grey => grey < threshold), piece.Greys.Count(grey => grey >= threshold))
                )
                .Take(MostFitted),
        ];
}

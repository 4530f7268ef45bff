namespace Porekin.Core.Scans;

/// <summary>Picks the pieces of a scan that its blur and greys are found from.</summary>
internal static class Specimens
{
    private const int Most = 12,
        MostFitted = 4,
        Spots = 30_000;

    /// <summary>Their margins suit this blur, and serve for larger ones.</summary>
    private const double UsualBlur = 1;

    /// <summary>Pieces from all over an image. If they miss a rare phase, such as one fracture, more are taken where it is.</summary>
    public static Piece[] Of(GreyImage image)
    {
        var shape = image.Shape;
        var size = Int3.From(axis => Math.Min(shape[axis], shape.X > 1 && shape.Y > 1 && shape.Z > 1 ? 36 : 192));
        Piece[] At(IEnumerable<Int3> corners) =>
            [
                .. corners
                    .OrderBy(corner => corner.Z)
                    .Select(corner => Piece.Read(image, new Box(corner, corner.Plus(size)), UsualBlur)),
            ];

        // Steps of the inverse powers of this root of x⁴ = x + 1 fill a cube evenly.
        double Place(int i, int axis) => (0.5 + i / Math.Pow(1.2207440846, axis + 1)) % 1;
        var even = At(
            Enumerable
                .Range(0, (int)Math.Clamp(shape.Volume / size.Volume, 1, Most))
                .Select(i => Int3.From(axis => (int)(Place(i, axis) * (shape[axis] - size[axis] + 1))))
        );
        Int3 Around(Int3 at) => Int3.From(axis => Math.Clamp(at[axis] - size[axis] / 2, 0, shape[axis] - size[axis]));
        return size == shape ? even : [.. even, .. At(Missed(image, even).Select(Around).Distinct())];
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

    /// <summary>A few places whose greys are far outside the range of the pieces' own.</summary>
    private static IEnumerable<Int3> Missed(GreyImage image, Piece[] pieces)
    {
        double[] ends = Quantiles.Of([.. pieces.SelectMany(piece => piece.Inside().Blurred(0.8).Values)], 0.002, 0.998);
        double range = ends[1] - ends[0];
        var beyond = Array.FindAll(GreyLines.Of(image, Spots), spot =>
            float.IsFinite(spot.Smooth) && !(Math.Abs(spot.Smooth - (ends[0] + ends[1]) / 2) <= 2 * range)
        );
        return Enumerable
            .Range(0, beyond.Length < MostFitted ? 0 : MostFitted)
            .Select(i => beyond[(2 * i + 1) * beyond.Length / (2 * MostFitted)].At);
    }
}

using Porekin.Core.Scans;

namespace Porekin.Core.Output;

/// <summary>The middle of a scan's middle page, enlarged, with the walls drawn on it.</summary>
internal sealed class PagePicture
{
    /// <summary>In voxels and in pixels. A wider part would leave too few pixels to see a wall within a voxel.</summary>
    private const int WidestPart = 130,
        WidestPicture = 780;

    private static readonly Vector3 Orange = new(1, 0.5f, 0),
        Blue = new(0.2f, 0.6f, 1),
        NotSample = new(0.9f, 0.85f, 0.95f);

    private readonly GreyImage image;
    private readonly double threshold;
    private readonly NodeLevels? fitted;

    /// <summary>Every rank calls this, and rank 0 may then draw.</summary>
    public PagePicture(GreyImage image, double threshold, NodeLevels? fitted)
    {
        (this.image, this.threshold, this.fitted) = (image, threshold, fitted);
        var size = Int3.From(axis =>
            axis == 2 ? 1 : (int)Math.Clamp(WidestPart / Math.Max(1, image.VoxelShape[axis]), 1, image.Shape[axis])
        );
        var corner = Int3.From(axis => (image.Shape[axis] - size[axis] + (axis == 2 ? 1 : 0)) / 2);
        Part = new Box(corner, corner.Plus(size));
        var reach = new Box(Part.Start, Part.End.Plus(new Int3(1, 1, 0)));
        fitted?.Fetch(rank =>
            [.. fitted.Grid.Voxels().Where(block => rank == 0 && !fitted.VoxelsOf(block).Intersect(reach).IsEmpty)]
        );
    }

    public Box Part { get; }

    public byte[] ToPng()
    {
        var (size, greys) = (Part.Size, image.Read(Part));
        double[] ends = Quantiles.Of(greys, 0.002, 0.998);
        double scale = WidestPicture / Math.Max(size.X, size.Y * image.VoxelShape.Y);
        var (width, height) = ((int)Math.Ceiling(scale * size.X), (int)Math.Ceiling(scale * size.Y * image.VoxelShape.Y));
        Vector2 Place(int x, int y) => new((x + 0.5f) * size.X / width, (y + 0.5f) * size.Y / height);
        float Grey(int x, int y) => greys[Math.Clamp(y, 0, size.Y - 1) * size.X + Math.Clamp(x, 0, size.X - 1)];
        bool[] Sides(Func<Vector2, bool> side) =>
            [.. Enumerable.Range(0, width * height).Select(i => side(Place(i % width, i / width)))];
        bool[] plain = Sides(at => Between(Grey, at - new Vector2(0.5f)) < threshold),
            walls = fitted is null ? plain : Sides(Level(fitted));
        bool Changes(bool[] sides, int x, int y, int reach) =>
            sides[y * width + Math.Max(x - reach + 1, 0)] != sides[y * width + Math.Min(x + 1, width - 1)]
            || sides[Math.Max(y - reach + 1, 0) * width + x] != sides[Math.Min(y + 1, height - 1) * width + x];
        return Png.Of(width, height, (x, y) => Changes(walls, x, y, 2) ? Orange
            : Changes(plain, x, y, 1) ? Blue
            : Grey((int)Place(x, y).X, (int)Place(x, y).Y) is var grey && float.IsNaN(grey) ? NotSample
            : new Vector3((float)Math.Clamp((grey - ends[0]) / Math.Max(ends[1] - ends[0], double.Epsilon), 0, 1)));
    }

    private static float Between(Func<int, int, float> values, Vector2 at)
    {
        var (x, y) = ((int)MathF.Floor(at.X), (int)MathF.Floor(at.Y));
        float Row(int row) => float.Lerp(values(x, row), values(x + 1, row), at.X - x);
        return float.Lerp(Row(y), Row(y + 1), at.Y - y);
    }

    /// <summary>Whether a place in the part is in the gas.</summary>
    private Func<Vector2, bool> Level(NodeLevels levels)
    {
        NodeLevels.Place[] Along(int axis) =>
            [
                .. Enumerable
                    .Range(2 * Part.Start[axis], 2 * Part.Size[axis] + 1)
                    .Select(node => levels.Locate(axis, image.Shape[axis] == 1 ? 0 : node)),
            ];
        var (columns, rows, page) = (Along(0), Along(1), Along(2)[1]);
        float At(int x, int y) => levels.At(columns[Math.Min(x, columns.Length - 1)], rows[Math.Min(y, rows.Length - 1)], page);
        return at => Between(At, 2 * at) > 0;
    }
}

namespace Porekin.Core.Formats;

/// <summary>Copies of an image, side by side.</summary>
internal sealed class RepeatedImage : ImageFile
{
    private readonly ImageFile tile;

    private RepeatedImage(ImageFile tile, Int3 shape)
        : base(shape, tile.Format) => this.tile = tile;

    public static ImageFile Of(ImageFile tile, Int3 copies)
    {
        if (copies == new Int3(1, 1, 1))
            return tile;
        long[] sizes = [.. Enumerable.Range(0, 3).Select(axis => (long)tile.Shape[axis] * copies[axis])];
        if (sizes.Any(size => size is < 1 or > 1 << 20) || (double)sizes[0] * sizes[1] * sizes[2] > 1e13)
            throw new InputException(
                $"The image cannot be repeated {copies} times. Give fewer copies, and at least one along each axis."
            );
        return new RepeatedImage(tile, ShapeOf(sizes))
            .WithRemarksOf(tile)
            .WithSpacing(tile.Spacing)
            .Noting($"The image, {tile.Shape}, is repeated {copies} times. L is the length of all the copies.");
    }

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        int bytes = Format.Bytes,
            z = band.Start.Z % tile.Shape.Z;
        using var row = new Rented<byte>(tile.Shape.X * bytes);
        for (int y = band.Start.Y, done = 0; y < band.End.Y; y++)
        {
            tile.Read(new Box(new Int3(0, y % tile.Shape.Y, z), new Int3(tile.Shape.X, y % tile.Shape.Y + 1, z + 1)), row.Span);
            for (int x = band.Start.X, count; x < band.End.X; x += count, done += count)
            {
                count = Math.Min(tile.Shape.X - x % tile.Shape.X, band.End.X - x);
                row.Span.Slice(x % tile.Shape.X * bytes, count * bytes).CopyTo(stored[(done * bytes)..]);
            }
        }
    }

    private protected override void Close() => tile.Dispose();
}

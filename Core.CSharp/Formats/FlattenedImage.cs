using System.Runtime.InteropServices;
using Porekin.Core.Scans;

namespace Porekin.Core.Formats;

/// <summary>An image with the shading of a part of it removed. Only that part is read.</summary>
internal sealed class FlattenedImage : ImageFile
{
    private readonly ImageFile shaded;
    private readonly Shading shading;
    private readonly Int3 corner;

    private FlattenedImage(ImageFile shaded, Shading shading, Int3 corner)
        : base(shaded.Shape, new SampleFormat('f', 4)) => (this.shaded, this.shading, this.corner) = (shaded, shading, corner);

    public static ImageFile Of(ImageFile shaded, Shading shading, Box part) =>
        new FlattenedImage(shaded, shading, part.Start).WithRemarksOf(shaded).WithSpacing(shaded.Spacing);

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        using var values = new Rented<double>((int)band.Size.Volume);
        shaded.Read(band, values.Span);
        for (int y = band.Start.Y; y < band.End.Y; y++)
        {
            var first = band.Start with { Y = y };
            shading.Flatten(first.Minus(corner), values.Span.Slice(band.IndexOf(first), band.Size.X));
        }

        Blas1.Convert<double, float>(values.Span, MemoryMarshal.Cast<byte, float>(stored));
    }
}

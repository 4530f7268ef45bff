namespace Porekin.Core.Formats;

/// <summary>
/// An image whose axes are stored in another order, or reversed. Its pages are turned once, a slab of them at a time, and each slab
/// is then a box of the image with x fastest.
/// </summary>
internal sealed class TurnedVolume : ImageFile
{
    /// <summary>Where pages become columns, a row is read in pieces of this length.</summary>
    private const int SlabPages = 32;

    private readonly (Box Box, PackedVolume Values)[] slabs;

    /// <summary>Puts stored axis i along <paramref name="axes"/>[i], after reversing those in <paramref name="reversed"/>.</summary>
    public TurnedVolume(ImageFile stored, int[] axes, int[] reversed)
        : base(Int3.From(axis => stored.Shape[axes.IndexOf(axis)]), stored.Format)
    {
        var whole = new Box(default, stored.Shape);
        Box[] parts =
        [
            .. Enumerable
                .Range(0, (stored.Shape.Z - 1) / SlabPages + 1)
                .Select(slab => whole.With(2, slab * SlabPages, Math.Min(stored.Shape.Z, (slab + 1) * SlabPages))),
        ];
        Box Turned(Box part)
        {
            int Start(int axis) => reversed.Contains(axis) ? stored.Shape[axis] - part.End[axis] : part.Start[axis];
            var start = Int3.From(axis => Start(axes.IndexOf(axis)));
            return new Box(start, start.Plus(Int3.From(axis => part.Size[axes.IndexOf(axis)])));
        }

        var bytes = ByteSource.Spooled((double)Shape.Volume * Format.Bytes, spool =>
        {
            byte[] turned = Allocate((double)parts[0].Size.Volume * Format.Bytes);
            foreach (var part in parts)
            {
                var steps = Int3.From(axis =>
                    Turned(part).Stride(axes[axis]) * Format.Bytes * (reversed.Contains(axis) ? -1 : 1)
                );
                Turn(stored, part, reversed.Sum(axis => (1 - part.Size[axis]) * steps[axis]), steps, turned);
                spool.Write(turned, 0, (int)part.Size.Volume * Format.Bytes);
            }
        });
        long page = (long)stored.Shape.X * stored.Shape.Y * Format.Bytes;
        slabs = Array.ConvertAll(parts, part =>
            (Turned(part), new PackedVolume(bytes, part.Start.Z * page, Turned(part).Size, Format))
        );
    }

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        foreach (var (box, values) in slabs)
        {
            var shared = band.Intersect(box);
            if (shared.IsEmpty)
                continue;
            int width = shared.Size.X * Format.Bytes;
            using var part = new Rented<byte>(width * shared.Size.Y);
            values.Read(new Box(shared.Start.Minus(box.Start), shared.End.Minus(box.Start)), part.Span);
            foreach (var (i, row) in shared.Rows().Index())
                part.Span.Slice(i * width, width).CopyTo(stored[(band.IndexOf(row) * Format.Bytes)..]);
        }
    }

    /// <summary>A part's first value goes to <paramref name="first"/>, and the others at some steps from it.</summary>
    [MethodImpl(Hot.Loop)]
    private static void Turn(ImageFile stored, Box part, int first, Int3 steps, byte[] turned)
    {
        int bytes = stored.Format.Bytes;
        foreach (var band in Bands.Of(part))
        {
            using var values = new Rented<byte>((int)band.Size.Volume * bytes);
            stored.Read(band, values.Span);
            for (int y = band.Start.Y, from = 0; y < band.End.Y; y++)
            {
                int to = first + y * steps.Y + (band.Start.Z - part.Start.Z) * steps.Z;
                for (int x = 0; x < band.End.X; x++, from += bytes, to += steps.X)
                    values.Span.Slice(from, bytes).CopyTo(turned.AsSpan(to));
            }
        }
    }
}

using System.IO.Hashing;

namespace Porekin.Core.Formats;

/// <summary>Tells one image from another by its stored values.</summary>
internal static class Fingerprint
{
    /// <summary>Without <paramref name="whole"/>, a large image gives only some of its pages.</summary>
    public static string Of(ImageFile file, bool whole)
    {
        const double MostRead = 1 << 24;
        var hash = new XxHash128();
        long stride = whole ? 1 : (long)Math.Ceiling(file.Shape.Volume / MostRead);
        foreach (var band in Bands.Of(new Box(default, file.Shape)).Where((_, index) => index % stride == stride / 2))
        {
            using var stored = new Rented<byte>((int)band.Size.Volume * file.Format.Bytes);
            file.Read(band, stored.Span);
            hash.Append(stored.Span);
        }

        return Invariant($"{file.Shape} {file.Format} {file.VoxelSize} {file.VoxelShape} {hash.GetCurrentHashAsUInt128()}");
    }
}

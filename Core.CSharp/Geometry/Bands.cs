namespace Porekin.Core.Geometry;

/// <summary>Images are read in bands of whole rows from one page, so that nothing holds a large image at once.</summary>
internal static class Bands
{
    /// <summary>Image hashes are taken band by band, so this is part of the result format.</summary>
    private const int Voxels = 1 << 18;

    public static IEnumerable<Box> Of(Box box) => Of(box, World.Single);

    /// <summary>This rank's share of the bands, in file order.</summary>
    public static IEnumerable<Box> Of(Box box, World readers)
    {
        if (box.IsEmpty)
            yield break;
        int rows = Math.Max(1, Voxels / box.Size.X),
            perPage = (box.Size.Y - 1) / rows + 1;
        long count = (long)perPage * box.Size.Z;
        for (long i = count * readers.Rank / readers.Size; i < count * (readers.Rank + 1) / readers.Size; i++)
        {
            int y = box.Start.Y + (int)(i % perPage) * rows,
                z = box.Start.Z + (int)(i / perPage);
            yield return box.With(1, y, y + Math.Min(rows, box.End.Y - y)).With(2, z, z + 1);
        }
    }
}

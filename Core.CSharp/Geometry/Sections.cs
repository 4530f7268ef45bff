namespace Porekin.Core.Geometry;

/// <summary>Counts an image's pores in each section across each axis.</summary>
internal static class Sections
{
    /// <summary>By axis, then section. Every rank calls this.</summary>
    public static long[][] Pores(PoreImage image, World readers)
    {
        long[][] sections = [new long[image.Shape.X], new long[image.Shape.Y], new long[image.Shape.Z]];
        image.Scan(Bands.Of(image.Bounds, readers), (band, voxels) => Count(band, voxels, sections));
        foreach (long[] counts in sections)
            readers.Sum(counts.AsSpan());
        return sections;
    }

    [MethodImpl(Hot.Loop)]
    private static void Count(Box band, ReadOnlySpan<byte> voxels, long[][] sections)
    {
        long[] columns = sections[0];
        for (int y = band.Start.Y; y < band.End.Y; y++, voxels = voxels[columns.Length..])
        {
            for (int x = 0; x < columns.Length; x++)
                columns[x] += voxels[x];
            int pores = voxels[..columns.Length].Count((byte)1);
            sections[1][y] += pores;
            sections[2][band.Start.Z] += pores;
        }
    }
}

namespace Porekin.Core.Geometry;

/// <summary>Greys that a threshold parts into pore and solid. What is not sample is solid.</summary>
/// <param name="greys">The image.</param>
/// <param name="threshold">The grey at which the walls lie.</param>
/// <param name="contrast">About the pores' grey less the solid's.</param>
/// <param name="placesWalls">Whether the greys also place the walls between the voxels.</param>
internal sealed class Thresholded(GreyImage greys, double threshold, double contrast, bool placesWalls)
    : PoreImage(greys.Shape, greys.VoxelShape)
{
    internal override GreyLevels? Greys => placesWalls ? ReadLevels : null;

    [MethodImpl(Hot.Loop)]
    internal override void Read(Box band, Span<byte> voxels)
    {
        using var levels = new Rented<float>(voxels.Length);
        var span = levels.Span;
        ReadLevels(band, span);
        for (int i = 0; i < voxels.Length; i++)
            voxels[i] = span[i] > 0 ? (byte)1 : (byte)0;
    }

    [MethodImpl(Hot.Loop)]
    private void ReadLevels(Box band, Span<float> levels)
    {
        greys.Read(band, levels);
        foreach (ref float level in levels)
            level = (float)((level - threshold) / contrast);
    }
}

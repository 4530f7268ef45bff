namespace Porekin.Core.Media;

/// <summary>The voxels of a model, with the true surface that a scanner would see.</summary>
internal sealed class ModelImage(PoreImage image, Func<Medium> truth) : PoreImage(image.Shape)
{
    /// <summary>That of any other image is its voxels' own.</summary>
    public static Medium TruthOf(PoreImage image) => image is ModelImage model ? model.Truth() : new Boxes(image);

    private Func<Medium> Truth => truth;

    internal override void Read(Box band, Span<byte> voxels) => image.Read(band, voxels);
}

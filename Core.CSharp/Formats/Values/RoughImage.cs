namespace Porekin.Core.Formats;

/// <summary>
/// A part of a file as pore and solid, before its values have been counted. Without a rule, each band is parted midway between
/// its extremes.
/// </summary>
internal sealed class RoughImage(ImageFile file, Box crop, PoreRule? rule, bool isBright) : PoreImage(crop.Size)
{
    internal override void Read(Box band, Span<byte> voxels)
    {
        var values = new double[voxels.Length];
        file.Read(new Box(band.Start.Plus(crop.Start), band.End.Plus(crop.Start)), values);
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        double middle = finite.Min() / 2 + finite.Max() / 2;
        (rule ?? (isBright ? PoreRule.Above(middle) : PoreRule.Below(middle))).Apply(values, file.Format, voxels);
    }
}

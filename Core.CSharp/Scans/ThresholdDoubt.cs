namespace Porekin.Core.Scans;

/// <summary>How far a scan's walls may lie from the true ones because its threshold is not halfway between the true greys.</summary>
internal static class ThresholdDoubt
{
    /// <summary>As shares of the contrast: how well the middle is known from two plain greys, from a scan with flaws, and with no greys found.</summary>
    private const double OfEstimate = 0.01,
        OfFlaws = 0.1,
        OfNoContrast = 0.25;

    /// <summary>In voxels, whichever way the wall faces. <paramref name="untold"/> estimates the scan as if no threshold had been given.</summary>
    public static double Shift(ScanEstimate found, VoxelShape voxel, Func<ScanEstimate> untold)
    {
        var (greys, offCentre) = (found, found.OffCentre);
        if (double.IsNaN(offCentre))
        {
            greys = untold();
            offCentre = greys.CanFit ? Math.Min(0.5, Math.Abs(greys.Model.Share(found.Threshold) - 0.5)) : 0;
        }

        double ofModel = greys.Doubt switch
        {
            Doubt.None or Doubt.ThinPhase or Doubt.Sharp => OfEstimate,
            Doubt.NoContrast => OfNoContrast,
            _ => OfFlaws,
        };

        // The grey that was chosen is far better than a narrow range says, and no worse than a flaw however wide that is.
        double ofThinPhase = Math.Min(OfFlaws, greys.ThinRange * greys.ThinRange / 3);
        double blur = found.Model.Blur * (1 + 1 / voxel.Y + 1 / voxel.Z) / 3;
        return EdgeWidth(blur) * double.Hypot(double.Hypot(ofModel, ofThinPhase), offCentre);
    }

    /// <summary>The contrast over the greys' slope at a flat wall.</summary>
    private static double EdgeWidth(double blur) => Math.Sqrt(2 * Math.PI * (blur * blur + 1.0 / 12));
}

namespace Porekin.Core.Scans;

/// <summary>How a scanner shows two phases.</summary>
/// <param name="Blur">The Gaussian's standard deviation, in voxels along x, beyond the voxel's own averaging.</param>
/// <param name="PoreGrey">That of a wide pore. It may be the brighter.</param>
/// <param name="SolidGrey">That of thick solid.</param>
/// <param name="Noise">A voxel's, as a share of the contrast.</param>
/// <param name="Mottle">The noise that is left after a blur of one voxel, which is what can pass for a wall.</param>
internal readonly record struct ScanModel(double Blur, double PoreGrey, double SolidGrey, double Noise = 0, double Mottle = 0)
{
    public double Contrast => Math.Abs(PoreGrey - SolidGrey);

    public double Middle => (PoreGrey + SolidGrey) / 2;

    /// <summary>How hard the greys pull on the surface, against its flattening. Any harder, and it follows the noise.</summary>
    public float Pull => (float)Math.Min(2.3, 0.00525 / Mottle);

    /// <summary>The same scan with greys that are equally far from a threshold, as far as the nearer one is.</summary>
    public ScanModel CentredOn(double threshold)
    {
        double half = Math.Min(Share(threshold), 1 - Share(threshold)),
            reach = half * (PoreGrey - SolidGrey);
        return new ScanModel(Blur, threshold + reach, threshold - reach, Noise / (2 * half), Mottle / (2 * half));
    }

    /// <summary>The share of a voxel that a grey says is open.</summary>
    public double Share(double grey) => (grey - SolidGrey) / (PoreGrey - SolidGrey);
}

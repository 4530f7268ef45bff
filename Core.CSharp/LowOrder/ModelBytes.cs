namespace Porekin.Core.LowOrder;

/// <summary>What the multigrids take for each cell, as measured on rock, grains and fibres.</summary>
internal static class ModelBytes
{
    public static double Pressure(Frame frame) => 12 + Coarse(frame) * 14;

    /// <summary>With its diagonal.</summary>
    public static double Viscous(Frame frame) => 16 + Coarse(frame) * 17;

    /// <summary>The coarse levels shrink more slowly in 2D, and on other voxels than cubes.</summary>
    private static double Coarse(Frame frame) => (frame.Dimensions == 2 ? 1.45 : 1) * (frame.Spacing.IsCubes ? 1 : 2.5);
}

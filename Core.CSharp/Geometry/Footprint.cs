namespace Porekin.Core.Geometry;

/// <summary>The size of a mesh, foreseen from the voxels' counts. The shares for smooth walls are a little above those of rock.</summary>
/// <param name="IsSmooth">Whether walls cut the voxels.</param>
/// <param name="LevelsPerWallFace">How many of the surface's levels are stored, for each wall face.</param>
internal readonly record struct Footprint(bool IsSmooth, double LevelsPerWallFace)
{
    public static Footprint Of(Frame frame, PoreCounts counts, SurfaceSource? surface)
    {
        if (surface is null)
            return default;
        double inBand = 50.0 / Math.Pow(surface.Refine, frame.Dimensions - 1),
            inImage = frame.Size.Volume / Math.Pow(surface.Refine, frame.Dimensions) / Math.Max(1, counts.WallFaces);
        return new Footprint(true, Math.Min(inBand, inImage));
    }

    /// <summary>The voxels that hold gas. A smooth wall opens some that are solid.</summary>
    public double Cells(PoreCounts part) => part.Voxels + (IsSmooth ? 0.5 * part.WallFaces : 0);

    /// <summary>The wall faces, or the cut cells.</summary>
    public double Walls(PoreCounts part) => (IsSmooth ? 0.95 : 1) * part.WallFaces;

    public double MeshBytes(PoreCounts part) =>
        IsSmooth
            ? 16 * Cells(part) + (64 + sizeof(float) * LevelsPerWallFace) * part.WallFaces
            : 14.0 * part.Voxels + 8.0 * part.WallFaces;

    /// <summary>The fit of the surface holds up to six fields at once.</summary>
    public double FitBytes(PoreCounts part) => 6 * sizeof(float) * LevelsPerWallFace * part.WallFaces;
}

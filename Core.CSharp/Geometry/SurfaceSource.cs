namespace Porekin.Core.Geometry;

/// <summary>What a pore space's smooth walls are made from.</summary>
/// <param name="Staircase">Of the image.</param>
/// <param name="Refine">How many times the image's voxels were split. The surface is the image's, not that of the split staircase.</param>
/// <param name="Greys">The image's, if it has any.</param>
/// <param name="Shift">How far the walls are moved into the solid, in the image's voxels, to see how much that matters.</param>
internal sealed record SurfaceSource(Staircase Staircase, int Refine = 1, GreyLevels? Greys = null, float Shift = 0)
{
    /// <summary>The surface that was fitted to a blurred scan, if one was. The pore space is then that of its voxels.</summary>
    public NodeLevels? Fitted { get; init; }

    /// <summary>Whether the narrowest throats are held open, and given their own law in Stokes flow. In what 0.2.0 saved, they were not.</summary>
    public bool KeepsThroats { get; init; } = true;

    /// <summary>Whether the image is exactly its voxels, with no smooth surface behind it.</summary>
    public bool IsBoxes => Greys is null && Staircase.IsBoxes;

    /// <summary>For a whole image on one rank. Null for voxel walls.</summary>
    public static SurfaceSource? Of(PoreImage image, Sides sides, Walls walls) =>
        walls == Walls.Voxel ? null : new SurfaceSource(Staircase.Of(image, World.Single, sides), Greys: image.Greys).For(walls);

    /// <summary>This, if walls of that kind are made from it, and otherwise null.</summary>
    public SurfaceSource? For(Walls walls) => walls == Walls.Voxel || (walls == Walls.Auto && IsBoxes) ? null : this;
}

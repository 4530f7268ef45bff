namespace Porekin.Core;

/// <summary>What the walls between the voxels are taken to be.</summary>
public enum Walls
{
    /// <summary>Smooth, unless the image is made of axis-aligned boxes.</summary>
    Auto,

    /// <summary>A smooth surface through the voxels, which cuts those that it meets.</summary>
    Smooth,

    /// <summary>The voxels' own faces. Exact for boxes; on a curved or tilted wall, k reads up to a third low.</summary>
    Voxel,
}

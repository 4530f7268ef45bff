namespace Porekin.Core;

/// <summary>How the kinetic equation is discretised in space.</summary>
public enum Scheme
{
    /// <summary>Diamond differencing on voxels. It conserves mass and takes one-voxel throats as they are.</summary>
    Diamond,

    /// <summary>The second-order upwind differences of Ho et al. (2019), on nodes.</summary>
    Upwind2,
}

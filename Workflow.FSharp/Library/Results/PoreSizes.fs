namespace Porekin

/// The sizes of all the pores, in voxels. A place's pore size is its local thickness: the diameter of the largest sphere in the
/// pores that covers it.
[<RequireQualifiedAccess>]
type PoreSizes = {
    /// The middles of equal bins.
    Diameters: float list
    /// The share of the pore volume in each.
    Shares: float list
    /// A tenth of the pore volume is in pores no larger than this, a half than the next, and nine tenths than the last.
    D10: float
    D50: float
    D90: float
    /// Along x, y and, in 3D, z: the largest sphere that passes from end to end. It is 0 where nothing does.
    CriticalDiameters: float list
}

/// The porosity of each slice across each axis. A slice that is all outside the sample has 0.
[<RequireQualifiedAccess>]
type PorosityProfiles = { X: float list; Y: float list; Z: float list }

namespace Porekin.Core.Surface;

/// <summary>
/// Which faces may be open without joining pores that the voxels keep apart. Any path through the partly open solid voxels
/// that these rules allow can be bent, step by step, into a path through pore voxels.
/// </summary>
/// <remarks>A neighbourhood is the 3 × 3 × 3 voxels around one, as 27 bits with x fastest, set for pore.</remarks>
internal static class Topology
{
    public const int AllPore = (1 << 27) - 1;

    private const int Centre = 1 << 13;
    private const int LowX = 0b001_001_001_001_001_001_001_001_001,
        LowY = 0b000_000_111_000_000_111_000_000_111;
    private const int FaceNeighbours = Centre >> 1 | Centre << 1 | Centre >> 3 | Centre << 3 | Centre >> 9 | Centre << 9;

    [MethodImpl(Hot.Inline)]
    public static bool IsPore(int pores) => (pores & Centre) != 0;

    [MethodImpl(Hot.Inline)]
    public static bool IsPoreAcross(int pores, int face) =>
        (pores >> (13 + Faces.Sign(face) * new Int3(1, 3, 9)[Faces.Axis(face)]) & 1) != 0;

    /// <summary>A solid voxel may hold gas if the pores at its faces are joined to one another around it.</summary>
    [MethodImpl(Hot.Inline)]
    public static bool MayHoldGas(int pores)
    {
        int touching = pores & FaceNeighbours;
        if ((pores & Centre) != 0 || touching == 0)
            return (pores & Centre) != 0;
        int reached = touching & -touching;
        for (int before = 0; reached != before && (touching & ~reached) != 0;)
        {
            before = reached;
            int alongX = (reached & ~LowX) >> 1 | (reached & ~(LowX << 2)) << 1,
                alongY = (reached & ~LowY) >> 3 | (reached & ~(LowY << 6)) << 3;
            reached |= pores & (alongX | alongY | reached >> 9 | reached << 9);
        }

        return (touching & ~reached) == 0;
    }

    /// <summary>Between two voxels that may hold gas: one is pore, or they have pores on the same side, which are neighbours.</summary>
    [MethodImpl(Hot.Inline)]
    public static bool MayJoin(int pores, int others) =>
        ((pores | others) & Centre) != 0 || (pores & others & FaceNeighbours) != 0;
}

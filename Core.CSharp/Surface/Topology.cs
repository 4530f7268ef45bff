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
    public const int FaceNeighbours = Centre >> 1 | Centre << 1 | Centre >> 3 | Centre << 3 | Centre >> 9 | Centre << 9;

    [MethodImpl(Hot.Inline)]
    public static bool IsPore(int pores) => (pores & Centre) != 0;

    [MethodImpl(Hot.Inline)]
    public static bool IsPoreAcross(int pores, int face) =>
        (pores >> (13 + Faces.Sign(face) * new Int3(1, 3, 9)[Faces.Axis(face)]) & 1) != 0;

    /// <summary>A bit for each face that has a pore across it.</summary>
    [MethodImpl(Hot.Inline)]
    public static int PoresAcross(int pores) =>
        (pores >> 12 & 1) | (pores >> 13 & 2) | (pores >> 8 & 4) | (pores >> 13 & 8) | (pores & 16) | (pores >> 17 & 32);

    /// <summary>A solid voxel may hold gas if the pores at its faces are joined to one another around it.</summary>
    [MethodImpl(Hot.Inline)]
    public static bool MayHoldGas(int pores)
    {
        int touching = pores & FaceNeighbours;
        return IsPore(pores) || (touching != 0 && AreJoined(touching, pores));
    }

    /// <summary>
    /// Whether a voxel is in a flat plate one voxel thick, or at its edge. A cell there would have gas on both sides of its wall, and
    /// so would widen any hole beside it.
    /// </summary>
    [MethodImpl(Hot.Inline)]
    public static bool IsInPlate(int pores)
    {
        bool IsPlate(int layer) => (pores | layer) == AllPore && int.PopCount(pores & layer) <= 4;
        return !IsPore(pores) && (IsPlate(LowX << 1) || IsPlate(LowY << 3) || IsPlate(0b111_111_111 << 9));
    }

    /// <summary>Whether some of a neighbourhood's pores lead to one another within it.</summary>
    [MethodImpl(Hot.Inline)]
    public static bool AreJoined(int touching, int pores) => (touching & ~Flood(touching & -touching, pores, touching)) == 0;

    /// <summary>The pores that some lead to, or as many of them as hold those that are <paramref name="sought"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public static int Flood(int reached, int pores, int sought)
    {
        for (int before = 0; reached != before && (sought & ~reached) != 0;)
        {
            before = reached;
            int alongX = (reached & ~LowX) >> 1 | (reached & ~(LowX << 2)) << 1,
                alongY = (reached & ~LowY) >> 3 | (reached & ~(LowY << 6)) << 3;
            reached |= pores & (alongX | alongY | reached >> 9 | reached << 9);
        }

        return reached;
    }

    /// <summary>Between two voxels that may hold gas: one is pore, or they have pores on the same side, which are neighbours.</summary>
    [MethodImpl(Hot.Inline)]
    public static bool MayJoin(int pores, int others) =>
        ((pores | others) & Centre) != 0 | (pores & others & FaceNeighbours) != 0;
}

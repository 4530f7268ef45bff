namespace Porekin.Core.Physics;

/// <summary>
/// All that the code outside the walls' own needs to know of their kind. The sizes are foreseen from the voxels' counts, and
/// those for smooth walls are a little above what rock has.
/// </summary>
internal sealed record WallTraits
{
    private static readonly WallTraits Voxel = new()
    {
        Kind = Walls.Voxel,
        WallsPerFace = 1,
        MeshBytesPerCell = 16,
        MeshBytesPerWall = 8,
        StepDrag = 1,
        FaceDrag = 1,
        DiffusionSteps = 2,
        DiffusionBasis = 5,
    };

    private static readonly WallTraits Smooth = new()
    {
        Kind = Walls.Smooth,
        OpenedPerFace = 0.45,
        WallsPerFace = 0.85,
        MeshBytesPerCell = 18,
        MeshBytesPerWall = 54,
        AperturesPerFace = 1,
        StepDrag = 0.3f,
        DiffusionSteps = 1,
        DiffusionBasis = 12,
        ViscousBelow = 0.8,
        Drifts = true,
        PrefersOneSpeed = true,
    };

    public Walls Kind { get; private init; }

    /// <summary>Whether a wall gives momentum back by a drift. If not, it mirrors molecules, and holds a value for each velocity.</summary>
    public bool Drifts { get; private init; }

    /// <summary>The mean free path, in voxels, under which the mixing in cut cells acts as a viscosity.</summary>
    public double ViscousBelow { get; private init; }

    /// <summary>Whether every solve takes one speed where that serves. If not, only those that would save much by it do.</summary>
    public bool PrefersOneSpeed { get; private init; }

    /// <summary>In the Stokes preconditioner, the drag of a closed face across the flow. Rock takes the fewest sweeps with this.</summary>
    public float StepDrag { get; private init; }

    /// <summary>The same for a closed face along the flow. A cut cell drags by its wall's true area instead.</summary>
    public float FaceDrag { get; private init; }

    /// <summary>Steps of conjugate gradients in the diffusion preconditioner. One more saves no sweep on rock.</summary>
    public int DiffusionSteps { get; private init; }

    /// <summary>The length of the Krylov basis that serves best with that preconditioner on rock.</summary>
    public int DiffusionBasis { get; private init; }

    /// <summary>How many open shares the pore graph holds for a face.</summary>
    public int AperturesPerFace { get; private init; }

    /// <summary>How many solid voxels a wall opens, for each wall face of the voxels.</summary>
    private double OpenedPerFace { get; init; }

    private double WallsPerFace { get; init; }

    private double MeshBytesPerCell { get; init; }

    private double MeshBytesPerWall { get; init; }

    /// <summary>How many of the surface's levels are stored, for each wall face.</summary>
    private double LevelsPerFace { get; init; }

    public static WallTraits Of(PoreSpace space)
    {
        if (space.Surface is not { Refine: int refine })
            return Voxel;
        var frame = space.Frame;
        double inBand = 50.0 / Math.Pow(refine, frame.Dimensions - 1),
            inImage = frame.Size.Volume / Math.Pow(refine, frame.Dimensions) / Math.Max(1, space.Counts.WallFaces);
        return Smooth with { LevelsPerFace = Math.Min(inBand, inImage) };
    }

    /// <summary>Why the kinetic equation cannot be solved between these walls by a scheme, or null if it can.</summary>
    public Advice? ObjectionTo(Scheme scheme) =>
        Kind == Walls.Smooth && scheme != Scheme.Diamond
            ? new Advice($"The paper's scheme has only voxel walls. Use {SettingName.VoxelWalls}, or {SettingName.Diamond}.")
            : null;

    /// <summary>The same for Stokes flow as a k∞ of its own. Between voxel walls it serves only where throats are too narrow for the kinetic limit.</summary>
    public Advice? ObjectionToStokes =>
        Kind == Walls.Voxel
            ? Advice.Plain("The Stokes solve needs smooth walls. Make the domain with FlowDomain.WithWalls and Walls.Smooth.")
            : null;

    /// <summary>The voxels that hold gas.</summary>
    public double Cells(PoreCounts part) => part.Voxels + OpenedPerFace * part.WallFaces;

    /// <summary>The wall faces, or the cut cells.</summary>
    public double WallCount(PoreCounts part) => WallsPerFace * part.WallFaces;

    public double MeshBytes(PoreCounts part) =>
        MeshBytesPerCell * Cells(part) + MeshBytesPerWall * WallCount(part) + LevelBytes(part);

    /// <summary>The fit of the surface holds up to six fields at once.</summary>
    public double FitBytes(PoreCounts part) => 6 * LevelBytes(part);

    private double LevelBytes(PoreCounts part) => sizeof(float) * LevelsPerFace * part.WallFaces;
}

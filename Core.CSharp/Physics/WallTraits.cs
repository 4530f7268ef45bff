namespace Porekin.Core.Physics;

/// <summary>
/// All that the code outside the walls' own needs to know of their kind. The sizes are foreseen from the voxels' counts, and
/// those for smooth walls are a little above what rock has.
/// </summary>
internal sealed record WallTraits
{
    private const double KeptLevelBytes = 20e6;

    private static readonly WallTraits Voxel = new()
    {
        Kind = Walls.Voxel,
        MeshBytesPerCell = 19,
        MeshBytesPerWall = 8,
        StepDrag = 1,
        FaceDrag = 1,
        DiffusionSteps = 2,
        DiffusionBasis = 5,
        ViscousPores = 5,
        ViscousPoresIfLarge = 5,
    };

    private static readonly WallTraits Smooth = new()
    {
        Kind = Walls.Smooth,
        OpenedPerFace = 0.5,
        MeshBytesPerCell = 15,
        MeshBytesPerWall = 26,
        StepDrag = 0.3f,
        DiffusionSteps = 1,
        DiffusionBasis = 12,
        ViscousPores = 3,
        ViscousPoresIfLarge = 10,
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

    /// <summary>The pore length times ν above which the Stokes preconditioner repays its cost.</summary>
    public double ViscousPores { get; private init; }

    /// <summary>The same where its memory would set the size of the machine.</summary>
    public double ViscousPoresIfLarge { get; private init; }

    /// <summary>Whether the surface's levels are so few that they are kept between solves. If not, a later Stokes solve fits them again.</summary>
    public bool KeepsLevels { get; private init; } = true;

    /// <summary>How many solid voxels a wall opens, for each wall face of the voxels.</summary>
    private double OpenedPerFace { get; init; }

    private double MeshBytesPerCell { get; init; }

    private double MeshBytesPerWall { get; init; }

    /// <summary>How many of the surface's levels are stored, for each wall face.</summary>
    private double LevelsPerFace { get; init; }

    /// <summary>How many such fields the fit of the surface holds at once.</summary>
    private int FitFields { get; init; }

    public static WallTraits Of(PoreSpace space)
    {
        if (space.Surface is not { Refine: int refine } surface)
            return Voxel;
        var walls = SmoothIn(space.Frame, refine, space.Counts);

        // The surface of a scan is fitted beforehand, and one field of its phases serves to cut the cells.
        return walls with
        {
            KeepsLevels = walls.LevelBytes(space.Counts) <= KeptLevelBytes,
            FitFields = surface.Fitted is not null ? 1 : walls.FitFields + (surface.Greys is null ? 0 : 1),
        };
    }

    /// <summary>Before the image has been read, from a guess at its counts.</summary>
    public static WallTraits Of(bool isSmooth, Frame frame, int refine, PoreCounts counts) =>
        isSmooth ? SmoothIn(frame, refine, counts) : Voxel;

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

    /// <summary>Whether some voxels that are solid hold gas.</summary>
    public bool OpensVoxels => OpenedPerFace > 0;

    /// <summary>What the solves on one pore space share. There are about as many cut cells as the voxels have wall faces.</summary>
    public double MeshBytes(PoreCounts part) =>
        MeshBytesPerCell * Cells(part) + MeshBytesPerWall * part.WallFaces + (KeepsLevels ? LevelBytes(part) : 0);

    /// <summary>The most that making the mesh takes. While it is cut, the shapes are there twice.</summary>
    public double FitBytes(PoreCounts part) =>
        Math.Max(
            FitFields * LevelBytes(part),
            LevelBytes(part) + MeshBytesPerCell * Cells(part) + 2 * MeshBytesPerWall * part.WallFaces
        );

    private static WallTraits SmoothIn(Frame frame, int refine, PoreCounts counts)
    {
        double inBand = 50.0 / Math.Pow(refine, frame.Dimensions - 1),
            inImage = 1.1 * frame.Size.Volume / Math.Pow(refine, frame.Dimensions) / Math.Max(1, counts.WallFaces);
        return Smooth with { LevelsPerFace = Math.Min(inBand, inImage), FitFields = frame.Spacing.IsCubes ? 5 : 6 };
    }

    private double LevelBytes(PoreCounts part) => sizeof(float) * LevelsPerFace * part.WallFaces;
}

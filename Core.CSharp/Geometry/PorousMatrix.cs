namespace Porekin.Core.Geometry;

/// <summary>How a material whose pores are below the voxel carries gas. Lengths are in the image's voxels, and axes are the image's.</summary>
internal interface IMatrixLaw
{
    /// <summary>The apparent permeability at a mean free path. At zero it is the intrinsic one.</summary>
    double Permeability(int axis, double meanFreePath, double accommodation);

    /// <summary>A tracer's effective diffusivity at its own mean free path, in mean molecular speeds times voxels.</summary>
    double Diffusivity(int axis, double meanFreePath, double accommodation);

    double FormationFactor(int axis);
}

/// <summary>One such material. Its voxels are the pores of an image.</summary>
internal sealed record PorousPhase(PoreImage Voxels, IMatrixLaw Law);

/// <summary>The phases of an image that are porous below the voxel.</summary>
/// <param name="Phases">None shares a voxel with another, or with the pores.</param>
/// <param name="Refine">How many times the solver splits the image's voxels.</param>
internal sealed record PorousMatrix(PorousPhase[] Phases, int Refine = 1)
{
    /// <summary>A byte tells them apart, and tells them from gas and solid.</summary>
    public const int MostPhases = 250;

    /// <summary>A rank's part of one phase, as <see cref="PoreMask.Read(PoreImage, Frame, Box)"/> gives it.</summary>
    public PoreMask Read(int phase, Frame frame, Box own) => PoreMask.Read(Phases[phase].Voxels.Refine(Refine), frame, own);

    /// <summary>The same for all that conducts: every phase, and the pores.</summary>
    public PoreMask With(PoreMask pores, Frame frame, Box own)
    {
        var all = pores.Clone();
        for (int phase = 0; phase < Phases.Length; phase++)
            all.Include(Read(phase, frame, own));
        return all;
    }
}

namespace Porekin.Core.Physics;

/// <summary>A matrix of tortuous capillaries with diffuse walls, in which viscous flow and Knudsen diffusion add up.</summary>
/// <param name="Diameter">Of its pores, in voxels.</param>
/// <param name="Porosity">The share of its volume that they take.</param>
/// <param name="Tortuosity">The factor by which their winding lowers a flux.</param>
internal sealed record DustyGas(double Diameter, double Porosity, double Tortuosity) : IMatrixLaw
{
    public double Permeability(int axis, double meanFreePath, double accommodation) =>
        (Diameter * Diameter / 32 + 4 * meanFreePath * Diameter / (3 * Math.PI)) / FormationFactor(axis);

    /// <summary>By Bosanquet's rule. In open gas the diffusivity is half the mean free path.</summary>
    public double Diffusivity(int axis, double meanFreePath, double accommodation) =>
        1 / (3 / Diameter + 2 / meanFreePath) / FormationFactor(axis);

    public double FormationFactor(int axis) => Tortuosity / Porosity;
}

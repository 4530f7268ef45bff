using Porekin.Core.Krylov;

namespace Porekin.Core.LowOrder;

/// <summary>Darcy's law along the pores. Its product is that of the pores alone, and its cycle takes in whatever else conducts.</summary>
internal interface IPressureLaplacian : ISymmetricSystem
{
    FineLevel Pores { get; }
}

/// <summary>Finds a preconditioner's pressure in the pores, and wherever else the gas can go. One serves one solve.</summary>
internal interface IPressureSolver
{
    PoreGraph Graph { get; }

    /// <summary>
    /// <paramref name="ofFaces"/> gives a tile's conductances, which are zero where there is no neighbour, except in a mirror end.
    /// </summary>
    IPressureLaplacian Darcy(Func<TileGraph, ByFace<float>> ofFaces);

    /// <summary>The same where a face conducts as its aperture. The pressure that it gives is then times this conductance.</summary>
    IPressureLaplacian Fick(double conductance);

    /// <summary>As <see cref="ConjugateGradients.Solve"/>.</summary>
    void Solve(ISymmetricSystem system, NativeSpan<float> mass, NativeSpan<float> pressure, double reduction, int mostSteps);

    /// <summary>One cycle of the multigrid.</summary>
    void Cycle(IPressureLaplacian laplacian, NativeSpan<float> mass, NativeSpan<float> pressure);

    /// <summary>Room to remember each step's solution, as precisely as it must be.</summary>
    Basis<float> Corrections(long length);
}

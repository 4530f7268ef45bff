using Porekin.Core.Krylov;

namespace Porekin.Core.LowOrder;

/// <summary>Finds pressures where only the pores conduct. <paramref name="fick"/> lends a Laplacian that outlasts the solve.</summary>
internal sealed class PoreSolver(PoreGraph graph, Func<PressureLaplacian> fick, Arena arena) : IPressureSolver
{
    private readonly ConjugateGradients solver = new(graph.Halo, graph.Mesh.Team, arena);

    public PoreGraph Graph => graph;

    public IPressureLaplacian Darcy(Func<TileGraph, ByFace<float>> ofFaces) => new PressureLaplacian(graph, ofFaces, 0, arena);

    public IPressureLaplacian Fick(double conductance) => fick();

    public void Solve(
        ISymmetricSystem system,
        NativeSpan<float> mass,
        NativeSpan<float> pressure,
        double reduction,
        int mostSteps
    ) => solver.Solve(system, mass, pressure, reduction, mostSteps);

    public void Cycle(IPressureLaplacian laplacian, NativeSpan<float> mass, NativeSpan<float> pressure) =>
        laplacian.Precondition(mass, pressure);

    public Basis<float> Corrections(long length) =>
        Basis<float>.OfCorrections(new VectorSpace<float>(length, graph.Mesh.Team, World.Single), arena);
}

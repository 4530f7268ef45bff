using Porekin.Core.Krylov;
using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>Gas diffuses along the pore graph. Enough while the mean free path is not much shorter than the pores.</summary>
internal sealed class DiffusionModel(PoreGraph graph, PressureLaplacian laplacian, double conductance, int mostSteps, Arena arena)
    : ILowOrder
{
    private const double Reduction = 0.1;

    private readonly ConjugateGradients solver = new(graph.Halo, graph.Mesh.Team, arena);

    public NativeSpan<Quad> Force => default;

    public long SolutionLength => graph.Halo.FieldLength;

    public static PressureLaplacian BuildLaplacian(PoreGraph graph, Arena arena) =>
        new(graph, graph.Couplings, 0, (end, k) => 2 * end.Aperture(k), arena);

    /// <summary>The solution is the pressure times the conductance.</summary>
    public void Solve(NativeSpan<float> mass, NativeSpan<float> solution) =>
        solver.Solve(laplacian, mass, solution, Reduction, mostSteps);

    [MethodImpl(Hot.Loop)]
    public void Expand(NativeSpan<float> solution, int first, Span<Quad> cells)
    {
        var (neighbours, degree, missing, scale) = (graph.Neighbours, graph.Degree, graph.Halo.Missing, (float)(1 / conductance));
        var factors = new Quad(scale, 1, graph.Spacing.Rate(1), graph.Spacing.Rate(2));
        for (int n = 0; n < cells.Length; n++)
        {
            int i = first + n;
            long k = (long)i * degree;
            float z = degree == 6 ? Flow(solution, neighbours, k + 4, i, missing) : 0;
            cells[n] =
                factors
                * new Quad(
                    solution[i],
                    Flow(solution, neighbours, k, i, missing),
                    Flow(solution, neighbours, k + 2, i, missing),
                    z
                );
        }
    }

    /// <summary>The mean of the flows through two opposite faces. A wall mirrors the voxel's own pressure.</summary>
    [MethodImpl(Hot.Inline)]
    private static float Flow(NativeSpan<float> p, NativeSpan<int> neighbours, long lowFace, int own, int missing)
    {
        int low = neighbours[lowFace],
            high = neighbours[lowFace + 1];
        return 0.5f * (p[OrOwn(low, own, missing)] - p[OrOwn(high, own, missing)]);
    }

    /// <summary>The neighbour, or the voxel itself if there is none. Walls are too irregular for a branch to be predicted.</summary>
    [MethodImpl(Hot.Inline)]
    private static int OrOwn(int neighbour, int own, int missing)
    {
        int isMissing = neighbour == missing ? 1 : 0;
        return neighbour + isMissing * (own - neighbour);
    }
}

using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>Gas diffuses along the pore graph. Enough while the mean free path is not much shorter than the pores.</summary>
internal sealed class DiffusionModel(IPressureSolver solver, double conductance, int mostSteps) : ILowOrder
{
    private const double Reduction = 0.1;

    /// <summary>A first guess is worth more steps than a correction.</summary>
    private const int DrivenSteps = 3;

    private readonly PoreGraph graph = solver.Graph;
    private readonly IPressureLaplacian laplacian = solver.Fick(conductance);

    public PoreGraph Graph => graph;

    public NativeSpan<Quad> Force => default;

    public long SolutionLength => graph.Halo.Missing;

    public static PressureLaplacian BuildLaplacian(PoreGraph graph, Arena arena) => new(graph, Couplings, 0, arena);

    /// <summary>A tile's, with those of the half voxels up to the mirror ends.</summary>
    public static ByFace<float> Couplings(TileGraph tile)
    {
        var couplings = tile.Couplings();
        foreach (var (end, cell, number) in tile.MirrorEnds())
            couplings[cell, end.Face] = 2 * end.Aperture(number);
        return couplings;
    }

    /// <summary>The solution is the pressure times the conductance.</summary>
    public void Solve(NativeSpan<float> mass, NativeSpan<float> solution) =>
        solver.Solve(laplacian, mass, solution, Reduction, mostSteps);

    public float SolveDriven(double gradient, NativeSpan<float> mass, NativeSpan<float> solution)
    {
        float flow = (float)(conductance * gradient);
        SetDrivenMass(graph, flow, mass);
        solver.Solve(laplacian, mass, solution, Reduction, DrivenSteps);
        return flow;
    }

    /// <summary>What a uniform flow along x leaves in each cell, where the walls stop it.</summary>
    public static void SetDrivenMass(PoreGraph graph, float flow, NativeSpan<float> mass) =>
        graph.ForTiles(tile =>
        {
            var couplings = tile.Couplings();
            foreach (var (end, cell, number) in tile.MirrorEnds())
                couplings[cell, end.Face] = end.Aperture(number);
            var gains = couplings.Of(Faces.Of(Frame.FlowAxis, false)).Span(0, tile.Count);
            Blas1.Blend<float>(gains, flow, couplings.Of(Faces.Of(Frame.FlowAxis, true)).Span(), -flow);
            gains.CopyTo(tile.Of(mass).Span());
        });

    /// <summary>The velocity is the mean of the flows through two opposite faces.</summary>
    [MethodImpl(Hot.Loop)]
    public NativeSpan<Quad> Expand(NativeSpan<float> solution, TileGraph tile)
    {
        tile.Reflect();
        var (own, p, cells) = (tile.Of(solution), tile.Spread(solution), tile.Take<Quad>());
        var (lows, highs) = (new Side(tile, graph.Degree, high: false), new Side(tile, graph.Degree, high: true));
        var factors = new Quad((float)(1 / conductance), 0, 0, 0) + Quad.All(0.5f) * Side.Rates(graph);
        for (int i = 0; i < own.Length; i++)
            cells[i] = factors * (lows.Values(p, i, own[i]) - highs.Values(p, i, 0));
        return cells;
    }
}

using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>
/// −Δu on a staggered grid, where a voxel holds the velocities through its three low faces.
/// </summary>
internal sealed class ViscousOperator
{
    private readonly PoreGraph graph;
    private readonly Multigrid<Quad> multigrid;

    /// <summary>
    /// Neighbouring velocities are joined with weight 1/Δ². <paramref name="leak"/> is the drag of walls and boundaries, and
    /// <paramref name="diagonal"/> that plus the neighbours, or zero where there is no unknown. It has room for ghosts.
    /// </summary>
    public ViscousOperator(PoreGraph graph, NativeSpan<Quad> diagonal, NativeSpan<Quad> leak, Arena arena)
    {
        this.graph = graph;
        using var scratch = new Arena();
        multigrid = Multigrid<Quad>.Build(
            VoxelLaplacian.Of(graph, diagonal, leak, graph.Spacing.IsCubes ? default : Weights(diagonal, arena), scratch),
            graph.Mesh.Team,
            arena,
            scratch
        );
    }

    /// <summary>One multigrid cycle. It stands in for the exact inverse everywhere, so the flow it gives still conserves mass.</summary>
    public void Invert(NativeSpan<Quad> force, NativeSpan<Quad> velocity)
    {
        multigrid.Solve(force, velocity, 1);
        graph.Halo.Exchange(velocity);
    }

    private NativeSpan<Quad> Weights(NativeSpan<Quad> diagonal, Arena arena)
    {
        var weights = arena.Take<Quad>(graph.Neighbours.Length);
        graph.Halo.Exchange(diagonal);
        graph.Mesh.Team.For(graph.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                for (int face = 0; face < graph.Degree; face++)
                    weights[(long)i * graph.Degree + face] = Quad.Existing(
                        Quad.Existing(Quad.All(graph.Spacing.Coupling(face)), diagonal[i]),
                        diagonal[graph.Across(i, face)]
                    );
            }
        });
        return weights;
    }
}

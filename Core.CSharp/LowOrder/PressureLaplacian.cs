using Porekin.Core.Krylov;
using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>−∇·(c∇p) + s·p on the pore voxels, with its multigrid. Mirror ends hold p at zero, half a voxel out.</summary>
internal sealed class PressureLaplacian : ISymmetricSystem
{
    private readonly PoreGraph graph;
    private readonly Rows<Scalar> rows;
    private readonly Multigrid<Scalar> multigrid;

    /// <summary>
    /// <paramref name="conductances"/> is by voxel, then face, or empty for ones. <paramref name="endConductance"/>
    /// takes a mirror end and the number of a face in it.
    /// </summary>
    public PressureLaplacian(
        PoreGraph graph,
        NativeSpan<float> conductances,
        float sink,
        Func<Boundary, int, float> endConductance,
        Arena arena
    )
    {
        this.graph = graph;
        using var scratch = new Arena();
        var (leak, diagonal) = (scratch.Take<float>(graph.Count), arena.Take<float>(graph.Halo.FieldLength));
        foreach (var end in graph.Mesh.MirrorEnds)
        {
            for (int k = 0; k < end.Count; k++)
                leak[end.Voxels[k]] += endConductance(end, k);
        }

        graph.Mesh.Team.For(graph.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            var (neighbours, missing, degree) = (graph.Neighbours, graph.Halo.Missing, graph.Degree);
            for (int i = start; i < end; i++)
            {
                var (open, sum) = (0, leak[i] += sink);
                for (long k = (long)i * degree; k < (i + 1L) * degree; k++)
                {
                    if (conductances.IsEmpty)
                        open += neighbours[k] == missing ? 0 : 1;
                    else
                        sum += conductances[k];
                }

                diagonal[i] = sum + open;
            }
        });
        var matrix = VoxelLaplacian.Of(graph, diagonal.As<Scalar>(), leak.As<Scalar>(), conductances.As<Scalar>(), scratch);
        (rows, multigrid) = (matrix.Rows, Multigrid<Scalar>.Build(matrix, graph.Mesh.Team, arena, scratch));
    }

    public void Apply(NativeSpan<float> pressure, NativeSpan<float> result) =>
        graph.Mesh.Team.For(graph.Count, (start, end) =>
            rows.Multiply(pressure.As<Scalar>(), start, end, new Keep(result.As<Scalar>()))
        );

    public void Precondition(NativeSpan<float> residual, NativeSpan<float> result) =>
        multigrid.Solve(residual.As<Scalar>(), result.As<Scalar>(), 1);

    public void Accept(float step) { }

    private readonly struct Keep(NativeSpan<Scalar> result) : IRowUse<Scalar>
    {
        [MethodImpl(Hot.Inline)]
        public void Take(nint row, Scalar product, Scalar diagonal) => result[row] = product;
    }
}

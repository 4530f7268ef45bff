using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;

namespace Porekin.Core.Continuum;

/// <summary>One multigrid cycle, in single precision.</summary>
internal sealed class LaplacePreconditioner(IPressureSolver solver, Arena arena) : IPreconditioner<double>
{
    private readonly PoreMesh mesh = solver.Graph.Mesh;
    private readonly IPressureLaplacian multigrid = solver.Fick(1);
    private readonly Basis<float> corrections = solver.Corrections(solver.Graph.Count);
    private readonly NativeSpan<float> source = arena.Take<float>(solver.Graph.Halo.FieldLength),
        response = arena.Take<float>(solver.Graph.Halo.FieldLength);

    public void Apply(int step, NativeSpan<double> residual)
    {
        mesh.Team.For(mesh.Count, (i, end) => Blas1.Convert<double, float>(residual.Span(i, end - i), source.Span(i, end - i)));
        solver.Cycle(multigrid, source, response);
        corrections.Store(step, response);
    }

    public void AddTo(NativeSpan<double> x, Basis<double> residuals, double[] weights, NativeSpan<double> scratch) =>
        mesh.Team.For(mesh.Count, (i, end) =>
        {
            corrections.AddTo(response.Span(i, end - i), 0, i, weights);
            Blas1.Convert<float, double>(response.Span(i, end - i), scratch.Span(i, end - i));
            Blas1.Blend<double>(x.Span(i, end - i), 1, scratch.Span(i, end - i), 1);
        });
}

using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;

namespace Porekin.Core.Solving;

/// <summary>The pores' own preconditioner, whose pressure the solver finds together with the matrix's.</summary>
internal sealed class MatrixPreconditioner<T>(
    MatrixSystem<T> system,
    IPreconditioner<T> pores,
    JointSolver solver,
    int correctionBytes,
    SolveLog log,
    Arena arena
) : IPreconditioner<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Team team = solver.Graph.Mesh.Team;
    private readonly Basis<float> corrections = Basis<float>.OfCorrections(
        new VectorSpace<float>(solver.MatrixPressure.Length, solver.Graph.Mesh.Team, World.Single),
        arena,
        correctionBytes
    );

    public bool NeedsScratch => pores.NeedsScratch;

    public void Guess(NativeSpan<T> x, NativeSpan<T> scratch)
    {
        log.Preconditioning.Start();
        system.Guess(x);
        log.Preconditioning.Stop();
    }

    public void Apply(int step, NativeSpan<T> residual)
    {
        system.PassMass(residual);
        pores.Apply(step, system.OfPores(residual));
        corrections.Store(step, solver.MatrixPressure);
    }

    public void AddTo(NativeSpan<T> x, Basis<T> residuals, double[] weights, NativeSpan<T> scratch)
    {
        pores.AddTo(system.OfPores(x), residuals, weights, system.OfPores(scratch));
        double[] factors = Array.ConvertAll(weights, weight => weight / solver.Unit);
        team.For((int)solver.MatrixPressure.Length, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            var (sum, pressures) = (solver.MatrixPressure, system.OfMatrix(x));
            corrections.AddTo(sum.Span(start, end - start), 0, start, factors);
            for (int i = start; i < end; i++)
                pressures[i] += T.CreateTruncating(sum[i]);
        });
    }
}

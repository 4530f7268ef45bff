using System.Diagnostics;
using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;

namespace Porekin.Core.Kinetics;

/// <summary>
/// A correction is the residual itself, which is what a sweep would add, plus the solution of a low-order model that the
/// residual drives. Only that small solution is remembered, so flexible GMRES needs no second basis.
/// </summary>
internal sealed class LowOrderPreconditioner<T>(KineticSystem<T> system, ILowOrder model, Stopwatch clock, Arena arena)
    : IPreconditioner<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Basis<float> solutions = new(
        new VectorSpace<float>(model.SolutionLength, system.State.Layout.Mesh.Team, World.Single),
        arena
    );
    private readonly NativeSpan<float> solution = arena.Take<float>(model.SolutionLength);

    public void Apply(int step, NativeSpan<T> residual, NativeSpan<T> correction)
    {
        clock.Start();
        system.State.Restrict(residual, system.Mass, model.Force);
        model.Solve(system.Mass, solution);
        solutions.Store(step, solution);
        system.State.Prolong(model, solution, correction);
        clock.Stop();
        system.Scaling.AddUnscaled(correction, residual);
    }

    public void Combine(Basis<T> residuals, double[] weights, NativeSpan<T> correction)
    {
        solutions.Combine(solution, 0, weights);
        system.State.Prolong(model, solution, correction);
        system.Scaling.AddUnscaled(correction, residuals, weights);
    }
}

using System.Diagnostics;
using System.Numerics;
using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Memory;

namespace Porekin.Core.Kinetics;

/// <summary>
/// A correction is the residual itself, which is what a sweep would add, plus the solution of a low-order model that the
/// residual drives. Only that small solution is remembered, so flexible GMRES needs no second basis.
/// </summary>
internal sealed class LowOrderPreconditioner<T>(KineticSystem<T> system, ILowOrder model, Stopwatch clock, Arena arena)
    : IPreconditioner<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly VectorSpace<float> space = new(model.SolutionLength, system.Layout.Mesh.Team, system.Layout.Mesh.World);
    private readonly List<NativeSpan<float>> solutions = [];

    public void Apply(int step, NativeSpan<T> residual, NativeSpan<T> correction)
    {
        clock.Start();
        system.RestrictProlong.ToSources(residual, system.Mass, model.Force);
        model.Solve(system.Mass, Solution(step));
        system.RestrictProlong.ToState(model, Solution(step), correction);
        clock.Stop();
        system.Scaling.AddUnscaled(correction, [residual], [1]);
    }

    public void Combine(NativeSpan<T>[] residuals, double[] weights, NativeSpan<T> correction)
    {
        // The next step's place is still free.
        var combined = Solution(weights.Length);
        space.Combine(combined, 0, [.. solutions], weights);
        system.RestrictProlong.ToState(model, combined, correction);
        system.Scaling.AddUnscaled(correction, residuals, weights);
    }

    private NativeSpan<float> Solution(int step)
    {
        if (step == solutions.Count)
            solutions.Add(arena.Take<float>(model.SolutionLength));
        return solutions[step];
    }
}

using System.Diagnostics;
using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;

namespace Porekin.Core.Kinetics;

/// <summary>
/// A correction is the residual itself, which is what a sweep would add, plus the solution of a low-order model that the
/// residual drives. Only that small solution is remembered, so flexible GMRES needs no second basis. It is found in the
/// residual's own place.
/// </summary>
internal sealed class LowOrderPreconditioner<T>(
    KineticSystem<T> system,
    ILowOrder model,
    IPressureSolver solver,
    Stopwatch clock,
    Arena arena
) : IPreconditioner<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Basis<float> solutions = solver.Corrections(model.SolutionLength);

    /// <summary>For a rank whose ghosts outnumber its walls.</summary>
    private readonly NativeSpan<float> ownRoom = arena.Take<float>(
        model.SolutionLength > system.Space.Length ? model.SolutionLength : 0
    );

    public bool NeedsScratch => model.SolutionLength > system.Mass.Length;

    /// <summary>The model's own answer saves the two sweeps that it would take to find that from nothing.</summary>
    public void Guess(NativeSpan<T> x, NativeSpan<T> scratch)
    {
        clock.Start();
        float flow = model.SolveDriven(system.State.Layout.Problem.Gradient, system.Mass, RoomIn(scratch));
        system.State.Prolong(model, RoomIn(scratch), x, flow);
        clock.Stop();
    }

    public void Apply(int step, NativeSpan<T> residual)
    {
        clock.Start();
        system.State.Restrict(residual, system.Mass, model.Force);
        var solution = RoomIn(residual);
        model.Solve(system.Mass, solution);
        solutions.Store(step, solution);
        clock.Stop();
    }

    public void AddTo(NativeSpan<T> x, Basis<T> residuals, double[] weights, NativeSpan<T> scratch)
    {
        clock.Start();
        var solution = NeedsScratch ? RoomIn(scratch) : system.Mass;
        solutions.Combine(solution, 0, weights);
        system.State.Prolong(model, solution, x);
        clock.Stop();
        system.Scaling.AddUnscaled(x, residuals, weights);
    }

    private NativeSpan<float> RoomIn(NativeSpan<T> vector) => ownRoom.IsEmpty ? vector.As<float>() : ownRoom;
}

using Porekin.Core.Krylov;
using Porekin.Core.Physics;

namespace Porekin.Core.Kinetics;

/// <summary>What to tell the user about a finished solve.</summary>
internal static class Diagnosis
{
    private const double LargestSpread = 0.05;

    /// <summary>Why there is no k and what would help, or null if there is one.</summary>
    public static Advice? Failure(Verdict verdict, double residual, int sweeps, double meanFreePath) =>
        verdict switch
        {
            Verdict.Converged => null,
            Verdict.NotFinite => new Advice(
                $"Its numbers overflowed after {sweeps} sweeps, even in double precision, so more sweeps would not help. Check that a mean free path of {meanFreePath:g3} voxels is meant."
            ),
            Verdict.Stalled => new Advice(
                $"It stalled after {sweeps} sweeps (residual {residual:g2}) on rounding errors, so more sweeps would not help. Loosen {SettingName.Tolerance}."
            ),
            _ => new Advice(
                $"It did not converge in {sweeps} sweeps (residual {residual:g2}). Raise {SettingName.MaxSweeps}, or loosen {SettingName.Tolerance}."
            ),
        };

    /// <summary>What bears on a converged k. <paramref name="sections"/> is the flow through each section.</summary>
    public static IEnumerable<Advice> Warnings(SolveOutcome outcome, double[] sections)
    {
        var (plan, _, errors) = outcome;
        if (plan.LacksAngles)
            yield return new Advice(
                $"At a mean free path of {plan.MeanFreePath * plan.Frame.Unit:g3} voxels, molecules fly so far along straight corridors that the velocity error may exceed 1 %. Measure it with {SettingName.Verify}."
            );
        if (plan.Options.Solver == Solver.Source && errors.ErrorEstimate > plan.Options.Tolerance)
            yield return new Advice(
                $"The paper's stopping rule is met, but the iteration error in k is still about {errors.ErrorEstimate:0e0}. {SettingName.Krylov} meets the tolerance."
            );
        if (plan.PathInCells < plan.Scheme.ViscousBelow)
            yield return new Advice(
                $"With a mean free path under one voxel, the numerical viscosity of upwind2 lowers k. Use {SettingName.Diamond} there."
            );
        if (plan.Footprint.IsSmooth && plan.PathInCells < (1 - 1e-9) * SchemeTraits.CutCellsViscousBelow)
            yield return new Advice(
                $"With a mean free path under {SchemeTraits.CutCellsViscousBelow} voxel, cut cells add viscosity and diffusion. Interpolate from the continuum limit there."
            );
        double spread = (sections.Max() - sections.Min()) / errors.Flux;
        if (!plan.Scheme.ConservesMass && spread > LargestSpread)
            yield return new Advice(
                $"The upwind2 scheme does not conserve mass: the flux differs by {100 * spread:0} % between sections here. {SettingName.Diamond} does conserve it."
            );
    }
}

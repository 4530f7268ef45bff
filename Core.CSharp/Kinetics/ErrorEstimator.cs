using System.Numerics;
using Porekin.Core.Geometry;
using Porekin.Core.Memory;
using Porekin.Core.Mesh;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>How good a state is. All but <paramref name="Flux"/>, the flow through a section, are relative.
/// <paramref name="Rounding"/> is the error in k that rounded coefficients cause, which no residual can show.</summary>
internal readonly record struct ErrorMeasures(
    double Flux,
    double Residual,
    double FluxImbalance,
    double ErrorEstimate,
    double Rounding
)
{
    /// <summary>In a periodic cell, the mean flow along the solver's y and z over that along the drive.</summary>
    public (double Y, double Z) Deflection { get; init; }

    /// <summary>What the flux lacks, to first order.</summary>
    public double Correction { get; init; }

    /// <summary>The flux may be this much less even than k is accurate.</summary>
    private double Slack { get; init; } = 1;

    /// <summary>What the estimate misses is quadratic in the residual.</summary>
    public static double ResidualTarget(double tolerance, bool isCorrected) => (isCorrected ? 0.4 : 0.2) * Math.Sqrt(tolerance);

    /// <summary>
    /// With the estimate added to the flux, as is enough where only k is wanted. The schemes are not quite their own adjoints, so a
    /// tenth of it is taken to remain. The fields are no better than before.
    /// </summary>
    public ErrorMeasures Corrected() => this with { Flux = Flux + Correction, ErrorEstimate = ErrorEstimate / 10, Slack = 40 };

    /// <summary>The worst of the three measures, over what it may be.</summary>
    public double Excess(double residualTarget, double tolerance) =>
        Math.Max(Residual / residualTarget, Math.Max(FluxImbalance / Slack, 3 * ErrorEstimate) / tolerance);
}

/// <summary>
/// Measures the error of a state from its residual, never from the change in k, which can sit still while k is wrong.
/// The equation is its own adjoint once velocities are reversed, so the residual weighted by the reversed solution is
/// the error in k, up to a term that is quadratic in the residual.
/// </summary>
internal sealed class ErrorEstimator<T>(
    StateLayout layout,
    StateScaling<T> scaling,
    RestrictProlong<T> transfer,
    WrapExchange<T> wraps,
    NativeSpan<float> mass
)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static readonly int AlongFlow = KineticModel.Flow(Frame.FlowAxis);

    private readonly PoreMesh mesh = layout.Mesh;
    private readonly Problem problem = layout.Problem;
    private readonly SchemeTraits scheme = layout.Discretisation.Traits;
    private readonly T[][] inflowScales = scaling.TypedInflowScales();

    public ErrorMeasures Read(NativeSpan<T> state, NativeSpan<T> residual, double relativeResidual)
    {
        transfer.ToSources(residual, mass, default);
        var frame = mesh.Frame;
        double[][] defects =
        [
            .. Enumerable
                .Range(0, frame.IsCell ? mesh.Dimensions : 1)
                .Select(axis => SectionSums.Of(mesh, mass, 1, 0, axis: axis)),
        ];
        double Through(int axis) => FaceFlux(state, residual, axis, defects[axis]);
        double Deflection(int axis) =>
            frame.IsCell && frame.IsPeriodic(axis)
                ? Through(axis) * frame.Spacing[axis] * frame.Size[axis] / (Through(Frame.FlowAxis) * frame.Size.X)
                : 0;
        double flux = mesh.IsSmooth ? Through(Frame.FlowAxis) : Flux(state);

        wraps.Swap(state);
        double error = mesh.World.Sum(mesh.Team.Sum(mesh.Count, (start, end) => WeightedResidual(state, residual, start, end)));
        wraps.Swap(state);
        double squares = mesh.World.Sum(mesh.Team.Sum(mesh.Count, (start, end) => SquaredFlow(state, start, end)));
        double conductance = squares / Math.Abs(flux * frame.Size.X) / problem.Gradient;
        return new ErrorMeasures(
            flux,
            relativeResidual,
            SectionSums.Imbalance(defects[Frame.FlowAxis]) / Math.Abs(flux),
            Math.Abs(error / flux),
            SolvePlan.Rounding(conductance, layout.CollisionFrequency, Unsafe.SizeOf<T>())
        )
        {
            Deflection = (Deflection(1), Deflection(2)),
            Correction = error,
        };
    }

    /// <summary>The sum of u over the gas in each section along x.</summary>
    public double[] Sections(NativeSpan<T> state) =>
        SectionSums.Of(
            mesh,
            state,
            KineticModel.MomentCount,
            AlongFlow,
            mesh.IsSmooth ? (tile, i) => tile.VolumeOf(i)
                : scheme.NodesOnSurface ? Trapezoid
                : null
        );

    /// <summary>The mean over the image's sections; for the paper's scheme, which does not conserve mass, its second section.</summary>
    private double Flux(NativeSpan<T> state) =>
        scheme.ConservesMass ? Sections(state).Skip(mesh.Frame.Padding).Take(mesh.Frame.Length).Average() : Sections(state)[1];

    /// <summary>
    /// In cut cells the sum of u is not quite the flow through the faces, which is what is conserved. That is known at the low face
    /// from the stored inflows, and at every other section from the mass that the sweep left behind on the way.
    /// </summary>
    private double FaceFlux(NativeSpan<T> state, NativeSpan<T> residual, int axis, double[] defects)
    {
        double Entering(int face)
        {
            var (inflow, sum) = (layout.Outer[face], 0.0);
            T[] scales = inflowScales[Array.IndexOf(layout.Lagged, inflow)];
            for (int k = 0; k < inflow.Boundary.Count; k++)
            {
                long first = layout.IndexOf(inflow, k, 0);
                sum +=
                    inflow.Boundary.Aperture(k)
                    * (
                        Blas1.Dot<T>(state.Span(first, scales.Length), scales, scales)
                        + Blas1.Dot<T>(residual.Span(first, scales.Length), scales)
                    );
            }

            return layout.CollisionFrequency * mesh.World.Sum(sum);
        }

        int inlet = Faces.Of(axis, false);
        double flux = mesh.Frame.IsPeriodic(axis) ? Entering(inlet) - Entering(Faces.Opposite(inlet)) : 2 * Entering(inlet);
        return flux - defects.Select((defect, x) => defect * (defects.Length - x - 0.5)).Sum() / defects.Length;
    }

    private double Trapezoid(Tile tile, int voxel)
    {
        var (at, size) = (tile.PositionOf(voxel), mesh.Frame.Size);
        return (size.Y > 1 && at.Y % (size.Y - 1) == 0 ? 0.5 : 1) * (size.Z > 1 && at.Z % (size.Z - 1) == 0 ? 0.5 : 1);
    }

    [MethodImpl(Hot.Loop)]
    private static double SquaredFlow(NativeSpan<T> state, int start, int end)
    {
        T sum = T.Zero;
        for (long i = KineticModel.IndexOf(start, AlongFlow); i < KineticModel.IndexOf(end); i += KineticModel.MomentCount)
            sum += state[i] * state[i];
        return double.CreateTruncating(sum);
    }

    [MethodImpl(Hot.Loop)]
    private double WeightedResidual(NativeSpan<T> state, NativeSpan<T> residual, int start, int end)
    {
        double collisionFrequency = layout.CollisionFrequency,
            densityWeight = AdjointWeight(KineticModel.Density),
            flowWeight = AdjointWeight(AlongFlow),
            drive = mesh.IsSmooth ? 0 : problem.Gradient / KineticModel.NormWeight(AlongFlow),
            sum = 0;
        for (long i = KineticModel.IndexOf(start); i < KineticModel.IndexOf(end); i += KineticModel.MomentCount)
        {
            T flow = state[i + 1] * residual[i + 1] + state[i + 2] * residual[i + 2] + state[i + 3] * residual[i + 3];
            sum +=
                densityWeight * double.CreateTruncating(state[i] * residual[i])
                + flowWeight * double.CreateTruncating(flow)
                + drive * double.CreateTruncating(residual[i + AlongFlow]);
        }

        foreach (var walls in mesh.Walls)
        {
            long first = layout.WallOffsets[walls.Face] + walls.IndexFrom(start),
                count = walls.Within(start, end).Length;
            sum -= transfer.WallFlux[walls.Face] * Blas1.Dot<T>(state.Span(first, count), residual.Span(first, count));
        }

        sum += WeightedCutCells(state, residual, start, end);
        for (int b = 0; b < layout.Lagged.Length; b++)
            sum -= collisionFrequency * WeightedInflow(layout.Lagged[b], inflowScales[b], state, residual, start, end);
        return sum;
    }

    /// <summary>Takes back the solid part of each cut cell, and adds its wall. A drift u_w tells what momentum reached it.</summary>
    [MethodImpl(Hot.Loop)]
    private double WeightedCutCells(NativeSpan<T> state, NativeSpan<T> residual, int start, int end)
    {
        var cuts = mesh.Cuts;
        double densityWeight = AdjointWeight(KineticModel.Density),
            flowWeight = AdjointWeight(AlongFlow),
            driftWeight = KineticModel.NormWeight(AlongFlow) / problem.Walls.SpecularShare,
            sum = 0;
        for (int cut = cuts.IndexFrom(start), last = cuts.IndexFrom(end); cut < last; cut++)
        {
            long cell = KineticModel.IndexOf(cuts.Voxels[cut]),
                wall = layout.IndexOfWall(cut);
            double inGas = densityWeight * Product(cell) + flowWeight * FlowProduct(cell),
                onWall = (layout.WallMoments > 1 ? driftWeight * FlowProduct(wall) : 0) - Product(wall);
            sum += (cuts.Shapes[cut].Volume - 1) * inGas + transfer.CutFlux(cut) * onWall;
        }

        return sum;

        double Product(long i) => double.CreateTruncating(state[i] * residual[i]);
        double FlowProduct(long i) => Product(i + 1) + Product(i + 2) + Product(i + 3);
    }

    /// <summary>What a moment times its scaled residual adds to the error in the flux.</summary>
    private double AdjointWeight(int moment) =>
        -KineticModel.Parity(moment)
        * layout.CollisionFrequency
        * problem.Model.SourceWeight(moment)
        / KineticModel.NormWeight(moment);

    /// <summary>What leaves with a reversed velocity is what comes back in the opposite half octant.</summary>
    [MethodImpl(Hot.Loop)]
    private double WeightedInflow(
        StateLayout.Inflow inflow,
        T[] scales,
        NativeSpan<T> state,
        NativeSpan<T> residual,
        int start,
        int end
    )
    {
        long returned =
            inflow.Kind == BoundaryCondition.Periodic
                ? layout.Outer[mesh.ReturnFace(inflow.Boundary.Face)].Offset
                : inflow.Offset;
        int length = layout.FaceLength,
            perOctant = layout.Chunks.PerOctant;
        double sum = 0;
        for (long k = inflow.Boundary.IndexFrom(start), last = inflow.Boundary.IndexFrom(end); k < last; k++)
        {
            for (int octant = 0; octant < length; octant += perOctant)
            {
                long own = inflow.Offset + k * length + octant,
                    reversed = returned + (k + 1) * length - perOctant - octant;
                sum +=
                    inflow.Boundary.Aperture(k)
                    * Blas1.Dot<T>(residual.Span(own, perOctant), state.Span(reversed, perOctant), scales);
            }
        }

        return inflow.Kind == BoundaryCondition.Antisymmetric ? -sum : sum;
    }
}

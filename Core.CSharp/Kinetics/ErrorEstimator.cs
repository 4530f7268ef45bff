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
);

/// <summary>
/// Measures the error of a state from its residual, never from the change in k, which can sit still while k is wrong.
/// The equation is its own adjoint once velocities are reversed, so the residual weighted by the reversed solution is
/// the error in k, up to a term that is quadratic in the residual.
/// </summary>
internal sealed class ErrorEstimator<T>(
    StateLayout layout,
    StateScaling<T> scaling,
    RestrictProlong<T> transfer,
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
        double flux = Flux(state);
        transfer.ToSources(residual, mass, default);
        double lowest = 0,
            highest = 0,
            carried = 0;
        foreach (double defect in SectionSums(mass, 1, 0, trapezoid: false))
        {
            carried += defect;
            lowest = Math.Min(lowest, carried);
            highest = Math.Max(highest, carried);
        }

        double error = mesh.World.Sum(mesh.Team.Sum(mesh.Count, (start, end) => WeightedResidual(state, residual, start, end)));
        double squares = mesh.World.Sum(mesh.Team.Sum(mesh.Count, (start, end) => SquaredFlow(state, start, end)));
        double conductance = squares / Math.Abs(flux * mesh.Frame.Size.X) / problem.Gradient;
        return new ErrorMeasures(
            flux,
            relativeResidual,
            (highest - lowest) / Math.Abs(flux),
            Math.Abs(error / flux),
            SolvePlan.Rounding(conductance, layout.CollisionFrequency, Unsafe.SizeOf<T>())
        );
    }

    /// <summary>The flow through each section along x.</summary>
    public double[] Sections(NativeSpan<T> state) =>
        SectionSums(state, KineticModel.MomentCount, AlongFlow, trapezoid: scheme.NodesOnSurface);

    /// <summary>The mean over the image's sections; for the paper's scheme, which does not conserve mass, its second section.</summary>
    public double Flux(NativeSpan<T> state) =>
        scheme.ConservesMass ? Sections(state).Skip(mesh.Frame.Padding).Take(mesh.Frame.Length).Average() : Sections(state)[1];

    [MethodImpl(Hot.Loop)]
    private static double SquaredFlow(NativeSpan<T> state, int start, int end)
    {
        T sum = T.Zero;
        for (long i = KineticModel.IndexOf(start, AlongFlow); i < KineticModel.IndexOf(end); i += KineticModel.MomentCount)
            sum += state[i] * state[i];
        return double.CreateTruncating(sum);
    }

    private double[] SectionSums<TValue>(NativeSpan<TValue> field, int stride, int offset, bool trapezoid)
        where TValue : unmanaged, IFloatingPointIeee754<TValue>
    {
        var (size, tiles, width) = (mesh.Frame.Size, mesh.Tiles, mesh.TileSize.X);
        var parts = new double[tiles.Length * width];
        mesh.Team.Each(tiles.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var tile = tiles[t];
            for (int i = 0; i < tile.Count; i++)
            {
                var at = tile.PositionOf(i);
                double value = double.CreateTruncating(field[(long)stride * (tile.First + i) + offset]);
                if (trapezoid)
                    value *=
                        (size.Y > 1 && at.Y % (size.Y - 1) == 0 ? 0.5 : 1) * (size.Z > 1 && at.Z % (size.Z - 1) == 0 ? 0.5 : 1);
                parts[t * width + at.X - tile.Box.Start.X] += value;
            }
        });
        var sums = new double[size.X];
        for (int t = 0; t < tiles.Length; t++)
            Blas1.Blend<double>(sums.AsSpan(tiles[t].Box.Start.X, tiles[t].Box.Size.X), 1, parts.AsSpan(t * width), 1);
        mesh.World.Sum(sums.AsSpan());
        return sums;
    }

    [MethodImpl(Hot.Loop)]
    private double WeightedResidual(NativeSpan<T> state, NativeSpan<T> residual, int start, int end)
    {
        double collisionFrequency = layout.CollisionFrequency,
            densityWeight = AdjointWeight(KineticModel.Density),
            flowWeight = AdjointWeight(AlongFlow),
            drive = problem.Gradient / KineticModel.NormWeight(AlongFlow),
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

        for (int b = 0; b < layout.Lagged.Length; b++)
            sum -= collisionFrequency * WeightedInflow(layout.Lagged[b], inflowScales[b], state, residual, start, end);
        return sum;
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
            inflow.Kind == BoundaryCondition.Periodic ? layout.Outer[Faces.Opposite(inflow.Boundary.Face)].Offset : inflow.Offset;
        int length = layout.FaceLength,
            perOctant = layout.Chunks.PerOctant;
        double sum = 0;
        for (long k = inflow.Boundary.IndexFrom(start), last = inflow.Boundary.IndexFrom(end); k < last; k++)
        {
            for (int octant = 0; octant < length; octant += perOctant)
            {
                long own = inflow.Offset + k * length + octant,
                    reversed = returned + (k + 1) * length - perOctant - octant;
                sum += Blas1.Dot<T>(residual.Span(own, perOctant), state.Span(reversed, perOctant), scales);
            }
        }

        return inflow.Kind == BoundaryCondition.Antisymmetric ? -sum : sum;
    }
}

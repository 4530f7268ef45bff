using Porekin.Core.Physics;

namespace Porekin.Core.State;

/// <summary>The two ways to read the flow through a section from a state. Every rank calls each method.</summary>
/// <param name="kinetic">The state's sections.</param>
/// <param name="margin">The sections at each end that a mean leaves out.</param>
internal sealed class FluxGauge<T>(KineticState<T> kinetic, int margin)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static readonly int AlongFlow = KineticModel.Flow(Frame.FlowAxis);

    private readonly PoreMesh mesh = kinetic.Layout.Mesh;
    private readonly SchemeTraits scheme = kinetic.Layout.Discretisation.Traits;

    public PoreMesh Mesh => mesh;

    /// <summary>The sum of u in each section along x.</summary>
    public double[] Sections(NativeSpan<T> state) =>
        SectionSums.Of(mesh, state, KineticModel.MomentCount, AlongFlow, scheme.NodesOnSurface ? Trapezoid : null);

    /// <summary>
    /// The mean over the sections; for the paper's scheme, which does not conserve mass, its second section. The error is
    /// what the residual would add to that at once.
    /// </summary>
    public (double Flux, double Error) InCells(NativeSpan<T> state, NativeSpan<T> residual)
    {
        double[] sections = Sections(state);
        double flux = scheme.ConservesMass ? sections[margin..^margin].Average() : sections[1];
        double unsettled = mesh.Sum((start, end) => FlowIn(residual, start, end)) / KineticModel.FlowNorm;
        return (flux, kinetic.Layout.Problem.Gradient * unsettled);
    }

    /// <summary>
    /// The mean flow through the planes of faces across an axis. It is known at the low end from the stored inflows, and further
    /// on from the mass that the sweep left behind in each section, the <paramref name="defects"/>.
    /// </summary>
    public double Through(int axis, NativeSpan<T> state, NativeSpan<T> residual, double[] defects)
    {
        double Entering(bool high)
        {
            var inflow = kinetic.Layout.Outer[Faces.Of(axis, high)];
            var section = kinetic.Sections.OfType<InflowSection<T>>().First(section => section.Inflow == inflow);
            return mesh.World.Sum(section.Entering(state, residual));
        }

        double flux = mesh.Frame.IsPeriodic(axis) ? Entering(high: false) - Entering(high: true) : 2 * Entering(high: false);
        return flux - defects.Select((defect, x) => defect * (defects.Length - x - 0.5)).Sum() / defects.Length;
    }

    [MethodImpl(Hot.Loop)]
    private static double FlowIn(NativeSpan<T> vector, int start, int end)
    {
        double sum = 0;
        for (int cell = start; cell < end; cell++)
            sum += double.CreateTruncating(vector[KineticModel.IndexOf(cell, AlongFlow)]);
        return sum;
    }

    private double Trapezoid(Tile tile, int voxel)
    {
        var (at, size) = (tile.PositionOf(voxel), mesh.Frame.Size);
        return (size.Y > 1 && at.Y % (size.Y - 1) == 0 ? 0.5 : 1) * (size.Z > 1 && at.Z % (size.Z - 1) == 0 ? 0.5 : 1);
    }
}

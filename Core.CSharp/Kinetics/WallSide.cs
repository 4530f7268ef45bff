using Porekin.Core.Physics;
using Porekin.Core.Solving;
using Porekin.Core.State;

namespace Porekin.Core.Kinetics;

/// <summary>
/// A rarefied gas meets the matrix at its walls. Each emits what reaches it, less what Darcy's law draws into the matrix behind it. So
/// only a wall's residual changes, and the sweep is as it would be without a matrix.
/// </summary>
internal sealed class WallSide<T>(KineticSystem<T> system) : IPoreSide<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly PoreMesh mesh = system.State.Layout.Mesh;
    private readonly Section<T>[] sections = system.State.Sections;

    public DiscreteSystem<T> System => system;

    public int Stride => KineticModel.MomentCount;

    public double UnitResidual => system.UnitResidual;

    public Mouths MouthsOf(MatrixMesh matrix, Arena arena) => matrix.AtWalls;

    public void ReadSites(NativeSpan<T> x, NativeSpan<double> pressures) =>
        ForWalls(pressures, (walls, own, start, end) => walls.ReadDensities(x, own, start, end));

    public void AddGains(NativeSpan<T> residual, NativeSpan<double> gains, double factor) =>
        ForWalls(gains, (walls, own, start, end) => walls.AddMass(residual, own, factor, start, end));

    public void ReadMass(NativeSpan<T> residual, NativeSpan<float> mass) => system.State.Restrict(residual, mass, force: default);

    public void SetAtRest(NativeSpan<T> x, NativeSpan<double> pressures) =>
        mesh.Team.For(mesh.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (int cell = start; cell < end; cell++)
                x[KineticModel.IndexOf(cell)] = T.CreateTruncating(pressures[cell]);
            foreach (var section in sections.Skip(1))
                Rest(section, x, start, end);
        });

    /// <summary>A guess scales how far an inflow is from its cell, but at rest that is only the half voxel between them.</summary>
    public void Calm(NativeSpan<T> x) =>
        mesh.Team.For(mesh.Count, (start, end) =>
        {
            foreach (
                var section in sections
                    .OfType<InflowSection<T>>()
                    .Where(section => section.Inflow.Boundary.Axis == Frame.FlowAxis)
            )
                Rest(section, x, start, end);
        });

    /// <summary>Sets the items of some cells to equilibrium with them, at the same whole density. A state holds its departure at their faces.</summary>
    [MethodImpl(Hot.Loop)]
    private void Rest(Section<T> section, NativeSpan<T> x, int start, int end)
    {
        var (first, last) = section.Place.ItemsOf(start, end);
        double rise = section.Place.Cells is Boundary { Axis: Frame.FlowAxis } faces
            ? Faces.Sign(faces.Face) * system.State.Layout.Problem.Gradient / 2
            : 0;
        x.Span(section.Place.IndexOf(first), (long)(last - first) * section.Place.Stride).Fill(T.CreateTruncating(rise));
        section.Equilibrate(x, start, end);
    }

    /// <summary>Hands each section of walls its part of a value for each site, and a range of its items.</summary>
    private void ForWalls(NativeSpan<double> sites, Action<WallSection<T>, NativeSpan<double>, int, int> work)
    {
        int first = 0;
        foreach (var walls in sections.OfType<WallSection<T>>())
        {
            var own = sites.Slice(first, walls.Count);
            mesh.Team.For(walls.Count, (start, end) => work(walls, own, start, end));
            first += walls.Count;
        }
    }
}

using Porekin.Core.Multigrid;
using Porekin.Core.Physics;

namespace Porekin.Core.Continuum;

/// <summary>
/// What mirror ends change in Stokes flow. A face in one stands for half a voxel, with half the drive and half the friction with
/// its neighbours in the end. A vector holds the outlet's velocities apart, after all the cells.
/// </summary>
internal sealed class StokesEnds<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The faces across the flow.</summary>
    private const int Sideways = 4;

    private readonly StokesGrid grid;
    private readonly long firstOutlet;

    /// <summary>Among the outlet's faces.</summary>
    private readonly Halo halo;
    private readonly NativeSpan<T> outflows;

    /// <summary>For each face in the inlet, the cells beside its own; and in the outlet, the faces beside it.</summary>
    private readonly int[] aroundInlet,
        aroundOutlet;

    public StokesEnds(StokesGrid grid, long firstOutlet, Arena arena)
    {
        using var scratch = new Arena();
        (this.grid, this.firstOutlet) = (grid, firstOutlet);
        var (graph, numbers) = (grid.Graph, scratch.Take<int>(grid.Graph.Halo.FieldLength));
        numbers.Span().Fill(Halo.NoGroup);
        for (int k = 0; k < grid.Outlet.Count; k++)
            numbers[grid.Outlet.Voxels[k]] = grid.HasOutflow(grid.Outlet.Voxels[k]) ? k : Halo.NoGroup;
        halo = graph.Halo.OfGroups(numbers, grid.Outlet.Count, arena);
        outflows = arena.Take<T>(halo.FieldLength);
        (aroundInlet, aroundOutlet) = (new int[Sideways * grid.Inlet.Count], new int[Sideways * grid.Outlet.Count]);
        graph.ForTiles(tile =>
        {
            var neighbours = tile.MirrorEnds().Any() ? tile.Neighbours() : default;
            foreach (var (end, cell, number) in tile.MirrorEnds())
            {
                for (int side = 0; side < Sideways; side++)
                {
                    int other = FaceOf(side) < graph.Degree ? neighbours[cell, FaceOf(side)] : graph.Halo.Missing;
                    (Faces.IsHigh(end.Face) ? aroundOutlet : aroundInlet)[Sideways * number + side] = Faces.IsHigh(end.Face)
                        ? numbers[other]
                        : other;
                }
            }
        });
    }

    /// <summary>Before <see cref="Mend"/>. Every rank calls this.</summary>
    public void Share(NativeSpan<T> x)
    {
        x.Span(firstOutlet, grid.Outlet.Count).CopyTo(outflows.Span());
        halo.Exchange(outflows);
    }

    /// <summary>Corrects a residual in which the cells from start to end were taken to be like any other.</summary>
    public void Mend(NativeSpan<T> x, NativeSpan<T> residual, T drive, int start, int end)
    {
        MendInlet(x, residual, drive, start, end);
        MendOutlet(x, residual, drive, start, end);
    }

    /// <summary>What the ends add to the sum of the flux through every section.</summary>
    [MethodImpl(Hot.Loop)]
    public double Flow(NativeSpan<T> x)
    {
        double sum = 0;
        foreach (int i in grid.Inlet.Voxels.Span())
            sum -= grid.Shares[i, Frame.FlowAxis] * double.CreateTruncating(x[Quad.Velocity(i, Frame.FlowAxis)]) / 2;
        for (int k = 0; k < grid.Outlet.Count; k++)
            sum += grid.OutletFaces[k].Share * double.CreateTruncating(x[firstOutlet + k]) / 2;
        return sum;
    }

    private static int FaceOf(int side) => Faces.Of(1, false) + side;

    [MethodImpl(Hot.Inline)]
    private static T Of(float value) => T.CreateTruncating(value);

    [MethodImpl(Hot.Loop)]
    private void MendInlet(NativeSpan<T> x, NativeSpan<T> residual, T drive, int start, int end)
    {
        for (int k = grid.Inlet.IndexFrom(start), last = grid.Inlet.IndexFrom(end); k < last; k++)
        {
            int i = grid.Inlet.Voxels[k];
            if (!grid.HasVelocity(i, Frame.FlowAxis))
                continue;
            long u = Quad.Velocity(i, Frame.FlowAxis);
            T friction = T.Zero;
            for (int side = 0; side < Sideways; side++)
            {
                int other = aroundInlet[Sideways * k + side];
                if (grid.HasVelocity(other, Frame.FlowAxis))
                    friction += Of(grid.Graph.Spacing.Coupling(FaceOf(side))) * (x[u] - x[Quad.Velocity(other, Frame.FlowAxis)]);
            }

            residual[u] += (friction - drive * Of(grid.Shares[i, Frame.FlowAxis])) / Of(2);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void MendOutlet(NativeSpan<T> x, NativeSpan<T> residual, T drive, int start, int end)
    {
        for (int k = grid.Outlet.IndexFrom(start), last = grid.Outlet.IndexFrom(end); k < last; k++)
        {
            int i = grid.Outlet.Voxels[k];
            residual[firstOutlet + k] = T.Zero;
            if (!grid.HasOutflow(i))
                continue;
            long own = KineticModel.IndexOf(i),
                inner = Quad.Velocity(i, Frame.FlowAxis);
            T u = outflows[k],
                weight = Of(grid.OutletFaces[k].Share),
                drag = Of(grid.OutletFaces[k].Drag),
                force = drag * u - weight * x[own];
            for (int side = 0; side < Sideways; side++)
            {
                int other = aroundOutlet[Sideways * k + side];
                if (other != halo.Missing)
                    force += Of(grid.Graph.Spacing.Coupling(FaceOf(side))) * (u - outflows[other]) / Of(2);
            }

            if (grid.HasVelocity(i, Frame.FlowAxis))
            {
                force += u - x[inner];
                residual[inner] -= x[inner] - u - drag * x[inner];
            }

            residual[firstOutlet + k] = drive * weight / Of(2) - force;
            residual[own] += weight * u;
        }
    }
}

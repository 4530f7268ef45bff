using System.Diagnostics;
using System.Runtime.Intrinsics;
using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Multigrid;
using Porekin.Core.Physics;
using Porekin.Core.Solving;
using Porekin.Core.State;
using Porekin.Core.Sweep;

namespace Porekin.Core.Continuum;

/// <summary>
/// −Δu + ∇p = drive and ∇·u = 0 at unit viscosity, where p is the departure from a pressure that falls by 1 over the domain.
/// A vector holds p and u for each voxel, room for ghosts that is zero between products, and then the outlet's velocities.
/// The matrix is symmetric, so the solution times the residual is the error in the flux.
/// </summary>
internal sealed class StokesSystem<T> : DiscreteSystem<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly StokesGrid grid;
    private readonly PoreGraph graph;
    private readonly PoreMesh mesh;
    private readonly SolveLog log;
    private readonly StokesEnds<T> ends;
    private readonly double gradient,
        poreLength;

    public StokesSystem(StokesPlan plan, StokesGrid grid, SolveLog log, Arena arena)
        : base(plan.Stop, plan.Options.Tolerance)
    {
        (this.grid, this.log) = (grid, log);
        graph = grid.Graph;
        (mesh, poreLength) = (graph.Mesh, plan.Space.Counts.PoreLength);
        gradient = 1.0 / mesh.Frame.Size.X;

        FirstOutlet = KineticModel.IndexOf(graph.Halo.FieldLength);
        Space = new VectorSpace<T>(FirstOutlet + grid.Outlet.Count, mesh.Team, mesh.World);
        Reference = gradient * Math.Sqrt(mesh.World.Sum(mesh.Count));
        ends = new StokesEnds<T>(grid, FirstOutlet, arena);
    }

    public override VectorSpace<T> Space { get; }

    public long FirstOutlet { get; }

    public override double Reference { get; }

    public override Placement[] Saved => [Placement.OfCells, new(grid.Outlet, FirstOutlet, 1)];

    public override void Residual(NativeSpan<T> x, NativeSpan<T> residual)
    {
        long started = Stopwatch.GetTimestamp();
        graph.Halo.Exchange(x.As<Moments<T>>());
        ends.Share(x);
        graph.ForTiles(tile =>
        {
            Balance(tile, x.As<Moments<T>>(), tile.Of(residual.As<Moments<T>>()));
            ends.Mend(x, residual, T.CreateTruncating(gradient), tile.First, tile.First + tile.Count);
        });
        GhostsOf(x).Clear();
        GhostsOf(residual).Clear();
        log.CountSweep(Stopwatch.GetElapsedTime(started));
    }

    public override Dissipation DissipationOf(NativeSpan<T> x)
    {
        graph.Halo.Exchange(x.As<Moments<T>>());
        return new Dissipation(graph, poreLength, tile => WorkIn(tile, x));
    }

    public override ErrorMeasures Read(NativeSpan<T> x, NativeSpan<T> residual, double relativeResidual)
    {
        double Flow(int axis) => gradient * mesh.Sum((start, end) => FlowAlong(x, axis, start, end));
        double flux = Flow(Frame.FlowAxis) + gradient * mesh.World.Sum(ends.Flow(x)),
            imbalance = SectionSums.Imbalance(SectionSums.Of(mesh, residual, KineticModel.MomentCount, KineticModel.Density));
        return new ErrorMeasures(flux, Space.Dots(x, [residual])[0], relativeResidual, imbalance / Math.Abs(flux))
        {
            MeanFlow = mesh.Frame.InCell(Flow),
        };
    }

    private Span<T> GhostsOf(NativeSpan<T> vector) =>
        vector.Span(KineticModel.IndexOf(mesh.Count), FirstOutlet - KineticModel.IndexOf(mesh.Count));

    /// <summary>A grid of what each velocity carries through its face.</summary>
    [MethodImpl(Hot.Loop)]
    private NativeSpan<Moments<T>> Fluxes(TileGraph tile, NativeSpan<Moments<T>> x, NativeSpan<Moments<T>> own)
    {
        var (ghosts, beyond, shares, rates) = (
            tile.Take<Moments<T>>(tile.Ghosts.Length),
            tile.Ghosts,
            grid.Shares,
            Side.Rates(graph)
        );
        for (int i = 0, voxel = tile.First; i < tile.Count; i++, voxel++)
            Four<T>.Set(own, i, Four<T>.Of((rates * shares[voxel]).Lanes) * Four<T>.At(x, voxel));
        for (int i = 0; i < ghosts.Length; i++)
            Four<T>.Set(ghosts, i, Four<T>.Of((rates * shares[beyond[i]]).Lanes) * Four<T>.At(x, beyond[i]));
        return tile.Spread(own, ghosts);
    }

    /// <summary>The mass that each of a tile's cells loses, and the net force on each velocity.</summary>
    [MethodImpl(Hot.Loop)]
    private void Balance(TileGraph tile, NativeSpan<Moments<T>> x, NativeSpan<Moments<T>> residual)
    {
        static Vector256<T> Lanes(float alongX, float alongY, float alongZ) =>
            Four<T>.Of(Vector128.Create(0, alongX, alongY, alongZ));
        static Vector256<T> All(float value) => Vector256.Create(T.CreateTruncating(value));
        var (spread, across, shares, diagonal, rates) = (
            tile.Spread(x),
            tile.Across,
            grid.Shares,
            grid.Diagonal,
            Side.Rates(graph)
        );
        NativeSpan<ushort> lowX = across.Of(0),
            highX = across.Of(1),
            lowY = across.Of(2),
            highY = across.Of(3),
            lowZ = across.Of(graph.Degree - 2),
            highZ = across.Of(graph.Degree - 1);
        Vector256<T> acrossY = All(rates.Lanes[2] * rates.Lanes[2]),
            acrossZ = All(rates.Lanes[3] * rates.Lanes[3]),
            drive = T.CreateTruncating(gradient) * Lanes(1, 0, 0),
            isX = Vector256.Equals(Lanes(1, 0, 0), All(1)),
            isY = Vector256.Equals(Lanes(0, 1, 0), All(1));
        for (nint i = 0, voxel = tile.First; i < residual.Length; i++, voxel++)
        {
            var around =
                Four<T>.At(spread, lowX[i])
                + Four<T>.At(spread, highX[i])
                + acrossY * (Four<T>.At(spread, lowY[i]) + Four<T>.At(spread, highY[i]))
                + acrossZ * (Four<T>.At(spread, lowZ[i]) + Four<T>.At(spread, highZ[i]));
            var behind = Vector256.ConditionalSelect(
                isX,
                Vector256.Create(spread[lowX[i]].Mass),
                Vector256.ConditionalSelect(isY, Vector256.Create(spread[lowY[i]].Mass), Vector256.Create(spread[lowZ[i]].Mass))
            );
            var weights = Four<T>.Of((rates * shares[voxel]).Lanes);
            var force =
                around
                - Four<T>.Of(diagonal[voxel].Lanes) * Four<T>.At(x, voxel)
                + weights * (behind - Vector256.Create(x[voxel].Mass) + drive);
            Four<T>.Set(residual, i, force & Vector256.GreaterThan(weights, Vector256<T>.Zero));
        }

        var own = tile.Take<Moments<T>>();
        var fluxes = Fluxes(tile, x, own);
        for (nint i = 0; i < residual.Length; i++)
            residual[i].Mass =
                fluxes[highX[i]].FlowX
                - own[i].FlowX
                + (fluxes[highY[i]].FlowY - own[i].FlowY)
                + (fluxes[highZ[i]].FlowZ - own[i].FlowZ);
    }

    /// <summary>A wall that recedes lays bare a layer that is sheared as the wall is.</summary>
    [MethodImpl(Hot.Loop)]
    private NativeSpan<CellWork> WorkIn(TileGraph tile, NativeSpan<T> x)
    {
        var (works, neighbours) = (tile.Take<CellWork>(), tile.Neighbours());
        Span<float> couplings = stackalloc float[graph.Degree];
        for (int face = 0; face < couplings.Length; face++)
            couplings[face] = graph.Spacing.Coupling(face);
        for (int cell = 0, voxel = tile.First; cell < tile.Count; cell++, voxel++)
        {
            double work = 0,
                atWall = 0;
            for (int axis = 0; axis < couplings.Length / 2; axis++)
            {
                if (!grid.HasVelocity(voxel, axis))
                    continue;
                double u = double.CreateTruncating(x[Quad.Velocity(voxel, axis)]),
                    drag = grid.Diagonal[voxel, axis],
                    stiffest = 0;
                if (axis == Frame.FlowAxis && grid.HasOutflow(voxel))
                    drag -= grid.OutletFaces[grid.Outlet.IndexFrom(voxel)].Drag;
                for (int face = 0; face < couplings.Length; face++)
                {
                    int other = neighbours[cell, face];
                    double rise = double.CreateTruncating(x[Quad.Velocity(other, axis)]) - u;
                    if (grid.HasVelocity(other, axis))
                        (work, drag) = (work + couplings[face] * rise * rise / 2, drag - couplings[face]);
                    else if (couplings[face] > stiffest && !mesh.Frame.IsMirrored(tile.Tile.PositionOf(cell), face))
                        stiffest = couplings[face];
                }

                work += drag * u * u;
                atWall += stiffest > 0 ? drag * u * drag * u / stiffest : 0;
            }

            works[cell] = new CellWork(work, atWall);
        }

        return works;
    }

    [MethodImpl(Hot.Loop)]
    private double FlowAlong(NativeSpan<T> x, int axis, int start, int end)
    {
        var (shares, sum) = (grid.Shares, 0.0);
        for (int i = start; i < end; i++)
            sum += shares[i, axis] * double.CreateTruncating(x[Quad.Velocity(i, axis)]);
        return sum;
    }
}

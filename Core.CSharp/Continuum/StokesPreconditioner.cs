using System.Diagnostics;
using System.Runtime.Intrinsics;
using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Multigrid;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Continuum;

/// <summary>
/// A block triangular inverse: first the pressure that would clear the mass residual, then the flow that it and the momentum
/// residual drive. The pressure's Schur complement acts like 1 within a pore and like Darcy's law across many, so its inverse is
/// taken as the sum of those two. The flow is linear in the pressure and the residual, so only each step's pressure is remembered.
/// </summary>
internal sealed class StokesPreconditioner<T> : IPreconditioner<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly StokesSystem<T> system;
    private readonly StokesGrid grid;
    private readonly PoreGraph graph;
    private readonly Team team;
    private readonly Stopwatch clock;
    private readonly IPressureLaplacian darcy;
    private readonly IPressureSolver solver;
    private readonly Basis<float> pressures;
    private readonly NativeSpan<float> pressure;
    private readonly float[] outletForces;

    /// <summary>In single precision it is empty, since the forces take the place of the residual.</summary>
    private readonly NativeSpan<Quad> ownForces;

    public StokesPreconditioner(StokesSystem<T> system, StokesGrid grid, IPressureSolver solver, Stopwatch clock, Arena arena)
    {
        (this.system, this.grid, this.solver, this.clock) = (system, grid, solver, clock);
        (graph, team) = (grid.Graph, grid.Graph.Mesh.Team);
        pressure = arena.Take<float>(graph.Halo.FieldLength);
        ownForces = arena.Take<Quad>(typeof(T) == typeof(float) ? 0 : graph.Halo.FieldLength);
        pressures = solver.Corrections(graph.Count);
        outletForces = new float[grid.Outlet.Count];
        darcy = BuildDarcy();
    }

    public void Apply(int step, NativeSpan<T> residual)
    {
        clock.Start();
        team.For(graph.Count, (start, end) => TakeMass(residual, start, end));
        var (mass, found) = (
            residual.As<float>().Slice(0, pressure.Length),
            residual.As<float>().Slice(pressure.Length, pressure.Length)
        );
        team.For(graph.Count, (start, end) => pressure.Span(start, end - start).CopyTo(mass.Span(start, end - start)));

        // One step finds the right length for a multigrid cycle. More cost more than they save.
        solver.Solve(darcy, mass, found, 0.9f, 1);
        team.For(graph.Count, (start, end) =>
            Blas1.Blend<float>(pressure.Span(start, end - start), 1, found.Span(start, end - start), 1)
        );
        pressures.Store(step, pressure);
        clock.Stop();
    }

    public void AddTo(NativeSpan<T> x, Basis<T> residuals, double[] weights, NativeSpan<T> scratch)
    {
        clock.Start();
        var forces = ownForces.IsEmpty ? scratch.As<Quad>() : ownForces;
        pressures.Combine(pressure, 0, weights);
        graph.Halo.Exchange(pressure);
        residuals.AddTo(scratch.Span(system.FirstOutlet, outletForces.Length), 0, system.FirstOutlet, weights);
        graph.ForTiles(tile =>
        {
            var residual = scratch.Span(KineticModel.IndexOf(tile.First), KineticModel.IndexOf(tile.Count));
            residuals.AddTo(residual, 0, KineticModel.IndexOf(tile.First), weights);
            if (!ownForces.IsEmpty)
                Blas1.Convert<T, float>(residual, tile.Of(forces).As<float>().Span());
            AddPressureForces(tile, tile.Of(forces), scratch);
        });
        grid.Viscous.Invert(forces, (tile, flow) => Add(tile, flow, x));
        clock.Stop();
    }

    /// <summary>A face conducts as much as flows through it under a uniform force.</summary>
    private IPressureLaplacian BuildDarcy()
    {
        using var scratch = new Arena();
        var (forces, lows, rates) = (
            scratch.Take<Quad>(pressure.Length),
            new Triples<float>(graph.Halo, scratch),
            Side.Rates(graph)
        );
        team.For(graph.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (int i = start; i < end; i++)
                forces[i] = rates * grid.Shares[i];
        });
        grid.Viscous.Invert(forces, [MethodImpl(Hot.Loop)] (tile, flow) =>
        {
            for (int i = 0, voxel = tile.First; i < tile.Count; i++, voxel++)
            {
                var conductances =
                    forces[voxel].Lanes
                    * Vector128.MaxNative(flow[i].Lanes, Quad.Divide(forces[voxel], grid.Diagonal[voxel]).Lanes);
                lows.Set(voxel, 0, conductances[1]);
                lows.Set(voxel, 1, conductances[2]);
                lows.Set(voxel, 2, conductances[3]);
            }
        });
        lows.Exchange();
        return solver.Darcy(tile => Conductances(tile, lows));
    }

    [MethodImpl(Hot.Loop)]
    private ByFace<float> Conductances(TileGraph tile, Triples<float> lows)
    {
        var (conductances, neighbours) = (tile.TakeByFace<float>(), tile.Neighbours());
        for (int face = 0; face < graph.Degree; face++)
        {
            var (ofFace, others, axis, missing) = (
                conductances.Of(face),
                neighbours.Of(face),
                Faces.Axis(face),
                graph.Halo.Missing
            );
            for (int i = 0; i < ofFace.Length; i++)
                ofFace[i] = lows[Faces.IsHigh(face) || others[i] == missing ? others[i] : tile.First + i, axis];
        }

        foreach (var (end, cell, k) in tile.MirrorEnds())
        {
            float inner = 2 * lows[tile.First + cell, Frame.FlowAxis];
            conductances[cell, end.Face] =
                !Faces.IsHigh(end.Face) ? inner
                : grid.HasOutflow(tile.First + cell) ? Math.Max(inner, grid.OutletFaces[k].Share / OutletDiagonal(k))
                : 0;
        }

        return conductances;
    }

    private float OutletDiagonal(int k) =>
        grid.OutletFaces[k].Drag
        + grid.OutletFaces[k].Neighbours / 2f
        + (grid.HasVelocity(grid.Outlet.Voxels[k], Frame.FlowAxis) ? 1 : 0);

    [MethodImpl(Hot.Loop)]
    private void TakeMass(NativeSpan<T> residual, int start, int end)
    {
        var mass = pressure;
        for (int i = start; i < end; i++)
            mass[i] = -float.CreateTruncating(residual[KineticModel.IndexOf(i)]);
    }

    [MethodImpl(Hot.Loop)]
    private void AddPressureForces(TileGraph tile, NativeSpan<Quad> forces, NativeSpan<T> residual)
    {
        var (own, spread, lows) = (tile.Of(pressure), tile.Spread(pressure), new Side(tile, graph.Degree, high: false));
        var (shares, rates) = (grid.Shares, Side.Rates(graph));
        for (nint i = 0, voxel = tile.First; i < forces.Length; i++, voxel++)
            forces[i] += rates * shares[voxel] * (lows.Values(spread, i, 0) - Quad.All(own[i]));
        for (int k = grid.Outlet.IndexFrom(tile.First), last = grid.Outlet.IndexFrom(tile.First + tile.Count); k < last; k++)
        {
            int cell = grid.Outlet.Voxels[k] - tile.First;
            outletForces[k] = float.CreateTruncating(residual[system.FirstOutlet + k]) + grid.OutletFaces[k].Share * own[cell];
            forces[cell] += new Quad(0, outletForces[k], 0, 0);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Add(TileGraph tile, NativeSpan<Quad> flow, NativeSpan<T> x)
    {
        var (cells, own) = (tile.Of(x.As<Moments<T>>()), tile.Of(pressure));
        for (nint i = 0; i < cells.Length; i++)
            Four<T>.Set(cells, i, Four<T>.At(cells, i) + Four<T>.Of(flow[i].Lanes.WithElement(0, own[i])));
        for (int k = grid.Outlet.IndexFrom(tile.First), last = grid.Outlet.IndexFrom(tile.First + tile.Count); k < last; k++)
        {
            int i = grid.Outlet.Voxels[k];
            if (grid.HasOutflow(i))
                x[system.FirstOutlet + k] += T.CreateTruncating(
                    flow[i - tile.First].Lanes[1] + outletForces[k] / OutletDiagonal(k)
                );
        }
    }
}

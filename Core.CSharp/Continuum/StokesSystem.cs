using System.Diagnostics;
using Porekin.Core.Krylov;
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
    private readonly NativeSpan<T> outflows;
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
        outflows = arena.Take<T>(graph.Halo.FieldLength);
    }

    public override VectorSpace<T> Space { get; }

    public long FirstOutlet { get; }

    public override double Reference { get; }

    public override Placement[] Saved => [Placement.OfCells, new(grid.Outlet, FirstOutlet, 1)];

    public override void Residual(NativeSpan<T> x, NativeSpan<T> residual) =>
        Multiply(x, residual, -T.One, T.CreateTruncating(gradient));

    public override void Apply(NativeSpan<T> x, NativeSpan<T> result, double factor) =>
        Multiply(x, result, T.CreateTruncating(factor), T.Zero);

    public override Dissipation DissipationOf(NativeSpan<T> x)
    {
        graph.Halo.Exchange(x.As<Moments<T>>());
        return new Dissipation(mesh, poreLength, (tile, cell) => WorkIn(x, tile.First + cell, tile.PositionOf(cell)));
    }

    protected override ErrorMeasures Read(NativeSpan<T> x, NativeSpan<T> residual, double relativeResidual)
    {
        double flux = gradient * mesh.Sum((start, end) => Flow(x, start, end)),
            imbalance = SectionSums.Imbalance(SectionSums.Of(mesh, residual, KineticModel.MomentCount, KineticModel.Density));
        double Deflection(int axis) =>
            mesh.Frame.IsCell && mesh.Frame.IsPeriodic(axis)
                ? gradient * graph.Spacing[axis] * mesh.Sum((start, end) => FlowAlong(x, axis, start, end)) / flux
                : 0;
        return new ErrorMeasures(flux, Space.Dots(x, [residual])[0], relativeResidual, imbalance / Math.Abs(flux))
        {
            Deflection = (Deflection(1), Deflection(2)),
        };
    }

    [MethodImpl(Hot.Inline)]
    private static T Of(float value) => T.CreateTruncating(value);

    private void Multiply(NativeSpan<T> x, NativeSpan<T> result, T factor, T drive)
    {
        long started = Stopwatch.GetTimestamp();
        graph.Halo.Exchange(x.As<Moments<T>>());
        for (int k = 0; k < grid.Outlet.Count; k++)
            outflows[grid.Outlet.Voxels[k]] = x[FirstOutlet + k];
        graph.Halo.Exchange(outflows);
        mesh.Team.For(
            mesh.Count,
            (start, end) =>
            {
                MultiplyCells(x, result, factor, drive, start, end);
                MendInlet(x, result, factor, drive, start, end);
                MendOutlet(x, result, factor, drive, start, end);
            }
        );
        x.Span(KineticModel.IndexOf(mesh.Count), FirstOutlet - KineticModel.IndexOf(mesh.Count)).Clear();
        log.CountSweep(Stopwatch.GetElapsedTime(started));
    }

    [MethodImpl(Hot.Loop)]
    private void MultiplyCells(NativeSpan<T> x, NativeSpan<T> result, T factor, T drive, int start, int end)
    {
        var (weights, diagonal, neighbours, degree) = (
            grid.Weights.As<float>(),
            grid.Diagonal.As<float>(),
            graph.Neighbours,
            graph.Degree
        );
        T acrossY = Of(graph.Spacing.Coupling(Faces.Of(1, false))),
            acrossZ = Of(graph.Spacing.Coupling(Faces.Of(2, false)));

        for (int i = start; i < end; i++)
        {
            long own = KineticModel.IndexOf(i),
                faces = (long)i * degree;
            T inflow = T.Zero;
            for (int axis = 0; axis < degree / 2; axis++)
            {
                long u = Quad.Velocity(i, axis),
                    next = Quad.Velocity(neighbours[faces + 2 * axis + 1], axis);
                T around = Pair(faces) + acrossY * Pair(faces + 2) + (degree == 6 ? acrossZ * Pair(faces + 4) : T.Zero),
                    weight = Of(weights[u]);
                T force =
                    Of(diagonal[u]) * x[u] - around + weight * (x[own] - x[KineticModel.IndexOf(neighbours[faces + 2 * axis])]);
                result[u] = weights[u] > 0 ? factor * force + (axis == Frame.FlowAxis ? drive * weight : T.Zero) : T.Zero;
                inflow += weight * x[u] - Of(weights[next]) * x[next];

                [MethodImpl(Hot.Inline)]
                T Pair(long low) => x[Quad.Velocity(neighbours[low], axis)] + x[Quad.Velocity(neighbours[low + 1], axis)];
            }

            result[own] = factor * inflow;
        }
    }

    /// <summary>Half a voxel has half the drive, and half the friction with its neighbours in the end.</summary>
    [MethodImpl(Hot.Loop)]
    private void MendInlet(NativeSpan<T> x, NativeSpan<T> result, T factor, T drive, int start, int end)
    {
        foreach (int i in grid.Inlet.Within(start, end))
        {
            if (!grid.HasVelocity(i, Frame.FlowAxis))
                continue;
            long u = Quad.Velocity(i, Frame.FlowAxis);
            T friction = T.Zero;
            for (int face = Faces.Of(1, false); face < graph.Degree; face++)
            {
                if (grid.HasVelocity(graph.Across(i, face), Frame.FlowAxis))
                    friction +=
                        Of(graph.Spacing.Coupling(face)) * (x[u] - x[Quad.Velocity(graph.Across(i, face), Frame.FlowAxis)]);
            }

            result[u] -= (factor * friction + drive * Of(grid.Weights.As<float>()[u])) / Of(2);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void MendOutlet(NativeSpan<T> x, NativeSpan<T> result, T factor, T drive, int start, int end)
    {
        for (int k = grid.Outlet.IndexFrom(start), last = grid.Outlet.IndexFrom(end); k < last; k++)
        {
            int i = grid.Outlet.Voxels[k];
            if (!grid.HasOutflow(i))
                continue;
            long own = KineticModel.IndexOf(i),
                inner = Quad.Velocity(i, Frame.FlowAxis);
            T u = outflows[i],
                weight = Of(grid.OutletFaces[k].Weight),
                drag = Of(grid.OutletFaces[k].Drag),
                force = drag * u - weight * x[own];
            for (int face = Faces.Of(1, false); face < graph.Degree; face++)
            {
                if (grid.HasOutflow(graph.Across(i, face)))
                    force += Of(graph.Spacing.Coupling(face)) * (u - outflows[graph.Across(i, face)]) / Of(2);
            }

            if (grid.HasVelocity(i, Frame.FlowAxis))
            {
                force += u - x[inner];
                result[inner] += factor * (x[inner] - u - drag * x[inner]);
            }

            result[FirstOutlet + k] = factor * force + drive * weight / Of(2);
            result[own] -= factor * weight * u;
        }
    }

    /// <summary>A wall that recedes lays bare a layer that is sheared as the wall is.</summary>
    [MethodImpl(Hot.Loop)]
    private CellWork WorkIn(NativeSpan<T> x, int voxel, Int3 at)
    {
        double work = 0,
            atWall = 0;
        for (int axis = 0; axis < graph.Degree / 2; axis++)
        {
            if (!grid.HasVelocity(voxel, axis))
                continue;
            double u = double.CreateTruncating(x[Quad.Velocity(voxel, axis)]),
                drag = grid.Diagonal.As<float>()[Quad.Velocity(voxel, axis)],
                stiffest = 0;
            if (axis == Frame.FlowAxis && grid.HasOutflow(voxel))
                drag -= grid.OutletFaces[grid.Outlet.IndexFrom(voxel)].Drag;
            for (int face = 0; face < graph.Degree; face++)
            {
                int other = graph.Across(voxel, face);
                double coupling = graph.Spacing.Coupling(face),
                    rise = double.CreateTruncating(x[Quad.Velocity(other, axis)]) - u;
                if (grid.HasVelocity(other, axis))
                    (work, drag) = (work + coupling * rise * rise / 2, drag - coupling);
                else if (!mesh.Frame.IsMirrored(at, face))
                    stiffest = Math.Max(stiffest, coupling);
            }

            work += drag * u * u;
            atWall += stiffest > 0 ? drag * u * drag * u / stiffest : 0;
        }

        return new CellWork(work, atWall);
    }

    [MethodImpl(Hot.Loop)]
    private double FlowAlong(NativeSpan<T> x, int axis, int start, int end)
    {
        double sum = 0;
        for (int i = start; i < end; i++)
            sum += grid.Weights.As<float>()[Quad.Velocity(i, axis)] * double.CreateTruncating(x[Quad.Velocity(i, axis)]);
        return sum;
    }

    /// <summary>The sum of the flux through every section.</summary>
    [MethodImpl(Hot.Loop)]
    private double Flow(NativeSpan<T> x, int start, int end)
    {
        var weights = grid.Weights.As<float>();
        double Through(int voxel) =>
            weights[Quad.Velocity(voxel, Frame.FlowAxis)] * double.CreateTruncating(x[Quad.Velocity(voxel, Frame.FlowAxis)]);
        double sum = FlowAlong(x, Frame.FlowAxis, start, end);
        foreach (int i in grid.Inlet.Within(start, end))
            sum -= Through(i) / 2;
        for (int k = grid.Outlet.IndexFrom(start), last = grid.Outlet.IndexFrom(end); k < last; k++)
            sum += grid.OutletFaces[k].Weight * double.CreateTruncating(x[FirstOutlet + k]) / 2;
        return sum;
    }
}

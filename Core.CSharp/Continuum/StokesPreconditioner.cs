using System.Diagnostics;
using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Multigrid;
using Porekin.Core.Physics;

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
    private readonly PressureLaplacian darcy;
    private readonly NativeSpan<Quad> force,
        flow;
    private readonly ConjugateGradients solver;
    private readonly NativeSpan<float> mass,
        pressure;
    private readonly Basis<float> pressures;
    private readonly float[] outletForces;

    public StokesPreconditioner(StokesSystem<T> system, StokesGrid grid, Stopwatch clock, Arena arena)
    {
        this.system = system;
        this.grid = grid;
        this.clock = clock;
        graph = grid.Graph;
        team = graph.Mesh.Team;
        int length = graph.Halo.FieldLength;
        (force, flow) = (arena.Take<Quad>(length), arena.Take<Quad>(length));
        (mass, pressure) = (arena.Take<float>(length), arena.Take<float>(length));
        solver = new ConjugateGradients(graph.Halo, team, arena);
        pressures = new Basis<float>(new VectorSpace<float>(graph.Count, team, World.Single), arena);
        outletForces = new float[grid.Outlet.Count];

        // A face conducts as much as flows through it under a uniform force.
        grid.Viscous.Invert(grid.Weights, flow);
        var conductances = arena.Take<float>(graph.Neighbours.Length);
        team.For(graph.Count, (start, end) => SetConductances(conductances, start, end));
        darcy = new PressureLaplacian(graph, conductances, 0, EndConductance, arena);
    }

    public void Apply(int step, NativeSpan<T> residual, NativeSpan<T> correction)
    {
        clock.Start();
        team.For(graph.Count, (start, end) => AddMass(residual, mass, keep: 0, start, end));
        // One step finds the right length for a multigrid cycle. More cost more than they save.
        solver.Solve(darcy, mass, pressure, 0.9f, 1);
        team.For(graph.Count, (start, end) => AddMass(residual, pressure, keep: 1, start, end));
        pressures.Store(step, pressure);
        Drive(residual, correction);
        clock.Stop();
    }

    public void Combine(Basis<T> residuals, double[] weights, NativeSpan<T> correction)
    {
        pressures.Combine(pressure, 0, weights);
        residuals.Combine(correction, 0, weights);
        Drive(correction, correction);
    }

    private void Drive(NativeSpan<T> residual, NativeSpan<T> correction)
    {
        graph.Halo.Exchange(pressure);
        team.For(graph.Count, (start, end) => SetForces(residual, pressure, start, end));
        grid.Viscous.Invert(force, flow);
        team.For(graph.Count, (start, end) => Store(correction, start, end));
    }

    [MethodImpl(Hot.Loop)]
    private static void AddMass(NativeSpan<T> residual, NativeSpan<float> target, float keep, int start, int end)
    {
        for (int i = start; i < end; i++)
            target[i] = keep * target[i] - float.CreateTruncating(residual[KineticModel.IndexOf(i)]);
    }

    [MethodImpl(Hot.Inline)]
    private float Conductance(int voxel, int axis)
    {
        long u = Quad.Velocity(voxel, axis);
        float weight = grid.Weights.As<float>()[u];
        return weight > 0 ? weight * Math.Max(flow.As<float>()[u], weight / grid.Diagonal.As<float>()[u]) : 0;
    }

    [MethodImpl(Hot.Loop)]
    private void SetConductances(NativeSpan<float> conductances, int start, int end)
    {
        for (int i = start; i < end; i++)
        {
            for (int face = 0; face < graph.Degree; face++)
            {
                int other = graph.Across(i, face);
                if (other != graph.Halo.Missing)
                    conductances[(long)i * graph.Degree + face] = Conductance(Faces.IsHigh(face) ? other : i, Faces.Axis(face));
            }
        }
    }

    private float EndConductance(Boundary end, int k)
    {
        int voxel = end.Voxels[k];
        float inner = 2 * Conductance(voxel, Frame.FlowAxis);
        if (!Faces.IsHigh(end.Face))
            return inner;
        return grid.HasOutflow(voxel) ? Math.Max(inner, grid.OutletFaces[k].Weight / OutletDiagonal(k)) : 0;
    }

    private float OutletDiagonal(int k) =>
        grid.OutletFaces[k].Drag
        + grid.OutletFaces[k].Neighbours / 2f
        + (grid.HasVelocity(grid.Outlet.Voxels[k], Frame.FlowAxis) ? 1 : 0);

    [MethodImpl(Hot.Loop)]
    private void SetForces(NativeSpan<T> residual, NativeSpan<float> p, int start, int end)
    {
        var (neighbours, degree) = (graph.Neighbours, graph.Degree);
        for (int i = start; i < end; i++)
        {
            long own = KineticModel.IndexOf(i),
                faces = (long)i * degree;
            var behind = new Quad(0, p[neighbours[faces]], p[neighbours[faces + 2]], p[neighbours[faces + degree - 2]]);
            force[i] =
                new Quad(
                    0,
                    float.CreateTruncating(residual[own + 1]),
                    float.CreateTruncating(residual[own + 2]),
                    float.CreateTruncating(residual[own + 3])
                )
                + grid.Weights[i] * (behind - Quad.All(p[i]));
        }

        for (int k = grid.Outlet.IndexFrom(start), last = grid.Outlet.IndexFrom(end); k < last; k++)
        {
            int i = grid.Outlet.Voxels[k];
            outletForces[k] = float.CreateTruncating(residual[system.FirstOutlet + k]) + grid.OutletFaces[k].Weight * p[i];
            force[i] += new Quad(0, outletForces[k], 0, 0);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Store(NativeSpan<T> correction, int start, int end)
    {
        var velocities = flow.As<float>();
        for (int i = start; i < end; i++)
        {
            correction[KineticModel.IndexOf(i)] = T.CreateTruncating(pressure[i]);
            for (int axis = 0; axis < 3; axis++)
                correction[Quad.Velocity(i, axis)] = T.CreateTruncating(velocities[Quad.Velocity(i, axis)]);
        }

        for (int k = grid.Outlet.IndexFrom(start), last = grid.Outlet.IndexFrom(end); k < last; k++)
        {
            int i = grid.Outlet.Voxels[k];
            correction[system.FirstOutlet + k] = T.CreateTruncating(
                grid.HasOutflow(i) ? velocities[Quad.Velocity(i, Frame.FlowAxis)] + outletForces[k] / OutletDiagonal(k) : 0
            );
        }
    }
}

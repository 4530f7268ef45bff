using Porekin.Core.Krylov;
using Porekin.Core.Multigrid;
using Porekin.Core.Physics;

namespace Porekin.Core.LowOrder;

/// <summary>
/// Slip Stokes flow with self-diffusion: ½∇p − μΔu = force and ∇·u − DΔp = mass. Conjugate gradients run on the
/// pressure's Schur complement, which acts like a constant within a pore and like Darcy's law across many; the
/// preconditioner is the sum of those two inverses.
/// </summary>
internal sealed class StokesModel : ILowOrder, ISymmetricSystem
{
    private const double SlipCoefficient = 1.016;
    private const int MostSteps = 25;

    private readonly PoreGraph graph;
    private readonly Team team;
    private readonly double reduction;
    private readonly float collisionFrequency,
        diffusivity;
    private readonly Quad rates;
    private readonly ViscousOperator viscous;
    private readonly TransverseFilter filter;
    private readonly PressureLaplacian darcy,
        local;
    private readonly ConjugateGradients solver;
    private readonly NativeSpan<Quad> velocity,
        response;
    private readonly NativeSpan<float> pressure,
        spare,
        conductances,
        apertures;

    public StokesModel(PoreGraph graph, Problem problem, WallTraits kind, double diffusivity, double poreLength, Arena arena)
    {
        this.graph = graph;
        apertures = graph.Apertures;
        rates = new Quad(0, 1, graph.Spacing.Rate(1), graph.Spacing.Rate(2));
        team = graph.Mesh.Team;
        collisionFrequency = (float)problem.Model.CollisionFrequency;
        this.diffusivity = (float)diffusivity;

        // The wider the pores, the more a small error in the pressure outweighs the residual that caused it.
        reduction = Math.Min(0.25, 1.3 / Math.Sqrt(problem.Model.CollisionFrequency * poreLength));
        int length = graph.Halo.FieldLength;
        (Force, velocity, response) = (arena.Take<Quad>(length), arena.Take<Quad>(length), arena.Take<Quad>(length));
        (pressure, spare) = (arena.Take<float>(length), arena.Take<float>(length));
        double slipLength = SlipCoefficient * (2 / problem.Walls.Accommodation - 1) / problem.Model.CollisionFrequency;
        var walls = graph.WallBits(arena);
        viscous = SlipWalls.Operator(graph, walls, kind, (float)slipLength, arena);
        filter = new TransverseFilter(graph, walls);

        // A face conducts as much as flows through it under a uniform force.
        team.For(
            graph.Count,
            (start, end) =>
            {
                Force.Span(start, end - start).Fill(Quad.All(collisionFrequency));
                WeighForces(start, end);
            }
        );
        viscous.Invert(Force, response);
        conductances = arena.Take<float>((long)graph.Count * graph.Degree);
        team.For(graph.Count, SetConductances);
        darcy = new PressureLaplacian(graph, conductances, 0, EndConductance, arena);
        local = new PressureLaplacian(
            graph,
            graph.Couplings,
            collisionFrequency / this.diffusivity,
            (end, k) => EndConductance(end, k) / this.diffusivity,
            arena
        );
        solver = new ConjugateGradients(graph.Halo, team, arena);
    }

    public NativeSpan<Quad> Force { get; }

    public long SolutionLength => 4L * graph.Count;

    public void Solve(NativeSpan<float> mass, NativeSpan<float> solution)
    {
        var force = filter.Apply(Force, velocity);
        graph.Halo.Exchange(force);
        team.For(graph.Count, (start, end) => MoveForceToFaces(force.As<float>(), start, end));
        viscous.Invert(response, velocity);
        team.For(
            graph.Count,
            [MethodImpl(Hot.Loop)]
        (start, end) =>
            {
                for (int i = start; i < end; i++)
                    mass[i] -= Divergence(velocity.As<float>(), i);
            }
        );
        solver.Solve(this, mass, pressure, reduction, MostSteps);
        graph.Halo.Exchange(velocity);
        team.For(graph.Count, (start, end) => MoveFlowToCells(Force.As<float>(), start, end));
        var cells = filter.Apply(Force, response);
        team.For(
            graph.Count,
            (start, end) => cells.Span(start, end - start).CopyTo(solution.As<Quad>().Span(start, end - start))
        );
    }

    public void Expand(NativeSpan<float> solution, int first, Span<Quad> cells) =>
        solution.As<Quad>().Span(first, cells.Length).CopyTo(cells);

    public void Apply(NativeSpan<float> pressure, NativeSpan<float> result)
    {
        team.For(
            graph.Count,
            (start, end) =>
            {
                SetPressureForce(pressure, start, end);
                WeighForces(start, end);
            }
        );
        viscous.Invert(Force, response);
        team.For(graph.Count, (start, end) => SetOutflow(pressure, result, start, end));
        foreach (var end in graph.Mesh.MirrorEnds)
        {
            for (int k = 0; k < end.Count; k++)
                result[end.Voxels[k]] += EndConductance(end, k) * pressure[end.Voxels[k]];
        }
    }

    public void Precondition(NativeSpan<float> residual, NativeSpan<float> result)
    {
        darcy.Precondition(residual, result);
        local.Precondition(residual, spare);
        team.For(
            graph.Count,
            (start, end) =>
                Blas1.Blend<float>(result.Span(start, end - start), 1, spare.Span(start, end - start), 1 / diffusivity)
        );
    }

    public void Accept(float step) =>
        team.For(
            graph.Count,
            (start, end) =>
                Blas1.Blend<float>(
                    velocity.Slice(start, end - start).As<float>().Span(),
                    1,
                    response.Slice(start, end - start).As<float>().Span(),
                    step
                )
        );

    /// <summary>The half voxel up to a mirror end conducts like the face opposite, or like a lone voxel if that is closed.</summary>
    private float EndConductance(Boundary end, int k) =>
        2
        * Math.Max(
            conductances[(long)end.Voxels[k] * graph.Degree + Faces.Opposite(end.Face)],
            end.Aperture(k) * (diffusivity + collisionFrequency / 6)
        );

    [MethodImpl(Hot.Loop)]
    private void SetConductances(int start, int end)
    {
        var flow = response.As<float>();
        for (int i = start; i < end; i++)
        {
            for (int face = 0; face < graph.Degree; face++)
            {
                int other = graph.Across(i, face);
                if (other != graph.Halo.Missing)
                    conductances[(long)i * graph.Degree + face] =
                        (apertures.IsEmpty ? 1 : graph.Couplings[(long)i * graph.Degree + face])
                        * (diffusivity + Math.Max(0, flow[Quad.Velocity(Faces.IsHigh(face) ? other : i, Faces.Axis(face))]));
            }
        }
    }

    /// <summary>The momentum equation is divided by μ = 1/(2ν), and a face takes the mean of its two voxels.</summary>
    [MethodImpl(Hot.Loop)]
    private void MoveForceToFaces(NativeSpan<float> cells, int start, int end)
    {
        var (faces, dimensions) = (response.As<float>(), graph.Degree / 2);
        for (int i = start; i < end; i++)
        {
            for (int axis = 0; axis < dimensions; axis++)
                faces[Quad.Velocity(i, axis)] =
                    collisionFrequency * (cells[Quad.Velocity(i, axis)] + cells[Quad.Velocity(graph.Across(i, 2 * axis), axis)]);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void SetPressureForce(NativeSpan<float> p, int start, int end)
    {
        var (force, neighbours, degree, scale) = (Force, graph.Neighbours, graph.Degree, Quad.All(collisionFrequency) * rates);
        for (int i = start; i < end; i++)
        {
            long k = (long)i * degree;
            force[i] =
                scale * (new Quad(0, p[neighbours[k]], p[neighbours[k + 2]], p[neighbours[k + degree - 2]]) - Quad.All(p[i]));
        }
    }

    /// <summary>Pressure pushes only on the open part of a face.</summary>
    [MethodImpl(Hot.Loop)]
    private void WeighForces(int start, int end)
    {
        var (cuts, force) = (graph.Mesh.Cuts, Force);
        for (int cut = cuts.IndexFrom(start), last = cuts.IndexFrom(end); cut < last; cut++)
        {
            ref var shape = ref cuts.Shapes[cut];
            force[cuts.Voxels[cut]] *= new Quad(0, shape.Aperture(0), shape.Aperture(2), shape.Aperture(4));
        }
    }

    [MethodImpl(Hot.Loop)]
    private void SetCutOutflow(NativeSpan<float> p, NativeSpan<float> result, int start, int end)
    {
        var (flow, neighbours, open, degree) = (response.As<float>(), graph.Neighbours, graph.Couplings, graph.Degree);
        for (int i = start; i < end; i++)
        {
            float diffusion = 0;
            for (long k = (long)i * degree, last = k + degree; k < last; k++)
                diffusion += open[k] * (p[i] - p[neighbours[k]]);
            result[i] = Divergence(flow, i) + diffusivity * diffusion;
        }
    }

    [MethodImpl(Hot.Loop)]
    private void SetOutflow(NativeSpan<float> p, NativeSpan<float> result, int start, int end)
    {
        if (!apertures.IsEmpty)
        {
            SetCutOutflow(p, result, start, end);
            return;
        }

        var (flow, neighbours, degree, missing) = (response.As<float>(), graph.Neighbours, graph.Degree, graph.Halo.Missing);
        for (int i = start; i < end; i++)
        {
            var (around, open) = (0f, 0);
            for (long k = (long)i * degree, last = k + degree; k < last; k++)
                (around, open) = (around + p[neighbours[k]], open + (neighbours[k] == missing ? 0 : 1));
            result[i] = Divergence(flow, i) + diffusivity * (open * p[i] - around);
        }
    }

    [MethodImpl(Hot.Inline)]
    private float Divergence(NativeSpan<float> flow, int i)
    {
        float sum = NetFlow(flow, i, 0) + NetFlow(flow, i, 1);
        return graph.Degree == 6 ? sum + NetFlow(flow, i, 2) : sum;
    }

    [MethodImpl(Hot.Inline)]
    private float NetFlow(NativeSpan<float> flow, int i, int axis)
    {
        float high = flow[Quad.Velocity(graph.Across(i, 2 * axis + 1), axis)],
            low = flow[Quad.Velocity(i, axis)];
        return apertures.IsEmpty
            ? high - low
            : rates.Lanes[1 + axis] * (Aperture(i, 2 * axis + 1) * high - Aperture(i, 2 * axis) * low);
    }

    [MethodImpl(Hot.Loop)]
    private void MoveFlowToCells(NativeSpan<float> cells, int start, int end)
    {
        var (flow, p, missing) = (velocity.As<float>(), pressure, graph.Halo.Missing);
        for (int i = start; i < end; i++)
        {
            cells.As<Quad>()[i] = new Quad(p[i], 0, 0, 0);
            for (int axis = 0; axis < graph.Degree / 2; axis++)
            {
                int low = graph.Across(i, 2 * axis),
                    high = graph.Across(i, 2 * axis + 1);
                float diffusion =
                    diffusivity * rates.Lanes[1 + axis] * (p[low == missing ? i : low] - p[high == missing ? i : high]);
                cells[Quad.Velocity(i, axis)] =
                    0.5f * (flow[Quad.Velocity(i, axis)] + flow[Quad.Velocity(high, axis)] + diffusion);
            }
        }

        foreach (var boundary in graph.Mesh.MirrorEnds)
        {
            for (int k = boundary.IndexFrom(start), last = boundary.IndexFrom(end); k < last; k++)
            {
                int voxel = boundary.Voxels[k];
                cells[Quad.Velocity(voxel, Frame.FlowAxis)] +=
                    0.5f
                    * Faces.Sign(boundary.Face)
                    * EndConductance(boundary, k)
                    * p[voxel]
                    / Math.Max(boundary.Aperture(k), Aperture(voxel, Faces.Opposite(boundary.Face)));
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private float Aperture(int voxel, int face) => apertures.IsEmpty ? 1 : apertures[(long)voxel * graph.Degree + face];
}

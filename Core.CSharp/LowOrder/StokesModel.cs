using System.Runtime.Intrinsics;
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
    private readonly IPressureLaplacian darcy;
    private readonly PressureLaplacian local;
    private readonly IPressureSolver solver;
    private readonly NativeSpan<Quad> response;
    private readonly NativeSpan<float> pressure;

    /// <summary>In the place of the solution that is being found.</summary>
    private NativeSpan<Quad> velocity;

    public StokesModel(
        IPressureSolver solver,
        Problem problem,
        WallTraits kind,
        double diffusivity,
        double poreLength,
        Arena arena
    )
    {
        (this.solver, graph) = (solver, solver.Graph);
        rates = Side.Rates(graph);
        team = graph.Mesh.Team;
        collisionFrequency = (float)problem.Model.CollisionFrequency;
        this.diffusivity = (float)diffusivity;

        // The wider the pores, the more a small error in the pressure outweighs the residual that caused it.
        reduction = Math.Min(0.25, 1.3 / Math.Sqrt(problem.Model.CollisionFrequency * poreLength));
        int length = graph.Halo.FieldLength;
        (Force, response, pressure) = (arena.Take<Quad>(length), arena.Take<Quad>(length), arena.Take<float>(length));
        double slipLength = SlipCoefficient * (2 / problem.Walls.Accommodation - 1) / problem.Model.CollisionFrequency;
        var walls = graph.WallBits(arena);
        viscous = SlipWalls.Operator(graph, walls, kind, (float)slipLength, arena);
        filter = new TransverseFilter(graph, walls);

        // A face conducts as much as flows through it under a uniform force.
        graph.ForTiles(tile =>
            Blas1.Blend<float>(
                tile.Of(Force).As<float>().Span(),
                0,
                Apertures(tile, high: false).As<float>().Span(),
                collisionFrequency
            )
        );
        viscous.Invert(Force, response);
        darcy = solver.Darcy(Conductances);
        local = new PressureLaplacian(graph, LocalCouplings, collisionFrequency / this.diffusivity, arena);
    }

    public PoreGraph Graph => graph;

    public NativeSpan<Quad> Force { get; }

    public long SolutionLength => KineticModel.IndexOf(graph.Halo.Missing);

    public void Solve(NativeSpan<float> mass, NativeSpan<float> solution)
    {
        velocity = solution.Slice(0, SolutionLength).As<Quad>();
        var force = filter.Apply(Force, velocity);
        graph.Halo.Exchange(force);
        graph.ForTiles(tile => MoveForceToFaces(tile, force));
        viscous.Invert(response, velocity);
        graph.ForTiles(tile => Blas1.Blend<float>(tile.Of(mass).Span(), 1, Divergence(tile, velocity).Span(), -1));
        solver.Solve(this, mass, pressure, reduction, MostSteps);
        graph.Halo.Exchange(velocity);
        graph.ForTiles(MoveFlowToCells);
        var cells = filter.Apply(Force, velocity);
        if (cells.Address != velocity.Address)
            team.For(graph.Count, (start, end) => cells.Span(start, end - start).CopyTo(velocity.Span(start, end - start)));
    }

    /// <summary>Pressure is half the density, and pushes on the open part of each cell.</summary>
    public float SolveDriven(double gradient, NativeSpan<float> mass, NativeSpan<float> solution)
    {
        float flow = diffusivity * (float)gradient;
        DiffusionModel.SetDrivenMass(graph, flow, mass);
        graph.ForTiles([MethodImpl(Hot.Loop)] (tile) =>
        {
            var forces = tile.Of(Force);
            for (int i = 0; i < forces.Length; i++)
                forces[i] = new Quad(0, (float)gradient / 2 * tile.Tile.VolumeOf(i), 0, 0);
        });
        Solve(mass, solution);
        return flow;
    }

    public NativeSpan<Quad> Expand(NativeSpan<float> solution, TileGraph tile) => tile.Of(solution.As<Quad>());

    public void Apply(NativeSpan<float> pressure, NativeSpan<float> result)
    {
        graph.ForTiles(tile => SetPressureForce(tile, pressure));
        viscous.Invert(Force, response);
        graph.ForTiles(tile =>
        {
            var outflow = Divergence(tile, response).Span(0, tile.Count);
            Blas1.Blend<float>(outflow, 1, local.Pores.Outflow(tile, pressure).Span(), diffusivity);
            outflow.CopyTo(tile.Of(result).Span());
        });
    }

    public void Precondition(NativeSpan<float> residual, NativeSpan<float> result)
    {
        var spare = Force.As<float>();
        darcy.Precondition(residual, result);
        local.Precondition(residual, spare);
        team.For(graph.Count, (start, end) =>
            Blas1.Blend<float>(result.Span(start, end - start), 1, spare.Span(start, end - start), 1 / diffusivity)
        );
    }

    public void Accept(float step) =>
        team.For(graph.Count, (start, end) =>
            Blas1.Blend<float>(
                velocity.Slice(start, end - start).As<float>().Span(),
                1,
                response.Slice(start, end - start).As<float>().Span(),
                step
            )
        );

    private NativeSpan<Quad> Apertures(TileGraph tile, bool high) => Side.Apertures(tile, graph.Mesh.Cuts, high);

    /// <summary>The half voxel up to a mirror end conducts like the face opposite, or like a lone voxel if that is closed.</summary>
    [MethodImpl(Hot.Loop)]
    private ByFace<float> Conductances(TileGraph tile)
    {
        var (conductances, own, spread) = (tile.Couplings(), tile.Of(response).As<float>(), tile.Spread(response).As<float>());
        for (int face = 0; face < graph.Degree; face++)
        {
            var (ofFace, across, axis) = (conductances.Of(face), tile.Across.Of(face), Faces.Axis(face));
            for (int i = 0; i < tile.Count; i++)
                ofFace[i] *=
                    diffusivity
                    + float.MaxNative(
                        0,
                        Faces.IsHigh(face) ? spread[Quad.Velocity(across[i], axis)] : own[Quad.Velocity(i, axis)]
                    );
        }

        foreach (var (end, cell, number) in tile.MirrorEnds())
        {
            float opposite = tile.Across[cell, Faces.Opposite(end.Face)] == 0 ? 0 : conductances[cell, Faces.Opposite(end.Face)];
            conductances[cell, end.Face] = 2 * Math.Max(opposite, end.Aperture(number) * (diffusivity + collisionFrequency / 6));
        }

        return conductances;
    }

    /// <summary>Those of diffusion, but at the ends, those of all the flow.</summary>
    private ByFace<float> LocalCouplings(TileGraph tile)
    {
        var couplings = tile.Couplings();
        foreach (var (end, cell, _) in tile.MirrorEnds())
            couplings[cell, end.Face] = darcy.Pores.Conductance(tile, cell, end.Face) / diffusivity;
        return couplings;
    }

    /// <summary>The momentum equation is divided by μ = 1/(2ν), and a face takes the mean of its two voxels.</summary>
    [MethodImpl(Hot.Loop)]
    private void MoveForceToFaces(TileGraph tile, NativeSpan<Quad> force)
    {
        var (faces, own, spread, lows) = (
            tile.Of(response),
            tile.Of(force),
            tile.Spread(force),
            new Side(tile, graph.Degree, high: false)
        );
        for (int i = 0; i < faces.Length; i++)
            faces[i] = Quad.All(collisionFrequency) * (own[i] + lows.Velocities(spread, i));
    }

    /// <summary>Pressure pushes only on the open part of a face.</summary>
    [MethodImpl(Hot.Loop)]
    private void SetPressureForce(TileGraph tile, NativeSpan<float> p)
    {
        var (force, own, spread, lows) = (tile.Of(Force), tile.Of(p), tile.Spread(p), new Side(tile, graph.Degree, high: false));
        var (open, scale) = (Apertures(tile, high: false), Quad.All(collisionFrequency) * rates);
        for (int i = 0; i < force.Length; i++)
            force[i] = scale * open[i] * (lows.Values(spread, i, 0) - Quad.All(own[i]));
    }

    [MethodImpl(Hot.Loop)]
    private NativeSpan<float> Divergence(TileGraph tile, NativeSpan<Quad> flow)
    {
        var (own, spread, highs) = (tile.Of(flow), tile.Spread(flow), new Side(tile, graph.Degree, high: true));
        var (divergence, low, high, perEdge) = (
            tile.Take<float>(),
            Apertures(tile, high: false),
            Apertures(tile, high: true),
            rates
        );
        for (int i = 0; i < own.Length; i++)
            divergence[i] = (perEdge * (high[i] * highs.Velocities(spread, i) - low[i] * own[i])).Sum;
        return divergence;
    }

    [MethodImpl(Hot.Loop)]
    private void MoveFlowToCells(TileGraph tile)
    {
        var (cells, own, spread, p) = (tile.Of(Force), tile.Of(velocity), tile.Spread(velocity), tile.Of(pressure));
        var (lows, highs) = (new Side(tile, graph.Degree, high: false), new Side(tile, graph.Degree, high: true));
        for (int i = 0; i < cells.Length; i++)
            cells[i] = Quad.All(0.5f) * (own[i] + highs.Velocities(spread, i));
        foreach (var (end, cell, number) in tile.MirrorEnds())
        {
            int opposite = Faces.Opposite(end.Face);
            float open = Math.Max(
                    end.Aperture(number),
                    tile.Across[cell, opposite] == 0 ? 0 : tile.Tile.ApertureOf(cell, opposite)
                ),
                outflow = diffusivity * local.Pores.Conductance(tile, cell, end.Face) * p[cell];
            cells[cell] += new Quad(0, 0.5f * Faces.Sign(end.Face) * outflow / open, 0, 0);
        }

        tile.Reflect();
        var (pressures, factors) = (
            tile.Spread(pressure),
            new Quad(Vector128.CreateScalar(1f)) + Quad.All(diffusivity / 2) * rates
        );
        for (int i = 0; i < cells.Length; i++)
            cells[i] += factors * (lows.Values(pressures, i, p[i]) - highs.Values(pressures, i, 0));
    }
}

using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.State;

namespace Porekin.Core.Solving;

/// <summary>
/// The system of the pores, and after it a pressure for each node of a porous matrix. The work of the two adds up, so the whole is its
/// own adjoint if the pores' part is. Each residual is weighed by the work that it stands for, which makes them comparable at any contrast.
/// </summary>
internal sealed class MatrixSystem<T> : DiscreteSystem<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>About the work in winding pores over that in straight ones, which the pores' own reference stands for.</summary>
    private const double Winding = 0.2;

    private readonly MatrixPlan plan;
    private readonly IPoreSide<T> pores;
    private readonly DarcyNetwork network;
    private readonly MatrixMesh mesh;
    private readonly JointSolver solver;
    private readonly Mouths mouths;
    private readonly double gradient,
        poreLength;
    private readonly long offset;

    /// <summary>Whether the flow within isolated pores is wanted too. If so, the flux must be even through planes.</summary>
    private readonly bool showsFlow;

    /// <summary>By kind of node, what its gain of mass is multiplied by in a residual.</summary>
    private readonly double[] weights;

    /// <summary>A pressure or a gain for each of the mouths' sites.</summary>
    private readonly NativeSpan<double> sites;

    /// <summary>By tile.</summary>
    private readonly NativeSpan<double>[] shadowGains;

    /// <summary>In the matrix, of the vector whose residual was last found.</summary>
    private double work;

    public MatrixSystem(SolvePlan whole, IPoreSide<T> pores, DarcyNetwork network, JointSolver solver, Arena arena)
        : base(whole.Stop, whole.Options.Tolerance)
    {
        (plan, this.pores, this.network, this.solver, mesh) = (whole.Matrix!, pores, network, solver, network.Mesh);
        (gradient, poreLength) = (1.0 / whole.Frame.Size.X, whole.Space.Counts.PoreLength);
        showsFlow = whole.Stop == StoppingRule.Field || whole.KeptBytes(whole.Space.Counts) > 0;
        offset = Arena.RoundUp(pores.System.Space.Length, PackedVector.Run);
        Space = new VectorSpace<T>(offset + mesh.Graph.Halo.FieldLength, mesh.Mesh.Team, mesh.Mesh.World);
        mouths = pores.MouthsOf(mesh, arena);
        sites = arena.Take<double>(mouths.Sites.FieldLength);
        shadowGains = Array.ConvertAll(mesh.Shadows, shadows => arena.Take<double>(shadows.Length));
        double Weight(double conductance) => pores.UnitResidual / Math.Sqrt(plan.PoreConductance * conductance);
        weights = [0, 0, Weight(network.Typical.Max()), .. network.Typical.Select(Weight)];
    }

    public override VectorSpace<T> Space { get; }

    /// <summary>No count foretells the flow through a matrix, so this follows the work that has been found there.</summary>
    public override double Reference =>
        double.Hypot(
            plan.HasOpenPath ? pores.System.Reference : 0,
            pores.UnitResidual * Math.Sqrt(work / Winding / plan.PoreConductance)
        );

    public override int ResidualBytes => plan.ResidualBytes;

    public override Placement[] Saved => [.. pores.System.Saved, new Placement(null, offset, 1) { Mesh = mesh.Mesh }];

    public NativeSpan<T> OfPores(NativeSpan<T> vector) => vector.Slice(0, pores.System.Space.Length);

    public NativeSpan<T> OfMatrix(NativeSpan<T> vector) => vector.Slice(offset, mesh.Graph.Halo.FieldLength);

    public override void Residual(NativeSpan<T> x, NativeSpan<T> residual)
    {
        pores.System.Residual(OfPores(x), OfPores(residual));
        var pressures = Complete(x);
        work = mesh.Graph.Sum([MethodImpl(Hot.Loop)] (tile) =>
        {
            var ((gains, spent), own, kinds) = (
                Balance(tile, network.Flows(tile, pressures, gradient)),
                tile.Of(OfMatrix(residual)),
                tile.Of(mesh.Kinds)
            );
            for (int i = 0; i < own.Length; i++)
                own[i] = T.CreateTruncating(weights[kinds[i]] * gains[i]);
            return spent;
        });
        mouths.Scatter(shadowGains, sites);
        pores.AddGains(OfPores(residual), sites, 1);
    }

    /// <summary>Gives the solver the mass that a residual leaves in the matrix.</summary>
    public void PassMass(NativeSpan<T> residual) =>
        mesh.Mesh.Team.For(mesh.Graph.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            var (mass, own, kinds) = (solver.MatrixMass, OfMatrix(residual), mesh.Kinds);
            for (int i = start; i < end; i++)
                mass[i] = kinds[i] == MatrixMesh.Gas ? 0 : (float)(double.CreateTruncating(own[i]) / weights[kinds[i]]);
        });

    /// <summary>Makes a vector of zeros a gas at rest, under the pressure that Darcy's law gives.</summary>
    public void Guess(NativeSpan<T> x)
    {
        using var room = new Arena();
        var (ofCells, ofNodes) = solver.SolveDriven(gradient, plan.HasOpenPath, room);
        pores.SetAtRest(OfPores(x), ofCells);
        Blas1.Convert<double, T>(ofNodes.Span(), OfMatrix(x).Span());
    }

    public override void Restore(NativeSpan<T> x) => pores.System.Restore(OfPores(x));

    public override bool TryGuess(NativeSpan<T> x, KeptFlow earlier)
    {
        if (earlier.Matrix is not { } known || !pores.System.TryGuess(OfPores(x), earlier))
            return false;
        if (!plan.HasOpenPath)
            pores.Calm(OfPores(x));
        known.CopyTo(OfMatrix(x));
        return true;
    }

    public override KeptFlow? Keep(NativeSpan<T> x)
    {
        if (pores.System.Keep(OfPores(x)) is not { } flow)
            return null;
        var known = new MatrixFlow<T>(network, Complete(x), gradient, plan.HasOpenPath ? 1 / plan.Lift : 1);
        return flow with { Flux = Errors.Flux, DensityOffset = MeanDeparture(x), Matrix = known };
    }

    /// <summary>A wall that recedes turns to gas a layer of matrix, which is twice as thick as the half voxel before it.</summary>
    public override Dissipation? DissipationOf(NativeSpan<T> x)
    {
        if (pores.System.DissipationOf(OfPores(x)) is not { } inPores)
            return null;
        var pressures = Complete(x);
        return inPores.Plus(
            new Dissipation(mesh.Graph, poreLength, [MethodImpl(Hot.Loop)] (tile) =>
            {
                var (works, (within, toGas)) = (
                    tile.Take<CellWork>(),
                    network.Work(tile, network.Flows(tile, pressures, gradient))
                );
                for (int i = 0; i < tile.Count; i++)
                    works[i] = new CellWork(within[i], 2 * toGas[i]);
                return works;
            })
        );
    }

    /// <summary>
    /// The pores' own measures are read as if nothing crossed their walls, and the matrix's work completes them. The flux is then moved
    /// from plane sections to <see cref="Isobars"/>.
    /// </summary>
    public override ErrorMeasures Read(NativeSpan<T> x, NativeSpan<T> residual, double relativeResidual)
    {
        var (gas, pressures) = (mesh.Pores.Mesh, Complete(x));
        double[] flows = Sums(3 + 1, tile => FlowsAndWork(tile, network.Flows(tile, pressures, gradient)));
        mouths.Scatter(shadowGains, sites);
        pores.AddGains(OfPores(residual), sites, -1);
        var alone = pores.System.Read(OfPores(x), OfPores(residual), relativeResidual);
        pores.AddGains(OfPores(residual), sites, 1);

        PassMass(residual);
        pores.ReadMass(OfPores(residual), solver.PoreMass);
        double[] isobars = Both(
                Isobars.Of(gas, x, pores.Stride, solver.PoreMass),
                Isobars.Of(mesh.Mesh, OfMatrix(x), 1, solver.MatrixMass)
            ),
            defects = showsFlow
                ? Both(SectionSums.Of(gas, solver.PoreMass, 1, 0), SectionSums.Of(mesh.Mesh, solver.MatrixMass, 1, 0))
                : isobars[..^1];
        double flux = alone.Flux + flows[Frame.FlowAxis] - isobars[^1],
            best = alone.Flux + alone.Correction + flows[^1];
        return new ErrorMeasures(flux, best - flux, relativeResidual, SectionSums.Imbalance(defects) / Math.Abs(best))
        {
            Rounding = alone.Flux == 0 ? 0 : alone.Rounding * Math.Abs(alone.Flux / best),
            MeanFlow = alone.MeanFlow is { } inPores ? Both(inPores, flows) : null,
        };
    }

    /// <summary>A smooth error leaves little residual, and an isolated pore's pressure is the smoothest of all. So its work is found too.</summary>
    protected override ErrorMeasures Confirm(NativeSpan<T> x, ErrorMeasures errors)
    {
        double[] works = Sums(3 * weights.Length, tile => WorkByKind(tile, network.Flows(tile, OfMatrix(x), gradient)));
        return plan.Lower(
            errors with
            {
                ErrorEstimate = errors.ErrorEstimate + solver.WorkOfMass() / Math.Abs(errors.Flux),
                MatrixShares = Array.ConvertAll(works[(3 * MatrixMesh.FirstPhase)..], spent =>
                    Math.Clamp(spent / errors.Flux, 0, 1)
                ),
            }
        );
    }

    private static double[] Both(double[] inPores, double[] inMatrix) => [.. inPores.Zip(inMatrix, (one, other) => one + other)];

    /// <summary>The matrix's pressures, with their shadows and ghosts brought up to date.</summary>
    private NativeSpan<T> Complete(NativeSpan<T> x)
    {
        pores.ReadSites(OfPores(x), sites);
        mouths.Sites.Exchange(sites);
        mouths.Gather(sites, gradient, OfMatrix(x));
        mesh.Graph.Halo.Exchange(OfMatrix(x));
        return OfMatrix(x);
    }

    /// <summary>This also notes what the tile's shadows gain.</summary>
    [MethodImpl(Hot.Loop)]
    private (NativeSpan<double> Gains, double Work) Balance(TileGraph tile, FaceFlows flows)
    {
        var (found, shadows, gains) = (flows.Balance(), mesh.Shadows[tile.Index], shadowGains[tile.Index]);
        for (int i = 0; i < shadows.Length; i++)
            gains[i] = found.Gains[shadows[i].Node];
        return found;
    }

    /// <summary>A tile's part of the mean flow along each axis, and then of the work.</summary>
    private double[] FlowsAndWork(TileGraph tile, FaceFlows flows)
    {
        double spent = Balance(tile, flows).Work;
        double Along(int axis) =>
            axis < mesh.Mesh.Dimensions
                ? gradient
                    * mesh.Graph.Spacing[axis]
                    * (flows.Through(axis) + mouths.Carried(tile.Index, shadowGains[tile.Index], axis))
                : 0;
        return [Along(0), Along(1), Along(2), spent];
    }

    /// <summary>A tile's work by kind of node, and then by the image's axis.</summary>
    [MethodImpl(Hot.Loop)]
    private double[] WorkByKind(TileGraph tile, FaceFlows flows)
    {
        var (works, kinds) = (new double[3 * weights.Length], tile.Of(mesh.Kinds));
        for (int axis = 0; axis < mesh.Mesh.Dimensions; axis++)
        {
            var (within, ofImage) = (network.Work(tile, flows, axis).Within, mesh.Mesh.Frame.Axes[axis]);
            for (int i = 0; i < kinds.Length; i++)
                works[3 * kinds[i] + ofImage] += within[i];
        }

        return works;
    }

    /// <summary>The totals over all ranks of some numbers that each tile gives, in a fixed order.</summary>
    private double[] Sums(int count, Func<TileGraph, double[]> ofTile)
    {
        var (parts, sums) = (new double[]?[mesh.Shadows.Length], new double[count]);
        mesh.Graph.ForTiles(tile => parts[tile.Index] = ofTile(tile));
        foreach (double[] part in parts.OfType<double[]>())
            Blas1.Blend<double>(sums, 1, part, 1);
        mesh.Mesh.World.Sum(sums.AsSpan());
        return sums;
    }

    /// <summary>Over the gas cells and the matrix. Only periodic ends leave it open.</summary>
    private double MeanDeparture(NativeSpan<T> x)
    {
        if (!mesh.Mesh.Frame.IsPeriodic(Frame.FlowAxis))
            return 0;
        double IsMatrix(Tile tile, int node) => mesh.Kinds[tile.First + node] == MatrixMesh.Gas ? 0 : 1;
        double sum =
            SectionSums.Of(mesh.Pores.Mesh, x, pores.Stride, 0).Sum()
            + SectionSums.Of(mesh.Mesh, OfMatrix(x), 1, 0, IsMatrix).Sum();
        return sum
            / mesh.Mesh.World.Sum(
                mesh.Pores.Count + mesh.Graph.Count - mesh.Kinds.Span(0, mesh.Graph.Count).Count(MatrixMesh.Gas)
            );
    }
}

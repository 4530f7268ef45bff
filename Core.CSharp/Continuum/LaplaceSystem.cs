using Porekin.Core.Krylov;
using Porekin.Core.Solving;
using Porekin.Core.State;

namespace Porekin.Core.Continuum;

/// <summary>
/// Fick's law at unit diffusivity, by finite volumes. The unknown is the departure from a density that falls by 1 over the domain.
/// A face conducts as its aperture, and mirror ends hold the departure at zero. The matrix is symmetric, so the solution times the
/// residual is the error in the flux.
/// </summary>
internal sealed class LaplaceSystem : DiscreteSystem<double>
{
    private readonly PoreGraph graph;
    private readonly PoreMesh mesh;
    private readonly SolveLog log;
    private readonly double gradient,
        poreLength;

    /// <summary>That of the vector whose residual was last found.</summary>
    private double flux;

    public LaplaceSystem(LaplacePlan plan, PoreGraph graph, SolveLog log)
        : base(plan.Stop, plan.Options.Tolerance)
    {
        (this.graph, this.log) = (graph, log);
        (mesh, poreLength) = (graph.Mesh, plan.Space.Counts.PoreLength);
        gradient = 1.0 / mesh.Frame.Size.X;
        Space = new VectorSpace<double>(graph.Halo.FieldLength, mesh.Team, mesh.World);
        Reference = gradient * Math.Sqrt(mesh.World.Sum(mesh.Count));
    }

    public override VectorSpace<double> Space { get; }

    public override double Reference { get; }

    public override Placement[] Saved => [new(null, 0, 1)];

    public override void Residual(NativeSpan<double> x, NativeSpan<double> residual)
    {
        graph.Halo.Exchange(x);
        flux = gradient * graph.Sum(tile => Balance(tile, x, tile.Of(residual)));
        x.Span(mesh.Count, x.Length - mesh.Count).Clear();
        log.CountSweep(TimeSpan.Zero);
    }

    public override ErrorMeasures Read(NativeSpan<double> x, NativeSpan<double> residual, double relativeResidual)
    {
        double imbalance = SectionSums.Imbalance(SectionSums.Of(mesh, residual, 1, 0));
        return new ErrorMeasures(flux, -Space.Dots(x, [residual])[0], relativeResidual, imbalance / Math.Abs(flux));
    }

    public override Dissipation DissipationOf(NativeSpan<double> x)
    {
        graph.Halo.Exchange(x);
        return new Dissipation(graph, poreLength, tile => WorkIn(tile, x));
    }

    /// <summary>The fall of the linear density from a cell to its neighbour.</summary>
    private double DropAcross(int face) => Faces.Axis(face) == Frame.FlowAxis ? Faces.Sign(face) * gradient : 0;

    /// <summary>Sets the mass that piles up in each of a tile's cells. Returns its share of the sum of the flux through every section.</summary>
    [MethodImpl(Hot.Loop)]
    private double Balance(TileGraph tile, NativeSpan<double> x, NativeSpan<double> gains)
    {
        var (own, spread, couplings, along) = (tile.Of(x), tile.Spread(x), tile.Couplings(), 0.0);
        gains.Span().Clear();
        for (int face = 0; face < graph.Degree; face++)
        {
            var (across, open, drop, total) = (tile.Across.Of(face), couplings.Of(face), DropAcross(face), 0.0);
            for (nint i = 0; i < own.Length; i++)
            {
                double outflow = open[i] * (own[i] - spread[across[i]] + drop);
                gains[i] -= outflow;
                total += outflow;
            }

            along += Math.Sign(drop) * total / 2;
        }

        // Beyond a mirror end the departure is the cell's own, with its sign changed.
        foreach (var (end, cell, number) in tile.MirrorEnds())
        {
            double outflow = end.Aperture(number) * (2 * own[cell] + DropAcross(end.Face));
            gains[cell] -= outflow;
            along += Faces.Sign(end.Face) * outflow / 2;
        }

        return along;
    }

    /// <summary>A wall that recedes lays bare a layer with the squared gradient of the gas beside it.</summary>
    [MethodImpl(Hot.Loop)]
    private NativeSpan<CellWork> WorkIn(TileGraph tile, NativeSpan<double> x)
    {
        var (works, own, spread, couplings, across) = (
            tile.Take<CellWork>(),
            tile.Of(x),
            tile.Spread(x),
            tile.Couplings(),
            tile.Across
        );
        foreach (var (end, cell, number) in tile.MirrorEnds())
            couplings[cell, end.Face] = end.Aperture(number);
        var walls = WallArea.OfCells(tile, mesh);
        for (int cell = 0; cell < own.Length; cell++)
        {
            double work = 0,
                squaredGradient = 0;
            for (int axis = 0; axis < graph.Degree / 2; axis++)
            {
                double open = 0,
                    along = 0;
                for (int face = Faces.Of(axis, false); face <= Faces.Of(axis, true); face++)
                {
                    double fall =
                        own[cell] - (across[cell, face] == 0 ? -own[cell] : spread[across[cell, face]]) + DropAcross(face);
                    (open, along) = (open + couplings[cell, face], along + couplings[cell, face] * fall * fall);
                }

                work += along / 2;
                squaredGradient += open > 0 && walls[cell] > 0 ? along / open * graph.Spacing.Coupling(Faces.Of(axis, false)) : 0;
            }

            works[cell] = new CellWork(work, squaredGradient * walls[cell]);
        }

        return works;
    }
}

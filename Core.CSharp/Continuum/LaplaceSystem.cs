using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Solving;
using Porekin.Core.State;

namespace Porekin.Core.Continuum;

/// <summary>
/// Fick's law at unit diffusivity, by finite volumes. The unknown is the departure from a density that falls by 1 over the domain.
/// A face conducts as its aperture, and mirror ends hold the departure at zero. The matrix is symmetric, so the solution times the
/// residual is the error in the flux.
/// </summary>
internal sealed class LaplaceSystem : DiscreteSystem<double>, IPreconditioner<double>
{
    private readonly PoreGraph graph;
    private readonly PoreMesh mesh;
    private readonly PressureLaplacian multigrid;
    private readonly SolveLog log;
    private readonly NativeSpan<double> drive;
    private readonly NativeSpan<float> source,
        response;
    private readonly Basis<double> corrections;
    private readonly double gradient,
        openLength,
        poreLength;

    public LaplaceSystem(LaplacePlan plan, PoreGraph graph, PressureLaplacian multigrid, SolveLog log, Arena arena)
        : base(plan.Stop, plan.Options.Tolerance)
    {
        (this.graph, this.multigrid, this.log) = (graph, multigrid, log);
        (mesh, poreLength) = (graph.Mesh, plan.Space.Counts.PoreLength);
        gradient = 1.0 / mesh.Frame.Size.X;
        Space = new VectorSpace<double>(graph.Halo.FieldLength, mesh.Team, mesh.World);
        Reference = gradient * Math.Sqrt(mesh.World.Sum(mesh.Count));
        source = arena.Take<float>(graph.Halo.FieldLength);
        response = arena.Take<float>(graph.Halo.FieldLength);
        drive = Space.NewVector(arena);
        corrections = new Basis<double>(Space, arena);
        double open = mesh.Team.Sum(mesh.Count, SetDrive);
        foreach (var end in mesh.MirrorEnds)
        {
            for (int k = 0; k < end.Count; k++)
            {
                drive[end.Voxels[k]] -= Faces.Sign(end.Face) * gradient * end.Aperture(k);
                open += end.Aperture(k) / 2.0;
            }
        }

        openLength = mesh.World.Sum(open);
    }

    public override VectorSpace<double> Space { get; }

    public override double Reference { get; }

    public override Placement[] Saved => [new(null, 0, 1)];

    public override void Residual(NativeSpan<double> x, NativeSpan<double> residual)
    {
        Apply(x, residual, -1);
        Space.Blend(residual, 1, drive, 1);
    }

    public override void Apply(NativeSpan<double> x, NativeSpan<double> result, double factor)
    {
        graph.Halo.Exchange(x);
        mesh.Team.For(mesh.Count, (start, end) => Multiply(x, result, factor, start, end));
        foreach (var end in mesh.MirrorEnds)
        {
            for (int k = 0; k < end.Count; k++)
                result[end.Voxels[k]] += 2 * factor * end.Aperture(k) * x[end.Voxels[k]];
        }

        x.Span(mesh.Count, x.Length - mesh.Count).Clear();
        log.CountSweep(TimeSpan.Zero);
    }

    protected override ErrorMeasures Read(NativeSpan<double> x, NativeSpan<double> residual, double relativeResidual)
    {
        double[] products = Space.Dots(x, [drive, residual]);
        double flux = gradient * gradient * openLength - products[0],
            imbalance = SectionSums.Imbalance(SectionSums.Of(mesh, residual, 1, 0));
        return new ErrorMeasures(flux, -products[1], relativeResidual, imbalance / Math.Abs(flux));
    }

    public override Dissipation DissipationOf(NativeSpan<double> x)
    {
        graph.Halo.Exchange(x);
        return new Dissipation(mesh, poreLength, (tile, cell) => WorkIn(x, tile, cell));
    }

    public void Apply(int step, NativeSpan<double> residual, NativeSpan<double> correction)
    {
        mesh.Team.For(mesh.Count, (i, end) => Blas1.Convert<double, float>(residual.Span(i, end - i), source.Span(i, end - i)));
        multigrid.Precondition(source, response);
        mesh.Team.For(
            mesh.Count,
            (i, end) => Blas1.Convert<float, double>(response.Span(i, end - i), correction.Span(i, end - i))
        );
        corrections.Store(step, correction);
    }

    public void Combine(Basis<double> residuals, double[] weights, NativeSpan<double> correction) =>
        corrections.Combine(correction, 0, weights);

    [MethodImpl(Hot.Inline)]
    private double Coupling(long entry) =>
        !graph.Couplings.IsEmpty ? graph.Couplings[entry]
        : graph.Neighbours[entry] == graph.Halo.Missing ? 0
        : 1;

    /// <summary>A wall that recedes lays bare a layer with the squared gradient of the gas beside it.</summary>
    [MethodImpl(Hot.Loop)]
    private CellWork WorkIn(NativeSpan<double> x, Tile tile, int cell)
    {
        int voxel = tile.First + cell;
        double work = 0,
            squaredGradient = 0;
        for (int axis = 0; axis < graph.Degree / 2; axis++)
        {
            double open = 0,
                along = 0;
            for (int face = Faces.Of(axis, false); face <= Faces.Of(axis, true); face++)
            {
                // Beyond a mirror end the departure is the cell's own, with its sign changed.
                bool isEnd = axis == Frame.FlowAxis && mesh.Frame.IsMirrored(tile.PositionOf(cell), face);
                double coupling = isEnd ? tile.ApertureOf(cell, face) : Coupling((long)voxel * graph.Degree + face),
                    beyond = isEnd ? -x[voxel] : x[graph.Across(voxel, face)],
                    fall = x[voxel] - beyond + (axis == Frame.FlowAxis ? Faces.Sign(face) * gradient : 0);
                (open, along) = (open + coupling, along + coupling * fall * fall);
            }

            work += along / 2;
            squaredGradient += open > 0 ? along / open * graph.Spacing.Coupling(Faces.Of(axis, false)) : 0;
        }

        return new CellWork(work, squaredGradient * graph.WallArea(tile, cell));
    }

    /// <summary>The mass that the linear density alone would pile up in each cell. Returns the sum of the faces across x.</summary>
    [MethodImpl(Hot.Loop)]
    private double SetDrive(int start, int end)
    {
        double open = 0;
        for (int i = start; i < end; i++)
        {
            double low = Coupling((long)i * graph.Degree),
                high = Coupling((long)i * graph.Degree + 1);
            drive[i] = gradient * (low - high);
            open += (low + high) / 2;
        }

        return open;
    }

    [MethodImpl(Hot.Loop)]
    private void Multiply(NativeSpan<double> x, NativeSpan<double> result, double factor, int start, int end)
    {
        var (neighbours, degree) = (graph.Neighbours, graph.Degree);
        for (int i = start; i < end; i++)
        {
            double outflow = 0;
            for (long k = (long)i * degree, last = k + degree; k < last; k++)
                outflow += Coupling(k) * (x[i] - x[neighbours[k]]);
            result[i] = factor * outflow;
        }
    }
}

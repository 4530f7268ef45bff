using System.Numerics;
using Porekin.Core.Geometry;
using Porekin.Core.Kinetics;
using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;
using Porekin.Core.Memory;
using Porekin.Core.Mesh;

namespace Porekin.Core.Continuum;

/// <summary>
/// Fick's law at unit diffusivity, by finite volumes. The unknown is the departure from a density that falls by 1 over the domain.
/// A face conducts as its aperture, and mirror ends hold the departure at zero. The matrix is symmetric, so the solution times the
/// residual is the error in the flux.
/// </summary>
internal sealed class LaplaceSystem : ILinearSystem<double>, IPreconditioner<double>
{
    private const int Restart = 8;

    private readonly PoreGraph graph;
    private readonly PoreMesh mesh;
    private readonly PressureLaplacian multigrid;
    private readonly SolveLog log;
    private readonly Arena arena;
    private readonly NativeSpan<double> drive;
    private readonly NativeSpan<float> source,
        response;
    private readonly Basis<double> corrections;
    private readonly double tolerance,
        gradient,
        openLength;

    public LaplaceSystem(PoreGraph graph, PressureLaplacian multigrid, double tolerance, SolveLog log, Arena arena)
    {
        (this.graph, this.multigrid, this.tolerance, this.log, this.arena) = (graph, multigrid, tolerance, log, arena);
        mesh = graph.Mesh;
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

    public VectorSpace<double> Space { get; }

    public double Reference { get; }

    public double ResidualTarget => 0.2 * Math.Sqrt(tolerance);

    /// <summary>Of the vector that was last measured.</summary>
    public ErrorMeasures Errors { get; private set; }

    /// <summary>The most that a rank with these counts will hold, in bytes: the mesh, the multigrid, a basis and its corrections.</summary>
    public static double Bytes(PoreSpace space, PoreCounts part) =>
        SolvePlan.RuntimeBytes
        + space.Footprint.MeshBytes(part)
        + (160 + sizeof(double) * (2 * Restart + 5)) * space.Footprint.Cells(part);

    /// <summary>It takes a few multigrid cycles, so it keeps no checkpoint.</summary>
    public Verdict Solve() =>
        new Gmres<double>(
            this,
            this,
            new GmresLimits(Restart, Restart, log.SweepsLeft),
            (residual, _) => log.Record(residual),
            arena
        ).Solve(Space.NewVector(arena));

    public void Residual(NativeSpan<double> x, NativeSpan<double> residual)
    {
        Apply(x, residual, -1);
        Space.Blend(residual, 1, drive, 1);
    }

    public void Apply(NativeSpan<double> x, NativeSpan<double> result, double factor)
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

    public double Measure(NativeSpan<double> x, NativeSpan<double> residual, double relativeResidual)
    {
        double[] products = Space.Dots(x, [drive, residual]);
        double flux = gradient * gradient * openLength - products[0],
            imbalance = SectionSums.Imbalance(SectionSums.Of(mesh, residual, 1, 0));
        Errors = new ErrorMeasures(flux, relativeResidual, imbalance / Math.Abs(flux), Math.Abs(products[1] / flux), Rounding: 0);
        return Errors.Excess(ResidualTarget, tolerance);
    }

    public void Apply(int step, NativeSpan<double> residual, NativeSpan<double> correction)
    {
        mesh.Team.For(mesh.Count, (start, end) => Convert(residual, source, start, end));
        multigrid.Precondition(source, response);
        mesh.Team.For(mesh.Count, (start, end) => Convert(response, correction, start, end));
        corrections.Store(step, correction);
    }

    public void Combine(Basis<double> residuals, double[] weights, NativeSpan<double> correction) =>
        corrections.Combine(correction, 0, weights);

    [MethodImpl(Hot.Loop)]
    private static void Convert<TFrom, TTo>(NativeSpan<TFrom> from, NativeSpan<TTo> to, int start, int end)
        where TFrom : unmanaged, INumber<TFrom>
        where TTo : unmanaged, INumber<TTo>
    {
        for (int i = start; i < end; i++)
            to[i] = TTo.CreateTruncating(from[i]);
    }

    [MethodImpl(Hot.Inline)]
    private double Coupling(long entry) =>
        !graph.Couplings.IsEmpty ? graph.Couplings[entry]
        : graph.Neighbours[entry] == graph.Halo.Missing ? 0
        : 1;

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

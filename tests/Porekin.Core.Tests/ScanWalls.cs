using Porekin.Core.Scans;

namespace Porekin.Core.Tests;

/// <summary>The pores of a scan and the source of their walls, as a job would take them.</summary>
internal sealed record ScanWalls(PoreImage Voxels, GreyLevels? Greys, ScanFit? Fit)
{
    public static ScanEstimate Estimate(GreyImage scan, double? threshold = null) =>
        ScanEstimate.Of(scan, new ScanHints(threshold, false, null, null), World.Single, 1);

    public static ScanWalls Fitted(GreyImage scan, ScanModel model, World? world = null, int threads = 1)
    {
        var fit = ScanFit.Of(scan, model, world ?? World.Single, threads);
        return new ScanWalls(fit.Voxels, null, fit);
    }

    public static ScanWalls Plain(GreyImage scan, double threshold)
    {
        float[] greys = scan.Read(scan.Bounds);
        var voxels = PoreImage.FromRule(scan.Shape, (x, y, z) => greys[scan.Bounds.IndexOf(new Int3(x, y, z))] < threshold);
        return new ScanWalls(
            voxels.Load(),
            GreyImage.Of(scan.Shape, [.. greys.Select(grey => (float)(threshold - grey) / 255)]).Read,
            null
        );
    }

    public static ScanWalls ByDefault(GreyImage scan, ScanEstimate found) =>
        found.ShouldFit ? Fitted(scan, found.Centred) : Plain(scan, found.Threshold);

    public FlowDomain Domain(Axis axis = Axis.X, Ends ends = Ends.Mirror, Sides sides = Sides.Mirror, int refine = 1)
    {
        var (image, world) = (Voxels.Refine(refine), Fit?.Levels.World ?? World.Single);
        var source = new SurfaceSource(Staircase.Of(Voxels, world, sides), refine, Greys) { Fitted = Fit?.Levels };
        var frame = new Frame(image.Shape, axis, ends, Frame.PaperPadding * refine, sides, image.VoxelShape);
        return new FlowDomain(new PoreSpace(image, frame, world) { Surface = source }, 1);
    }

    /// <summary>Over v̄ L.</summary>
    public double KnudsenDiffusivity(Axis axis)
    {
        const double Kn = 1e6;
        using var domain = Domain(axis);
        var options = new SolverOptions
        {
            Velocities = Velocities.Polar(1, 10),
            Tolerance = 2e-3,
            Stop = StoppingRule.Flux,
        };
        return Math.PI / 4 / Kn * (domain.Solve(Kn, options).K ?? double.NaN);
    }

    /// <summary>Over L².</summary>
    public double Intrinsic(Axis axis)
    {
        using var domain = Domain(axis);
        return domain.SolveIntrinsic(new SolverOptions { Tolerance = 1e-3, Stop = StoppingRule.Flux }).K ?? double.NaN;
    }
}

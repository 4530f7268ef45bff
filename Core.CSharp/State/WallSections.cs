using Porekin.Core.Sweep;

namespace Porekin.Core.State;

/// <summary>Picks what a kind of wall brings to the state: its sections, and the way that the flux is read between such walls.</summary>
internal static class WallSections
{
    public static Section<T>[] Of<T>(StateLayout layout, WallEmission<T> emission, Arena arena)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (mesh, problem) = (layout.Mesh, layout.Problem);
        if (mesh.Surface is not null)
        {
            var place = new Placement(mesh.Cuts, layout.IndexOfWall(0), layout.WallMoments);
            int entryLength = layout.WallMoments > 1 ? WallEmission<T>.DriftingLength : 1;
            return [new WallSection<T>(layout, place, emission.Table, entryLength)];
        }

        return Array.ConvertAll(mesh.Walls, Section<T> (faces) =>
        {
            double flux = problem.Walls.Accommodation * layout.Grid.HalfFlux(faces.Axis) / problem.Spacing[faces.Axis];
            var place = new Placement(faces, layout.WallOffsets[faces.Face], 1);
            return new WallSection<T>(layout, place, arena.Copy<T>([T.CreateTruncating(flux)]), fluxStride: 0);
        });
    }

    /// <summary>In cut cells the sum of u is not quite the flow through the faces, which is what is conserved.</summary>
    public static (double Flux, double Error) Flux<T>(FluxGauge<T> gauge, NativeSpan<T> x, NativeSpan<T> residual, double[] defects)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        gauge.Mesh.Surface is null ? gauge.InCells(x, residual) : (gauge.Through(Frame.FlowAxis, x, residual, defects), 0);
}

using Porekin.Core.LowOrder;
using Porekin.Core.Multigrid;

namespace Porekin.Core.Solving;

/// <summary>The matrix's part of a kinetic solution that is kept.</summary>
internal abstract class MatrixFlow
{
    /// <summary>A voxel, its phase from 1 or 0 for a cavity, and the departure of its density with Darcy's velocity.</summary>
    public delegate void Visitor(Int3 at, int phase, Quad moments);

    /// <summary>Visits those of a tile's nodes that are not gas, on one of the team's threads.</summary>
    public abstract void Visit(int tile, int thread, Visitor visit);

    /// <summary>
    /// A voxel's wall faces share what the matrix gives it, whichever face that came through. This visits such voxels with the velocity
    /// that takes it to the others, which the gas's own leaves out.
    /// </summary>
    public abstract void VisitCorners(int tile, int thread, Action<Int3, Quad> visit);

    public abstract void CopyTo<TOther>(NativeSpan<TOther> target)
        where TOther : unmanaged, IFloatingPointIeee754<TOther>;
}

/// <summary><paramref name="factor"/> multiplies every velocity.</summary>
internal sealed class MatrixFlow<T>(DarcyNetwork network, NativeSpan<T> departures, double gradient, double factor) : MatrixFlow
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private bool IsFlat => network.Mesh.Mesh.Dimensions == 2;

    [MethodImpl(Hot.Loop)]
    public override void Visit(int tile, int thread, Visitor visit)
    {
        var (mesh, view) = (network.Mesh, network.Mesh.Graph.View(tile, thread));
        var (flows, own, kinds) = (network.Flows(view, departures, gradient), view.Of(departures), view.Of(mesh.Kinds));
        for (int i = 0; i < own.Length; i++)
        {
            if (kinds[i] == MatrixMesh.Gas)
                continue;
            var moments = Moments(own[i], flows.Through(i, 0), flows.Through(i, 1), IsFlat ? 0 : flows.Through(i, 2));
            visit(view.Tile.PositionOf(i), kinds[i] - MatrixMesh.Cavity, moments);
        }
    }

    public override void VisitCorners(int tile, int thread, Action<Int3, Quad> visit)
    {
        var (mesh, view) = (network.Mesh, network.Mesh.Graph.View(tile, thread));
        if (mesh.Pores.Mesh.Walls.Length == 0)
            return;
        var flows = network.Flows(view, departures, gradient);
        var gains = flows.Balance().Gains;
        double[][] reaches = [.. Enumerable.Range(0, 3).Select(axis => mesh.AtWalls.Reaches(tile, axis))];
        for (int i = 0; i < mesh.Shadows[tile].Length; i++)
        {
            int node = mesh.Shadows[tile][i].Node;
            double Along(int axis) => flows.Through(node, axis) + gains[node] * reaches[axis][i];
            visit(view.Tile.PositionOf(node), Moments(T.Zero, Along(0), Along(1), IsFlat ? 0 : Along(2)));
        }
    }

    public override void CopyTo<TOther>(NativeSpan<TOther> target) => Blas1.Convert<T, TOther>(departures.Span(), target.Span());

    [MethodImpl(Hot.Inline)]
    private Quad Moments(T departure, double x, double y, double z)
    {
        var spacing = network.Mesh.Graph.Spacing;
        return new(
            float.CreateTruncating(departure),
            (float)(factor * x),
            (float)(factor * spacing.Y * y),
            (float)(factor * spacing.Z * z)
        );
    }
}

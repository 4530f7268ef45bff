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

    public abstract void CopyTo<TOther>(NativeSpan<TOther> target)
        where TOther : unmanaged, IFloatingPointIeee754<TOther>;
}

/// <summary><paramref name="factor"/> multiplies every velocity.</summary>
internal sealed class MatrixFlow<T>(DarcyNetwork network, NativeSpan<T> departures, double gradient, double factor) : MatrixFlow
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Hot.Loop)]
    public override void Visit(int tile, int thread, Visitor visit)
    {
        var (mesh, view) = (network.Mesh, network.Mesh.Graph.View(tile, thread));
        var (flows, own, kinds) = (network.Flows(view, departures, gradient), view.Of(departures), view.Of(mesh.Kinds));
        var (y, z) = (factor * mesh.Graph.Spacing.Y, factor * mesh.Graph.Spacing.Z);
        for (int i = 0; i < own.Length; i++)
        {
            if (kinds[i] == MatrixMesh.Gas)
                continue;
            var moments = new Quad(
                float.CreateTruncating(own[i]),
                (float)(factor * flows.Through(i, 0)),
                (float)(y * flows.Through(i, 1)),
                mesh.Mesh.Dimensions == 3 ? (float)(z * flows.Through(i, 2)) : 0
            );
            visit(view.Tile.PositionOf(i), kinds[i] - MatrixMesh.Cavity, moments);
        }
    }

    public override void CopyTo<TOther>(NativeSpan<TOther> target) => Blas1.Convert<T, TOther>(departures.Span(), target.Span());
}

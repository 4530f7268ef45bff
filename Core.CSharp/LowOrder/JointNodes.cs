namespace Porekin.Core.LowOrder;

/// <summary>
/// A field on the gas cells, and after it one on the matrix's nodes. In a pressure each shadow repeats its cell. In a source it is
/// zero, as are the cells' ghosts, so that a plain product of the two counts each node once.
/// </summary>
internal sealed class JointNodes(MatrixMesh mesh) : INodes
{
    private readonly int offset = (int)Arena.RoundUp(mesh.Pores.Halo.FieldLength, TileGraph.Padding);

    public World World => mesh.Mesh.World;

    public int Owned => checked(offset + mesh.Graph.Halo.Owned);

    public int Missing => checked(offset + mesh.Graph.Halo.Missing);

    public int FieldLength => Missing + 1;

    public NativeSpan<T> OfMatrix<T>(NativeSpan<T> field)
        where T : unmanaged => field.Slice(offset, mesh.Graph.Halo.FieldLength);

    public void Exchange<T>(NativeSpan<T> field)
        where T : unmanaged
    {
        var nodes = OfMatrix(field);
        mesh.Mesh.Team.Each(mesh.Shadows.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var (firstNode, firstCell) = (mesh.Mesh.Tiles[t].First, mesh.Pores.Mesh.Tiles[t].First);
            foreach (var (node, cell) in mesh.Shadows[t].Span())
                nodes[firstNode + node] = field[firstCell + cell];
        });
        mesh.Pores.Halo.Exchange(field);
        mesh.Graph.Halo.Exchange(nodes);
    }

    void INodes.Exchange(NativeSpan<float> field) => Exchange(field);

    /// <summary>Makes a source of a field that has been exchanged.</summary>
    public void ClearCopies(NativeSpan<float> field)
    {
        var nodes = OfMatrix(field);
        field.Span(mesh.Pores.Count, offset - mesh.Pores.Count).Clear();
        mesh.Mesh.Team.Each(mesh.Shadows.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            int first = mesh.Mesh.Tiles[t].First;
            foreach (var (node, _) in mesh.Shadows[t].Span())
                nodes[first + node] = 0;
        });
    }

    /// <summary>Moves what a tile's shadows hold to their cells.</summary>
    [MethodImpl(Hot.Loop)]
    public void HandOver<T>(int tile, NativeSpan<T> nodes, NativeSpan<T> cells)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        foreach (var (node, cell) in mesh.Shadows[tile].Span())
            (cells[cell], nodes[node]) = (cells[cell] + nodes[node], T.Zero);
    }
}

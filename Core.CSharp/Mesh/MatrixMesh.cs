namespace Porekin.Core.Mesh;

/// <summary>A node of the matrix's graph that stands for a gas cell. Both are numbered within their tile.</summary>
internal readonly record struct Shadow(ushort Node, ushort Cell);

/// <summary>
/// One rank's voxels of matrix, on the tiles of the pores' mesh. Its graph has a node for each pore voxel too, so a contact between
/// gas and matrix is an edge like any other, across tiles, ranks and periodic faces. Such a node is only a <see cref="Shadow"/>: it
/// takes its pressure from the gas, and hands on to it what flows in.
/// </summary>
internal sealed class MatrixMesh : IDisposable
{
    /// <summary>The kinds of node. A cavity is a pore with no gas cell of its own, as a lone voxel is between smooth walls.</summary>
    public const byte None = 0,
        Gas = 1,
        Cavity = 2,
        FirstPhase = 3;

    private readonly Arena arena = new();

    /// <summary>Every rank calls this.</summary>
    public MatrixMesh(PoreSpace space, MatrixSpace matrix, PoreGraph pores)
    {
        (Pores, Mesh) = (pores, pores.Mesh.Alongside(space, matrix.Mask));
        Graph = new PoreGraph(Mesh, arena);
        Kinds = arena.Take<byte>(Graph.Halo.FieldLength);
        Kinds.Span(0, Graph.Count).Fill(Cavity);
        for (int phase = 0; phase < matrix.Source.Phases.Length; phase++)
        {
            var (mask, kind) = (matrix.Source.Read(phase, space.Frame, space.Own), (byte)(FirstPhase + phase));
            Mesh.Team.Each(Mesh.Tiles.Length, t => Mark(Mesh.Tiles[t], mask, kind));
        }

        ForTiles(MarkGas);
        Graph.Halo.Exchange(Kinds);
        for (int round = 0; round < matrix.Source.Refine; round++)
            ReachWalls();
        Shadows = new NativeSpan<Shadow>[Mesh.Tiles.Length];
        AtWalls = Mouths.AtWalls(this, arena);
        Graph.Halo.Exchange(Kinds);
    }

    public PoreGraph Pores { get; }

    public PoreMesh Mesh { get; }

    public PoreGraph Graph { get; }

    /// <summary>Of each node, ghosts too.</summary>
    public NativeSpan<byte> Kinds { get; }

    /// <summary>By tile, those that have matrix beside them.</summary>
    public NativeSpan<Shadow>[] Shadows { get; }

    public Mouths AtWalls { get; }

    /// <summary>Shares the tiles among the threads, with a view of the pores and one of the matrix.</summary>
    public void ForTiles(Action<TileGraph, TileGraph> work) =>
        Mesh.Team.EachOnThread(Mesh.Tiles.Length, (tile, thread) =>
        {
            if (Mesh.Tiles[tile].Count + Pores.Mesh.Tiles[tile].Count > 0)
                work(Pores.View(tile, thread), Graph.View(tile, thread));
        });

    /// <summary>The node in the voxel of each of a tile's gas cells, or −1.</summary>
    [MethodImpl(Hot.Loop)]
    public static NativeSpan<int> NodesOf(TileGraph pores, TileGraph matrix)
    {
        var (nodes, cells, voxels) = (pores.Take<int>(), pores.Tile.Positions, matrix.Tile.Positions);
        for (int cell = 0, node = 0; cell < cells.Length; cell++)
        {
            while (node < voxels.Length && voxels[node] < cells[cell])
                node++;
            nodes[cell] = node < voxels.Length && voxels[node] == cells[cell] ? node : -1;
        }

        return nodes;
    }

    public void Dispose()
    {
        arena.Dispose();
        Mesh.Dispose();
    }

    [MethodImpl(Hot.Loop)]
    private void Mark(Tile tile, PoreMask mask, byte kind)
    {
        for (int i = 0; i < tile.Count; i++)
        {
            if ((mask.Window(tile.PositionOf(i)) & 1) != 0)
                Kinds[tile.First + i] = kind;
        }
    }

    /// <summary>A voxel is gas if its centre is, whatever the image has there.</summary>
    [MethodImpl(Hot.Loop)]
    private void MarkGas(TileGraph pores, TileGraph matrix)
    {
        var nodes = NodesOf(pores, matrix);
        for (int cell = 0; cell < pores.Count; cell++)
        {
            if (nodes[cell] >= 0 && pores.Tile.IsPore(cell))
                Kinds[matrix.First + nodes[cell]] = Gas;
        }
    }

    /// <summary>A smooth wall leaves the corners of split pore voxels behind it. The matrix beside them grows into those.</summary>
    private void ReachWalls()
    {
        using var scratch = new Arena();
        var before = scratch.Copy<byte>(Kinds.Span());
        Graph.ForTiles([MethodImpl(Hot.Loop)] (tile) =>
        {
            var (kinds, around) = (tile.Of(Kinds), tile.Spread(before));
            for (int i = 0; i < kinds.Length; i++)
            {
                var (isLone, phase) = (true, Cavity);
                for (int face = 0; kinds[i] == Cavity && face < Graph.Degree; face++)
                {
                    byte kind = around[tile.Across[i, face]];
                    (isLone, phase) = (isLone && kind is not (Gas or Cavity), Math.Max(phase, kind));
                }

                kinds[i] = isLone ? kinds[i] : phase;
            }
        });
        Graph.Halo.Exchange(Kinds);
    }
}

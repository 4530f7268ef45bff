using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>
/// Hands the gas cells and the matrix to the multigrid as one graph. Each tile is a segment: its cells, and then its nodes. A shadow's
/// edges are its cell's, and its own row is empty.
/// </summary>
internal sealed record JointGraph : Laplacian<Wide>
{
    private readonly MatrixMesh mesh;
    private readonly FineLevel pores,
        matrix;
    private readonly float scale;

    /// <summary>The graph's number for each gas cell and for each of the matrix's nodes, ghosts too.</summary>
    private readonly NativeSpan<int> ofCells,
        ofNodes;

    private JointGraph(MatrixMesh mesh, FineLevel pores, FineLevel matrix, float scale, Numbering numbers)
        : base(numbers.Halo, numbers.Segments) =>
        (this.mesh, this.pores, this.matrix, this.scale, ofCells, ofNodes) = (
            mesh,
            pores,
            matrix,
            scale,
            numbers.Cells,
            numbers.Nodes
        );

    /// <summary>The levels below, and the aggregate of each cell and each node. The matrix's conductances count times the scale.</summary>
    public static (CoarseCorrection<Wide> Coarse, NativeSpan<int> OfCells, NativeSpan<int> OfNodes) Coarsen(
        MatrixMesh mesh,
        FineLevel pores,
        FineLevel matrix,
        float scale,
        Arena arena
    )
    {
        using var scratch = new Arena();
        var numbers = Number(mesh, arena, scratch);
        var graph = new JointGraph(mesh, pores, matrix, scale, numbers);
        var coarse = new CoarseCorrection<Wide>(graph, mesh.Mesh.Team, arena, scratch, depth: 0, ofMap: scratch);
        foreach (var field in new[] { numbers.Cells, numbers.Nodes })
        {
            mesh.Mesh.Team.For((int)field.Length, [MethodImpl(Hot.Loop)] (start, end) =>
            {
                foreach (ref int number in field.Span(start, end - start))
                    number = coarse.Map[number];
            });
        }

        return (coarse, numbers.Cells, numbers.Nodes);
    }

    [MethodImpl(Hot.Loop)]
    public override Segment<Wide> Read(int segment, int thread)
    {
        var (gas, tile, shadows) = (mesh.Pores.View(segment, thread), mesh.Graph.View(segment, thread), mesh.Shadows[segment]);
        int degree = mesh.Graph.Degree;
        var rows = new Segment<Wide>(Segments[segment], gas.Count + tile.Count, degree * (gas.Count + tile.Count));
        var (cells, nodes) = (Edges.Of(gas, pores, ofCells, 1), Edges.Of(tile, matrix, ofNodes, scale));
        var (kinds, stretch) = (tile.Of(mesh.Kinds), VoxelPlaces.Stretch(mesh.Graph.Spacing));
        rows.Leak.Clear();
        rows.Starts[0] = 0;
        for (int row = 0, shadow = 0, used = 0; row < rows.Count; row++)
        {
            int node = row - gas.Count;
            if (node < 0)
                used = cells.Copy(row, degree, Halo.Missing, rows, row, used);
            if (shadow < shadows.Length && shadows[shadow].Cell == row)
                used = nodes.Copy(shadows[shadow++].Node, degree, Halo.Missing, rows, row, used);
            else if (node >= 0 && kinds[node] != MatrixMesh.Gas)
                used = nodes.Copy(node, degree, Halo.Missing, rows, row, used);
            rows.Starts[row + 1] = used;
            rows.Places[row] = VoxelPlaces.Of(node < 0 ? gas.Tile.PositionOf(row) : tile.Tile.PositionOf(node), stretch);
        }

        return rows;
    }

    private static Numbering Number(MatrixMesh mesh, Arena arena, Arena scratch)
    {
        var (gas, matrix, tiles) = (mesh.Pores.Halo, mesh.Graph.Halo, mesh.Mesh.Tiles.Zip(mesh.Pores.Mesh.Tiles).ToArray());
        var (cells, nodes) = (arena.Take<int>(gas.FieldLength), arena.Take<int>(matrix.FieldLength));
        int[] segments = [.. tiles.Select(pair => pair.First.First + pair.Second.First), checked(gas.Owned + matrix.Owned)];
        mesh.Mesh.Team.Each(tiles.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var (ofNodes, ofCells) = tiles[t];
            for (int i = 0; i < ofCells.Count; i++)
                cells[ofCells.First + i] = segments[t] + i;
            for (int i = 0; i < ofNodes.Count; i++)
                nodes[ofNodes.First + i] = segments[t] + ofCells.Count + i;
            foreach (var (node, cell) in mesh.Shadows[t].Span())
                nodes[ofNodes.First + node] = segments[t] + cell;
        });

        // Both graphs lie on the same tiles, so they have the same peers.
        var (peers, next, cellGhost, nodeGhost) = (new List<Halo.Peer>(), segments[^1], gas.Owned, matrix.Owned);
        foreach (var (ofCells, ofNodes) in gas.Peers.Zip(matrix.Peers))
        {
            int[] sent = [.. ofCells.Sent.Select(cell => cells[cell]), .. ofNodes.Sent.Select(node => nodes[node])];
            peers.Add(new Halo.Peer(ofCells.Rank, sent, ofCells.Ghosts + ofNodes.Ghosts));
            for (int i = 0; i < ofCells.Ghosts; i++)
                cells[cellGhost++] = next++;
            for (int i = 0; i < ofNodes.Ghosts; i++)
                nodes[nodeGhost++] = next++;
        }

        cells[gas.Missing] = nodes[matrix.Missing] = next;
        return new Numbering(new Halo(gas.World, segments[^1], [.. peers], scratch), segments, cells, nodes);
    }

    private sealed record Numbering(Halo Halo, int[] Segments, NativeSpan<int> Cells, NativeSpan<int> Nodes);

    /// <summary>Those of one of a tile's two graphs.</summary>
    private readonly record struct Edges(ByFace<float> Weights, ByFace<int> Neighbours, NativeSpan<int> Numbers, float Scale)
    {
        public static Edges Of(TileGraph tile, FineLevel level, NativeSpan<int> numbers, float scale) =>
            new(level.Rounded(tile), tile.Neighbours(), numbers, scale);

        /// <summary>Adds one node's to a row, and returns how many entries are then used. One that leads nowhere is to a mirror end.</summary>
        [MethodImpl(Hot.Inline)]
        public int Copy(int node, int degree, int missing, in Segment<Wide> rows, int row, int used)
        {
            for (int face = 0; face < degree; face++)
            {
                var (weight, other) = (Wide.All(Scale * Weights[node, face]), Numbers[Neighbours[node, face]]);
                if (other == missing)
                    rows.Leak[row] += weight;
                else if (weight.Value > 0)
                    (rows.Columns[used], rows.Weights[used++]) = (other, weight);
            }

            return used;
        }
    }
}

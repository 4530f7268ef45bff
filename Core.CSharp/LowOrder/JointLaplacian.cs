using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>
/// Darcy's law along the pores and through the matrix, with one multigrid for both. Its fields are on <see cref="JointNodes"/>. An
/// isolated pore may conduct a billion times better than what holds it. So every flow is found from a difference of pressures, and
/// the coarse levels, where that pore is one node, work in double precision.
/// </summary>
internal sealed class JointLaplacian : IPressureLaplacian
{
    private readonly MatrixMesh mesh;
    private readonly JointNodes nodes;
    private readonly FineLevel matrix;

    /// <summary>The matrix's conductances are kept over this, so that those of its best phase are not rounded.</summary>
    private readonly float scale;
    private readonly CoarseCorrection<Wide> coarse;
    private readonly NativeSpan<int> groupsOfCells,
        groupsOfNodes;
    private readonly NativeSpan<float> corrections;

    /// <summary>The pores' conductances are <paramref name="unit"/> times those given. Pressures are times that too.</summary>
    public JointLaplacian(DarcyNetwork network, Func<TileGraph, ByFace<float>> ofFaces, double unit, Arena arena)
    {
        (mesh, nodes, Unit) = (network.Mesh, new JointNodes(network.Mesh), unit);
        (Pores, matrix) = (new FineLevel(mesh.Pores, arena), new FineLevel(mesh.Graph, arena));
        double best = network.Typical.Max();
        scale = (float)(best / unit);
        mesh.ForTiles((gas, tile) =>
        {
            var ofCells = gas.Count > 0 ? Pores.Keep(gas, ofFaces(gas), 0) : default;
            var ofNodes = Scaled(matrix.Keep(tile, network.Conductances(tile, (float)(1 / best)), 0));
            nodes.HandOver(tile.Index, ofNodes, ofCells);
            foreach (var (node, cell) in mesh.Shadows[tile.Index].Span())
                ofNodes[node] = ofCells[cell];
            Pores.SetSteps(gas, ofCells);
            matrix.SetSteps(tile, ofNodes);
        });
        mesh.Pores.Halo.Exchange(Pores.Steps);
        mesh.Graph.Halo.Exchange(matrix.Steps);
        (coarse, groupsOfCells, groupsOfNodes) = JointGraph.Coarsen(mesh, Pores, matrix, scale, arena);
        corrections = arena.Take<float>(coarse.Values.Length);
    }

    public FineLevel Pores { get; }

    public double Unit { get; }

    public void Apply(NativeSpan<float> pressure, NativeSpan<float> result) =>
        mesh.Pores.ForTiles(tile => Pores.Outflow(tile, pressure).Span(0, tile.Count).CopyTo(tile.Of(result).Span()));

    /// <summary>Completes a product that has been found for the pores alone.</summary>
    public void AddMatrix(NativeSpan<float> pressure, NativeSpan<float> result) =>
        mesh.Graph.ForTiles(tile =>
        {
            var (outflow, gas) = (Scaled(matrix.Outflow(tile, nodes.OfMatrix(pressure))), mesh.Pores.Mesh.Tiles[tile.Index]);
            nodes.HandOver(tile.Index, outflow, result.Slice(gas.First, gas.Count));
            outflow.Span(0, tile.Count).CopyTo(tile.Of(nodes.OfMatrix(result)).Span());
        });

    /// <summary>One cycle. It leaves copies in the residual.</summary>
    public void Precondition(NativeSpan<float> residual, NativeSpan<float> result)
    {
        nodes.Exchange(residual);
        mesh.ForTiles((gas, tile) =>
        {
            var (_, ofCells, _, ofNodes) = Relax(gas, tile, residual, corrects: false);
            Restrict(gas, ofCells, tile, ofNodes);
        });
        coarse.Solve();
        coarse.Halo.Exchange(coarse.Values);
        mesh.Mesh.Team.For((int)corrections.Length, (start, end) =>
            Blas1.Convert<double, float>(
                coarse.Values.As<double>().Span(start, end - start),
                corrections.Span(start, end - start)
            )
        );
        mesh.ForTiles((gas, tile) =>
        {
            var (cells, ofCells, own, ofNodes) = Relax(gas, tile, residual, corrects: true);
            cells.Finish(gas, ofCells, result);
            own.Finish(tile, ofNodes, nodes.OfMatrix(result));
        });
    }

    public void Accept(float step) { }

    /// <summary>
    /// The mass that piles up under a pressure which falls by the gradient in a voxel, and has these departures from that. Returns the
    /// work that is spent in the pores, and in all. Every rank calls this.
    /// </summary>
    public (double InPores, double InAll) Balance(NativeSpan<double> departures, double gradient, NativeSpan<float> gains)
    {
        var (inPores, inMatrix, degree) = (new double[mesh.Shadows.Length], new double[mesh.Shadows.Length], mesh.Graph.Degree);
        nodes.Exchange(departures);
        mesh.ForTiles((gas, tile) =>
        {
            (var ofCells, inPores[tile.Index]) = FaceFlows.Of(gas, degree, Pores.Rounded(gas), departures, gradient).Balance();
            (var ofNodes, inMatrix[tile.Index]) = FaceFlows
                .Of(tile, degree, matrix.Rounded(tile), nodes.OfMatrix(departures), gradient)
                .Balance();
            Blas1.Blend<double>(ofNodes.Span(), scale, ofNodes.Span(), 0);
            nodes.HandOver(tile.Index, ofNodes, ofCells);
            Blas1.Convert<double, float>(ofCells.Span(0, gas.Count), gas.Of(gains).Span());
            Blas1.Convert<double, float>(ofNodes.Span(0, tile.Count), tile.Of(nodes.OfMatrix(gains)).Span());
        });
        double work = nodes.World.Sum(inPores.Sum());
        return (work, work + scale * nodes.World.Sum(inMatrix.Sum()));
    }

    private NativeSpan<float> Scaled(NativeSpan<float> values)
    {
        Blas1.Blend<float>(values.Span(), scale, values.Span(), 0);
        return values;
    }

    /// <summary>A Jacobi step from zero, with the coarse correction or without, and the residual that this leaves.</summary>
    private (FineLevel.Iterate Cells, NativeSpan<float> OfCells, FineLevel.Iterate Nodes, NativeSpan<float> OfNodes) Relax(
        TileGraph gas,
        TileGraph tile,
        NativeSpan<float> sources,
        bool corrects
    )
    {
        var (ofCells, ofNodes) = (gas.Copy(gas.Of(sources)), tile.Copy(tile.Of(nodes.OfMatrix(sources))));
        var (cells, own) = (Pores.Guess(gas, ofCells, sources), matrix.Guess(tile, ofNodes, nodes.OfMatrix(sources)));
        if (corrects)
        {
            cells.Correct(gas, groupsOfCells, corrections, coarse.Factor);
            own.Correct(tile, groupsOfNodes, corrections, coarse.Factor);
        }

        foreach (var (node, _) in mesh.Shadows[tile.Index].Span())
            ofNodes[node] = 0;
        Blas1.Blend<float>(ofCells.Span(), 1, Pores.Outflow(gas, cells).Span(), -1);
        Blas1.Blend<float>(ofNodes.Span(), 1, matrix.Outflow(tile, own).Span(), -scale);
        nodes.HandOver(tile.Index, ofNodes, ofCells);
        return (cells, ofCells, own, ofNodes);
    }

    /// <summary>Sums a tile's residuals over each of its aggregates.</summary>
    [MethodImpl(Hot.Loop)]
    private void Restrict(TileGraph gas, NativeSpan<float> ofCells, TileGraph tile, NativeSpan<float> ofNodes)
    {
        int first = coarse.Segments[tile.Index],
            count = coarse.Segments[tile.Index + 1] - first;
        var sums = tile.Take<double>(count + 1);
        sums.Span().Clear();
        Add(gas.Of(groupsOfCells), ofCells);
        Add(tile.Of(groupsOfNodes), ofNodes);
        sums.Span(0, count).CopyTo(coarse.Sources.As<double>().Span(first, count));

        // The last sum takes the nodes that are dropped.
        [MethodImpl(Hot.Loop)]
        void Add(NativeSpan<int> groups, NativeSpan<float> residuals)
        {
            for (int i = 0; i < groups.Length; i++)
                sums[Math.Min(groups[i] - first, count)] += residuals[i];
        }
    }
}

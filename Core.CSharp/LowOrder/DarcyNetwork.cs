namespace Porekin.Core.LowOrder;

/// <summary>Darcy's law between the voxels of a matrix, and from them to the gas: two half voxels in series across each face.</summary>
internal sealed class DarcyNetwork
{
    private readonly int kindCount;

    /// <summary>By axis, then by the kinds on the two sides of a face.</summary>
    private readonly float[][] conductances,
        ownShares;

    /// <summary>By kind, the conductance up to a mirror end.</summary>
    private readonly float[] toEnd;

    /// <param name="mesh">The nodes.</param>
    /// <param name="conductivities">For each phase, the flow that a unit gradient drives along each of the solver's axes.</param>
    /// <param name="gasResistivity">The inverse of that for the gas beside the matrix, if its own system leaves that out.</param>
    public DarcyNetwork(MatrixMesh mesh, double[][] conductivities, double gasResistivity)
    {
        (Mesh, kindCount) = (mesh, MatrixMesh.FirstPhase + conductivities.Length);
        double Resistivity(int kind, int axis) =>
            kind >= MatrixMesh.FirstPhase ? 1 / conductivities[kind - MatrixMesh.FirstPhase][axis] : gasResistivity;
        float[] Tabulate(int axis, Func<double, double, double> ofPair) =>
            [
                .. from own in Enumerable.Range(0, kindCount)
                from other in Enumerable.Range(0, kindCount)
                let conducts = Math.Min(own, other) > MatrixMesh.None && Math.Max(own, other) >= MatrixMesh.FirstPhase
                select conducts ? (float)ofPair(Resistivity(own, axis), Resistivity(other, axis)) : 0,
            ];
        var (axes, spacing) = (Enumerable.Range(0, mesh.Mesh.Dimensions), mesh.Graph.Spacing);
        conductances =
        [
            .. axes.Select(axis => Tabulate(axis, (own, other) => 2 / (own + other) / spacing[axis] / spacing[axis])),
        ];
        ownShares = [.. axes.Select(axis => Tabulate(axis, (own, other) => own / (own + other)))];
        toEnd = [.. new float[MatrixMesh.FirstPhase], .. conductivities.Select(along => (float)(2 * along[Frame.FlowAxis]))];
        Typical = [.. conductivities.Select(along => axes.Average(axis => along[axis] / spacing[axis] / spacing[axis]))];
    }

    public MatrixMesh Mesh { get; }

    /// <summary>For each phase, the mean conductance of a face within it.</summary>
    public double[] Typical { get; }

    /// <summary>Those of a tile's faces, times a factor.</summary>
    [MethodImpl(Hot.Loop)]
    public ByFace<float> Conductances(TileGraph tile, float factor = 1)
    {
        var (found, own, kinds) = (tile.TakeByFace<float>(), tile.Of(Mesh.Kinds), tile.Spread(Mesh.Kinds));
        for (int face = 0, count = kindCount; face < Mesh.Graph.Degree; face++)
        {
            var (ofFace, across, table) = (found.Of(face), tile.Across.Of(face), conductances[Faces.Axis(face)]);
            for (nint i = 0; i < own.Length; i++)
                ofFace[i] = factor * table[own[i] * count + kinds[across[i]]];
            ofFace.Span()[tile.Count..].Clear();
        }

        foreach (var (end, node, _) in tile.MirrorEnds())
            found[node, end.Face] = factor * toEnd[own[node]];
        return found;
    }

    /// <summary>For a field whose shadows and ghosts are current.</summary>
    public FaceFlows Flows<T>(TileGraph tile, NativeSpan<T> departures, double gradient)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        FaceFlows.Of(tile, Mesh.Graph.Degree, Conductances(tile), departures, gradient);

    /// <summary>The work that is spent within each of a tile's nodes along one axis or all, and the part of it on the way to the gas.</summary>
    [MethodImpl(Hot.Loop)]
    public (NativeSpan<double> Within, NativeSpan<double> ToGas) Work(TileGraph tile, FaceFlows flows, int? axis = null)
    {
        var (within, toGas, own, kinds) = (
            tile.Take<double>(),
            tile.Take<double>(),
            tile.Of(Mesh.Kinds),
            tile.Spread(Mesh.Kinds)
        );
        within.Span().Clear();
        toGas.Span().Clear();
        for (int face = 0; face < Mesh.Graph.Degree; face++)
        {
            if (axis is not null && axis != Faces.Axis(face))
                continue;
            var (across, shares) = (tile.Across.Of(face), ownShares[Faces.Axis(face)]);
            for (int i = 0; i < own.Length; i++)
            {
                byte other = kinds[across[i]];
                double work = flows.Work(i, face) * (other == MatrixMesh.None ? 1 : shares[own[i] * kindCount + other]);
                within[i] += work;
                toGas[i] += other == MatrixMesh.Gas ? work : 0;
            }
        }

        return (within, toGas);
    }
}
